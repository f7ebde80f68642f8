"""Choose the column that says which firm each row belongs to."""

from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.table import Table
from riskprice.clean.statements.layouts import Layout
from riskprice.clean.statements.recognition import is_dated

# A firm with two years or more repeats its id in half of its rows; a few firms may have only one.
REPEATED_IDS = 0.4


def choose_firm_column(
    table: Table, layout: Layout, preferred: Collection[str] = ()
) -> tuple[str, str]:
    """The first column of ids that does not merely number the rows, and one that was passed over.

    With `firm_from` there is none, unless the table is undated or has several firms in one file.
    """
    if not (present := layout.present("firm", table.cells)):
        return "", ""
    if table.declaration.given.firm_from and is_dated(table, layout):
        ids = table.cells[present[0]].groupby(table.row_origins()).nunique()
        if 2 * (ids > 1).sum() <= len(ids):
            return "", ""
    columns = [column for column in preferred if column in present] or present
    chosen = next((c for c in columns[:-1] if not _numbers_rows(table, c, columns)), columns[-1])
    return chosen, "" if chosen == columns[0] else columns[0]


def _numbers_rows(table: Table, column: str, columns: list[str]) -> bool:
    """Whether a column named like an id counts the rows, or is unique while other ids repeat."""
    cells = table.cells[column]
    if "id" not in column or len(cells) < 2 or not cells.is_unique:
        return False
    counts = pd.to_numeric(cells.astype(object), errors="coerce").diff().iloc[1:].eq(1).all()
    return counts or any(table.cells[c].duplicated().mean() > REPEATED_IDS for c in columns[1:])
