"""Fit a table's printed cells to the width of a page. LaTeX and Word both use this.

Widths are counted in characters. A table that is too wide first gets smaller type and wrapped
text, and is then split into blocks of columns that stand one below the other.
"""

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
    """A table whose cells are rounded and written out. `numeric` marks columns of numbers."""

    caption: str
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


@dataclass(frozen=True)
class Column:
    """How one column of a `PrintedTable` is set."""

    position: int
    heading: list[str]  # its lines
    is_numeric: bool
    is_wrapped: bool
    width: int  # in characters, with the gap


def split_into_blocks(table: PrintedTable) -> Iterator[list[Column]]:
    """Split the columns into blocks that each fit the page. Each repeats the first column."""
    first, *others = _measure_columns(table)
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
    """Return the length of a line in the largest type in which these columns fit."""
    return next((each for each in LINE_LENGTHS if width_of(columns) <= each), LINE_LENGTHS[-1])


def _measure_columns(table: PrintedTable) -> list[Column]:
    """Measure every column, wrapping more of them if the table would be too wide."""
    for limit in LONGEST_CELLS:
        columns = [
            _measure_column(table, position, limit) for position in range(len(table.headings))
        ]
        if width_of(columns) <= LINE_LENGTHS[-1]:
            break
    return columns


def _measure_column(table: PrintedTable, position: int, longest_cell: int) -> Column:
    heading = textwrap.wrap(table.headings[position], HEADING_LENGTH, break_long_words=False)
    length = max((len(row[position]) for row in table.rows), default=0)
    is_numeric = table.numeric[position]
    is_wrapped = not is_numeric and length > longest_cell
    if is_wrapped:
        length = min(length // 2 + 1, WIDEST_PROSE)  # two lines, or more if it is very long
    width = GAP + max([length, *map(len, heading)])
    return Column(position, heading, is_numeric, is_wrapped, width)
