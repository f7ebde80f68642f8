"""What the Snakefile needs: see `rule_interface.Study`, and docs/architecture.md."""
