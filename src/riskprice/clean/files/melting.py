"""Moving the figures of a wide table to a row for each entity and period."""

import re
from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.files import grid
from riskprice.clean.files.cells import as_text, by_value
from riskprice.clean.files.table import Roles, Search, Table, normal
from riskprice.clean.spelling import merge_spellings
from riskprice.errors import InputError
from riskprice.wording import some

ENTITY, PERIOD, ITEM, VALUE, ROW = "<entity>", "<period>", "<item>", "<value>", "<row>"
DATES_ACROSS, ONE_COLUMN = "dates across", "one column of values"
NAMES_ACROSS = "dates down and a column for each name"
UNTITLED = "?"  # in a header
# Below this share of repeated items, a column of names describes the items and is not of entities.
REPEATED_ITEMS = 0.25
LONGEST_TICKER = 5
BLOCKS = "If it has a block for each firm or item, save each as a file or sheet of that name."
ENTITY_AND_ITEM = (re.compile(r"(.+?) ?\((.+)\)(?:~.*)?"), re.compile(r"(.+?) - (.+)"))

Across = dict[int, dict[str, Any]]  # for each column of figures, what its title says of them


def lengthen(
    table: Table, cells: pd.DataFrame, across: Across, search: Search, roles: Roles
) -> Table:
    """Fill `table` from `cells`. If it holds no wanted item, its header lists those that it has."""
    side, top = _side(table, cells, across, search, roles), pd.DataFrame(list(across.values()))
    side, top = _split(side, search), _split(top, search)
    figures = cells[list(across)]
    one_item = ITEM not in side and ITEM not in top
    if one_item:
        top[ITEM] = _named_item(table, search, roles) or roles.default_item or ""
    named = (side if ITEM in side else top)[ITEM]
    known = by_value(named, lambda text: normal(text) in search.wanted, bool).to_numpy()
    if not known.any():
        names = [name for name in as_text(named).unique() if name]
        for facets in (top, side):
            for column in facets.columns.drop([PERIOD, ITEM], errors="ignore"):
                names = names or list(as_text(facets[column]).unique())
        table.header, table.non_data_rows = names, []
        return table
    if ITEM in side:
        side, figures = side[known], figures[known]
    else:
        top, figures = top[known], figures.loc[:, known]

    # Where other tables give the other items, an empty cell is a missing figure, not a missing row.
    blanks = one_item and roles.default_item is None
    down, along = np.nonzero((figures.notna() & (figures != "")).to_numpy() | blanks)
    parts = side.rename_axis(ROW).reset_index().iloc[down], top.iloc[along]
    long = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    long = long.loc[:, ~long.columns.duplicated(keep="last")]
    long[VALUE] = pd.Series(figures.to_numpy()[down, along], dtype=object)
    if long.empty:
        raise InputError(f"{table.name}: there are no figures below the header. {BLOCKS}")
    titled = [
        title for i, title in enumerate(table.header) if i not in across and title != UNTITLED
    ]
    table.header = [*as_text(named).unique(), *titled]
    wide = _items_across(table, long, search, roles)
    titles = {ENTITY: roles.firm[0], PERIOD: roles.period[0]}
    table.cells = wide.drop(columns=[titles[c] for c in titles if c in wide], errors="ignore")
    table.cells, table.non_data_rows = table.cells.rename(columns=titles).infer_objects(), []
    return table


def _side(
    table: Table, cells: pd.DataFrame, across: Across, search: Search, roles: Roles
) -> pd.DataFrame:
    """The columns that describe a row's figures."""
    titles = {i: normal(title) for i, title in enumerate(table.header) if i not in across}
    text = {i: as_text(cells[i]) for i in titles}
    side = pd.DataFrame(index=cells.index)
    if (position := _item_column(titles, text, search, roles)) is not None:
        side[ITEM] = text.pop(position)
        if table.shape == ONE_COLUMN and titles[position]:
            search.declaration.detect("columns.item", table.header[position])
            search.declaration.detect("columns.value", table.header[min(across)])
    spare = []
    for i, column in text.items():
        corner = table.shape == DATES_ACROSS and not i and titles[i] in roles.period
        if titles[i] in search.wanted and not corner:
            side[titles[i]] = column
        elif table.shape == NAMES_ACROSS and titles[i]:
            table.notes.append(f"{table.name}: '{table.header[i]}' holds words, so it is not read.")
        elif i > min(across) and table.shape == DATES_ACROSS and any(map(grid.is_figure, column)):
            table.notes.append(f"{table.name}: '{table.header[i]}' is no date, so it is not read.")
        elif (column != "").any() and not all(map(grid.is_figure, column)):
            spare.append(column)
    ids = [title for title in roles.firm if title in side]
    if spare and not ids and ENTITY not in next(iter(across.values())):
        # Beside items, such a column may as well be their descriptions or units.
        if ITEM not in side or _crossed(spare[0], side[ITEM]):
            side[ENTITY] = spare.pop(0)
        ids = [ENTITY] if ENTITY in side else []
    keys = [column for column in side if column == ENTITY or column in search.keys]
    if spare and ids and ITEM not in side and 2 * side.duplicated(keys).sum() >= len(side):
        side[ITEM] = spare[0]  # with two rows or more each, these are items that nobody asked for
    if ITEM in side and ids:  # merged cells give an entity's name and labels only once
        block = (side[ids[0]] != "").cumsum()
        labels = side.columns.drop(ITEM)
        side[labels] = side[labels].mask(side[labels] == "").groupby(block).ffill().fillna("")
    return side


