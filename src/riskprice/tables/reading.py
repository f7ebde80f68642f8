"""Reading one table from delimited text, a workbook, Parquet, Stata or a DataFrame."""

import csv
import warnings
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.settings.source import Dialect
from riskprice.tables import grid
from riskprice.tables.archives import check_size, signature, unpacked
from riskprice.tables.encodings import detect_encoding
from riskprice.tables.grid import Row, Table

DELIMITERS = ",;\t|"
MAX_LINE = 2**20  # characters
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(source: Path | pd.DataFrame, wanted: Collection[str], dialect: Dialect) -> Table:
    """Read the `wanted` columns (in `grid.normal` form), which also serve to find the header."""
    if isinstance(source, pd.DataFrame):
        return _from_frame("the DataFrame", source, wanted)
    name = str(source)
    with unpacked(source) as path:
        start = signature(path)
        if start.startswith(WORKBOOKS):
            return _read_workbook(name, path, wanted, dialect.sheet)
        if start.startswith(b"PAR1"):
            return _read_parquet(name, path, wanted)
        if start.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
            return _read_stata(name, path, wanted)
        return _read_text(name, path, wanted, dialect)


def _from_frame(name: str, frame: pd.DataFrame, wanted: Collection[str]) -> Table:
    levels = [level for level in frame.index.names if level and level not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    header = [str(title) for title in frame.columns]
    positions = grid.wanted_positions(name, header, wanted)
    if not len(frame):
        raise InputError(f"{name}: there are no data rows.")
    cells = frame.iloc[:, list(positions.values())].set_axis(list(positions), axis=1)
    return Table(name, "row", header, cells.set_axis(range(1, len(frame) + 1)))


def _read_parquet(name: str, path: Path, wanted: Collection[str]) -> Table:
    from pyarrow import ArrowException, parquet

    try:
        with parquet.ParquetFile(path) as file:
            about, titles = file.metadata, file.schema_arrow.names
            grid.check_rows(name, about.num_rows)
            groups = range(about.num_row_groups)
            check_size(name, sum(about.row_group(i).total_byte_size for i in groups))
            columns = [title for title in titles if grid.normal(title) in wanted]
            frame = file.read(columns or titles[:1]).to_pandas(ignore_metadata=True)
    except (ArrowException, OSError) as error:
        raise InputError(f"{name}: not a readable Parquet file: {error}") from None
    table = _from_frame(name, frame, wanted)
    table.header = titles
    return table


def _read_stata(name: str, path: Path, wanted: Collection[str]) -> Table:
    try:
        with warnings.catch_warnings(), pd.read_stata(path, chunksize=grid.BATCH) as chunks:
            warnings.simplefilter("ignore")  # about value labels that differ between chunks
            titles = list(chunks.variable_labels())
            columns = [title for title in titles if grid.normal(title) in wanted]
            frame = pd.concat(chunk[columns] for chunk in chunks)
    except Exception as error:  # the reader has no error type of its own
        raise InputError(f"{name}: not a readable Stata file: {error}") from None
    table = _from_frame(name, frame, wanted)
    table.header = titles
    return table


def _read_workbook(name: str, path: Path, wanted: Collection[str], chosen: str | None) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            if chosen is not None and chosen not in book.sheet_names:
                raise InputError(
                    f"{name}: no sheet '{chosen}'. {suggest(chosen, book.sheet_names)}"
                )
            sheets: dict[str, list[Row]] = {
                sheet: list(enumerate(book.get_sheet_by_name(sheet).to_python(False), start=1))
                for sheet in ([chosen] if chosen else book.sheet_names)
            }
    except CalamineError as error:
        raise InputError(f"{name}: not a readable workbook: {error}.") from None
    fits = {s: grid.find_header(r[: grid.HEADER_SEARCH], wanted)[0][0] for s, r in sheets.items()}
    best = [sheet for sheet, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]] > 1:
        raise InputError(
            f"{name}: the sheets {', '.join(map(repr, best))} could each be the table. "
            "Choose one with the setting sheet."
        )
    return grid.extract(f"{name}, sheet '{best[0]}'", "row", sheets[best[0]], wanted)


def _read_text(name: str, path: Path, wanted: Collection[str], dialect: Dialect) -> Table:
    encoding, certain = (dialect.encoding, True) if dialect.encoding else detect_encoding(path)
    try:
        top = list(islice(_lines(name, path, encoding), grid.HEADER_SEARCH))
        if "".join(top).lstrip().lower().startswith(("<!doctype", "<html")):
            raise InputError(f"{name}: this is a web page, not a table. Download it again.")
        delimiter = dialect.delimiter or max(DELIMITERS, key=lambda d: _fit(top, d, wanted))
        rows = _rows(name, _lines(name, path, encoding), delimiter)
        table = grid.extract(name, "line", rows, wanted)
    except UnicodeError as error:
        raise InputError(
            f"{name}: not valid {encoding} text ({error}). Name its code page with the setting "
            "encoding."
        ) from None
    table.delimiter = delimiter
    if not certain:
        table.notes.append(
            f"{name} is not Unicode and was read as {encoding}. If names look wrong, name its "
            "code page with the setting encoding."
        )
    return table


def _lines(name: str, path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, newline=None) as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), start=1):
            if "\0" in line or len(line) == MAX_LINE:
                raise InputError(
                    f"{name}, line {number}: this is not a text table. The formats read are "
                    "CSV, TSV, Excel, Parquet and Stata, plain, zipped or gzipped."
                )
            yield line.lstrip("\ufeff").rstrip("\x1a")


def _fit(top: list[str], delimiter: str, wanted: Collection[str]) -> tuple[int, int]:
    # Line by line, so that a stray quote in a title cannot swallow the header.
    rows = [(0, next(csv.reader([line[:100_000]], delimiter=delimiter), [])) for line in top]
    return grid.find_header(rows, wanted)[0]


def _rows(name: str, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quoted cell may span lines, but one that swallows whole rows has lost its quote.
            if reader.line_num > number and any(
                "\n" in cell and cell.count(delimiter) > 4 for cell in cells
            ):
                raise csv.Error("a quote is never closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}.") from None
