"""Read a large CSV file quickly with Arrow, if every line below its header is a data row.

This is only a short cut. Wherever it might give another table than reading line by line would, it
gives up, and `csv_files` reads line by line.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from riskprice.clean.files import grid, shapes
from riskprice.clean.files.archives import File
from riskprice.clean.files.table import Row, Search, Table

COMMON_MISSING = ["", "NA", "N/A", "#N/A", ".", "NULL"]  # for a column that Arrow reads as numbers
ARROW_BLOCK_BYTES = 2**23
MAX_TRAILING_BYTES = 100  # at the end of the file, in which empty lines are looked for

ColumnTypes = dict[str, pa.DataType]  # Arrow's type for each column, named by its position


def read_with_arrow(
    file: File, top: list[Row], encoding: str, delimiter: str, search: Search
) -> Table | None:
    """Read the table whose header is among the `top` rows, or return None if it is irregular."""
    table, header_position = grid.start_table(file.name, "line", top, search)
    positions = grid.wanted_positions(table.header, search)
    header_line, titles = top[header_position]
    if len(positions) < 2 or len(titles) != len(table.header):
        return None
    if shapes.may_need_reshaping(top, header_position, search):
        return None
    if grid.find_subtitle_rows(positions.values(), top[header_position + 1 :]):
        return None

    first_column = next(position for position, title in enumerate(table.header) if title)
    frame = None
    for types in _types_to_try(positions, first_column, delimiter, search):
        frame = _load(file.path, top[header_position], types, encoding, delimiter)
        if frame is not None:
            break
    if frame is None or len(frame) == 0:
        return None
    last_line = header_line + len(frame)
    grid.check_rows(file.name, last_line)
    if _may_have_non_data_rows(frame, first_column, titles[first_column]):
        return None
    if _count_lines(file.path, delimiter) != last_line:  # then the line numbers would be wrong
        return None

    table.cells = frame[list(map(str, positions.values()))].set_axis(list(positions), axis=1)
    table.cells.index = pd.RangeIndex(header_line + 1, last_line + 1)
    table.origin = file.origin
    return table


def _types_to_try(
    positions: dict[str, int], first_column: int, delimiter: str, search: Search
) -> list[ColumnTypes]:
    """List the ways to load the columns, quickest first: the items as numbers, then as text."""
    items = {position for title, position in positions.items() if title in search.items}
    items.discard(first_column)  # it is loaded as text, to show any comments and totals
    label_type = pa.dictionary(pa.int32(), pa.string()) if search.roles else pa.large_string()
    item_types = [pa.large_string()]
    # Only between commas is a point sure to be a decimal one.
    if search.roles and delimiter == "," and search.declaration.given.decimal != "comma":
        item_types.insert(0, pa.float64())
    columns = (first_column, *positions.values())
    return [
        {str(i): item_type if i in items else label_type for i in columns}
        for item_type in item_types
    ]


def _load(
    path: Path, header: Row, types: ColumnTypes, encoding: str, delimiter: str
) -> pd.DataFrame | None:
    from pyarrow import csv

    header_line, titles = header
    try:
        with pa.OSFile(str(path)) as opened:
            return csv.read_csv(
                opened,
                csv.ReadOptions(
                    block_size=ARROW_BLOCK_BYTES,
                    skip_rows=header_line,
                    column_names=[str(position) for position in range(len(titles))],
                    encoding=encoding.removesuffix("-sig"),
                ),
                csv.ParseOptions(delimiter=delimiter),
                csv.ConvertOptions(
                    include_columns=list(types), column_types=types, null_values=COMMON_MISSING
                ),
            ).to_pandas()
    except (pa.ArrowException, ValueError):
        return None


def _may_have_non_data_rows(frame: pd.DataFrame, first_column: int, first_title: str) -> bool:
    """Check for a nearly empty row, or one that starts like a comment, a total or the header."""
    filled_cells = sum((frame[c].notna() & (frame[c] != "")).to_numpy(np.int16) for c in frame)
    if np.min(filled_cells) < 2:
        return True
    not_data = rf"\W*(# .*|.*:|(?i:{grid.TOTAL.pattern})|{re.escape(first_title)})\s*"
    first_cells = frame[str(first_column)].drop_duplicates().astype("str")
    return bool(first_cells.str.fullmatch(not_data).any())


def _count_lines(path: Path, delimiter: str) -> int | None:
    """Count the lines up to the last that holds anything. Return None if Arrow may misread one."""
    line_breaks = trailing_breaks = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            codes = np.frombuffer(block, np.uint8)
            if _has_space_before_quote(codes, delimiter) or b"\0" in block or b"\x1a" in block:
                return None
            line_breaks += int(np.count_nonzero(codes == ord("\n")))
            # Only the last block's value stays: the breaks that follow the file's last text.
            end = block[-MAX_TRAILING_BYTES:]
            trailing_breaks = end.count(b"\n") - end.rstrip(b"\r\n").count(b"\n")
    return line_breaks - trailing_breaks + 1


def _has_space_before_quote(codes: np.ndarray, delimiter: str) -> bool:
    """Check for a cell such as the second in `a, "b"`, whose quotes Arrow would take for text."""
    # Looking behind each quote is quicker than a search for all three characters.
    two_before_quotes = np.flatnonzero(codes[2:] == ord('"'))
    is_delimiter = codes[two_before_quotes] == delimiter.encode()[-1]
    is_space = codes[two_before_quotes + 1] == ord(" ")
    return bool((is_delimiter & is_space).any())