def _item_column(
    titles: dict[int, str], text: dict[int, pd.Series], search: Search, roles: Roles
) -> int | None:
    """The position of the declared column of items, or else of that which names most."""
    if declared := [i for i, title in titles.items() if title == roles.item_column]:
        return declared[0]
    hits = {i: _count_items(text[i], titles[i] in ("", *roles.firm), search) for i in titles}
    with_items = [i for i in hits if hits[i]]
    return max(with_items, key=lambda i: (hits[i], -text[i].nunique()), default=None)


def _count_items(column: pd.Series, may_be_ids: bool, search: Search) -> int:
    names = column.unique()
    hits = [name for name in names if normal(name) in search.items]
    if may_be_ids and 2 * len(hits) <= len(names):  # CASH and CHE are tickers too
        hits = [name for name in hits if len(name) > LONGEST_TICKER or not name.isupper()]
    return len(hits)


def _crossed(names: pd.Series, items: pd.Series) -> bool:
    """Whether each name has its own set of the items, as entities would."""
    pairs = pd.DataFrame({"name": names.mask(names == "").ffill(), "item": items}).drop_duplicates()
    return bool(pairs["item"].duplicated().mean() > REPEATED_ITEMS)


def _split(facets: pd.DataFrame, search: Search) -> pd.DataFrame:
    """Take apart names such as 'ALB(MV)' or 'ALBEMARLE - MARKET VALUE'."""
    for column in facets.columns.drop([PERIOD], errors="ignore") if ITEM not in facets else ():
        for pattern in ENTITY_AND_ITEM:
            parts = as_text(facets[column]).astype(object).str.extract(f"^{pattern.pattern}$")
            if parts[1].notna().mean() > 0.5 and parts[1].map(normal).isin(search.items).any():
                return pd.DataFrame({ENTITY: parts[0], ITEM: parts[1]}).fillna("")
    return facets


def _named_item(table: Table, search: Search, roles: Roles) -> str | None:
    """The item that the sheet or file is named for: 'Cash' or 'export_cash', not 'Cash Flow'."""
    for name in str(table.origin).split("/")[:-3:-1]:
        words = re.findall(r"[^\W_]+", re.sub(r"\.\w{2,8}$", "", name))
        for length in range(len(words), 0, -1):
            at_start, at_end = (words[:length], words[length:]), (words[-length:], words[:-length])
            for part, rest in (at_start, at_end):
                if normal("".join(part)) not in search.items:
                    continue
                if roles.qualifiers.intersection(normal(word).rstrip("s") for word in rest):
                    return None
                item = " ".join(part)
                if not all(map(str.isdigit, rest)):
                    search.declaration.assume(
                        "shape",
                        table.shape,
                        f"'{name}' is taken to hold {item}, from a part of its name. If it does "
                        "not, name the right file or sheet with the setting columns.",
                    )
                return item
    return None


def _items_across(table: Table, long: pd.DataFrame, search: Search, roles: Roles) -> pd.DataFrame:
    """A column for each item. An attribute of its figures, if any, is under 'item:attribute'."""
    attributes = [column for column in long if column in roles.attributes]
    keys = list(long.columns.drop([ROW, ITEM, VALUE, *attributes]))
    long[ITEM] = by_value(long[ITEM], normal, "str")
    if long[ITEM].nunique() == 1:  # repeated rows are the caller's to settle
        wide = long[[*keys, *attributes]].assign(**{long[ITEM][0]: long[VALUE]})
        table.places = f"{table.unit} " + long[ROW].astype("str")
    else:
        _respell_ids(table, long, keys, roles)
        long = long.drop_duplicates([*keys, ITEM, VALUE])
        long["group"] = long.groupby(keys, sort=False, dropna=False).ngroup()
        _refuse_second_figures(table, long, keys, search)
        first = long.drop_duplicates("group").set_index("group")
        values = long.pivot(index="group", columns=ITEM, values=VALUE)
        wide = first[[*keys, *attributes]]
        wide = wide.join(values.drop(columns=wide.columns, errors="ignore"))
        for attribute in attributes:
            by_item = long.pivot(index="group", columns=ITEM, values=attribute)
            wide = wide.join(by_item.add_suffix(f":{attribute}"))
        table.places = f"from {table.unit} " + first[ROW].astype("str")
    heading = {DATES_ACROSS: PERIOD, NAMES_ACROSS: ENTITY}.get(table.shape)
    if heading in wide:
        table.places += ", under " + as_text(wide[heading])
    return wide


def _respell_ids(table: Table, long: pd.DataFrame, keys: list[str], roles: Roles) -> None:
    """A firm's items stand in rows of their own, so one slip in its id would part them."""
    places = long[[ITEM, *(key for key in keys if key in (PERIOD, *roles.period))]]
    for column in (key for key in keys if key in (ENTITY, *roles.firm)):
        long[column], notes = merge_spellings(table.name, as_text(long[column]), places)
        table.notes += notes


def _refuse_second_figures(
    table: Table, long: pd.DataFrame, keys: list[str], search: Search
) -> None:
    clashes = long[long.duplicated(["group", ITEM], keep=False)]
    if clashes.empty:
        return
    one = clashes.iloc[0]
    rows = clashes[ROW][(clashes["group"] == one["group"]) & (clashes[ITEM] == one[ITEM])]
    raise InputError(
        f"{table.name}, {table.unit}s {some(rows.unique(), 3, ' and ')}: two figures for "
        f"'{table.title(one[ITEM])}' of {' '.join(map(str, one[keys]))}. Remove one; or, if a "
        f"column tells them apart, set {search.declaration.advice('keep.COLUMN', 'VALUE')}. "
        f"{BLOCKS if table.shape == DATES_ACROSS else ''}".strip()
    )
