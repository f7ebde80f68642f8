"""Reading the tables in a DataFrame, a file, a folder, an archive, or a list of those."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.clean.files import frames, grid
from riskprice.clean.files.archives import File, TooLarge, Unpacker, signature
from riskprice.clean.files.cells import blank_out
from riskprice.clean.files.documents import Documents, is_json
from riskprice.clean.files.table import Search, Table, stack
from riskprice.clean.files.text import read_text
from riskprice.clean.files.workbooks import read_workbook
from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.wording import some

Tabular: TypeAlias = Path | Sequence[Path] | pd.DataFrame

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SAS = {b"\0" * 12 + b"\xc2\xea\x81\x60": "sas7bdat", b"HEADER RECORD***": "xport"}


@dataclass
class Tables:
    """What a source holds."""

    name: str
    usable: list[Table] = field(default_factory=list)
    unused: list[Table] = field(default_factory=list)  # they have too few of the wanted columns
    faults: dict[str, str] = field(default_factory=dict)  # why a file or sheet is unreadable

    def describe_faults(self) -> str:
        """The faults, in one message however many there are."""
        causes = list(self.faults.values())
        if len(causes) < 2:
            return "".join(causes)
        return (
            f"{self.name}: {len(causes):,} files or sheets cannot be read. The first: {causes[0]}"
        )


def read_table(source: Tabular, search: Search) -> Table:
    """The tables of a source that have most of the wanted columns, stacked."""
    tables = read_tables(source, search)
    if tables.faults:
        raise InputError(tables.describe_faults())

    def fit(table: Table) -> int:
        return len(search.wanted.intersection(table.cells))

    most = max(map(fit, tables.usable), default=0)
    best = [table for table in tables.usable if fit(table) == most]
    table = stack(best) if best else max(tables.unused, key=fit)
    if others := [part for each in tables.usable if fit(each) < most for part in each.part_names()]:
        table.notes.append(f"Not read, as they have fewer columns: {some(others, 3, '; ')}.")
    return table


def read_tables(source: Tabular, search: Search, leave: Collection[Path] = ()) -> Tables:
    """Every table of a source, less the files of `leave`. One bad file among many is set aside."""
    if isinstance(source, pd.DataFrame):
        tables = Tables("the DataFrame")
        parts = frames.from_frame(tables.name, "DataFrame", source, search)
    else:
        paths = [source] if isinstance(source, Path) else source
        tables = Tables(str(paths[0]) if len(paths) == 1 else some((p.name for p in paths), 3))
        parts = _read_files(tables, paths, leave, search)
    if not parts:
        raise InputError(tables.describe_faults() or f"{tables.name}: there are no files in it.")

    missing = search.declaration.given.missing
    alike: dict[tuple[object, ...], list[Table]] = {}
    for table in parts:
        table.declaration = search.declaration
        if len(table.cells) and len(table.cells.columns) >= search.min_columns:
            for column in table.cells if missing else ():
                table.cells[column] = blank_out(table.cells[column], missing)
            alike.setdefault((frozenset(table.cells), table.delimiter), []).append(table)
        else:
            tables.unused.append(table)
    alone = sum(map(len, alike.values())) == 1 and (len(parts) == 1 or parts[0].unit == "row")
    for group in alike.values():
        tables.usable.append(stack([t if alone else t.as_part_of(tables.name) for t in group]))
    return tables


def _read_files(
    tables: Tables, paths: Sequence[Path], leave: Collection[Path], search: Search
) -> list[Table]:
    parts: list[Table] = []
    sheets: list[str] = []  # of all the workbooks, read or not
    documents, count = Documents(tables.name, search), 0
    for file in Unpacker(tables.name).unpack(paths, leave):
        try:
            found = _read_file(file, search, documents, sheets)
        except InputError as error:
            if file.is_named_by_user or isinstance(error, TooLarge):
                raise
            found = [error]
        for each in found:
            if isinstance(each, TooLarge):
                raise each
            if isinstance(each, InputError):
                place = re.match(rf"{re.escape(file.name)}(, sheet '.*?')?", str(each))
                tables.faults[place[0] if place else file.name] = str(each)
            else:
                parts.append(each)
                count += len(each.cells)
        grid.check_rows(tables.name, count + documents.count)
    if sheets and isinstance(chosen := search.declaration.given.sheet, tuple):
        absent = next((sheet for sheet in chosen if sheet not in sheets), None)
        if absent is not None:
            raise InputError(f"{tables.name}: no sheet '{absent}'. {suggest(absent, sheets)}")
    return [*parts, *documents.tables()]


def _read_file(
    file: File, search: Search, documents: Documents, sheets: list[str]
) -> Sequence[Table | InputError]:
    if file.fault:
        raise InputError(file.fault)
    start = signature(file.path, 256)
    if start.startswith(WORKBOOKS):
        names, found = read_workbook(file, search)
        sheets += names
        return found
    if start.startswith(b"PAR1"):
        return frames.read_parquet(file, search)
    if start.startswith(b"<stata_dta>") or file.origin.lower().endswith(".dta"):
        return frames.read_stata(file, search)
    if form := SAS.get(start[:16]):
        return frames.read_sas(file, search, form)
    if is_json(start) or (file.origin.lower().endswith(".json") and b"<" not in start[:8]):
        return documents.add(file)
    return read_text(file, search)
