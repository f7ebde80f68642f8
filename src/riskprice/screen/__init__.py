"""Step 2, screen: estimate each firm's σ and μ, and apply the filters.

The panel goes in, with a row for each firm-year. A table with a row for each firm comes out:

    firm  years  verdict    sigma  mu
    A     20     kept       0.11   0.06
    B     20     normality  0.25   0.03

δ is a firm's cash flow before fixed charges, and "growth" is the yearly change in ln δ. σ is the
volatility of that growth, and μ the expected growth of δ.

Read the modules in this order:

- `filters` defines the tests that a firm must pass.
- `statistics` measures each firm, with `fast_engine` or `reference_engine`.
- `verdicts` applies the filters to those statistics, and chooses σ.
- `volatility` has the estimators of σ. `huber`, `quick_huber` and `shapiro` are the numerical
  routines, and `histories` arranges the firms' years for them.
- `posterior` has the debiased σ, from its `prior` and with corrections from `departures` and
  `shared_error`.
"""
