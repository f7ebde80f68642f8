"""Read a table from delimited text, such as CSV or TSV, detecting its encoding and delimiter."""

import csv
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from riskprice.clean.files import grid
from riskprice.clean.files.archives import File
from riskprice.clean.files.encodings import detect_encoding
from riskprice.clean.files.large_csv import read_with_arrow
from riskprice.clean.files.reshaping import find_tables
from riskprice.clean.files.table import Row, Search, Table
from riskprice.errors import InputError

DELIMITERS = "|\t;,"  # the first wins a tie; commas come last, as they also stand within numbers
MAX_LINE = 2**20  # characters
SAMPLED_CHARACTERS = 100_000  # of each line, to detect the delimiter; below csv's limit on a cell
LARGE_FILE = 2**17  # bytes from which Arrow's reader is worth trying
# A quoted cell may span lines. If it also holds more delimiters than this, it has swallowed rows.
MAX_QUOTED_DELIMITERS = 4


def read_csv(file: File, search: Search) -> list[Table]:
    declaration = search.declaration
    if declaration.given.encoding:
        encoding, is_certain = declaration.given.encoding, True
    else:
        encoding, is_certain = detect_encoding(file.path)
    try:
        top = list(islice(_read_lines(file, encoding), grid.HEADER_SEARCH))
        if "".join(top).lstrip().lower().startswith(("<!doctype", "<html")):
            raise InputError(f"{file.name}: this is a web page, not a table. Download it again.")
        delimiter = declaration.given.delimiter or _detect_delimiter(top, search.wanted)
        declaration.detect("encoding", encoding, "" if is_certain else "assumed: it is not Unicode")
        declaration.detect("delimiter", delimiter)
        tables = _read_tables(file, encoding, delimiter, search)
    except UnicodeError as error:
        problem = f"{file.name}: not valid {encoding} text ({error}). Name its code page."
        raise declaration.ask("encoding", problem, "NAME") from None
    for table in tables:
        table.delimiter = delimiter
    if not is_certain:
        tables[0].notes.append(
            f"{file.name} is not Unicode and was read as {encoding}. If names look wrong, name its "
            f"code page with {declaration.advice('encoding', 'NAME')}."
        )
    return tables


def _read_tables(file: File, encoding: str, delimiter: str, search: Search) -> list[Table]:
    """Read a large file with Arrow if it is regular enough, and any other line by line."""
    is_large = file.path.stat().st_size > LARGE_FILE
    if is_large and not encoding.startswith(("utf-16", "utf-32")):
        top = list(islice(_read_rows(file, encoding, delimiter), grid.HEADER_SEARCH))
        table = read_with_arrow(file, top, encoding, delimiter, search)
        if table is not None:
            return [table]
    rows = _read_rows(file, encoding, delimiter)
    return find_tables(file.name, "line", file.origin, rows, search)


def _read_lines(file: File, encoding: str) -> Iterator[str]:
    with file.path.open(encoding=encoding, newline=None) as opened:
        for number, line in enumerate(iter(lambda: opened.readline(MAX_LINE), ""), start=1):
            if "\0" in line or len(line) == MAX_LINE:
                raise InputError(
                    f"{file.name}, line {number}: this is not a text table. The formats read are "
                    "CSV, TSV, JSON, Excel, Parquet, Stata and SAS, plain, zipped or gzipped."
                )
            # Joined files have byte order marks within them, and DOS files end in Ctrl-Z.
            yield line.lstrip("\ufeff").rstrip("\x1a")


def _read_rows(file: File, encoding: str, delimiter: str) -> Iterator[Row]:
    """Yield each row's cells, with the number of the line on which it starts."""
    reader = csv.reader(_read_lines(file, encoding), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            spans_lines = reader.line_num > number
            if spans_lines and any(_has_swallowed_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quote is never closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file.name}, line {number}: {error}.") from None


def _has_swallowed_rows(cell: str, delimiter: str) -> bool:
    return "\n" in cell and cell.count(delimiter) > MAX_QUOTED_DELIMITERS


def _detect_delimiter(lines: list[str], wanted: Collection[str]) -> str:
    """Choose the delimiter that reveals most wanted titles, or else most lines of equal width."""

    def score(delimiter: str) -> tuple[int, int]:
        # Line by line, so that a stray quote in a title cannot swallow the header.
        readers = (csv.reader([line[:SAMPLED_CHARACTERS]], delimiter=delimiter) for line in lines)
        rows = [next(reader, []) for reader in readers]
        titles = max(grid.count_wanted_titles(cells, wanted) for cells in rows)
        if titles == 1:  # which may be chance
            titles = 0
        lines_by_width = Counter(len(cells) for cells in rows if len(cells) > 1)
        return titles, max(lines_by_width.values(), default=0)

    present = [delimiter for delimiter in DELIMITERS if any(delimiter in line for line in lines)]
    if len(present) > 1:
        return max(present, key=score)
    return present[0] if present else ","
