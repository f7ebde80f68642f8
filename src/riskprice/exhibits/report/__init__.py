"""The report, and the LaTeX files for thesis writers."""
