"""The documents that close a run: report.html, exhibits.tex, macros.tex and exhibits.docx.

- `documents` is the function of the rule write_report. Start there.
- `finished_run` holds the run's exhibits and settings, and `key_numbers` the numbers that the
  prose quotes. `headline` and `notes` make sentences of them.
- `page` fills in page.html, with `placement` for the exhibits and `explorer` for the firms.
- `latex_files` writes the LaTeX files, and `word` with `word_tables` the Word file.
"""
