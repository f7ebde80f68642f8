"""Apply `keep`, the setting or layout key that chooses rows by their value in a column."""

import re

import pandas as pd

from riskprice.clean.files.cells import by_value, repeated
from riskprice.clean.files.table import Table
from riskprice.clean.statements.layouts import Layout
from riskprice.wording import some


def find_unwanted_rows(table: Table, layout: Layout) -> pd.Series:
    """Give each row that `keep` excludes a reason to drop it, and the other rows ''.

    Of a column's listed values, the first that the table has is wanted. With ``indfmt: [INDL, FS]``
    a row with FS gets "indfmt is not INDL", unless no row has INDL. An empty cell excludes nothing.
    """
    reason = repeated("", table.cells.index)
    for column, values in layout.keep.items():
        if column not in table.cells:
            continue
        text = by_value(table.cells[column], _without_case_or_zero_decimals, "str")
        wanted = next((value for value in values if (text == value.upper()).any()), None)
        if wanted is None:
            problem = (
                f"{table.name}: no row has {column} = {' or '.join(values)}; the file has "
                f"{some(text.unique(), 8)}."
            )
            raise table.declaration.ask(f"keep.{column}", problem, "VALUE")
        table.declaration.detect(f"keep.{column}", wanted)
        is_unwanted = (text != wanted.upper()) & (text != "")
        reason = reason.mask(is_unwanted & (reason == ""), f"{column} is not {wanted}")
    return reason


def _without_case_or_zero_decimals(cell: str) -> str:
    return re.sub(r"[.,]0*$", "", cell.upper())
