"""Turn a source's tables into one row of amounts for each firm and fiscal year.

In come the tables of `clean.files`, under a vendor's column names. They may be quarterly, in
several units, and in a file for each statement or firm. With two amounts shown:

    cash_flow.csv                          balance_sheet.csv
    Symbol  Date        Period  OCF        Symbol  Date        Total Liabilities
    ALDR    2020-03-31  Q1      10         ALDR    2020-12-31  900
    ...     three more quarters of 10

Out go `Records` under riskprice's field names, for `clean.panel` to check. A row that cannot be
used stays among them, with a `drop_reason`:

    firm  year  period_end  cfo  liabilities  drop_reason
    ALDR  2020  2020-12-31  40   900

The modules, in reading order:

- `source` is the way in, and `assembly` calls the steps below. `side_files` does the same for
  market caps, prices, sectors and index members that are given apart.
- `opening` reads a file as tables. `layouts` and `recognition` find which vendor's names their
  columns have, and `missing_columns` refuses a file that fits none.
- `formulas` and `amounts` say which columns make each amount.
- `statement` reads rows from tables, with `firm_columns` or `file_names` for the firm,
  `period_columns` for the period, `merged_cells` for either where it stands only once,
  `keep_setting` for the rows wanted, `stated_units` and `stated_currencies`.
- `fiscal_years` decides every row's year, and `first_days` that of a cap dated 1 January.
- `annualising` makes years of quarters and halves, with `interim_rows`, `flow_patterns` and
  `flow_basis`.
- `joining` joins the statements on firm and period, and `record_building` makes `Records` of them.
- `sectors` names the sectors of industry codes.
- `thesis` and `simulated` are the built-in sources, and `template` is an example for users.
"""
