"""Step 6, show: figures, tables, the report and `explain`."""
