"""Turn rows of cells, in any shape, into long tables: ones that have a column for each item.

The reader of each format hands its rows to `find_tables`. That has `shapes` recognise the shape,
`blocks` divide a sheet that holds several tables, and `melting` rearrange the figures.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import pandas as pd

from riskprice.clean.files import grid
from riskprice.clean.files.blocks import Block, split_blocks
from riskprice.clean.files.melting import make_long
from riskprice.clean.files.shapes import (
    DATES_ACROSS,
    ITEM,
    PERIOD,
    ColumnLabels,
    Shape,
    find_shape,
    header_from_cells,
)
from riskprice.clean.files.table import SUBTITLE, Row, Search, Table, normal
from riskprice.errors import InputError


def find_tables(
    name: str, unit: str, origin: str, rows: Iterable[Row], search: Search
) -> list[Table]:
    """Read the table in `rows`, or one for each of its blocks, and make it long if it is not.

    `name`, `unit` and `origin` say where the rows come from, as in `Table`.
    """
    rows = iter(rows)
    top = list(islice(rows, grid.HEADER_SEARCH))
    shape = find_shape(top, search)
    if search.roles is None or shape is None:
        table = grid.extract_table(name, unit, chain(top, rows), search)
        table.origin = origin
        return [table]

    blocks = _divide_into_blocks(shape, top, rows, search)
    blocks_with_items = [
        block for block in blocks if any(_names_an_item(cells, search) for _, cells in block.rows)
    ]
    blocks_with_rows = [block for block in blocks if block.rows]

    tables = []
    for block in blocks_with_items or blocks_with_rows or blocks[:1]:
        if block is blocks[0]:
            header, column_labels = shape.header, shape.column_labels
        else:
            header, column_labels = _read_later_header(block, shape)
        table = Table(name, unit, header, pd.DataFrame(), origin=origin, shape=shape.name)
        table.caption = block.caption
        if shape.name == DATES_ACROSS and " " in header[0]:  # such as "USD in millions"
            table.caption += f"\n{header[0]}"
        if any(ITEM in labels for labels in column_labels.values()):
            _take_out_subtitles(table, block, column_labels)
        cells = _collect_cells(table, block, search, has_items=bool(blocks_with_items))
        tables.append(make_long(table, cells, column_labels, search, search.roles))
    return tables


def _divide_into_blocks(
    shape: Shape, top: list[Row], rest: Iterable[Row], search: Search
) -> list[Block]:
    """Divide the rows below the header. Only a header of plain dates can start further blocks."""
    position = shape.header_position
    below = list(islice(chain(top[position + 1 :], rest), grid.MAX_ROWS + 1))
    dates = {i: labels.get(PERIOD) for i, labels in shape.column_labels.items()}
    first = Block(top[position][1], dates, grid.join_caption(top[:position]))
    has_items_across = any(ITEM in labels for labels in shape.column_labels.values())
    if shape.name == DATES_ACROSS and not has_items_across:
        return split_blocks(first, below, search)
    first.rows = below
    return [first]


def _read_later_header(block: Block, shape: Shape) -> tuple[list[str], ColumnLabels]:
    """Combine a later block's dates with the first block's titles for the columns left of them."""
    first_date = min(*shape.column_labels, *block.dates)
    header = shape.header[:first_date] + header_from_cells(block.titles)[first_date:]
    return header, {i: {PERIOD: date} for i, date in block.dates.items()}


def _take_out_subtitles(table: Table, block: Block, column_labels: ColumnLabels) -> None:
    """Move any rows of labels or units from the top of a block into its `column_labels`."""
    subtitles = grid.find_subtitle_rows(column_labels.keys(), block.rows)
    if not subtitles:
        return
    table.non_data_rows += [number for number, _ in subtitles]
    block.rows = [row for row in block.rows if row not in subtitles]
    for position, labels in column_labels.items():
        labels[SUBTITLE] = f"{labels.get(SUBTITLE, '')}\n{grid.join_subtitles(subtitles, position)}"


def _names_an_item(cells: Sequence[Any], search: Search) -> bool:
    """Check whether a row names a wanted item. Only its first cell may do so by a numeric code."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    words = (text for text in texts if not grid.NUMBER.fullmatch(text))
    return any(normal(label) in search.items for label in chain(cells[:1], words))


def _collect_cells(table: Table, block: Block, search: Search, has_items: bool) -> pd.DataFrame:
    """Put a block's data rows in a DataFrame, by row number and column position."""
    width = len(table.header)
    rows = dict(block.rows)
    lone_names = {}
    if table.shape == DATES_ACROSS:
        for number, cells in rows.items():
            # The row of an item that is not wanted may have any length, so pad or cut it.
            if has_items and len(cells) != width and not _names_an_item(cells, search):
                rows[number] = [*cells, *[""] * width][:width]
        # A name alone on its row looks like a comment, but it is a firm or item without figures.
        lone_names = {n: cells for n, cells in rows.items() if grid.count_filled(cells) == 1}
    data = dict(grid.filter_data_rows(table, block.titles, rows.items())) | lone_names
    if not data:
        raise InputError(f"{table.name}: there are no data rows below the header.")
    numbers = sorted(data)
    frame = pd.DataFrame([data[number] for number in numbers], index=numbers, dtype=object)
    return frame.reindex(columns=range(width))
