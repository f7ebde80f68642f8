"""Reading a table from delimited text."""

import csv
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path

from riskprice.clean.files import grid, wide
from riskprice.clean.files.archives import File
from riskprice.clean.files.encodings import detect_encoding
from riskprice.clean.files.regular import read_regular
from riskprice.clean.files.table import Row, Search, Table
from riskprice.errors import InputError

DELIMITERS = ",;\t|"
MAX_LINE = 2**20  # characters
LARGE = 2**17  # bytes from which Arrow's reader is worth trying


def read_text(file: File, search: Search) -> list[Table]:
    name, path, declaration = file.name, file.path, search.declaration
    given = declaration.given
    encoding, certain = (given.encoding, True) if given.encoding else detect_encoding(path)
    try:
        top = list(islice(_lines(name, path, encoding), grid.HEADER_SEARCH))
        if "".join(top).lstrip().lower().startswith(("<!doctype", "<html")):
            raise InputError(f"{name}: this is a web page, not a table. Download it again.")
        delimiter = given.delimiter or _delimiter(top, search.wanted)
        declaration.detect("encoding", encoding, "" if certain else "assumed: it is not Unicode")
        declaration.detect("delimiter", delimiter)
        table = None
        if path.stat().st_size > LARGE and not encoding.startswith(("utf-16", "utf-32")):
            first = list(islice(_rows(name, _lines(name, path, encoding), delimiter), len(top)))
            found = given.model_copy(update={"encoding": encoding, "delimiter": delimiter})
            table = read_regular(file, first, search, found)
        rows = _rows(name, _lines(name, path, encoding), delimiter)
        tables = [table] if table else wide.find_tables(name, "line", file.origin, rows, search)
    except UnicodeError as error:
        problem = f"{name}: not valid {encoding} text ({error}). Name its code page."
        raise declaration.ask("encoding", problem, "NAME") from None
    for table in tables:
        table.delimiter = delimiter
    if not certain:
        tables[0].notes.append(
            f"{name} is not Unicode and was read as {encoding}. If names look wrong, name its "
            f"code page with {declaration.advice('encoding', 'NAME')}."
        )
    return tables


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
    if len(found) > 1:
        return max(reversed(found), key=fit)
    return found[0] if found else ","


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
