# Snakemake applies this to every run. It looks for it beside the Snakefile only.
rerun-incomplete: true # redo whatever a killed run left unfinished
nolock: true # the results folder has a lock of its own, which ends with its process
force-use-threads: true # a thread hands each job to a worker that has its libraries loaded
quiet: [host] # no page of facts about the machine before a one-line error
scheduler: greedy # the default starts a solver for each choice, which outlasts these short jobs

# Snakemake names a file after each output's whole path, which can be too long for Windows. There it
# keeps its records in a database instead.
__use_yte__: true
__definitions__:
  - import sys
?if sys.platform == "win32":
  persistence-backend: db
