"""Find a table among rows of cells: its header, its data rows, and the text around them.

People put titles above a table, labels and units under its header, and totals, comments and sources
within or below it. The titles become the table's caption, and the other rows that hold no data are
listed for the cleaning log.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile
from typing import Any

import pandas as pd

from riskprice.clean.files.archives import TooLarge
from riskprice.clean.files.cells import MISSING
from riskprice.clean.files.dates import is_period
from riskprice.clean.files.suffixes import is_abbreviated
from riskprice.clean.files.table import SUBTITLE, Row, Search, Table, normal
from riskprice.errors import InputError

HEADER_SEARCH = 100  # rows at the top among which the header is looked for
MAX_SUBTITLE_ROWS = 3  # of labels or units, under the header
SUBTITLE_SEARCH = 10  # rows under the header that show which columns hold figures
MAX_ROWS = 20_000_000
BATCH = 50_000  # rows held as Python objects at a time
TOTAL = re.compile(r"((grand|sub)\W?)?totals?|sum|average|mean", re.IGNORECASE)
NUMBER = re.compile(r"[-+−($€£¥ ]*[\d.,'’ ]*\d[\d.,]*([eE][-+]?\d+)?[%) ]*")
THOUSANDS = re.compile(r"\(?[$€£¥]?['’]?000\)?")  # a unit, though it looks like a figure
MISSING_CELL = re.compile(MISSING, re.IGNORECASE)
INDEX_TITLE = re.compile(r"|index|unnamed\d+|level0|indexlevel0")  # as pandas saves an index


def is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def count_filled(cells: Iterable[Any]) -> int:
    return sum(map(is_filled, cells))


def is_figure(cell: Any) -> bool:
    """Check whether a cell holds a number or a date, rather than words or nothing."""
    if not isinstance(cell, str):
        return is_filled(cell)
    if THOUSANDS.fullmatch(cell):
        return False
    return bool(NUMBER.fullmatch(cell)) or is_period(cell)


def is_word(cell: Any) -> bool:
    """Check whether a cell holds text that is no figure, and does not stand for a missing one."""
    if not isinstance(cell, str) or MISSING_CELL.fullmatch(cell.strip()):
        return False
    return not is_figure(cell) and not is_abbreviated(cell)


def holds_words(cells: Iterable[Any]) -> bool:
    """Check whether more than half of the values in a column are words."""
    values = [cell for cell in cells if is_filled(cell)]
    values = [cell for cell in values if not MISSING_CELL.fullmatch(str(cell).strip())]
    return sum(map(is_word, values)) > len(values) / 2


def check_rows(name: str, count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(f"{name}: too large: over the limit of {MAX_ROWS:,} rows.")


def extract_table(name: str, unit: str, rows: Iterable[Row], search: Search) -> Table:
    """Read the wanted columns of a table that has one row of titles, and needs no reshaping."""
    rows = iter(rows)
    top = list(islice(rows, HEADER_SEARCH))
    table, header_position = start_table(name, unit, top, search)
    positions = wanted_positions(table.header, search)
    if len(positions) < search.min_columns:  # the caller says what is missing
        return table

    _, titles = top[header_position]
    below = top[header_position + 1 :]
    subtitles = find_subtitle_rows(positions.values(), below)
    table.non_data_rows += [number for number, _ in subtitles]
    below = [row for row in below if row not in subtitles]
    has_lone_ids = _ids_head_their_blocks(table.header, below, search)
    data = filter_data_rows(table, titles, chain(below, rows), has_lone_ids)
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
    if subtitles and not search.keeps_all_columns:
        for column in search.items.intersection(positions):
            table.cells[f"{column}:{SUBTITLE}"] = join_subtitles(subtitles, positions[column])
    return table


def _ids_head_their_blocks(header: Sequence[str], below: Sequence[Row], search: Search) -> bool:
    """Check whether the first column is of ids, and has them only on rows of their own."""
    if search.roles is None or normal(header[0]) not in search.roles.firm:
        return False
    data = [cells for _, cells in below if count_filled(cells) > 1]
    return bool(data) and not any(is_filled(cells[0]) for cells in data)


def join_subtitles(rows: Iterable[Row], position: int) -> str:
    """Join one column's cells in these rows, with a line for each."""
    return "\n".join(str(cells[position]) for _, cells in rows if position < len(cells))


