"""Read tables from the sheets of an Excel or OpenDocument workbook."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from riskprice.clean.files import grid
from riskprice.clean.files.archives import File
from riskprice.clean.files.reshaping import find_tables
from riskprice.clean.files.table import Row, Search, Table
from riskprice.errors import InputError
from riskprice.settings.base import suggest

MAX_CELLS = 100_000_000  # python-calamine's own limit: it holds a sheet's empty cells too
WIDEST_MARGIN = 20  # empty columns to the left of a table


def read_workbook(file: File, search: Search) -> tuple[list[str], list[Table | InputError]]:
    """Read the sheets that the user has chosen, or else all of them.

    Returns the names of all sheets, and the tables that were read. A sheet that cannot be read
    gives its error in place of a table, so that it does not spoil the others.
    """
    from python_calamine import CalamineError, CalamineWorkbook

    setting = search.declaration.given.sheet
    results: list[Table | InputError] = []
    try:
        with file.path.open("rb") as opened, CalamineWorkbook.from_filelike(opened) as book:
            names = book.sheet_names
            for sheet in _choose_sheets(file, names, setting):
                try:
                    results += _read_sheet(file, book, sheet, search)
                except InputError as error:
                    results.append(error)
    except CalamineError as error:
        raise InputError(f"{file.name}: not a readable workbook: {error}.") from None

    tables = [result for result in results if isinstance(result, Table)]
    if not isinstance(setting, str) and _hold_different_items(tables, search):
        # Such sheets are one firm's statements. A firm's name may be taken from the end of the
        # origin, so that must be the file and not the sheet.
        for table in tables:
            table.origin = file.origin
            table.caption = f"{table.sheets[0]}\n{table.caption}"
    return names, results or [InputError(f"{file.name}: the file is empty.")]


def _choose_sheets(file: File, names: list[str], setting: str | Sequence[str] | None) -> list[str]:
    asked = [setting] if isinstance(setting, str) else setting or names
    chosen = [name for name in names if name in asked]
    if not chosen:
        raise InputError(f"{file.name}: no sheet '{asked[0]}'. {suggest(asked[0], names)}")
    return chosen


def _read_sheet(file: File, book: Any, sheet: str, search: Search) -> list[Table]:
    from python_calamine import CalamineError

    name = f"{file.name}, sheet '{sheet}'"
    try:
        cells_by_row = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except CalamineError as error:
        if "limit" not in str(error):
            raise
        raise InputError(
            f"{name}: too large: the sheet spans over {MAX_CELLS:,} cells, which is the limit. "
            "Look for a stray cell far from the table (Ctrl+End goes there) and delete its row "
            "and column, or save the table as CSV."
        ) from None
    rows = _trim_empty_space(cells_by_row)
    if not any(grid.count_filled(cells) for _, cells in rows):
        return []
    tables = find_tables(name, "row", f"{file.origin}/{sheet}", rows, search)
    for table in tables:
        table.sheets = [sheet]
    return tables


def _trim_empty_space(cells_by_row: list[list[Any]]) -> list[Row]:
    """Number a sheet's rows, and drop the empty ones and the empty columns on the left."""
    rows = [(number, row) for number, row in enumerate(cells_by_row, 1) if row.count("") < len(row)]
    used_columns = (
        position
        for _, row in rows
        for position, cell in enumerate(row[:WIDEST_MARGIN])
        if cell != ""
    )
    margin = min(used_columns, default=0)
    return [(number, row[margin:]) for number, row in rows]


def _hold_different_items(tables: list[Table], search: Search) -> bool:
    """Check that no two sheets hold the same items.

    They may share one, or up to half, as a sheet of highlights does with a cash flow statement.
    """
    items_by_sheet: dict[str, set[str]] = {}
    for table in tables:
        items = items_by_sheet.setdefault(table.sheets[0], set())
        items.update(search.items.intersection(table.cells))
    for first, second in combinations(items_by_sheet.values(), 2):
        most_shared = max(1, len(first | second) / 2)
        if len(first & second) > most_shared or (first and first == second):
            return False
    return True
