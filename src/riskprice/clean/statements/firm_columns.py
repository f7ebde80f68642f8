"""Choose the column that says which firm each row of a table belongs to."""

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
    """Choose the best column of ids, or '' if firms are to be named after their files.

    The layout ranks the columns, unless the table has some that are `preferred`. One that only
    numbers the rows gives way to the next. The second result is the best-ranked column if it gave
    way, and otherwise ''.
    """
    present = layout.present("firm", table.cells)
    if not present:
        return "", ""
    wants_file_names = table.declaration.given.firm_from and is_dated(table, layout)
    if wants_file_names and not _most_files_hold_several_firms(table, present[0]):
        return "", ""
    ranked = [column for column in preferred if column in present] or present
    chosen = next((c for c in ranked[:-1] if not _only_numbers_rows(table, c, ranked)), ranked[-1])
    rejected = "" if chosen == ranked[0] else ranked[0]
    return chosen, rejected


def _most_files_hold_several_firms(table: Table, column: str) -> bool:
    firms_in_file = table.cells[column].groupby(table.row_origins()).nunique()
    return bool((firms_in_file > 1).sum() > len(firms_in_file) / 2)


def _only_numbers_rows(table: Table, column: str, ranked: list[str]) -> bool:
    """Tell whether a column named like `id` counts 1, 2, 3, or is unique while other ids repeat."""
    cells = table.cells[column]
    if "id" not in column or len(cells) < 2 or not cells.is_unique:
        return False
    steps = pd.to_numeric(cells.astype(object), errors="coerce").diff().iloc[1:]
    if steps.eq(1).all():
        return True
    return any(table.cells[other].duplicated().mean() > REPEATED_IDS for other in ranked[1:])
