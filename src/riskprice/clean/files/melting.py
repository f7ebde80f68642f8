"""Rearrange a table's figures into a row for each firm and period, and a column for each item.

The table is first melted to one row for each figure, and then pivoted::

    firm  item  2019  2020        firm  item  period  value        firm  date  cash  debt
    ACME  cash  12    15     ->   ACME  cash  2019    12      ->   ACME  2019  12    40
    ACME  debt  40    38          ACME  cash  2020    15           ACME  2020  15    38
                                  ...

Each figure keeps the number of its row in the file, so that messages can still point to it.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import as_text, by_value
from riskprice.clean.files.row_labels import read_row_labels
from riskprice.clean.files.shapes import (
    DATES_ACROSS,
    FIRM,
    ITEM,
    NAMES_ACROSS,
    PERIOD,
    UNTITLED,
    ColumnLabels,
)
from riskprice.clean.files.table import SUBTITLE, Roles, Search, Table, normal
from riskprice.clean.files.totals import find_totals_in_text
from riskprice.clean.spelling import merge_spellings
from riskprice.errors import InputError
from riskprice.wording import some

VALUE, ROW = "<value>", "<row>"  # a melted figure, and the number of its row in the file
FIRM_AND_ITEM = (
    r"^(.+?) ?\((.+)\)(?:~.*)?$",  # ALB(MV), or ALB(MV)~U$ with a currency
    r"^(.+?) - (.+)$",  # ALBEMARLE - MARKET VALUE
)
ADVICE_ON_BLOCKS = (
    "If it has a block for each firm or item, save each as a file or sheet of that name."
)


def make_long(
    table: Table, cells: pd.DataFrame, column_labels: ColumnLabels, search: Search, roles: Roles
) -> Table:
    """Fill `table`, which so far has only its header, with the wanted items among `cells`.

    Its header then lists the items that the file has, wanted or not, for messages to show.
    """
    rows = _split_firm_and_item(read_row_labels(table, cells, column_labels, search, roles), search)
    columns = _split_firm_and_item(pd.DataFrame(list(column_labels.values())), search)
    figures = cells[list(column_labels)]
    if table.shape == DATES_ACROSS and ITEM not in rows:
        totals = find_totals_in_text(cells[0], figures)
        table.non_data_rows += totals.tolist()
        rows, figures = rows.drop(totals), figures.drop(totals)

    holds_one_item = ITEM not in rows and ITEM not in columns
    if holds_one_item:
        columns[ITEM] = _item_from_file_name(table, search, roles) or roles.default_item or ""
    items = rows[ITEM] if ITEM in rows else columns[ITEM]
    is_wanted = by_value(items, lambda item: normal(item) in search.wanted, bool).to_numpy()
    if not is_wanted.any():
        table.header = _list_names(items, rows, columns)
        return table
    if ITEM in rows:
        rows, figures = rows[is_wanted], figures[is_wanted]
    else:
        columns, figures = columns[is_wanted], figures.loc[:, is_wanted]

    # Where other tables give the other items, an empty cell is a missing figure, not a missing row.
    keeps_empty_cells = holds_one_item and roles.default_item is None
    melted = _melt(figures, rows, columns, keeps_empty_cells)
    if melted.empty:
        raise InputError(f"{table.name}: there are no figures below the header. {ADVICE_ON_BLOCKS}")

    label_titles = [title for i, title in enumerate(table.header) if i not in column_labels]
    table.header = [*as_text(items).unique(), *(t for t in label_titles if t != UNTITLED)]
    table.cells, table.places = _pivot_items(table, melted, search, roles)
    table.cells = _retitle_keys(table.cells, roles).infer_objects()
    _renumber_rows_without_data(table, rows_with_figures=set(melted[ROW].unique()))
    return table


def _renumber_rows_without_data(table: Table, rows_with_figures: set[int]) -> None:
    """Number the comments and totals on from the rearranged rows, and keep their places."""
    numbers = [number for number in table.non_data_rows if number not in rows_with_figures]
    first = len(table.cells)
    table.non_data_rows = list(range(first, first + len(numbers)))
    if numbers:
        places = [f"{table.unit} {number}" for number in numbers]
        table.places = pd.concat([table.places, pd.Series(places, table.non_data_rows, "str")])


def _split_firm_and_item(labels: pd.DataFrame, search: Search) -> pd.DataFrame:
    """Take apart names such as ALB(MV), if no label gives the items and most names are so."""
    if ITEM in labels:
        return labels
    for column in labels.columns.drop([PERIOD], errors="ignore"):
        names = as_text(labels[column]).astype(object)
        for pattern in FIRM_AND_ITEM:
            parts = names.str.extract(pattern).set_axis([FIRM, ITEM], axis=1)
            most_fit = parts[ITEM].notna().mean() > 0.5
            if most_fit and parts[ITEM].map(normal).isin(search.items).any():
                return parts.fillna("")
    return labels


def _item_from_file_name(table: Table, search: Search, roles: Roles) -> str | None:
    """Find the item that a sheet or file is named for: 'Cash' or 'export_cash', not 'Cash Flow'."""
    sheet_and_file = str(table.origin).split("/")[-2:]  # or a file and its folder
    for name in reversed(sheet_and_file):
        without_suffix = re.sub(r"\.\w{2,8}$", "", name)
        for item_words, other_words in _starts_and_ends(re.findall(r"[^\W_]+", without_suffix)):
            item = " ".join(item_words)
            if normal(item) not in search.items:
                continue
            if roles.qualifiers.intersection(normal(word).rstrip("s") for word in other_words):
                return None
            if not all(map(str.isdigit, other_words)):
                search.declaration.assume(
                    "shape",
                    table.shape,
                    f"'{name}' is taken to hold {item}, from a part of its name. If it does "
                    "not, name the right file or sheet with the setting columns.",
                )
            return item
    return None


def _starts_and_ends(words: list[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Yield each run of words at the start or the end, longest first, with the other words."""
    for length in range(len(words), 0, -1):
        yield words[:length], words[length:]
        yield words[-length:], words[:-length]