def find_subtitle_rows(positions: Collection[int], below: Sequence[Row]) -> list[Row]:
    """Find the rows of labels or units that come first `below` a header, as CSMAR writes them.

    Such a row has no figure, and has words at `positions` that hold figures further down::

        Stkcd   Accper      A001101000
        Code    Period end  Cash
                            Thousands
        000002  2020-12-31  202
    """
    rows = [row for row in below[:SUBTITLE_SEARCH] if any(map(is_filled, row[1]))]
    without_figures = list(takewhile(lambda row: not any(map(is_figure, row[1])), rows))
    if not 0 < len(without_figures) <= MAX_SUBTITLE_ROWS:
        return []
    width = max(positions, default=0) + 1
    data = [cells for _, cells in rows[len(without_figures) :] if len(cells) >= width]
    figure_columns = [
        position
        for position in positions
        if any(is_figure(cells[position]) or is_abbreviated(cells[position]) for cells in data)
        and not holds_words(cells[position] for cells in data)
    ]

    def is_subtitle(cells: Sequence[Any]) -> bool:
        words = sum(is_word(cell) for i, cell in enumerate(cells) if i in figure_columns)
        # One word among other cells may be a slip in a row of data.
        return words >= min(2, count_filled(cells))

    return [(number, cells) for number, cells in without_figures if is_subtitle(cells)]


def start_table(name: str, unit: str, top: Sequence[Row], search: Search) -> tuple[Table, int]:
    """Build a table with a header but no rows yet. Also return the header's position in `top`."""
    if not any(count_filled(cells) for _, cells in top):
        raise InputError(f"{name}: the file is empty.")
    position = find_header(top, search.wanted)
    if position is None:
        return Table(name, unit, [], pd.DataFrame()), 0
    _, titles = top[position]
    header = complete_header(titles, (cells for _, cells in top[position + 1 :]), search)
    cells = pd.DataFrame(columns=list(wanted_positions(header, search)))
    return Table(name, unit, header, cells, caption=join_caption(top[:position])), position


def find_header(rows: Sequence[Row], wanted: Collection[str]) -> int | None:
    """Find the position of the row with most wanted titles. Of two such rows, the wider wins."""
    fits = [(count_wanted_titles(cells, wanted), count_filled(cells)) for _, cells in rows]
    best_fit = max(fits, default=(0, 0))
    most_titles, _ = best_fit
    if most_titles > 1:
        return fits.index(best_fit)

    # One wanted title may stand in any row by chance, so take the first row as wide as a header.
    widest = max((width for _, width in fits), default=0)
    for position, (_, cells) in enumerate(rows):
        titles, width = fits[position]
        lacks_one_title = titles == 1 and width == widest - 1
        if width > widest / 2 or lacks_one_title:
            has_figures = any(map(is_figure, cells))
            return None if has_figures else position
        if widest == 2 and len(cells) == 2 and is_filled(cells[1]):  # as pandas saves a Series
            return position
    return None


def count_wanted_titles(cells: Sequence[Any], wanted: Collection[str]) -> int:
    return len({normal(cell) for cell in cells if isinstance(cell, str)}.intersection(wanted))


def complete_header(
    titles: Sequence[Any], below: Iterable[Sequence[Any]], search: Search
) -> list[str]:
    """Convert titles to text, and name an untitled first column if it holds dates or firms."""
    header = ["" if title is None else str(title).strip() for title in titles]
    while header and not header[-1]:
        header.pop()
    if not header or not INDEX_TITLE.fullmatch(normal(header[0])):
        return header

    present = set(map(normal, header))
    period_titles = search.roles.period if search.roles else ("date",)
    firm_titles = search.roles.firm if search.roles else ()
    first_cells = [cells[0] for cells in below if count_filled(cells) > 1 and is_filled(cells[0])]
    holds_dates = sum(map(is_period, first_cells)) > len(first_cells) / 2
    holds_names = bool(first_cells) and not any(map(is_figure, first_cells))
    if holds_dates and present.isdisjoint(period_titles):
        header[0] = period_titles[0]
    elif holds_names and firm_titles and present.isdisjoint(firm_titles):
        header[0] = firm_titles[0]
    return header


