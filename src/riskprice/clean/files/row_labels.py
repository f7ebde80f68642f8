"""Work out which firm and item each row is about, in a table that is being reshaped.

The columns beside the figures may lack titles, and merged cells name a firm only once::

    ?     ?     2019  2020          <item>  <firm>
    ACME  Cash  12    15            Cash    ACME
          Debt  40    38      ->    Debt    ACME
    BOLT  Cash  7     9             Cash    BOLT
"""

import pandas as pd

from riskprice.clean.files import grid
from riskprice.clean.files.cells import as_text
from riskprice.clean.files.shapes import (
    DATES_ACROSS,
    FIRM,
    ITEM,
    NAMES_ACROSS,
    ONE_COLUMN,
    ColumnLabels,
)
from riskprice.clean.files.table import Roles, Search, Table, normal

# In a column of firms, one item stands beside many names: ACME has cash, and so has BOLT. If no
# more than this share of (name, item) pairs repeat an item, the names are descriptions or units.
MAX_CHANCE_REPEATS = 0.25
LONGEST_TICKER = 5  # letters


def read_row_labels(
    table: Table, cells: pd.DataFrame, column_labels: ColumnLabels, search: Search, roles: Roles
) -> pd.DataFrame:
    """Return the columns that describe each row's figures, and note any that are not read.

    A column with a wanted title keeps it. One that is known by its content is titled FIRM or ITEM.
    """
    titles = {i: normal(title) for i, title in enumerate(table.header) if i not in column_labels}
    columns = {i: as_text(cells[i]) for i in titles}
    first_figure = min(column_labels)
    labels = pd.DataFrame(index=cells.index)

    items_in_titles = {normal(each.get(ITEM, "")) for each in column_labels.values()}
    item_position = None
    if roles.item_column or search.items.isdisjoint(items_in_titles):
        item_position = _find_item_column(titles, columns, search, roles)
    if item_position is not None:
        labels[ITEM] = columns.pop(item_position)
        for i in [i for i in columns if titles[i] not in search.wanted]:
            labels[ITEM] = _add_items_by_other_name(labels[ITEM], columns[i], search)
        if table.shape == ONE_COLUMN and titles[item_position]:
            search.declaration.detect("columns.item", table.header[item_position])
            search.declaration.detect("columns.value", table.header[first_figure])

    has_dates_across = table.shape == DATES_ACROSS
    unknown_columns = []
    for i, column in columns.items():
        # "Year" in the top left corner names the dates to its right, not the column below it.
        names_the_dates = has_dates_across and i == 0 and titles[i] in roles.period
        if titles[i] in search.wanted and not names_the_dates:
            labels[titles[i]] = column
        elif table.shape == NAMES_ACROSS and titles[i]:
            table.notes.append(f"{table.name}: '{table.header[i]}' holds words, so it is not read.")
        elif has_dates_across and i > first_figure and any(map(grid.is_figure, column)):
            table.notes.append(f"{table.name}: '{table.header[i]}' is no date, so it is not read.")
        elif (column != "").any() and not all(map(grid.is_figure, column)):
            unknown_columns.append(column)

    firm_column = next((title for title in roles.firm if title in labels), None)
    lacks_firms = firm_column is None and FIRM not in column_labels[first_figure]
    if lacks_firms and unknown_columns and _may_hold_firms(unknown_columns[0], labels):
        firm_column = FIRM
        labels[FIRM] = unknown_columns.pop(0)
    if firm_column is None:
        return labels

    if ITEM not in labels and unknown_columns and _has_several_rows_each(labels, search):
        labels[ITEM] = unknown_columns[0]  # items, though none of them is wanted
    if ITEM in labels:
        _fill_merged_cells(labels, firm_column)
    return labels


def _find_item_column(
    titles: dict[int, str], columns: dict[int, pd.Series], search: Search, roles: Roles
) -> int | None:
    """Find the declared column of items, or else the one that names most wanted items.

    Of two that name as many, the one with fewer distinct names wins.
    """
    for position, title in titles.items():
        if title == roles.item_column:
            return position
    counts = {
        i: _count_items(columns[i], search, may_be_ids=title in ("", *roles.firm))
        for i, title in titles.items()
    }
    candidates = [i for i, count in counts.items() if count > 0]
    return max(candidates, key=lambda i: (counts[i], -columns[i].nunique()), default=None)


def _add_items_by_other_name(items: pd.Series, names: pd.Series, search: Search) -> pd.Series:
    """Take an item from a second column of `names`, where only that name of it is wanted.

    Bloomberg has a column of labels and one of codes. A column of headings or of firms, which
    repeats its names beside many items, is passed over.
    """
    pairs = pd.DataFrame({"item": items, "name": names})[names != ""].drop_duplicates()
    if pairs["name"].duplicated().mean() > MAX_CHANCE_REPEATS:
        return items
    if pairs["item"].duplicated().mean() > MAX_CHANCE_REPEATS:
        return items
    found = search.items.intersection(map(normal, items.unique()))
    is_new = names.map(normal).isin(search.items - found) & ~items.map(normal).isin(found)
    return items.mask(is_new, names)


def _count_items(column: pd.Series, search: Search, may_be_ids: bool) -> int:
    """Count the wanted items in a column, less those that may be tickers, as CASH and CHE are."""
    names = column.unique()
    items = [name for name in names if normal(name) in search.items]
    if may_be_ids and len(items) <= len(names) / 2:
        items = [name for name in items if len(name) > LONGEST_TICKER or not name.isupper()]
    return len(items)


def _may_hold_firms(names: pd.Series, labels: pd.DataFrame) -> bool:
    """Check that a column of names does not just give the items' descriptions or units."""
    if ITEM not in labels:
        return True
    pairs = pd.DataFrame({"name": names.mask(names == "").ffill(), "item": labels[ITEM]})
    repeated_share = pairs.drop_duplicates()["item"].duplicated().mean()
    return bool(repeated_share > MAX_CHANCE_REPEATS)


def _has_several_rows_each(labels: pd.DataFrame, search: Search) -> bool:
    """Check whether a firm, or a firm and period, has two rows or more on average."""
    keys = [column for column in labels if column == FIRM or column in search.keys]
    return bool(labels.duplicated(keys).sum() >= len(labels) / 2)


def _fill_merged_cells(labels: pd.DataFrame, firm_column: str) -> None:
    """Repeat a firm's id and other labels down its rows, as far as the next id."""
    firm_number = (labels[firm_column] != "").cumsum()
    columns = labels.columns.drop(ITEM)
    with_gaps = labels[columns].mask(labels[columns] == "")
    labels[columns] = with_gaps.groupby(firm_number).ffill().fillna("")
