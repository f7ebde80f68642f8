"""The quick way through a large text file in which every line below the header is a data row."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from riskprice.clean.files import grid, wide
from riskprice.clean.files.archives import File
from riskprice.clean.files.table import Row, Search, Table
from riskprice.settings.files import Dialect

BLANKS = ["", "NA", "N/A", "#N/A", ".", "NULL"]


def read_regular(file: File, top: list[Row], search: Search, dialect: Dialect) -> Table | None:
    """The table by Arrow's reader, or None if the file needs to be looked at line by line."""
    table, start = grid.start_table(file.name, "line", top, search)
    positions = grid.wanted_positions(table.header, search)
    number, titles = top[start]
    if len(positions) < 2 or len(titles) != len(table.header):
        return None
    if wide.may_be_wide(top[start : start + 2], search):
        return None
    lead = next(position for position, title in enumerate(table.header) if title)
    items = {position for title, position in positions.items() if title in search.items} - {lead}
    # Only between commas is a point sure to be a decimal one.
    plain = search.roles and dialect.delimiter == "," and dialect.decimal != "comma"
    names = pa.dictionary(pa.int32(), pa.string()) if search.roles else pa.large_string()
    frame = None
    for figures in [pa.float64(), pa.large_string()] if plain else [pa.large_string()]:
        types = {str(i): figures if i in items else names for i in (lead, *positions.values())}
        if (frame := _load(file.path, top[start], types, dialect)) is not None:
            break
    if frame is None or not len(frame):
        return None
    grid.check_rows(file.name, number + len(frame))
    filled = sum((frame[c].notna() & (frame[c] != "")).to_numpy(np.int16) for c in frame)
    remark = rf"\W*(# .*|.*:|(?i:{grid.TOTAL.pattern})|{re.escape(titles[lead])})\s*"
    if (
        np.min(filled) < 2
        or _count_lines(file.path, str(dialect.delimiter)) != number + len(frame)
        or frame[str(lead)].drop_duplicates().astype("str").str.fullmatch(remark).any()
    ):
        return None
    table.cells = frame[list(map(str, positions.values()))].set_axis(list(positions), axis=1)
    table.cells.index = pd.RangeIndex(number + 1, number + 1 + len(frame))
    table.origin = file.origin
    return table


def _load(
    path: Path, header: Row, types: dict[str, object], dialect: Dialect
) -> pd.DataFrame | None:
    from pyarrow import csv

    number, titles = header
    encoding = str(dialect.encoding).removesuffix("-sig")
    names = list(map(str, range(len(titles))))
    try:
        with pa.OSFile(str(path)) as opened:
            return csv.read_csv(
                opened,
                csv.ReadOptions(
                    block_size=2**23, skip_rows=number, column_names=names, encoding=encoding
                ),
                csv.ParseOptions(delimiter=dialect.delimiter),
                csv.ConvertOptions(
                    include_columns=list(types), column_types=types, null_values=BLANKS
                ),
            ).to_pandas()
    except (pa.ArrowException, ValueError):
        return None


def _count_lines(path: Path, delimiter: str) -> int | None:
    """The count of lines up to the last that holds anything; None if Arrow might misread one."""
    count = trailing = 0
    with path.open("rb") as file:
        while block := file.read(2**20):
            codes = np.frombuffer(block, np.uint8)
            # Looking at each quote is quicker than a search for all three characters.
            before = np.flatnonzero(codes[2:] == ord('"'))
            padded = (codes[before] == delimiter.encode()[-1]) & (codes[before + 1] == ord(" "))
            if padded.any() or b"\0" in block or b"\x1a" in block:
                return None
            count += int(np.count_nonzero(codes == ord("\n")))
            end = block[-100:]
            trailing = end[len(end.rstrip(b"\r\n")) :].count(b"\n")
    return count - trailing + 1
