"""What the Snakefile needs: see `study.Study`, and docs/architecture.md."""
