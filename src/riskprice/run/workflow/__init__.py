"""What the Snakefile needs in order to run the stages as rules.

Four words recur. A *job* is one rule, done for one specification and chunk. Its *recipe* is the
settings, data files and code that it uses. Its *receipt* records the recipe, and what the job read
and wrote. Its *stamp* is a small input file that tells Snakemake whether the receipt still holds.

The modules, in reading order:

- What the rules call: `rule_interface`, with `snakemake_config`, `data_files`, `data_inputs` and
  `exhibit_files`. `snakemake_internals` holds all that Snakemake does not document.
- What a results folder remembers: `receipts`, `recipes`, `code_fingerprint`, `folder` and
  `old_folders`.
- Why a job runs again: `rerun_reasons`. `changed_settings` words one of its reasons, and `stamps`
  passes its verdict on to Snakemake.
- Doing a job: `orders`, `workers`, `worker_process` and `jobs`, with the guards in `rule_checks`
  and `listed_settings`.
- A run as a whole: `runs`, `short_log` and `closing_messages`.
- Keeping the user's files safe: `safekeeping`, with `ownership`, `optional_files` and
  `kept_copies`; `lock` and `tidying`.
"""
