"""Reading tables from Parquet, Stata and SAS files, and DataFrames."""

import re
import warnings
from itertools import chain

import pandas as pd

from riskprice.clean.files import grid, wide
from riskprice.clean.files.archives import File, check_size
from riskprice.clean.files.dates import is_period
from riskprice.clean.files.table import Search, Table, normal
from riskprice.errors import InputError

SAS_DATES = re.compile(rb"DATE$|YYMMDD|MMDDYY|DDMMYY|MONYY|YYMM|YYQ|YEAR|[EB]8601DA")


def from_frame(name: str, origin: str, frame: pd.DataFrame, search: Search) -> list[Table]:
    if not len(frame):
        raise InputError(f"{name}: there are no data rows.")
    for level in reversed(range(frame.index.nlevels)):
        values = frame.index.get_level_values(level)
        counter = values.name is None and values.dtype.kind == "i" and not is_period(values[0])
        if not counter and (values.name is None or values.name not in frame.columns):
            frame = frame.copy(deep=False)
            frame.insert(0, values.name or "", values, allow_duplicates=True)
    heads = [list(frame.columns.get_level_values(i)) for i in range(frame.columns.nlevels)]
    if len(heads) > 1 or not wide.is_long(heads[0], search):
        cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        rows = enumerate(chain(heads, cells), start=1 - len(heads))
        return wide.find_tables(name, "row", origin, rows, search)
    header = grid.titled(heads[0], frame.iloc[: grid.HEADER_SEARCH, :2].to_numpy(object), search)
    positions = grid.wanted_positions(header, search)
    cells = frame.iloc[:, list(positions.values())].set_axis(list(positions), axis=1)
    return [Table(name, "row", header, cells.set_axis(range(1, len(frame) + 1)), origin=origin)]


def _needed(titles: list[str], search: Search) -> list[str]:
    """The columns to load. The others of a long table can neither fill memory nor spoil it."""
    wanted = [title for title in titles if normal(title) in search.wanted]
    return (
        wanted
        if wanted and wide.is_long(titles, search) and not search.keeps_all_columns
        else titles
    )


def _from_part(file: File, frame: pd.DataFrame, titles: list[str], search: Search) -> list[Table]:
    tables = from_frame(file.name, file.origin, frame, search)
    if len(frame.columns) < len(titles) and not tables[0].shape:
        tables[0].header = titles
    return tables


def read_parquet(file: File, search: Search) -> list[Table]:
    from pyarrow import ArrowException, parquet

    try:
        with parquet.ParquetFile(file.path) as opened:
            about, titles = opened.metadata, opened.schema_arrow.names
            grid.check_rows(file.name, about.num_rows)
            groups = range(about.num_row_groups)
            check_size(file.name, sum(about.row_group(i).total_byte_size for i in groups))
            frame = opened.read(_needed(titles, search), use_pandas_metadata=True).to_pandas()
    except (ArrowException, OSError, ValueError) as error:
        raise InputError(f"{file.name}: not a readable Parquet file: {error}") from None
    return _from_part(file, frame, titles, search)


def read_stata(file: File, search: Search) -> list[Table]:
    notes = []

    def load(columns: list[str], labelled: bool = True) -> pd.DataFrame:
        try:
            with pd.read_stata(file.path, iterator=True, convert_categoricals=labelled) as reader:
                return reader.read(columns=columns)
        except ValueError:  # pandas refuses value labels that repeat
            if len(columns) > 1:
                return pd.concat([load([column]) for column in columns], axis=1)
            if not labelled:
                raise
            notes.append(f"{file.name}: the labels of {columns[0]} repeat, so its codes are read.")
            return load(columns, labelled=False)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about encodings and labels
            with pd.read_stata(file.path, iterator=True) as reader:
                titles = list(reader.variable_labels())
            frame = load(_needed(titles, search))
    except Exception as error:  # the reader has no error type of its own
        raise InputError(f"{file.name}: not a readable Stata file: {error}") from None
    tables = _from_part(file, frame, titles, search)
    tables[0].notes += notes
    return tables


def read_sas(file: File, search: Search, form: str) -> list[Table]:
    def decoded(cell: object) -> object:
        if not isinstance(cell, bytes):
            return cell
        try:
            return cell.decode(search.declaration.given.encoding or "utf-8")
        except UnicodeDecodeError:
            return cell.decode("latin-1")

    try:
        with pd.read_sas(file.path, format=form, encoding=None, chunksize=grid.BATCH) as reader:
            parts, titles = [], []
            for chunk in reader:
                titles = [str(decoded(title)) for title in chunk.columns]
                parts.append(chunk.set_axis(titles, axis=1)[_needed(titles, search)])
                grid.check_rows(file.name, len(parts) * grid.BATCH - grid.BATCH)
            frame = pd.concat(parts, ignore_index=True)
            # pandas leaves a transport file's dates as counts of days, and its zeros as 5e-79.
            for about in getattr(reader, "fields", ()):
                if (title := decoded(about["name"])) in frame and about["ntype"] == "numeric":
                    frame[title] = frame[title].mask(frame[title].abs() < 1e-78, 0.0)
                    if SAS_DATES.match(about["nform"]):
                        frame[title] = pd.to_datetime(frame[title], unit="D", origin="1960-01-01")
    except InputError:
        raise
    except Exception as error:  # the reader has no error type of its own
        raise InputError(f"{file.name}: not a readable SAS file: {error}") from None
    for title in frame.columns[frame.dtypes.map(lambda kind: kind.kind == "O")]:
        frame[title] = frame[title].map(decoded)
    return _from_part(file, frame, titles, search)
