"""Making a long table of a wide one.

Every figure belongs to an entity, a period and an item. A long table has the first two down its
side and the third across its top. Any other way of spreading them over the side, the top and the
name of the file or sheet is put that way.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.tables import grid
from riskprice.tables.cells import as_text, by_value, is_missing
from riskprice.tables.dates import is_period
from riskprice.tables.table import Roles, Row, Search, Table, normal, some

ENTITY, PERIOD, ITEM, VALUE, ROW = "<entity>", "<period>", "<item>", "<value>", "<row>"
VALUES = ("value", "val", "amount", "obsvalue")  # titles that do not say of what
ITEM_AND_YEAR = re.compile(r"(.*?\D)[\W_]*(?:fy ?)?((?:19|20)\d\d)\W*", re.IGNORECASE)
ENTITY_AND_ITEM = (re.compile(r"(.+?) ?\((.+)\)(?:~.*)?"), re.compile(r"(.+?) - (.+)"))

Across = dict[int, dict[str, Any]]  # for each column of figures, what its title says of them


def is_long(header: Sequence[Any], search: Search) -> bool:
    """Whether this header has items across, so that the other columns need not be read."""
    if search.roles is None:
        return True
    titles = [normal(title) for title in header]
    known = search.wanted.intersection(titles)
    # Among hundreds of tickers, one or two are also words.
    if len(titles) > 20 and titles[0] in search.roles.period and len(known) < 4:
        return False
    dated = known.intersection(search.roles.period) or not any(map(is_period, header))
    return bool(known & search.items and len(known) > 1 and dated)


def find_table(name: str, unit: str, origin: str, rows: Iterable[Row], search: Search) -> Table:
    """The table in `rows`, made long if it is not."""
    rows = iter(rows)
    top = list(islice(rows, grid.HEADER_SEARCH))
    _, start = grid.find_header(top, search.wanted)
    if search.roles and (start is None or _may_be_wide(top[start : start + 2], search)):
        for find in (_periods_across, _values_down, _entities_across):
            if found := find(top, start, search, search.roles):
                start, header, across, shape = found
                table = Table(name, unit, header, pd.DataFrame(), origin=origin, shape=shape)
                body = dict(grid.data_rows(table, top[start][1], top[start + 1 :], rows))
                if not body:
                    raise InputError(f"{name}: there are no data rows below the header.")
                cells = pd.DataFrame(list(body.values()), index=list(body), dtype=object)
                return _lengthen(table, cells, across, search, search.roles)
    table = grid.extract(name, unit, chain(top, rows), search)
    table.origin = origin
    return table


def _may_be_wide(rows: list[Row], search: Search) -> bool:
    """Whether a header is not that of a long table, or has a second row of names or dates."""
    upper, lower = rows[0][1], [cell for cell in rows[-1][1][1:] if grid.filled(cell)]
    if not is_long(upper, search):
        return True
    merged = len(set(upper[1:])) < 0.7 * len(upper[1:]) or len(lower) > sum(map(grid.filled, upper))
    return merged and (all(map(is_period, lower)) or not any(map(grid.is_figure, lower)))


Found = tuple[int, list[str], Across, str]  # the header's position and titles, and the shape


def _periods_across(
    top: list[Row], start: int | None, search: Search, roles: Roles
) -> Found | None:
    for position, (_, cells) in enumerate(top[: None if start is None else start + 3]):
        across: Across = {
            i: {PERIOD: cell} for i, cell in enumerate(cells) if i and is_period(cell)
        }
        for i, cell in enumerate(cells):
            if (parts := ITEM_AND_YEAR.fullmatch(str(cell))) and normal(parts[1]) in search.items:
                across[i] = {ITEM: parts[1].strip(" _"), PERIOD: parts[2]}
        others = [cell for i, cell in enumerate(cells) if i not in across and grid.filled(cell)]
        if any(map(grid.is_figure, others)):
            return None  # the data have begun
        widest = max(sum(map(grid.filled, below)) for _, below in top[position:])
        under_header = start is not None and start < position and len(others) > 1
        if len(across) > 1 and 2 * (len(across) + len(others)) > widest and not under_header:
            above = top[position - 1][1] if position else ()
            if len(items := _spread(above, across)) and search.items & set(map(normal, items)):
                across = {
                    i: {ITEM: item, **across[i]} for i, item in zip(across, items, strict=True)
                }
            header = [str(cell).strip() if grid.filled(cell) else "?" for cell in cells]
            while header[-1] == "?":
                header.pop()
            return position, header, across, "dates across"
    return None


def _values_down(top: list[Row], start: int | None, search: Search, roles: Roles) -> Found | None:
    if start is None:
        return None
    header = grid.titled(top[start][1], (cells for _, cells in top[start + 1 :]), search)
    column = next((i for i, title in enumerate(header) if normal(title) in VALUES), None)
    if column is None or not set(map(normal, header)).intersection(roles.period):
        return None
    return start, header, {column: {}}, "one column of values"


def _entities_across(
    top: list[Row], start: int | None, search: Search, roles: Roles
) -> Found | None:
    first = next((i for i, (_, c) in enumerate(top) if len(c) > 1 and is_period(c[0])), 0)
    body = [cells for _, cells in top[first:] if cells and is_period(cells[0])]
    width = max(map(len, body), default=0)
    heads = [c for _, c in top[max(first - 4, 0) : first] if any(map(grid.filled, c[1:]))]
    heads = [c for c in heads if len(c) >= width and not any(map(grid.is_figure, c[1:]))]
    text = as_text(pd.Series([cell for cells in body for cell in cells[1:]], dtype=object))
    text = text[~is_missing(text)]
    if not heads or sum(map(grid.is_figure, text)) <= 0.9 * len(text):
        return None
    columns = [
        i for i in range(1, len(heads[-1])) if any(grid.filled(h[i]) for h in heads if h[i:])
    ]
    levels = [_spread(head, columns) for head in heads]
    items = [v for v in levels if sum(normal(t) in search.items for t in set(v)) > len(set(v)) / 10]
    entities = [level for level in levels if level not in items]
    # A column of ids that are numbers makes a long table, which lacks its items.
    if not entities or (len(columns) < 20 and search.keys & set(map(normal, entities[-1]))):
        return None
    names = max(reversed(entities), key=lambda level: len(set(level)))
    across: Across = {i: {ENTITY: name} for i, name in zip(columns, names, strict=True)}
    for i, item in zip(columns, items[0] if items else (), strict=False):
        across[i][ITEM] = item
    header = [roles.period[0], *["?"] * columns[-1]]
    return first - 1, header, across, "dates down and a column for each name"


def _spread(titles: Sequence[Any], columns: Iterable[int]) -> list[Any]:
    """The titles of these columns, with a merged cell's repeated to its right."""
    found: list[Any] = []
    for i in columns:
        found.append(titles[i] if titles[i:] and grid.filled(titles[i]) else (found or [""])[-1])
    return found


