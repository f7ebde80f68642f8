"""A table as it is printed, and how it is fitted to a page. LaTeX and Word share this."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

# The characters that fit a line of A4 in small, smaller and the smallest type.
LINE_LENGTHS = (72, 88, 108)
OVERHANG = 8  # characters beyond that which still fit, since digits and points are narrow
HEADING_LENGTH = 11  # longer headings are broken into lines
LONGEST_CELLS = (36, 20)  # longer text is wrapped; the second serves if the table is too wide
WIDEST_PROSE = 28  # characters in a line of wrapped text
GAP = 2  # characters between columns


@dataclass(frozen=True)
class PrintedTable:
    """Its cells are rounded and written out. `numeric` says which columns hold numbers."""

    caption: str
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


@dataclass(frozen=True)
class Column:
    position: int
    heading: list[str]  # its lines
    is_numeric: bool
    is_wrapped: bool
    width: int  # in characters, with the gap


def column_blocks(table: PrintedTable) -> Iterator[list[Column]]:
    """Columns that fit the page together; the first is repeated in each block."""
    first, *others = _columns(table)
    block = [first]
    for column in others:
        if len(block) > 1 and width_of(block) + column.width > LINE_LENGTHS[-1] + OVERHANG:
            yield block
            block = [first]
        block.append(column)
    yield block


def width_of(columns: list[Column]) -> int:
    return sum(column.width for column in columns)


def line_length(columns: list[Column]) -> int:
    """That of the largest type in which these columns fit."""
    return next((each for each in LINE_LENGTHS if width_of(columns) <= each), LINE_LENGTHS[-1])


def _columns(table: PrintedTable) -> list[Column]:
    for limit in LONGEST_CELLS:
        columns = [_column(table, position, limit) for position in range(len(table.headings))]
        if width_of(columns) <= LINE_LENGTHS[-1]:
            break
    return columns


def _column(table: PrintedTable, position: int, longest_cell: int) -> Column:
    heading = textwrap.wrap(table.headings[position], HEADING_LENGTH, break_long_words=False)
    length = max((len(row[position]) for row in table.rows), default=0)
    is_numeric = table.numeric[position]
    is_wrapped = not is_numeric and length > longest_cell
    if is_wrapped:
        length = min(length // 2 + 1, WIDEST_PROSE)
    width = GAP + max([length, *map(len, heading)])
    return Column(position, heading, is_numeric, is_wrapped, width)
