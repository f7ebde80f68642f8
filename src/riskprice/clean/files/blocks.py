"""Blocks of a table with dates across: one below the other, each under its own row of dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from riskprice.clean.files import grid
from riskprice.clean.files.dates import guess_date, is_day_count, is_period
from riskprice.clean.files.table import Row, Search, normal

# Rows of dates that say when figures came out, and not which period they are for.
PUBLICATION = re.compile(r"fil(ed|ing)|publi|accept|restat|announc|updat|releas|fetch|source", re.I)
SAME_PERIOD = 345  # days; a date that is nearer to its column's is a detail of that period
SURE_RUN = 4  # so many consecutive years in one row are no amounts


@dataclass
class Block:
    titles: Sequence[Any]  # the row with the dates
    dates: dict[int, Any]  # by position
    caption: str
    rows: list[Row] = field(default_factory=list)


def dates_in(cells: Sequence[Any], search: Search) -> dict[int, Any]:
    origin = search.declaration.given.date_origin
    return {
        i: cell for i, cell in enumerate(cells) if is_period(cell) or is_day_count(cell, origin)
    }


def split_blocks(first: Block, rows: Sequence[Row], search: Search) -> list[Block]:
    """Share out the `rows` below the first header. Rows of dates within a block are left out."""
    blocks, last_number, above = [first], 0, ""
    for number, cells in rows:
        filled = [cell for cell in cells if grid.filled(cell)]
        if not filled:
            continue
        block, set_apart = blocks[-1], bool(above) or number > last_number + 1
        dates = _row_of_dates(cells, block, set_apart, search)
        if not dates:
            block.rows.append((number, cells))
        elif _starts_a_block(cells, dates, block, set_apart):
            blocks.append(Block(cells, dates, f"{first.caption}\nblock {len(blocks) + 1}\n{above}"))
        last_number, above = number, str(filled[0]) if len(filled) == 1 else ""
    return blocks


def _row_of_dates(
    cells: Sequence[Any], block: Block, set_apart: bool, search: Search
) -> dict[int, Any]:
    """The row's dates if it holds nothing else, but for labels."""
    figures = (cell for cell in cells[min(block.dates) :] if grid.filled(cell))
    if not dates_in([next(figures, ""), next(figures, "")], search):  # true of nearly all rows
        return {}
    dates = dates_in(cells, search)
    others = [cell for i, cell in enumerate(cells) if i not in dates]
    if not dates or any(grid.is_figure(c) or normal(c) in search.items for c in others):
        return {}
    if not any(grid.NUMBER.fullmatch(str(cell)) for cell in dates.values()):
        return dates
    # Amounts can look like years, so numbers need regular steps, and many or a header's place.
    labelled_as_header = cells[0] == block.titles[0] or normal(cells[0]) in search.keys
    numbers = [float(c) for c in dates.values() if re.fullmatch(r"\d+(\.0)?", str(c))]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    regular = len(steps) > 0 and all(abs(step) == 1 for step in steps)
    if labelled_as_header and grid.filled(cells[0]):
        return dates
    is_plausible = set_apart or labelled_as_header or len(numbers) >= SURE_RUN
    return dates if regular and is_plausible else {}


def _starts_a_block(
    cells: Sequence[Any], dates: dict[int, Any], block: Block, set_apart: bool
) -> bool:
    if not block.rows or dates == block.dates or PUBLICATION.search(str(cells[0])):
        return False
    if set_apart or cells[0] == block.titles[0]:
        return True
    days = [(guess_date(cell), guess_date(block.dates.get(i))) for i, cell in dates.items()]
    return not all(own and above and abs((own - above).days) < SAME_PERIOD for own, above in days)
