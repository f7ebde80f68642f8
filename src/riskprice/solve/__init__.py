"""Step 3, solve: m̄ for each year of each kept firm."""
