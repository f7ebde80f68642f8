"""Divide a sheet with dates across into blocks, each under a row of dates of its own.

The hard part is to tell such a row from one that only adds a detail, or whose amounts look like
years. This sheet has two blocks::

    Income statement  2019        2020
    Filing date       2020-02-14  2021-02-12
    Interest          1999        2005

    Balance sheet     2018        2019
    Cash              12          15
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

from riskprice.clean.files import grid
from riskprice.clean.files.dates import guess_date
from riskprice.clean.files.shapes import find_dates
from riskprice.clean.files.table import Row, Search, normal

# Rows of dates that say when figures came out, and not which period they are for.
PUBLICATION = re.compile(r"fil(ed|ing)|publi|accept|restat|announc|updat|releas|fetch|source", re.I)
SAME_PERIOD_DAYS = 345  # a date that is nearer than this to its column's describes the same period
SURE_RUN_OF_YEARS = 4  # so many consecutive numbers in one row are years, and not amounts


@dataclass
class Block:
    """A row of dates, and the rows below it."""

    titles: Sequence[Any]  # the cells of the row of dates
    dates: dict[int, Any]  # the dates among them, by position
    caption: str
    rows: list[Row] = field(default_factory=list)


def split_blocks(first: Block, rows: Sequence[Row], search: Search) -> list[Block]:
    """Share out the `rows` below the first header among `first` and any later blocks.

    A row of dates that starts no block, such as one of filing dates, is left out.
    """
    blocks = [first]
    previous_number = 0
    heading = ""  # the previous row's text, if it had only one cell
    for number, cells in rows:
        filled = [cell for cell in cells if grid.is_filled(cell)]
        if not filled:
            continue
        block = blocks[-1]
        follows_empty_row = number > previous_number + 1
        is_set_apart = bool(heading) or follows_empty_row
        dates = _read_row_of_dates(cells, block, is_set_apart, search)
        if not dates:
            block.rows.append((number, cells))
        elif _starts_a_block(cells, dates, block, is_set_apart):
            caption = f"{first.caption}\nblock {len(blocks) + 1}\n{heading}"
            blocks.append(Block(cells, dates, caption))
        previous_number = number
        heading = str(filled[0]) if len(filled) == 1 else ""
    return blocks


def _read_row_of_dates(
    cells: Sequence[Any], block: Block, is_set_apart: bool, search: Search
) -> dict[int, Any]:
    """Return a row's dates if it holds only dates and labels, and {} if it is a row of data."""
    # A look at the first two figures rules out nearly all rows quickly.
    figures = filter(grid.is_filled, cells[min(block.dates) :])
    if not find_dates(list(islice(figures, 2)), search):
        return {}
    dates = find_dates(cells, search)
    others = [cell for i, cell in enumerate(cells) if i not in dates]
    if any(grid.is_figure(cell) or normal(cell) in search.items for cell in others):
        return {}
    may_be_amounts = any(grid.NUMBER.fullmatch(str(cell)) for cell in dates.values())
    if not may_be_amounts:
        return dates

    starts_like_header = cells[0] == block.titles[0] or normal(cells[0]) in search.keys
    if starts_like_header and grid.is_filled(cells[0]):
        return dates
    years = [float(cell) for cell in dates.values() if re.fullmatch(r"\d+(\.0)?", str(cell))]
    if not _are_consecutive(years):
        return {}
    if is_set_apart or starts_like_header or len(years) >= SURE_RUN_OF_YEARS:
        return dates
    return {}


def _are_consecutive(years: Iterable[float]) -> bool:
    steps = {abs(second - first) for first, second in pairwise(years)}
    return steps == {1}


def _starts_a_block(
    cells: Sequence[Any], dates: dict[int, Any], block: Block, is_set_apart: bool
) -> bool:
    """Check whether a row of dates names new periods, rather than details of the current ones."""
    if not block.rows or dates == block.dates:
        return False
    if PUBLICATION.search(str(cells[0])):
        return False
    if is_set_apart or cells[0] == block.titles[0]:
        return True
    return not all(_is_same_period(cell, block.dates.get(i)) for i, cell in dates.items())


def _is_same_period(cell: Any, other_cell: Any) -> bool:
    day, other_day = guess_date(cell), guess_date(other_cell)
    if day is None or other_day is None:
        return False
    return abs((day - other_day).days) < SAME_PERIOD_DAYS
