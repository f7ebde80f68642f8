"""Step 3, solve: find m̄, the market price of risk, for each year of each kept firm.

The panel and the firms' verdicts go in. A table with a row for each kept firm-year comes out, with
the m̄ at which the model's value of equity equals the market cap.

`firm_years` does the work. `assumptions` gives it each year's rate and growth, and `doubts`
questions those that are implausible. `reference_solver` is a slower solver to check it against.
"""
