"""Apply the setting `keep`, which chooses rows by the value in a column."""

import re

import pandas as pd

from riskprice.clean.files.cells import by_value, repeated
from riskprice.clean.files.table import Table
from riskprice.clean.statements.layouts import Layout
from riskprice.wording import some


def find_unwanted_rows(table: Table, layout: Layout) -> pd.Series:
    """Why each row is not of the kind that `keep` asks for; '' where it is."""
    reason, declaration = repeated("", table.cells.index), table.declaration
    for column, values in layout.keep.items():
        if column not in table.cells:
            continue
        text = by_value(table.cells[column], lambda t: re.sub(r"[.,]0*$", "", t.upper()), "str")
        chosen = next((value for value in values if (text == value.upper()).any()), None)
        if chosen is None:
            problem = (
                f"{table.name}: no row has {column} = {' or '.join(values)}; the file has "
                f"{some(text.unique(), 8)}."
            )
            raise declaration.ask(f"keep.{column}", problem, "VALUE")
        declaration.detect(f"keep.{column}", chosen)
        other = (reason == "") & (text != chosen.upper()) & (text != "")
        reason = reason.mask(other, f"{column} is not {chosen}")
    return reason
