"""Recognising a wide table.

Every figure belongs to an entity, a period and an item. A long table has the first two down its
side and the third across its top. Any other way of spreading them over the side, the top and the
name of the file or sheet is put that way.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import pandas as pd

from riskprice.errors import InputError
from riskprice.tables import grid
from riskprice.tables.cells import MISSING
from riskprice.tables.dates import is_period, is_serial_month_end
from riskprice.tables.melting import (
    DATES_ACROSS,
    ENTITY,
    ITEM,
    NAMES_ACROSS,
    ONE_COLUMN,
    PERIOD,
    Across,
    lengthen,
)
from riskprice.tables.table import Roles, Row, Search, Table, normal

ABSENT = re.compile(MISSING, re.IGNORECASE)
VALUES = ("value", "val", "amount", "obsvalue")  # titles that do not say of what
ITEM_AND_YEAR = re.compile(r"(.*?\D)[\W_]*(?:fy ?)?((?:19|20)\d\d)\W*", re.IGNORECASE)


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
    if search.roles and (start is None or may_be_wide(top[start : start + 2], search)):
        for find in (_periods_across, _values_down, _entities_across):
            if found := find(top, start, search, search.roles):
                start, header, across, shape = found
                table = Table(name, unit, header, pd.DataFrame(), origin=origin, shape=shape)
                below = dict(islice(chain(top[start + 1 :], rows), grid.MAX_ROWS + 1))
                body = dict(grid.data_rows(table, top[start][1], below.items()))
                if shape == DATES_ACROSS:  # a name alone on its row has no figures, but it counts
                    alone = (n for n in table.remarks if sum(map(grid.filled, below[n])) == 1)
                    body = dict(sorted((body | {n: below[n] for n in alone}).items()))
                if not body:
                    raise InputError(f"{name}: there are no data rows below the header.")
                cells = pd.DataFrame(list(body.values()), index=list(body), dtype=object)
                cells = cells.reindex(columns=range(len(header)))
                return lengthen(table, cells, across, search, search.roles)
    table = grid.extract(name, unit, chain(top, rows), search)
    table.origin = origin
    return table


def may_be_wide(rows: list[Row], search: Search) -> bool:
    """Whether a header is not that of a long table, or has a second row of names or dates."""
    upper, lower = rows[0][1], [cell for cell in rows[-1][1][1:] if grid.filled(cell)]
    if not search.roles or not is_long(upper, search):
        return bool(search.roles)
    merged = len(set(upper[1:])) < 0.7 * len(upper[1:]) or len(lower) > sum(map(grid.filled, upper))
    return merged and (all(map(is_period, lower)) or not any(map(grid.is_figure, lower)))


Found = tuple[int, list[str], Across, str]  # the header's position and titles, and the shape


def _periods_across(
    top: list[Row], start: int | None, search: Search, roles: Roles
) -> Found | None:
    for position, (_, cells) in enumerate(top[: None if start is None else start + 3]):
        across: Across = {
            i: {PERIOD: cell}
            for i, cell in enumerate(cells)
            if is_period(cell) or is_serial_month_end(cell)
        }
        for i, cell in enumerate(cells):
            if (parts := ITEM_AND_YEAR.fullmatch(str(cell))) and normal(parts[1]) in search.items:
                across[i] = {ITEM: parts[1].strip(" _"), PERIOD: parts[2]}
        others = [cell for i, cell in enumerate(cells) if i not in across and grid.filled(cell)]
        widest = max(sum(map(grid.filled, below)) for _, below in top[position:])
        if 2 * (len(across) + len(others)) <= widest:
            continue  # a title
        if any(map(grid.is_figure, others)) or (0 in across and not others):
            return None  # the data have begun
        under_header = start is not None and start < position and len(others) > 1
        if len(across) > 1 and not under_header:
            above = top[position - 1][1] if position else ()
            if len(items := _spread(above, across)) and search.items & set(map(normal, items)):
                across = {
                    i: {ITEM: item, **across[i]} for i, item in zip(across, items, strict=True)
                }
            header = [str(cell).strip() if grid.filled(cell) else "?" for cell in cells]
            while header[-1] == "?":
                header.pop()
            return position, header, across, DATES_ACROSS
    return None


def _values_down(top: list[Row], start: int | None, search: Search, roles: Roles) -> Found | None:
    if start is None:
        return None
    header = grid.titled(top[start][1], (cells for _, cells in top[start + 1 :]), search)
    column = next((i for i, title in enumerate(header) if normal(title) in VALUES), None)
    if column is None or not set(map(normal, header)).intersection(roles.period):
        return None
    return start, header, {column: {}}, ONE_COLUMN


def _entities_across(
    top: list[Row], start: int | None, search: Search, roles: Roles
) -> Found | None:
    first = next((i for i, (_, c) in enumerate(top) if len(c) > 1 and is_period(c[0])), 0)
    body = [cells for _, cells in top[first:] if cells and is_period(cells[0])]
    width = max(map(len, body), default=0)
    heads = [c for _, c in top[max(first - 4, 0) : first] if any(map(grid.filled, c[1:]))]
    heads = [c for c in heads if len(c) >= width and not any(map(grid.is_figure, c[1:]))]
    if not heads:
        return None
    columns = [
        i for i in range(1, len(heads[-1])) if any(grid.filled(h[i]) for h in heads if h[i:])
    ]
    worded = [i for i in columns if _is_worded([cells[i] for cells in body if cells[i:]])]
    # A column of words is one of remarks, unless it may hold the ids or items of a long table.
    if 4 * len(worded) >= len(columns) or any(normal(heads[-1][i]) in search.keys for i in worded):
        return None
    last, columns = columns[-1], [i for i in columns if i not in worded]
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
    header = [
        roles.period[0],
        *(str(heads[-1][i]) if i in worded else "?" for i in range(1, last + 1)),
    ]
    return first - 1, header, across, NAMES_ACROSS


def _is_worded(cells: list[Any]) -> bool:
    words = [
        cell for cell in cells if grid.filled(cell) and not ABSENT.fullmatch(str(cell).strip())
    ]
    return 2 * sum(map(grid.is_figure, words)) < len(words)


def _spread(titles: Sequence[Any], columns: Iterable[int]) -> list[Any]:
    """The titles of these columns, with a merged cell's repeated to its right."""
    found: list[Any] = []
    for i in columns:
        found.append(titles[i] if titles[i:] and grid.filled(titles[i]) else (found or [""])[-1])
    return found
