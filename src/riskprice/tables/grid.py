"""Finding the table in rows of cells: its header, its data, and the remarks around them."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import pandas as pd

from riskprice.errors import InputError

HEADER_SEARCH = 100  # rows
MAX_ROWS = 20_000_000
BATCH = 50_000  # rows held as Python objects at a time
TOTAL = re.compile(r"((grand|sub)\W?)?totals?|sum|average|mean", re.IGNORECASE)

Row = tuple[int, Sequence[Any]]  # its number in the file, and its cells


@dataclass
class Table:
    """The wanted columns of a file, under `normal` names, indexed by line or row number."""

    name: str
    unit: str  # "line" or "row"
    header: list[str]
    cells: pd.DataFrame
    remarks: list[int] = field(default_factory=list)  # rows below the header that are not data
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def at(self, row: int, column: str) -> str:
        """Where a cell is, in the user's terms."""
        title = next(title for title in self.header if normal(title) == column)
        return f"{self.name}, {self.unit} {row}, column '{title}'"


def normal(title: object) -> str:
    """A column's title without case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", str(title).casefold())


def find_header(rows: Sequence[Row], wanted: Collection[str]) -> tuple[tuple[int, int], int]:
    """How well the best header row fits (wanted titles, filled cells), and its position."""
    fits = [
        (len({normal(cell) for cell in cells} & set(wanted)), sum(map(_filled, cells)))
        for _, cells in rows
    ]
    best = max(fits, default=(0, 0))
    return best, fits.index(best) if fits else 0


def wanted_positions(name: str, header: Sequence[str], wanted: Collection[str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, title in enumerate(header):
        if normal(title) in positions:
            raise InputError(f"{name}: two columns are named '{title}'. Rename or remove one.")
        if normal(title) in wanted:
            positions[normal(title)] = position
    return positions


def check_rows(name: str, count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{name}: too large: over the limit of {MAX_ROWS:,} rows.")


def extract(name: str, unit: str, rows: Iterable[Row], wanted: Collection[str]) -> Table:
    """The table in `rows`. Titles above the header and empty rows are passed over."""
    rows = iter(rows)
    top = list(islice(rows, HEADER_SEARCH))
    (_, filled), start = find_header(top, wanted)
    if not filled:
        raise InputError(f"{name}: the file is empty.")
    titles = top[start][1]
    header = [str(title).strip() for title in titles]
    while not header[-1]:
        header.pop()
    positions = wanted_positions(name, header, wanted)
    table = Table(name, unit, header, pd.DataFrame())
    if len(positions) < 2:  # not a table that the caller can use; it says what is missing
        table.cells = pd.DataFrame(columns=list(positions))
        return table

    data = _data_rows(table, titles, top[start + 1 :], rows)
    batches = []
    while batch := {
        number: [cells[position] for position in positions.values()]
        for number, cells in islice(data, BATCH)
    }:
        frame = pd.DataFrame(list(batch.values()), index=list(batch), columns=list(positions))
        batches.append(frame)
    if not batches:
        raise InputError(f"{name}: there are no data rows below the header.")
    table.cells = pd.concat(batches)
    return table


def _data_rows(table: Table, titles: Sequence[Any], *parts: Iterable[Row]) -> Iterable[Row]:
    width = len(table.header)
    first = next(position for position, title in enumerate(table.header) if title)
    for part in parts:
        for number, cells in part:
            check_rows(table.name, number)
            regular = len(cells) == width and cells[first] != "" and cells[-1] != ""
            if not regular and not any(map(_filled, cells)):
                continue
            if cells == titles or _is_remark(cells, first, width, regular):
                table.remarks.append(number)
            elif len(cells) < width or any(map(_filled, cells[width:])):
                raise InputError(
                    f"{table.name}, {table.unit} {number}: {len(cells)} cells, but the header has "
                    f"{width}. Look for a cut-off row, or a separator in text without quotes."
                )
            else:
                yield number, cells


def _is_remark(cells: Sequence[Any], first: int, width: int, regular: bool) -> bool:
    """Whether a row is a comment, a source line or a row of totals."""
    lead = str(cells[first]) if first < len(cells) else ""
    if lead.startswith("# "):
        return True
    if regular and cells[first + 1] != "":
        return False
    filled = [str(cell) for cell in cells if _filled(cell)]
    if len(filled) == 1 and (width > 2 or not lead[:1].isdigit()):
        return True
    # Total is also a company, but its rows are not mostly empty at the front.
    if TOTAL.fullmatch(lead.strip()) and not any(map(_filled, cells[first + 1 : first + 2])):
        return True
    prose = (
        len(filled) <= width / 2 and " " in lead.strip() and not re.match(r"[\d.,]+$", filled[-1])
    )
    return (len(cells) < width and prose) or lead.strip().endswith(":")


def _filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None
