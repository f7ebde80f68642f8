"""What the Snakefile needs: jobs, the record of what is up to date, workers and the console."""
