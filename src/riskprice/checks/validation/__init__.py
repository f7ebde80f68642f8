"""Tests of the measure against markets: stock returns, CDS quotes and credit ratings.

- Stock returns: `stock_returns` builds the tables, from the trades of `portfolios`, the statistics
  of `regressions`, and the returns that `period_returns` holds.
- Credit: `market_credit` builds the tables. `naive` gives the rival measures, `ranks` compares
  them, `calibration` fits σ to a quote, and `credit_summaries` sums up. `short_end` tests whole
  curves of quotes.
- `dating` ties market data to firm-years, and `sentences` puts the results into words.
"""
