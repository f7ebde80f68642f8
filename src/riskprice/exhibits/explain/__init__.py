"""`riskprice explain`: follow one firm from its source rows to its m̄, or to what dropped it.

`firm` puts the explanation together. `source_rows`, `screening` and `valuation` write its sections,
in the order of the study, and `plain_text` sets them for a terminal or a notebook.
"""
