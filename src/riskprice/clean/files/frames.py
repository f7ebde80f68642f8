"""Read a table from a DataFrame, or from a format that loads as one: Parquet, Stata or SAS."""

import re
import warnings
from contextlib import suppress
from itertools import chain
from typing import Any

import pandas as pd

from riskprice.clean.files import grid, shapes
from riskprice.clean.files.archives import File, check_size
from riskprice.clean.files.dates import is_period
from riskprice.clean.files.reshaping import find_tables
from riskprice.clean.files.table import Search, Table, normal
from riskprice.errors import InputError

SAS_DATE_FORMATS = re.compile(rb"DATE$|YYMMDD|MMDDYY|DDMMYY|MONYY|YYMM|YYQ|YEAR|[EB]8601DA")
SAS_ZERO = 1e-78  # pandas reads the zeros of a transport file as 5e-79


def read_frame(name: str, origin: str, frame: pd.DataFrame, search: Search) -> list[Table]:
    """Take the wanted columns of a DataFrame, reshaping it if need be. Its rows count from 1."""
    if len(frame) == 0:
        raise InputError(f"{name}: there are no data rows.")
    frame = _move_index_to_columns(frame)
    title_rows = [list(frame.columns.get_level_values(i)) for i in range(frame.columns.nlevels)]
    is_long = len(title_rows) == 1 and shapes.is_long(title_rows[0], search)
    top = list(enumerate(_list_rows(frame.head(grid.SUBTITLE_SEARCH))))
    wanted_columns = grid.wanted_positions(title_rows[0], search).values()
    if not is_long or grid.find_subtitle_rows(wanted_columns, top):
        rows = enumerate(chain(title_rows, _list_rows(frame)), start=1 - len(title_rows))
        return find_tables(name, "row", origin, rows, search)
    top_left = frame.iloc[: grid.HEADER_SEARCH, :2].to_numpy(object)
    header = grid.complete_header(title_rows[0], top_left, search)
    positions = grid.wanted_positions(header, search)
    cells = frame.iloc[:, list(positions.values())].set_axis(list(positions), axis=1)
    return [Table(name, "row", header, cells.set_axis(range(1, len(frame) + 1)), origin=origin)]


def _list_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """List a frame's rows of cells, with "" for a missing value."""
    rows: list[list[Any]] = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return rows


def _move_index_to_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Make each level of the index a column, unless it only counts rows or is a column already."""
    for level in reversed(range(frame.index.nlevels)):
        values = frame.index.get_level_values(level)
        if values.name is None:
            is_redundant = values.dtype.kind == "i" and not is_period(values[0])
        else:
            is_redundant = values.name in frame.columns
        if not is_redundant:
            frame = frame.copy(deep=False)
            frame.insert(0, values.name or "", values, allow_duplicates=True)
    return frame


def _columns_to_load(titles: list[str], search: Search) -> list[str]:
    """Choose only the wanted columns of a long table, so that the others cost no memory."""
    wanted = [title for title in titles if normal(title) in search.wanted]
    if wanted and shapes.is_long(titles, search) and not search.keeps_all_columns:
        return wanted
    return titles


def _read_loaded_columns(
    file: File, frame: pd.DataFrame, all_titles: list[str], search: Search
) -> list[Table]:
    """Read the columns that were loaded, but keep the file's whole header for messages."""
    tables = read_frame(file.name, file.origin, frame, search)
    if len(frame.columns) < len(all_titles) and not tables[0].shape:
        tables[0].header = all_titles
    return tables


def read_parquet(file: File, search: Search) -> list[Table]:
    from pyarrow import ArrowException, parquet

    try:
        with parquet.ParquetFile(file.path) as opened:
            metadata, titles = opened.metadata, opened.schema_arrow.names
            grid.check_rows(file.name, metadata.num_rows)
            row_groups = map(metadata.row_group, range(metadata.num_row_groups))
            check_size(file.name, sum(group.total_byte_size for group in row_groups))
            columns = _columns_to_load(titles, search)
            frame = opened.read(columns, use_pandas_metadata=True).to_pandas()
    except (ArrowException, OSError, ValueError) as error:
        raise InputError(f"{file.name}: not a readable Parquet file: {error}") from None
    return _read_loaded_columns(file, frame, titles, search)


def read_stata(file: File, search: Search) -> list[Table]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about encodings and labels
            with pd.read_stata(file.path, iterator=True) as reader:
                titles = list(reader.variable_labels())
            frame, notes = _load_stata_with_labels(file, _columns_to_load(titles, search))
    except Exception as error:  # the reader has no error type of its own
        raise InputError(f"{file.name}: not a readable Stata file: {error}") from None
    tables = _read_loaded_columns(file, frame, titles, search)
    tables[0].notes += notes
    return tables


def _load_stata_with_labels(file: File, columns: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Load columns with their value labels, or with their codes and a note if labels repeat."""

    def load(columns: list[str], with_labels: bool) -> pd.DataFrame:
        with pd.read_stata(file.path, iterator=True, convert_categoricals=with_labels) as reader:
            return reader.read(columns=columns)

    with suppress(ValueError):  # pandas refuses value labels that repeat
        return load(columns, with_labels=True), []
    loaded, notes = [], []
    for column in columns:
        try:
            loaded.append(load([column], with_labels=True))
        except ValueError:
            loaded.append(load([column], with_labels=False))
            notes.append(f"{file.name}: the labels of {column} repeat, so its codes are read.")
    return pd.concat(loaded, axis=1), notes


def read_sas(file: File, search: Search, sas_format: str) -> list[Table]:
    """Read a SAS data set ("sas7bdat") or transport file ("xport")."""
    encoding = search.declaration.given.encoding or "utf-8"
    try:
        with pd.read_sas(
            file.path, format=sas_format, encoding=None, chunksize=grid.BATCH
        ) as reader:
            chunks, titles = [], []
            for count, chunk in enumerate(reader):
                grid.check_rows(file.name, count * grid.BATCH)
                titles = [str(_decode(title, encoding)) for title in chunk.columns]
                chunks.append(chunk.set_axis(titles, axis=1)[_columns_to_load(titles, search)])
            frame = pd.concat(chunks, ignore_index=True)
            _mend_transport_columns(frame, getattr(reader, "fields", []), encoding)
    except InputError:
        raise
    except Exception as error:  # the reader has no error type of its own
        raise InputError(f"{file.name}: not a readable SAS file: {error}") from None
    for title, dtype in frame.dtypes.items():
        if dtype.kind == "O":
            frame[title] = frame[title].map(lambda cell: _decode(cell, encoding))
    return _read_loaded_columns(file, frame, titles, search)


def _mend_transport_columns(
    frame: pd.DataFrame, variables: list[dict[str, Any]], encoding: str
) -> None:
    """Restore a transport file's zeros, and its dates, which pandas leaves as counts of days."""
    for variable in variables:
        title = _decode(variable["name"], encoding)
        if title not in frame or variable["ntype"] != "numeric":
            continue
        frame[title] = frame[title].mask(frame[title].abs() < SAS_ZERO, 0.0)
        if SAS_DATE_FORMATS.match(variable["nform"]):
            frame[title] = pd.to_datetime(frame[title], unit="D", origin="1960-01-01")


def _decode(cell: object, encoding: str) -> object:
    if not isinstance(cell, bytes):
        return cell
    try:
        return cell.decode(encoding)
    except UnicodeDecodeError:
        return cell.decode("latin-1")
