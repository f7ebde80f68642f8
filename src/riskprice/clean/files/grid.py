"""Finding the table in rows of cells: its header, its data, and the remarks around them."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Any

import pandas as pd

from riskprice.clean.files.archives import TooLarge
from riskprice.clean.files.dates import is_period
from riskprice.clean.files.table import Row, Search, Table, normal
from riskprice.errors import InputError

HEADER_SEARCH = 100  # rows
MAX_ROWS = 20_000_000
BATCH = 50_000  # rows held as Python objects at a time
TOTAL = re.compile(r"((grand|sub)\W?)?totals?|sum|average|mean", re.IGNORECASE)
NUMBER = re.compile(r"[-+−($€£¥ ]*[\d.,'’ ]*\d[\d.,]*([eE][-+]?\d+)?[%) ]*")
UNTITLED = re.compile(r"|index|unnamed\d+|level0|indexlevel0")  # as pandas saves an index


def find_header(rows: Sequence[Row], wanted: Collection[str]) -> tuple[tuple[int, int], int | None]:
    """How well the best header row fits (wanted titles, filled cells), and its position."""
    fits = [
        (
            len({normal(cell) for cell in cells if isinstance(cell, str)}.intersection(wanted)),
            sum(map(filled, cells)),
        )
        for _, cells in rows
    ]
    best = max(fits, default=(0, 0))
    if best[0] > 1:
        return best, fits.index(best)
    # One known word may stand in any row, so take the first that is wide and holds no figure.
    widest = max((width for _, width in fits), default=0)
    for position, (_, cells) in enumerate(rows):
        if 2 * fits[position][1] > widest or fits[position] == (1, widest - 1):
            return best, None if any(map(is_figure, cells)) else position
        if widest == 2 and len(cells) == 2 and filled(cells[1]):
            return best, position
    return best, None


def is_figure(cell: Any) -> bool:
    if not isinstance(cell, str):
        return filled(cell)
    return bool(NUMBER.fullmatch(cell)) or is_period(cell)


def filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def titled(titles: Sequence[Any], below: Iterable[Sequence[Any]], search: Search) -> list[str]:
    """The header as text. A first column without a title gets that of the role that it plays."""
    header = ["" if title is None else str(title).strip() for title in titles]
    while header and not header[-1]:
        header.pop()
    if not header or not UNTITLED.fullmatch(normal(header[0])):
        return header
    known = set(map(normal, header))
    firsts = [cells[0] for cells in below if sum(map(filled, cells)) > 1 and filled(cells[0])]
    period, entity = (search.roles.period, search.roles.firm) if search.roles else (("date",), ())
    if 2 * sum(map(is_period, firsts)) > len(firsts):
        header[0] = header[0] if known.intersection(period) else period[0]
    elif firsts and entity and not known.intersection(entity) and not any(map(is_figure, firsts)):
        header[0] = entity[0]
    return header


def wanted_positions(header: Sequence[str], search: Search) -> dict[str, int]:
    """Where each wanted column is. One whose title is taken gets a "+" for each earlier one."""
    positions: dict[str, int] = {}
    for position, title in enumerate(header):
        name = normal(title)
        if name in search.wanted or (search.keeps_all_columns and name):
            while name in positions:
                name += "+"
            positions[name] = position
    return positions


def refuse_repeated_titles(table: Table, columns: Iterable[str]) -> None:
    for column in columns:
        if f"{column}+" in table.cells:
            title = [title for title in table.header if normal(title) == column][-1]
            raise InputError(
                f"{table.name}: two columns are named '{title}'. Rename or remove one."
            )


def check_rows(name: str, count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(f"{name}: too large: over the limit of {MAX_ROWS:,} rows.")


def start_table(name: str, unit: str, top: Sequence[Row], search: Search) -> tuple[Table, int]:
    """A table with the header that is among the `top` rows, and that header's position."""
    (_, width), start = find_header(top, search.wanted)
    if not width:
        raise InputError(f"{name}: the file is empty.")
    if start is None:
        return Table(name, unit, [], pd.DataFrame()), 0
    header = titled(top[start][1], (cells for _, cells in top[start + 1 :]), search)
    cells = pd.DataFrame(columns=list(wanted_positions(header, search)))
    return Table(name, unit, header, cells, caption=caption(top[:start])), start


def caption(rows: Iterable[Row]) -> str:
    """The text of the rows above a header, a line for each."""
    lines = (" ".join(str(cell).strip() for cell in cells if filled(cell)) for _, cells in rows)
    return "\n".join(filter(None, lines))


def extract(name: str, unit: str, rows: Iterable[Row], search: Search) -> Table:
    """The long table in `rows`. Titles above the header and empty rows are passed over."""
    rows = iter(rows)
    top = list(islice(rows, HEADER_SEARCH))
    table, start = start_table(name, unit, top, search)
    positions = wanted_positions(table.header, search)
    if len(positions) < search.min_columns:  # the caller says what is missing
        return table

    data = data_rows(table, top[start][1], top[start + 1 :], rows)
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


def data_rows(table: Table, titles: Sequence[Any], *parts: Iterable[Row]) -> Iterable[Row]:
    """The rows that hold data. The numbers of the others go to the table's remarks."""
    width = len(table.header)
    first = next(position for position, title in enumerate(table.header) if title)
    ended = False
    for part in parts:
        for number, cells in part:
            check_rows(table.name, number)
            regular = len(cells) == width and cells[first] != "" and cells[-1] != ""
            if not regular and not any(map(filled, cells)):
                continue
            # A series that starts again under a caption of its own is another table.
            if (
                cells == titles
                and not filled(titles[0])
                and table.non_data_rows[-1:] == [number - 1]
            ):
                ended = True
            if ended or cells == titles or (width > 1 and _is_remark(cells, first, width, regular)):
                table.non_data_rows.append(number)
            elif len(cells) < width or any(map(filled, cells[width:])):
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
    if regular and cells[first + 1 : first + 2] != [""]:
        return False
    texts = [str(cell) for cell in cells if filled(cell)]
    if len(texts) == 1 and (width > 2 or not lead[:1].isdigit()):
        return len(cells) != 2 or width > 2 or " " in lead.strip()  # else an id without its value
    # Total is also a company, but its rows are not mostly empty at the front.
    if TOTAL.fullmatch(lead.strip()) and not any(map(filled, cells[first + 1 : first + 2])):
        return True
    prose = len(texts) <= width / 2 and " " in lead.strip() and not re.match(r"[\d.,]+$", texts[-1])
    return (len(cells) < width and prose) or lead.strip().endswith(":")