def _list_names(items: pd.Series, rows: pd.DataFrame, columns: pd.DataFrame) -> list[str]:
    """List the items of a table that has no wanted one, or else the names that may be its items."""
    names = [name for name in as_text(items).unique() if name]
    if names:
        return names
    for labels in (columns, rows):
        other_labels = labels.columns.drop([PERIOD, ITEM], errors="ignore")
        if len(other_labels):
            return list(as_text(labels[other_labels[0]]).unique())
    return []


def _melt(
    figures: pd.DataFrame, rows: pd.DataFrame, columns: pd.DataFrame, keeps_empty_cells: bool
) -> pd.DataFrame:
    """Build a row for each figure, with the labels of its row and of its column."""
    if keeps_empty_cells:
        is_taken = np.ones(figures.shape, bool)
    else:
        is_taken = (figures.notna() & (figures != "")).to_numpy()
    row_positions, column_positions = np.nonzero(is_taken)
    from_rows = rows.rename_axis(ROW).reset_index().iloc[row_positions].reset_index(drop=True)
    from_columns = columns.iloc[column_positions].reset_index(drop=True)
    melted = pd.concat([from_rows, from_columns], axis=1)
    melted = melted.loc[:, ~melted.columns.duplicated(keep="last")]  # the column's label wins
    melted[VALUE] = pd.Series(figures.to_numpy()[row_positions, column_positions], dtype=object)
    return melted


