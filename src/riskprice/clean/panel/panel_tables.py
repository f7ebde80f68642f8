"""Turn a cleaned ledger into the panel, and into its tables of dates, amounts and suspects.

`CleanPanel` in `schema.py` describes their columns.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskprice.clean.panel.currencies import read_currencies
from riskprice.clean.panel.ledger import Ledger, Positions, to_dates
from riskprice.clean.panel.schema import AMOUNTS, CAVEATS, COLUMNS
from riskprice.clean.records import list_carried
from riskprice.settings.files import NUMBERINGS


def panel_rows(ledger: Ledger) -> Positions:
    """List the kept rows in the panel's order: firms as in the source, and each firm's by year.

    The source's order is kept because the setting `coupon: first_firm` depends on it.
    """
    rows = ledger.kept_in_order()
    firm = ledger.firm.codes[rows]
    first_row_of_firm = np.full(len(ledger.firm.names), len(ledger))
    np.minimum.at(first_row_of_firm, firm, rows)
    return rows[np.argsort(first_row_of_firm[firm], kind="stable")]


def panel_table(ledger: Ledger) -> pd.DataFrame:
    rows = panel_rows(ledger)
    caveats = [field for field in CAVEATS if not ledger.label(field).is_blank[rows].all()]
    columns = {field: ledger[field][rows] for field in AMOUNTS}
    columns["year"] = ledger["year"][rows].astype("int64")
    columns["name"] = ledger.label("name").fill_blanks(ledger.firm).text(rows)
    for field in ("firm", "sector", "industry", *caveats):
        columns[field] = ledger.label(field).text(rows)
    panel = pd.DataFrame({field: columns[field] for field in (*COLUMNS, *caveats)}, copy=False)

    is_member = ledger["is_member"][rows]  # 1 or 0, or NaN throughout if there is no index
    if not np.isnan(is_member).all():
        panel["member"] = is_member == 1
    for column in list_carried(ledger.records.rows):
        panel[column] = ledger.label(column).text(rows)
    return panel


def period_ends(ledger: Ledger) -> NDArray[np.datetime64]:
    """Give the last day of the period for each row of the panel, or NaT where it is unknown."""
    return to_dates(ledger["period_end"][panel_rows(ledger)])


def dates_table(ledger: Ledger) -> pd.DataFrame:
    """Tabulate the dates and ids of the panel's rows, by which other files are matched to them."""
    rows = panel_rows(ledger)
    optional = {field: ledger.label(field) for field in NUMBERINGS}
    optional["currency"] = read_currencies(ledger)
    return _firm_years(ledger, rows).assign(
        ticker=ledger.label("ticker").fill_blanks(ledger.firm).text(rows),
        period_end=to_dates(ledger["period_end"][rows]),
        cap_date=to_dates(ledger["cap_date"][rows]),
        **{name: label.text(rows) for name, label in optional.items() if not label.is_blank.all()},
    )


def amounts_table(ledger: Ledger) -> pd.DataFrame:
    """Tabulate the amounts of all rows, the dropped ones included."""
    raw_amounts = ("cfo", "cfi", "sga", "interest") if "cfo" in ledger else ()
    return pd.DataFrame({field: ledger[field] for field in (*raw_amounts, *AMOUNTS)})


def suspects_table(ledger: Ledger, suspects: pd.DataFrame) -> pd.DataFrame:
    """Tabulate what `find_suspects` gives for the user, by `firm` and `year`."""
    firm_years = _firm_years(ledger, suspects["row"].to_numpy())
    return firm_years.join(suspects[["field", "factor", "reason"]])


def _firm_years(ledger: Ledger, rows: Positions) -> pd.DataFrame:
    return pd.DataFrame(
        {"firm": ledger.firm.text(rows), "year": ledger["year"][rows].astype("int64")}
    )
