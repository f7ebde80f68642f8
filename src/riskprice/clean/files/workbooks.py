"""Reading tables from the sheets of a workbook."""

from itertools import combinations
from typing import Any

from riskprice.clean.files import grid, wide
from riskprice.clean.files.archives import File
from riskprice.clean.files.table import Search, Table
from riskprice.errors import InputError
from riskprice.settings.base import suggest

MAX_CELLS = 100_000_000  # python-calamine's own limit: it holds a sheet's empty cells too
WIDEST_MARGIN = 20  # empty columns to the left of a table


def read_workbook(file: File, search: Search) -> tuple[list[str], list[Table | InputError]]:
    """The names of all sheets; and the tables of those that are read, or what is wrong."""
    from python_calamine import CalamineError, CalamineWorkbook

    chosen = search.declaration.given.sheet
    found: list[Table | InputError] = []
    try:
        with file.path.open("rb") as opened, CalamineWorkbook.from_filelike(opened) as book:
            names = book.sheet_names
            asked = [chosen] if isinstance(chosen, str) else chosen or names
            if not set(asked).intersection(names):
                raise InputError(f"{file.name}: no sheet '{asked[0]}'. {suggest(asked[0], names)}")
            for sheet in filter(asked.__contains__, names):
                try:
                    found += _read_sheet(file, book, sheet, search)
                except InputError as error:
                    found.append(error)
    except CalamineError as error:
        raise InputError(f"{file.name}: not a readable workbook: {error}.") from None

    tables = [table for table in found if isinstance(table, Table)]
    if not isinstance(chosen, str) and _are_parts_of_one_whole(tables, search):
        for table in tables:
            table.origin, table.caption = file.origin, f"{table.sheets[0]}\n{table.caption}"
    return names, found or [InputError(f"{file.name}: the file is empty.")]


def _read_sheet(file: File, book: Any, sheet: str, search: Search) -> list[Table]:
    from python_calamine import CalamineError

    name = f"{file.name}, sheet '{sheet}'"
    try:
        rows = book.get_sheet_by_name(sheet).to_python(False)
    except CalamineError as error:
        if "limit" not in str(error):
            raise
        raise InputError(
            f"{name}: too large: the sheet spans over {MAX_CELLS:,} cells, which is the limit. "
            "Look for a stray cell far from the table (Ctrl+End goes there) and delete its row "
            "and column, or save the table as CSV."
        ) from None
    rows = [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]
    if not any(any(map(grid.filled, cells)) for _, cells in rows):
        return []
    starts = (i for _, row in rows for i, cell in enumerate(row[:WIDEST_MARGIN]) if cell != "")
    left = min(starts, default=0)
    rows = [(number, row[left:]) for number, row in rows]
    tables = wide.find_tables(name, "row", f"{file.origin}/{sheet}", rows, search)
    for table in tables:
        table.sheets = [sheet]
    return tables


def _are_parts_of_one_whole(tables: list[Table], search: Search) -> bool:
    """Whether the sheets hold different items. Then it is the file that names their firm."""
    items: dict[str, set[str]] = {}
    for table in tables:
        items.setdefault(table.sheets[0], set()).update(search.items.intersection(table.cells))
    return not any(a and (a == b or len(a & b) > 1) for a, b in combinations(items.values(), 2))