def _pivot_items(
    table: Table, melted: pd.DataFrame, search: Search, roles: Roles
) -> tuple[pd.DataFrame, pd.Series]:
    """Give each item a column. Also return each new row's place, such as "line 3, under 2019"."""
    attributes = [column for column in melted if column in (*roles.attributes, SUBTITLE)]
    keys = list(melted.columns.drop([ROW, ITEM, VALUE, *attributes]))
    melted[ITEM] = by_value(melted[ITEM], normal, "str")
    if melted[ITEM].nunique() == 1:  # repeated rows are the caller's to settle
        item = melted[ITEM].iloc[0]
        pivoted = melted[[*keys, *attributes]].assign(**{item: melted[VALUE]})
        pivoted = pivoted.rename(columns={SUBTITLE: f"{item}:{SUBTITLE}"})
        places = f"{table.unit} " + melted[ROW].astype("str")
    else:
        _merge_id_spellings(table, melted, keys, roles)
        melted = melted.drop_duplicates([*keys, ITEM, VALUE])
        melted["new_row"] = melted.groupby(keys, sort=False, dropna=False).ngroup()
        _refuse_conflicting_figures(table, melted, keys, search)
        first_figures = melted.drop_duplicates("new_row").set_index("new_row")
        pivoted = _join_items(first_figures[[*keys, *attributes]], melted, attributes)
        places = f"from {table.unit} " + first_figures[ROW].astype("str")

    column_label = {DATES_ACROSS: PERIOD, NAMES_ACROSS: FIRM}.get(table.shape)
    if column_label in pivoted:
        places += ", under " + as_text(pivoted[column_label])
    return pivoted, places


def _join_items(labels: pd.DataFrame, melted: pd.DataFrame, attributes: list[str]) -> pd.DataFrame:
    """Add a column for each item, and one such as "cash:unit" for each attribute of its figures."""
    values = melted.pivot(index="new_row", columns=ITEM, values=VALUE)
    joined = labels.join(values.drop(columns=labels.columns, errors="ignore"))
    for attribute in attributes:
        by_item = melted.pivot(index="new_row", columns=ITEM, values=attribute)
        if attribute == SUBTITLE:  # which holds for an empty cell too
            by_item = by_item.ffill().bfill()
        joined = joined.join(by_item.add_suffix(f":{attribute}"))
    return joined.drop(columns=SUBTITLE, errors="ignore")


def _merge_id_spellings(table: Table, melted: pd.DataFrame, keys: list[str], roles: Roles) -> None:
    """Give each firm's id one spelling, since a slip in one row would part the firm's items."""
    period_columns = [key for key in keys if key in (PERIOD, *roles.period)]
    firm_columns = [key for key in keys if key in (FIRM, *roles.firm)]
    item_and_period = melted[[ITEM, *period_columns]]
    for column in firm_columns:
        ids = as_text(melted[column])
        melted[column], notes = merge_spellings(table.name, ids, item_and_period)
        table.notes += notes


def _refuse_conflicting_figures(
    table: Table, melted: pd.DataFrame, keys: list[str], search: Search
) -> None:
    """Refuse a table that has two different figures for one firm, period and item."""
    conflicts = melted[melted.duplicated(["new_row", ITEM], keep=False)]
    if conflicts.empty:
        return
    first = conflicts.iloc[0]
    is_first_conflict = (conflicts["new_row"] == first["new_row"]) & (
        conflicts[ITEM] == first[ITEM]
    )
    rows = some(conflicts.loc[is_first_conflict, ROW].unique(), 3, " and ")
    message = (
        f"{table.name}, {table.unit}s {rows}: two figures for '{table.title(first[ITEM])}' of "
        f"{' '.join(map(str, first[keys]))}. Remove one; or, if a column tells them apart, set "
        f"{search.declaration.advice('keep.COLUMN', 'VALUE')}."
    )
    if table.shape == DATES_ACROSS:
        message += f" {ADVICE_ON_BLOCKS}"
    raise InputError(message)


def _retitle_keys(cells: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    """Give FIRM and PERIOD the titles that the caller knows, replacing any columns so titled."""
    titles = {FIRM: roles.firm[0], PERIOD: roles.period[0]}
    replaced = [title for label, title in titles.items() if label in cells]
    return cells.drop(columns=replaced, errors="ignore").rename(columns=titles)