def _lengthen(
    table: Table, cells: pd.DataFrame, across: Across, search: Search, roles: Roles
) -> Table:
    side, top = _side(table, cells, across, search, roles), pd.DataFrame(list(across.values()))
    side, top = _split(side, search), _split(top, search)
    figures = cells[list(across)]
    if ITEM not in side and ITEM not in top:
        top[ITEM] = _named_item(table, search) or roles.value or ""
    named = (side if ITEM in side else top)[ITEM]
    known = by_value(named, lambda text: normal(text) in search.wanted, bool).to_numpy()
    if not known.any():
        names = [name for name in as_text(named).unique() if name]
        for facets in (top, side):
            for column in facets.columns.drop([PERIOD, ITEM], errors="ignore"):
                names = names or list(as_text(facets[column]).unique())
        table.header, table.remarks = names, []
        return table
    if ITEM in side:
        side, figures = side[known], figures[known]
    else:
        top, figures = top[known], figures.loc[:, known]

    down, along = np.nonzero((figures.notna() & (figures != "")).to_numpy())
    parts = side.rename_axis(ROW).reset_index().iloc[down], top.iloc[along]
    long = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    long = long.loc[:, ~long.columns.duplicated(keep="last")]
    long[VALUE] = pd.Series(figures.to_numpy()[down, along], dtype=object)
    if long.empty:
        raise InputError(f"{table.name}: there are no figures below the header.")
    titled = [title for i, title in enumerate(table.header) if i not in across and title != "?"]
    table.header = [*as_text(named).unique(), *titled]
    wide = _items_across(table, long)
    titles = {ENTITY: roles.entity[0], PERIOD: roles.period[0]}
    table.cells = wide.drop(columns=[titles[c] for c in titles if c in wide], errors="ignore")
    table.cells, table.remarks = table.cells.rename(columns=titles).infer_objects(), []
    return table


