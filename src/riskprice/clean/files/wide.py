"""Recognising the shape of a table.

Every figure belongs to an entity, a period and an item. The plain shape, called long here, has the
first two down its side and the third across its top. Any other way of spreading them over the
side, the top and the name of the file or sheet is put that way.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import pandas as pd

from riskprice.clean.files import grid
from riskprice.clean.files.blocks import Block, dates_in, split_blocks
from riskprice.clean.files.cells import MISSING
from riskprice.clean.files.dates import is_period
from riskprice.clean.files.melting import (
    DATES_ACROSS,
    ENTITY,
    ITEM,
    NAMES_ACROSS,
    ONE_COLUMN,
    PERIOD,
    UNTITLED,
    Across,
    lengthen,
)
from riskprice.clean.files.table import Roles, Row, Search, Table, normal
from riskprice.errors import InputError

ABSENT = re.compile(MISSING, re.IGNORECASE)
VALUES = ("value", "val", "amount", "obsvalue")  # titles that do not say of what
ITEM_AND_YEAR = re.compile(r"(.*?\D)[\W_]*(?:fy ?)?((?:19|20)\d\d)\W*", re.IGNORECASE)
MANY_NAMES = 20  # among so many tickers, up to three may happen to be wanted titles too
MOST_HEADS = 6  # rows of titles above a column for each entity


@dataclass(frozen=True)
class Shape:
    name: str
    position: int  # of the header, among the top rows
    header: list[str]
    across: Across


def is_long(header: Sequence[Any], search: Search) -> bool:
    """Whether this header has items across, so that the other columns need not be read."""
    if search.roles is None:
        return True
    titles = [normal(title) for title in header]
    known = search.wanted.intersection(titles)
    if search.roles.item_column in known:
        return False
    if len(titles) > MANY_NAMES and titles[0] in search.roles.period and len(known) < 4:
        return False
    dated = known.intersection(search.roles.period) or not any(map(is_period, header))
    return bool(known & search.items and len(known) > 1 and dated)


def may_be_wide(rows: list[Row], search: Search) -> bool:
    """Whether a header is not that of a long table, or has a second row of names or dates."""
    upper, lower = rows[0][1], [cell for cell in rows[-1][1][1:] if grid.filled(cell)]
    if not search.roles or not is_long(upper, search):
        return bool(search.roles)
    # A title that spans several columns is saved under each of them, or under the first alone.
    repeats = len(set(upper[1:])) < 0.7 * len(upper[1:])
    has_gaps = len(lower) > sum(map(grid.filled, upper))
    lower_is_titles = all(map(is_period, lower)) or not any(map(grid.is_figure, lower))
    return (repeats or has_gaps) and lower_is_titles


def find_tables(
    name: str, unit: str, origin: str, rows: Iterable[Row], search: Search
) -> list[Table]:
    """The table in `rows`, or one for each of its blocks, made long if it is not."""
    rows = iter(rows)
    top = list(islice(rows, grid.HEADER_SEARCH))
    roles, shape = search.roles, _find_shape(top, search)
    if roles is None or shape is None:
        table = grid.extract(name, unit, chain(top, rows), search)
        table.origin = origin
        return [table]

    below = list(islice(chain(top[shape.position + 1 :], rows), grid.MAX_ROWS + 1))
    dates = {i: facets.get(PERIOD) for i, facets in shape.across.items()}
    first = Block(top[shape.position][1], dates, grid.caption(top[: shape.position]))
    if shape.name == DATES_ACROSS and all(ITEM not in facets for facets in shape.across.values()):
        blocks = split_blocks(first, below, search)
    else:
        blocks, first.rows = [first], below
    with_items = [block for block in blocks if any(_names_item(c, search) for _, c in block.rows)]

    tables = []
    for block in with_items or [block for block in blocks if block.rows] or [first]:
        header, across = shape.header, shape.across
        if block is not first:
            labels = min(*across, *block.dates)  # only the first block may give their titles
            header = header[:labels] + _header(block.titles)[labels:]
            across = {i: {PERIOD: cell} for i, cell in block.dates.items()}
        table = Table(name, unit, header, pd.DataFrame(), origin=origin, shape=shape.name)
        table.caption = block.caption
        if shape.name == DATES_ACROSS and " " in header[0]:  # such as "USD in millions"
            table.caption += f"\n{header[0]}"
        cells = _body(table, block, bool(with_items), search)
        tables.append(lengthen(table, cells, across, search, roles))
    return tables


def _names_item(cells: Sequence[Any], search: Search) -> bool:
    labels = (cell for cell in cells if isinstance(cell, str) and not grid.NUMBER.fullmatch(cell))
    return any(normal(label) in search.items for label in chain(cells[:1], labels))


def _body(table: Table, block: Block, has_items: bool, search: Search) -> pd.DataFrame:
    rows, width = dict(block.rows), len(table.header)
    alone = {}
    if table.shape == DATES_ACROSS:
        for number, cells in rows.items():
            # A row of an item that is not read may have any length.
            if has_items and len(cells) != width and not _names_item(cells, search):
                rows[number] = [*cells, *[""] * width][:width]
        # A name alone on its row has no figures, but it counts.
        alone = {n: cells for n, cells in rows.items() if sum(map(grid.filled, cells)) == 1}
    body = dict(grid.data_rows(table, block.titles, rows.items()))
    if not (body := dict(sorted((body | alone).items()))):
        raise InputError(f"{table.name}: there are no data rows below the header.")
    cells = pd.DataFrame(list(body.values()), index=list(body), dtype=object)
    return cells.reindex(columns=range(width))


def _find_shape(top: list[Row], search: Search) -> Shape | None:
    """The shape of a table that is not long."""
    _, start = grid.find_header(top, search.wanted)
    roles = search.roles
    if roles is None or (start is not None and not may_be_wide(top[start : start + 2], search)):
        return None
    return (
        _periods_across(top, start, search)
        or _values_down(top, start, search, roles)
        or _entities_across(top, search, roles)
    )


def _header(cells: Sequence[Any]) -> list[str]:
    header = [str(cell).strip() if grid.filled(cell) else UNTITLED for cell in cells]
    while header[-1] == UNTITLED:
        header.pop()
    return header


def _periods_across(top: list[Row], start: int | None, search: Search) -> Shape | None:
    for position, (_, cells) in enumerate(top[: None if start is None else start + 3]):
        across: Across = {i: {PERIOD: cell} for i, cell in dates_in(cells, search).items()}
        for i, cell in enumerate(cells):
            if (parts := ITEM_AND_YEAR.fullmatch(str(cell))) and normal(parts[1]) in search.items:
                across[i] = {ITEM: parts[1].strip(" _"), PERIOD: parts[2]}
        others = [cell for i, cell in enumerate(cells) if i not in across and grid.filled(cell)]
        if _is_title(top[position:], len(across) + len(others), search):
            continue
        if any(map(grid.is_figure, others)) or (0 in across and not others):
            return None  # the data have begun
        under_header = start is not None and start < position and len(others) > 1
        if len(across) > 1 and not under_header:
            items = _spread(top[position - 1][1] if position else (), across)
            if search.items.intersection(map(normal, items)):
                across = {i: {ITEM: it, **across[i]} for i, it in zip(across, items, strict=True)}
            return Shape(DATES_ACROSS, position, _header(cells), across)
    return None


def _is_title(rows: list[Row], width: int, search: Search) -> bool:
    """Whether the first of `rows` is far narrower than the table, and heads no block of it."""
    widths = [sum(map(grid.filled, cells)) for _, cells in rows]
    below = (cells for (_, cells), own in zip(rows[1:], widths[1:], strict=True) if own > 1)
    following = next(below, [])
    figures = sum(map(grid.is_figure, following))
    heads_block = 1 < figures < width and not dates_in(following, search)
    return 2 * width <= max(widths) and not heads_block


def _values_down(top: list[Row], start: int | None, search: Search, roles: Roles) -> Shape | None:
    if start is None:
        return None
    header = grid.titled(top[start][1], (cells for _, cells in top[start + 1 :]), search)
    titles = [normal(title) for title in header]
    values = (roles.value_column,) if roles.value_column else VALUES
    column = next((i for i, title in enumerate(titles) if title in values), None)
    if column is None or not (roles.value_column or set(titles).intersection(roles.period)):
        return None
    return Shape(ONE_COLUMN, start, header, {column: {}})


def _entities_across(top: list[Row], search: Search, roles: Roles) -> Shape | None:
    origin = search.declaration.given.date_origin

    def is_dated(cells: Sequence[Any]) -> bool:
        if origin == "auto":
            return len(cells) > 1 and is_period(cells[0])
        return len(cells) > 1 and bool(dates_in(cells[:1], search))

    first = next((i for i, (_, cells) in enumerate(top) if is_dated(cells)), 0)
    body = [cells for _, cells in top[first:] if is_dated(cells)]
    width = max(map(len, body), default=0)
    heads = [c for _, c in top[max(first - MOST_HEADS, 0) : first] if any(map(grid.filled, c[1:]))]
    heads = [c for c in heads if len(c) >= width and not any(map(grid.is_figure, c[1:]))]
    # A row such as "Currency, USD, EUR" describes the columns and does not name them.
    labels = search.wanted - search.items - search.keys
    described = {normal(head[0]): head for head in heads[1:] if normal(head[0]) in labels}
    heads = [head for head in heads if head not in described.values()]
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
    items = [level for level in levels if _lists_items(level, search)]
    entities = [level for level in levels if level not in items]
    # A column of ids that are numbers makes a long table, which lacks its items.
    if not entities or (len(columns) < MANY_NAMES and search.keys & set(map(normal, entities[-1]))):
        return None

    facets = {ENTITY: max(reversed(entities), key=lambda level: len(set(level)))}
    facets |= {ITEM: items[0]} if items else {}
    facets |= {label: _spread(head, columns) for label, head in described.items()}
    across = {i: {key: level[n] for key, level in facets.items()} for n, i in enumerate(columns)}
    titles = (str(heads[-1][i]) if i in worded else UNTITLED for i in range(1, last + 1))
    return Shape(NAMES_ACROSS, first - 1, [roles.period[0], *titles], across)


def _lists_items(titles: list[Any], search: Search) -> bool:
    """Whether over a tenth of the titles are items. A few tickers are items' names too."""
    return 10 * sum(normal(title) in search.items for title in set(titles)) > len(set(titles))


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