def wanted_positions(header: Sequence[str], search: Search) -> dict[str, int]:
    """Map each wanted title to its column's position. A second "cash" is named "cash+"."""
    positions: dict[str, int] = {}
    for position, title in enumerate(header):
        name = normal(title)
        if name in search.wanted or (search.keeps_all_columns and name):
            while name in positions:
                name += "+"
            positions[name] = position
    return positions


def refuse_repeated_titles(table: Table, columns: Iterable[str]) -> None:
    """Refuse a table in which one of the `columns` that are to be used stands twice."""
    for column in columns:
        if f"{column}+" in table.cells:
            title = [title for title in table.header if normal(title) == column][-1]
            raise InputError(
                f"{table.name}: two columns are named '{title}'. Rename or remove one."
            )


def join_caption(rows: Iterable[Row]) -> str:
    """Join the rows above a header into one text, with a line for each."""
    lines = (" ".join(str(cell).strip() for cell in cells if is_filled(cell)) for _, cells in rows)
    return "\n".join(line for line in lines if line)


def filter_data_rows(
    table: Table, titles: Sequence[Any], rows: Iterable[Row], has_lone_ids: bool = False
) -> Iterator[Row]:
    """Yield the rows that hold data, and enter the others in `table.non_data_rows`.

    `titles` is the header's row as it stands in the file. Empty rows are passed over. A cell
    alone on its row is a comment, unless the table `has_lone_ids`.
    """
    width = len(table.header)
    first_column = next(position for position, title in enumerate(table.header) if title)
    in_next_table = False  # once true, all further rows are set aside
    for number, cells in rows:
        check_rows(table.name, number)
        # Most rows have the header's width and both ends filled, which spares them slower checks.
        is_full = len(cells) == width and cells[first_column] != "" and cells[-1] != ""
        if not is_full and not any(map(is_filled, cells)):
            continue
        if has_lone_ids and count_filled(cells) == 1 and is_filled(cells[0]):
            yield number, [cells[0], *[""] * (width - 1)]
            continue
        repeats_header = cells == titles
        if repeats_header and not is_filled(titles[0]):
            # A series that starts again under a caption of its own is another table.
            follows_caption = table.non_data_rows[-1:] == [number - 1]
            in_next_table = in_next_table or follows_caption
        if in_next_table or repeats_header or _is_annotation(cells, first_column, width, is_full):
            table.non_data_rows.append(number)
        elif len(cells) < width or any(map(is_filled, cells[width:])):
            raise InputError(
                f"{table.name}, {table.unit} {number}: {len(cells)} cells, but the header has "
                f"{width}. Look for a cut-off row, or a separator in text without quotes."
            )
        else:
            yield number, cells


def _is_annotation(cells: Sequence[Any], first_column: int, width: int, is_full: bool) -> bool:
    """Check whether a row is a comment, a line that names the source, or a row of totals."""
    if width == 1:  # in a list of ids, nothing sets such a row apart
        return False
    first_cell = str(cells[first_column]) if first_column < len(cells) else ""
    if first_cell.startswith("# "):
        return True
    second_cell = cells[first_column + 1 : first_column + 2]  # empty if the row is shorter
    if is_full and second_cell != [""]:
        return False

    label = first_cell.strip()
    texts = [str(cell) for cell in cells if is_filled(cell)]
    if len(texts) == 1 and width > 2:
        return True
    if len(texts) == 1 and not first_cell[:1].isdigit():
        # In a table of two columns, a lone word is an id that lacks its value.
        return len(cells) != 2 or " " in label
    # Total is also a company, but its rows do not leave the second cell empty.
    # The ticker SUM may, in a table whose first year it lacks.
    if TOTAL.fullmatch(label) and label != "SUM" and not any(map(is_filled, second_cell)):
        return True
    if label.endswith(":"):
        return True
    # A sentence that its own commas have split into a few cells.
    is_short = len(cells) < width and len(texts) <= width / 2
    return is_short and " " in label and not re.match(r"[\d.,]+$", texts[-1])