def _side(
    table: Table, cells: pd.DataFrame, across: Across, search: Search, roles: Roles
) -> pd.DataFrame:
    """The columns that describe a row's figures."""
    titles = {i: normal(title) for i, title in enumerate(table.header) if i not in across}
    text = {i: as_text(cells[i]) for i in titles}
    hits = {i: _count_items(text[i], titles[i] in ("", *roles.entity), search) for i in titles}
    side = pd.DataFrame(index=cells.index)
    best = max(hits, key=lambda i: (hits[i], -text[i].nunique()), default=None)
    if best is not None and hits[best]:
        side[ITEM] = text.pop(best)
    spare = []
    for i, column in text.items():
        corner = table.shape == "dates across" and not i and titles[i] in roles.period
        if titles[i] in search.wanted and not corner:
            side[titles[i]] = column
        elif i > min(across) and table.shape == "dates across" and any(map(grid.is_figure, column)):
            table.notes.append(f"{table.name}: '{table.header[i]}' is no date, so it is not read.")
        elif (column != "").any() and not all(map(grid.is_figure, column)):
            spare.append(column)
    ids = [title for title in roles.entity if title in side]
    if spare and not ids and ENTITY not in next(iter(across.values())):
        # Beside items, such a column may as well be their descriptions or units.
        if ITEM not in side or _crossed(spare[0], side[ITEM]):
            side[ENTITY] = spare.pop(0)
        ids = [ENTITY] if ENTITY in side else []
    keys = [column for column in side if column == ENTITY or column in search.keys]
    if spare and ids and ITEM not in side and side.duplicated(keys).mean() >= 0.5:
        side[ITEM] = spare[0]  # with several rows each, these are items that nobody asked for
    if ITEM in side and ids:  # merged cells give an entity's name and labels only once
        block = (side[ids[0]] != "").cumsum()
        labels = side.columns.drop(ITEM)
        side[labels] = side[labels].mask(side[labels] == "").groupby(block).ffill().fillna("")
    return side


def _count_items(column: pd.Series, may_be_ids: bool, search: Search) -> int:
    names = column.unique()
    hits = [name for name in names if normal(name) in search.items]
    if may_be_ids and 2 * len(hits) <= len(names):  # CASH and CHE are tickers too
        hits = [name for name in hits if len(name) > 5 or not name.isupper()]
    return len(hits)


def _crossed(names: pd.Series, items: pd.Series) -> bool:
    """Whether each name has its own set of the items, as entities would."""
    pairs = pd.DataFrame({"name": names.mask(names == "").ffill(), "item": items}).drop_duplicates()
    return bool(pairs["item"].duplicated().mean() > 0.25)


def _split(facets: pd.DataFrame, search: Search) -> pd.DataFrame:
    """Take apart names such as 'ALB(MV)' or 'ALBEMARLE - MARKET VALUE'."""
    for column in facets.columns.drop([PERIOD], errors="ignore") if ITEM not in facets else ():
        for pattern in ENTITY_AND_ITEM:
            parts = as_text(facets[column]).astype(object).str.extract(f"^{pattern.pattern}$")
            if parts[1].notna().mean() > 0.5 and parts[1].map(normal).isin(search.items).any():
                return pd.DataFrame({ENTITY: parts[0], ITEM: parts[1]}).fillna("")
    return facets


def _named_item(table: Table, search: Search) -> str | None:
    """The item that the sheet or file is named for, as in 'Cash' or 'export_cash.csv'."""
    for name in str(table.origin).split("/")[:-3:-1]:
        words = re.findall(r"[^\W_]+", re.sub(r"\.\w{2,8}$", "", name))
        for length in range(len(words), 0, -1):
            for part in (words[:length], words[-length:]):
                if normal("".join(part)) in search.items:
                    return " ".join(part)
    return None


def _items_across(table: Table, long: pd.DataFrame) -> pd.DataFrame:
    keys = list(long.columns.drop([ROW, ITEM, VALUE]))
    long[ITEM] = by_value(long[ITEM], normal, "str")
    if long[ITEM].nunique() == 1:  # repeated rows are the caller's to settle
        wide = long[keys].assign(**{long[ITEM][0]: long[VALUE]})
        table.places = f"{table.unit} " + long[ROW].astype("str")
    else:
        long = long.drop_duplicates([*keys, ITEM, VALUE])
        group = long.groupby(keys, sort=False, dropna=False).ngroup()
        if (clash := pd.concat([group, long[ITEM]], axis=1).duplicated(keep=False)).any():
            one = long[clash].iloc[0]
            rows = long[ROW][clash & (group == group[one.name]) & (long[ITEM] == one[ITEM])]
            raise InputError(
                f"{table.name}, {table.unit}s {some(rows.unique(), between=' and ')}: two figures "
                f"for '{table.title(one[ITEM])}' of {' '.join(map(str, one[keys]))}. Remove one, "
                "or add a column that tells them apart."
            )
        first = long.groupby(group).head(1).set_axis(group.unique())
        values = long.assign(group=group).pivot(index="group", columns=ITEM, values=VALUE)
        wide = first[keys].join(values.drop(columns=keys, errors="ignore"))
        table.places = f"from {table.unit} " + first[ROW].astype("str")
    for column in (ENTITY, PERIOD) if table.shape != "one column of values" else ():
        if column in wide and (column == PERIOD) == (table.shape == "dates across"):
            table.places += ", under " + as_text(wide[column])
    return wide
