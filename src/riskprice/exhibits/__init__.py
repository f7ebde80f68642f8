"""Step 6, show: the figures and typeset tables (the exhibits), the report and `explain`.

Read it in this order:

- `catalogue` lists every exhibit by topic, and says how to add one. `places` lists where in the
  report one can stand.
- `topics/` has a function for each exhibit. It reads `results`, words its caption with
  `captions`, and returns one of the two classes in `content`.
- `drawing/` holds the style, and turns what those functions return into files.
- `report/` gathers all exhibits into report.html, exhibits.tex and exhibits.docx.
- `private_paths` keeps the folders of the author's machine out of all of these.
- `explain/` follows one firm through the study, in plain text.
"""
