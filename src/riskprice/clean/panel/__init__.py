"""Turn a source's records into the panel, with an account of every row.

In go the `Records` of the source, and of any side files with market caps, sectors, members of an
index or share prices::

    firm  year  cfo  cfi  sga  interest  cash  liabilities  market_cap
    AAA   2019   90  -30   50        10    20          200
    AAA   2020  100  -30   50        10    20          200         900

Out comes a `CleanPanel`. It has the panel, which holds the model's inputs, and the cleaning log::

    firm  year  state_variable  fixed_costs  cash  coupon_rate  liabilities  market_cap
    AAA   2020             160           80    20         0.05          200         900

    firm  year  action   reason
    AAA   2019  dropped  missing market_cap
    AAA   2020  kept

Read `schema.py` for that result, `ledger.py` for the object that every step works on, and
`cleaning.py` for the order of the steps. Their modules are:

1. Load: `loading`, with `renamings`.
2. Join. `currencies`, `whole_years` and `duplicates` leave one row for each firm and year, and
   `long_periods` scales its flows to twelve months.
   `joins` links a side file's firms to the source's. `market_caps` chooses each row's cap, with
   `securities`, `splits` and `cap_date_notes`. Then come `industries`, `companies`, and
   `public_floats` with `prices`.
3. Choose rows: `financial_firms`, `state_variable`, `faults`, `gaps` and `unit_errors`.
4. Find slips: `suspects`, which lists the checks, with `suspect_kinds` and `suspect_notes`.
5. Finish: `fixed_costs` with `smoothing`, then `members` and `largest`. The results are written by
   `panel_tables`, `cleaning_log`, `source_firms` and `columns_read`.

Three features build on those steps. `vintages` cleans in real time, `firm_months` prepares the
monthly index, and `inspection`, with `config_entries` and `config_text`, is `riskprice inspect`.
"""
