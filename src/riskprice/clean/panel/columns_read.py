"""Report which column of the user's files fed each field, so that a wrong guess can be seen."""

from collections.abc import Mapping

import pandas as pd

from riskprice.clean.files.table import normal
from riskprice.clean.panel.ledger import Ledger
from riskprice.messages import Routine

# A side file's other columns, such as its ids and dates, serve only to join it.
FIELDS_FROM_SIDE_FILES = ("market_cap", "price", "sector", "industry", "gics_sector", "sic")


def columns_table(ledger: Ledger, sides: Mapping[str, Ledger]) -> pd.DataFrame:
    """List the source's columns, and then those of its side files.

    For example::

        field       column               passed_over
        cfo         Operating Cash Flow
        market_cap  mktcap (caps.csv)
    """
    choices = list(ledger.records.columns)
    if "market_caps" in sides:  # which replaces the source's own caps
        choices = [choice for choice in choices if choice[0] != "market_cap"]
    for side in sides.values():
        for field, column, passed_over in side.records.columns:
            if field in FIELDS_FROM_SIDE_FILES:
                choices.append((field, f"{column} ({side.name})", passed_over))
    return pd.DataFrame(choices, columns=["field", "column", "passed_over"], dtype="str")


def column_notes(columns: pd.DataFrame, sides: Mapping[str, Ledger]) -> list[str]:
    """Write one note on those of the `columns` that are not simply named like their field."""
    file_names = ["", *(side.name for side in sides.values())]  # which may follow a column's name
    renamed = dict.fromkeys(
        f"{field} = {column}"
        for field, column in zip(columns["field"], columns["column"], strict=True)
        if normal(column) not in [normal(field + name) for name in file_names]
    )
    return [Routine(f"Columns read: {'; '.join(renamed)}.")] if renamed else []
