"""Step 1, clean: turn the user's files into the panel, and into market data to compare it with.

In goes a source: financial statements in almost any file or DataFrame, such as this CSV file::

    Ticker,Fiscal Year,Operating Cash Flow,Investing Cash Flow,SG&A,Interest Expense,...
    AAA,2020,100,-30,50,10,...

Out comes the panel, with one row for each firm and fiscal year, and a log that says what became
of every row of the source::

    firm  year  state_variable  fixed_costs  cash  coupon_rate  liabilities  market_cap
    AAA   2020             160           80    20         0.05          200         900

Start with `panel/cleaning.py`, which lists the steps. The data passes through, in this order:

- `files/` reads a file into tables of cells. It knows no finance.
- `statements/` reads those tables as statements, and `sec/` reads the SEC's filings.
- `records.py` defines what both of them return: rows under riskprice's field names.
- `panel/` joins side files to the records, checks them, and makes the panel and the log.

`markets/` reads yields, returns, quotes and ratings, and `yahoo.py` downloads share prices. Four
modules serve several folders: `ids.py` matches one file's firms to another's, `spelling.py` says
when two ids are the same, `repeats.py` finds the rows that repeat or contradict one another, and
`cache.py` keeps what is downloaded.

Other packages import only from here, and `__init__.pyi` lists what is offered.
"""

import lazy_loader

# A name is imported on first use, so that Snakemake can plan a run without loading pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
