"""Read the tables in a source: a DataFrame, a file, a folder, an archive, or a list of paths.

This is the way into the package. It tells each file's format from its first bytes, sends the file
to that format's reader, and stacks the tables that have the same columns.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.clean.files import frames, grid
from riskprice.clean.files.archives import File, TooLarge, Unpacker, signature
from riskprice.clean.files.cells import blank_out
from riskprice.clean.files.csv_files import read_csv
from riskprice.clean.files.json_files import JsonReader, is_json
from riskprice.clean.files.table import Search, Table, stack
from riskprice.clean.files.workbooks import read_workbook
from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.wording import some

Tabular: TypeAlias = Path | Sequence[Path] | pd.DataFrame

# The first bytes of each format.
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods, and the older .xls
PARQUET = b"PAR1"
STATA = b"<stata_dta>"  # older versions are known only by their suffix
SAS_FORMATS = {b"\0" * 12 + b"\xc2\xea\x81\x60": "sas7bdat", b"HEADER RECORD***": "xport"}
SIGNATURE_BYTES = 256  # enough to see past the white space before JSON


@dataclass
class Tables:
    """All that was found in a source."""

    name: str
    usable: list[Table] = field(default_factory=list)  # one for each set of columns
    unused: list[Table] = field(default_factory=list)  # they have too few of the wanted columns
    faults: dict[str, str] = field(default_factory=dict)  # the error of each bad file or sheet

    def describe_faults(self) -> str:
        """Sum up the faults in one message, which is empty if there are none."""
        causes = list(self.faults.values())
        if len(causes) < 2:
            return "".join(causes)
        return (
            f"{self.name}: {len(causes):,} files or sheets cannot be read. The first: {causes[0]}"
        )


def read_table(source: Tabular, search: Search) -> Table:
    """Read a source as one table, from those of its parts that have most of the wanted columns.

    Unlike `read_tables`, this refuses a source in which any file or sheet cannot be read.
    """
    tables = read_tables(source, search)
    if tables.faults:
        raise InputError(tables.describe_faults())

    def count_wanted(table: Table) -> int:
        return len(search.wanted.intersection(table.cells))

    if not tables.usable:
        return max(tables.unused, key=count_wanted)  # the caller says which columns it lacks
    most = max(map(count_wanted, tables.usable))
    best = stack([table for table in tables.usable if count_wanted(table) == most])
    others = [table for table in tables.usable if count_wanted(table) < most]
    if others:
        names = [name for table in others for name in table.part_names()]
        best.notes.append(f"Not read, as they have fewer columns: {some(names, 3, '; ')}.")
    return best


def read_tables(source: Tabular, search: Search, skip: Collection[Path] = ()) -> Tables:
    """Read every table in a source, but for the files of `skip` that lie in its folders.

    A bad file that the user named is an error. One that was found among others, or a bad sheet, is
    entered in `Tables.faults`, and the rest are read.
    """
    if isinstance(source, pd.DataFrame):
        tables = Tables(search.declaration.name_frame())
        parts = frames.read_frame(tables.name, "DataFrame", source, search)
    else:
        paths = [source] if isinstance(source, Path) else source
        name = paths[0].as_posix() if len(paths) == 1 else some((path.name for path in paths), 3)
        parts, faults = _read_files(name, paths, skip, search)
        tables = Tables(name, faults=faults)
    if not parts:
        raise InputError(tables.describe_faults() or f"{tables.name}: there are no files in it.")

    usable = []
    for table in parts:
        table.declaration = search.declaration
        if len(table.cells) > 0 and len(table.cells.columns) >= search.min_columns:
            _blank_out_missing(table, search.declaration.given.missing)
            usable.append(table)
        else:
            tables.unused.append(table)
    # The only table of a source, or the only useful sheet, keeps its own name in messages.
    starts_with_sheet_or_frame = parts[0].unit == "row"  # text has lines, and JSON has records
    keeps_its_name = len(usable) == 1 and (len(parts) == 1 or starts_with_sheet_or_frame)
    if not keeps_its_name:
        usable = [table.as_part_of(tables.name) for table in usable]
    tables.usable = _stack_alike(usable)
    return tables


def _blank_out_missing(table: Table, spellings: Collection[str]) -> None:
    if spellings:
        for column in table.cells:
            table.cells[column] = blank_out(table.cells[column], spellings)


def _stack_alike(tables: list[Table]) -> list[Table]:
    """Stack the tables that agree in columns and in delimiter, which bears on the decimal mark."""
    groups: dict[tuple[frozenset[str], str | None], list[Table]] = {}
    for table in tables:
        groups.setdefault((frozenset(table.cells), table.delimiter), []).append(table)
    return [stack(group) for group in groups.values()]


def _read_files(
    source: str, paths: Sequence[Path], skip: Collection[Path], search: Search
) -> tuple[list[Table], dict[str, str]]:
    """Return the tables of all files, and the error of each file or sheet that was set aside."""
    tables: list[Table] = []
    faults: dict[str, str] = {}
    sheet_names: list[str] = []  # of all the workbooks, read or not
    json_reader = JsonReader(source, search)
    row_count = 0
    for file in Unpacker(source).unpack(paths, skip):
        try:
            results = _read_file(file, search, json_reader, sheet_names)
        except InputError as error:
            if file.is_named_by_user:
                raise
            results = [error]
        for result in results:
            if isinstance(result, TooLarge):
                raise result
            if isinstance(result, InputError):
                faults[_name_file_or_sheet(file, result)] = str(result)
            else:
                tables.append(result)
                row_count += len(result.cells)
        grid.check_rows(source, row_count + json_reader.row_count)
    _refuse_unknown_sheets(source, sheet_names, search)
    return [*tables, *json_reader.gathered_tables()], faults


def _read_file(
    file: File, search: Search, json_reader: JsonReader, sheet_names: list[str]
) -> Sequence[Table | InputError]:
    """Read a file with the reader of its format. A workbook's sheets are added to `sheet_names`."""
    if file.fault:
        raise InputError(file.fault)
    start = signature(file.path, SIGNATURE_BYTES)
    name = file.origin.lower()
    if start.startswith(WORKBOOKS):
        names, results = read_workbook(file, search)
        sheet_names += names
        return results
    if start.startswith(PARQUET):
        return frames.read_parquet(file, search)
    if start.startswith(STATA) or name.endswith(".dta"):
        return frames.read_stata(file, search)
    for first_bytes, sas_format in SAS_FORMATS.items():
        if start.startswith(first_bytes):
            return frames.read_sas(file, search, sas_format)
    may_be_web_page = b"<" in start[:8]  # which a failed download leaves under any name
    if is_json(start) or (name.endswith(".json") and not may_be_web_page):
        return json_reader.read(file)
    return read_csv(file, search)


def _name_file_or_sheet(file: File, error: InputError) -> str:
    """Take the name of the file, with the sheet if there is one, from the start of its error."""
    place = re.match(rf"{re.escape(file.name)}(, sheet '.*?')?", str(error))
    return place[0] if place else file.name


def _refuse_unknown_sheets(source: str, sheet_names: list[str], search: Search) -> None:
    """Refuse a list of chosen sheets if one of them is in none of the source's workbooks."""
    chosen = search.declaration.given.sheet
    if not sheet_names or not isinstance(chosen, tuple):
        return
    for sheet in chosen:
        if sheet not in sheet_names:
            raise InputError(f"{source}: no sheet '{sheet}'. {suggest(sheet, sheet_names)}")
