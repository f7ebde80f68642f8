"""Reading a table from delimited text."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import Dialect
from riskprice.tables import grid, wide
from riskprice.tables.archives import File
from riskprice.tables.encodings import detect_encoding
from riskprice.tables.table import Row, Search, Table

DELIMITERS = ",;\t|"
MAX_LINE = 2**20  # characters
LARGE = 2**17  # bytes from which Arrow's reader is worth trying


def read_text(file: File, search: Search, dialect: Dialect) -> Table:
    name, path = file.name, file.path
    encoding, certain = (dialect.encoding, True) if dialect.encoding else detect_encoding(path)
    try:
        top = list(islice(_lines(name, path, encoding), grid.HEADER_SEARCH))
        if "".join(top).lstrip().lower().startswith(("<!doctype", "<html")):
            raise InputError(f"{name}: this is a web page, not a table. Download it again.")
        delimiter = dialect.delimiter or _delimiter(top, search.wanted)
        table = None
        if path.stat().st_size > LARGE and not encoding.startswith(("utf-16", "utf-32")):
            table = _read_regular(file, encoding, delimiter, search)
        rows = _rows(name, _lines(name, path, encoding), delimiter)
        table = table or wide.find_table(name, "line", file.origin, rows, search)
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


def _read_regular(file: File, encoding: str, delimiter: str, search: Search) -> Table | None:
    """The table by Arrow's reader, if it is long and each line below the header is a data row."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    lines = _lines(file.name, file.path, encoding)
    top = list(islice(_rows(file.name, lines, delimiter), grid.HEADER_SEARCH))
    table, start = grid.start_table(file.name, "line", top, search)
    positions = grid.wanted_positions(table.header, search)
    number, titles = top[start]
    if len(positions) < 2 or len(titles) != len(table.header) or not wide.is_long(titles, search):
        return None
    lead = next(position for position, title in enumerate(table.header) if title)
    names = [str(position) for position in sorted({lead, *positions.values()})]
    try:
        frame = arrow.read_csv(
            pa.OSFile(str(file.path)),
            arrow.ReadOptions(
                use_threads=False,
                skip_rows=number,
                column_names=list(map(str, range(len(titles)))),
                encoding=encoding.removesuffix("-sig"),
            ),
            arrow.ParseOptions(delimiter=delimiter),
            arrow.ConvertOptions(
                include_columns=names, column_types=dict.fromkeys(names, pa.large_string())
            ),
        ).to_pandas()
    except (pa.ArrowException, UnicodeError, ValueError):
        return None
    grid.check_rows(file.name, number + len(frame))
    remark = rf"\W*(# .*|.*:|(?i:{grid.TOTAL.pattern})|{re.escape(titles[lead])})\s*"
    if (
        not len(frame)
        or _plain_lines(file.path, delimiter) != number + len(frame)
        or (frame.apply(lambda cells: cells.str.strip() != "").sum(axis=1) < 2).any()
        or frame[str(lead)].drop_duplicates().str.fullmatch(remark).any()
    ):
        return None
    cells = frame[[str(position) for position in positions.values()]]
    table.cells = cells.set_axis(list(positions), axis=1)
    table.cells.index = pd.RangeIndex(number + 1, number + 1 + len(frame))
    table.origin = file.origin
    return table


def _plain_lines(path: Path, delimiter: str) -> int | None:
    """The count of lines up to the last that holds anything; None if Arrow might misread one."""
    count = trailing = 0
    with path.open("rb") as file:
        while block := file.read(2**20) + file.readline(MAX_LINE):
            if b"\0" in block or b"\x1a" in block or f'{delimiter} "'.encode() in block:
                return None
            count += block.count(b"\n")
            trailing = block[len(block.rstrip(b"\r\n")) :].count(b"\n")
    return count - trailing + 1


def _lines(name: str, path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, newline=None) as file:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), start=1):
            if "\0" in line or len(line) == MAX_LINE:
                raise InputError(
                    f"{name}, line {number}: this is not a text table. The formats read are "
                    "CSV, TSV, JSON, Excel, Parquet, Stata and SAS, plain, zipped or gzipped."
                )
            yield line.lstrip("\ufeff").rstrip("\x1a")


def _delimiter(top: list[str], wanted: Collection[str]) -> str:
    def fit(delimiter: str) -> tuple[int, int]:
        # Line by line, so that a stray quote in a title cannot swallow the header.
        rows = [(0, next(csv.reader([line[:100_000]], delimiter=delimiter), [])) for line in top]
        known = grid.find_header(rows, wanted)[0][0]
        # Where no titles settle it, the true delimiter gives most lines the same width.
        widths = [len(cells) for _, cells in rows if len(cells) > 1]
        return known * (known > 1), max(map(widths.count, set(widths)), default=0)

    found = [delimiter for delimiter in DELIMITERS if any(delimiter in line for line in top)]
    # Commas also stand within numbers, so they lose a tie.
    return max(reversed(found), key=fit) if len(found) > 1 else (*found, ",")[0]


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
