"""Pick one series out of a file that may hold several.

A series is named by a column's title, as on the left, or by a label in its rows, as on the right.
Tenors match however they are spelt, so "10 Yr" picks the same series in both.

    Date        1 Mo  10 Yr          TIME_PERIOD  TENOR  OBS_VALUE
    2020-12-31  0.08  0.93           2020-12      3M     0.35
                                     2020-12      10Y    0.93
"""

import pandas as pd

from riskprice.clean.files.cells import as_text, mostly
from riskprice.clean.files.grid import is_figure
from riskprice.clean.files.table import Table, normal
from riskprice.clean.markets.dated_table import combine_year_and_month, find_date_column
from riskprice.clean.markets.tenors import tenor_months
from riskprice.clean.statements.layouts import Layout
from riskprice.errors import InputError
from riskprice.wording import some

MOST_SERIES = 200  # a column with more distinct labels does not name series
# A file holds several series if more than this share of its rows repeat an earlier row's date.
# With two series of the same length, half of the rows do.
REPEATED_DATES = 0.2


def choose_series(
    table: Table, layout: Layout, names: list[str], must_match: bool, choosing_setting: str
) -> tuple[str, str]:
    """Return the series' columns of dates and of values, and drop the rows of other series.

    The first of the `names` that the file has is taken. Unless one `must_match`, a file with a
    single series needs none. A refusal tells the user to choose with the `choosing_setting`.
    """
    date_column = find_date_column(table, layout, other_columns=table.cells)
    if date_column is None:
        raise _no_series_error(table, layout, table.declaration.advice("columns.date", "NAME"))
    date_column = combine_year_and_month(table, layout, date_column)
    value_column, title_matches = _find_value_column(table, layout, date_column, names)
    if value_column is None:
        raise _no_series_error(table, layout, choosing_setting)

    labels = _collect_labels(table, layout, [date_column, value_column])
    named_rows = _find_named_rows(labels, names)
    if named_rows is not None:
        table.cells = table.cells[named_rows]
        return date_column, value_column

    _refuse_several_series(table, layout, labels, date_column, choosing_setting)
    if must_match and not title_matches:
        raise _no_series_error(table, layout, choosing_setting)
    return date_column, value_column


def _find_value_column(
    table: Table, layout: Layout, date_column: str, names: list[str]
) -> tuple[str | None, bool]:
    """Find the one column of values, and tell whether one of the `names` is its title or tenor."""
    if "value" in table.declaration.given.columns:
        candidates = layout.present("value", table.cells)[:1]
    else:
        for title in map(normal, names):
            if title in table.cells and title != date_column:
                return title, True
        not_values = {date_column, *layout.titles(["period_end", "year", "item"])}
        candidates = [
            column
            for column in table.cells
            if column not in not_values and mostly(table.cells[column], is_figure)
        ]

    keys = {_matching_key(name) for name in names}
    matching = [column for column in candidates if _matching_key(column) in keys]
    if len(candidates) > 1:
        candidates = matching or layout.present("value", candidates)
    if len(candidates) != 1:
        return None, False
    return candidates[0], bool(matching)


def _collect_labels(
    table: Table, layout: Layout, series_columns: list[str]
) -> dict[str, pd.Series]:
    """Collect, as text, the columns that could tell series apart: tenors, or a few words."""
    tenor_columns = layout.present("item", table.cells)
    is_declared = "item" in table.declaration.given.columns
    labels = {}
    for column in tenor_columns if is_declared else table.cells:
        if column in series_columns:
            continue
        cells = as_text(table.cells[column])
        if column in tenor_columns or _holds_few_words(cells):
            labels[column] = cells
    return labels


def _holds_few_words(cells: pd.Series) -> bool:
    return cells.nunique() <= MOST_SERIES and not mostly(cells, is_figure)


def _find_named_rows(labels: dict[str, pd.Series], names: list[str]) -> pd.Series | None:
    """Mark the rows of the first name that is a label, or return None if none is."""
    for key in map(_matching_key, names):
        for cells in labels.values():
            spellings = [cell for cell in cells.unique() if _matching_key(cell) == key]
            if spellings:
                return cells.isin(spellings)
    return None


def _matching_key(name: str) -> float | str:
    """Reduce a tenor to its months, and any other name to its plain spelling."""
    return tenor_months(name) or tenor_months(normal(name)) or normal(name)


def _refuse_several_series(
    table: Table,
    layout: Layout,
    labels: dict[str, pd.Series],
    date_column: str,
    choosing_setting: str,
) -> None:
    """Refuse a file whose dates repeat under different labels, as it holds several series."""
    varying = [column for column, cells in labels.items() if cells.nunique() > 1]
    if varying and table.cells[date_column].duplicated().mean() > REPEATED_DATES:
        tenor_columns = layout.present("item", table.cells)
        column = next((each for each in varying if each in tenor_columns), varying[0])
        raise InputError(
            f"{table.name}: holds several series, by '{table.title(column)}': "
            f"{some(labels[column].unique(), 12)}. Name one with the setting {choosing_setting}."
        )


def _no_series_error(table: Table, layout: Layout, setting: str) -> InputError:
    tenors = "".join(
        f" Its {column} is {some(as_text(table.cells[column]).unique(), 12)}."
        for column in layout.present("item", table.cells)
    )
    return InputError(
        f"{table.name}: needs a column of dates or years, and a column of values. The file has: "
        f"{some(table.header, 30)}.{tenors} Name it with the setting {setting}."
    )
