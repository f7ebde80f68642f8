"""Drop the rows of a "firm" that is only the other firms' total or mean in each year.

firm   year  cfo
AAA    2019   10
BBB    2019   30
Total  2019   40
"""

import pandas as pd

from riskprice.clean.files.totals import find_totals, flag_total_labels
from riskprice.clean.panel.duplicates import list_statement_fields
from riskprice.clean.panel.ledger import Ledger


def drop_total_rows(ledger: Ledger) -> None:
    ids = pd.Series(ledger.firm.names)  # by the firm's code
    if not flag_total_labels(ids).any():
        return
    rows = ledger.kept_in_order()
    fields = ["year", *list_statement_fields(ledger), "market_cap"]
    table = pd.DataFrame({field: ledger[field][rows] for field in fields})
    by_firm = table.groupby([ledger.firm.codes[rows], "year"]).first().unstack("year")
    for code in find_totals(ids[by_firm.index], by_firm):
        ledger.drop(ledger.firm.codes == code, "total or mean of the other firms")
