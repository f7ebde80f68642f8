"""Read the SEC's XBRL "company facts" as annual statements, and download them.

In goes one JSON document for each filer. A fact is one number from a filing, and its tag names the
line of the statement that it belongs to::

    {"cik": 1, "entityName": "AAA Inc.", "facts": {"us-gaap": {"InterestExpense": {"units": {
        "USD": [{"start": "2020-01-01", "end": "2020-12-31", "val": 10000000,
                 "form": "10-K", "filed": "2021-02-15"}]}}, ...}}}

Out come `Records`, with one row for each filer and fiscal year, in $ million::

    firm  year  cfo  cfi  sga  interest  cash  liabilities  market_cap
    AAA   2020  100  -30   50        10    20          200         900

Filers choose their own tags and make mistakes, so each amount has rules. docs/sec.md gives real
examples of them. The modules for reading, in order:

- `reader.py` reads a whole source, whose documents `bulk_files.py` finds and parses.
  `identities.py` adds tickers and industries.
- `annual_statements.py` makes one filer's rows. `filings.py` looks up its facts.
- `sga.py`, `impairments.py` and `interest.py` have the rules for expenses, and `liabilities.py` and
  `cash.py` those for balances. They share `income_statement.py` and `balance_sheet.py`.
- `filed_floats.py` finds the figure that stands in for the market cap.
- `successors.py` recognises a firm that has changed its CIK, whose filings are then read as one.

And for downloading: `download.py` gathers the documents of named filers, or of those that
`largest_filers.py` finds. `client.py` makes the requests, and `clean/cache.py` keeps the answers.
"""
