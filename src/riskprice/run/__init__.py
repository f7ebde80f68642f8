"""The three ways in: Snakemake (`workflow`), Python (`python`) and the command (`command`)."""
