"""Write files so that each is either whole or absent, hash them, and convert tables.

`csv_text` turns a table into the CSV that people get, and `as_pandas` takes in Polars and Arrow.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskprice.errors import InputError
from riskprice.obstacles import move_patiently, refuse_obstacles

if TYPE_CHECKING:
    import pandas as pd

# Spreadsheets run a cell that starts like this as a formula; a leading apostrophe stops that.
# Text that already has apostrophes there gets one more, so a reader can always take one off.
FORMULA_START = r"'*[=+\-@\t\r]"
# A carried column is text, and may hold numbers. These are harmless, and must stay numbers.
SIGNED_NUMBER = r"[+-][.,]?\d[\d.,]*([eE][+-]?\d+)?%?"


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` only if the block completes."""
    path = Path(path)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        move_patiently(scratch, path)
    except OSError as error:
        with suppress(OSError):
            refuse_obstacles([path])
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write(path: str | Path, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8 with the same line ends on every system."""
    with atomic(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_json(path: str | Path, content: Any) -> None:
    write(path, json.dumps(content, ensure_ascii=False, indent=1) + "\n")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_bytes())


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def as_pandas(given: Any) -> Any:
    """Turn a Polars or Arrow frame into a DataFrame. Return anything else unchanged."""
    import pandas as pd
    import pyarrow

    if isinstance(given, list | tuple):
        return [as_pandas(each) for each in given]
    if hasattr(given, "collect_schema") and hasattr(given, "collect"):  # a lazy frame
        given = given.collect()
    if hasattr(given, "__arrow_c_stream__") and not isinstance(given, pd.DataFrame | pd.Series):
        return pyarrow.table(given).to_pandas(date_as_object=False)
    return given


def csv_text(table: pd.DataFrame) -> str:
    """Write a table as CSV at full precision, its text safe to open in a spreadsheet."""
    from pandas.api.types import infer_dtype

    safe = table.copy()
    for column in table.columns:
        if infer_dtype(table[column]) == "string":
            safe[column] = _guard_formulas(table[column])
    safe.columns = table.columns.astype(str).str.replace(f"^({FORMULA_START})", r"'\1", regex=True)
    return safe.to_csv(index=False, lineterminator="\n")


def _guard_formulas(text: pd.Series) -> pd.Series:
    """Put an apostrophe before each cell that a spreadsheet would run."""
    is_formula = text.str.match(FORMULA_START, na=False)
    if not is_formula.any():
        return text
    is_number = text.str.fullmatch(SIGNED_NUMBER, na=False)
    return text.mask(is_formula & ~is_number, "'" + text.astype("str"))


def write_table(table: pd.DataFrame, *paths: str | Path) -> None:
    """Write a table to each path, as Parquet or CSV according to its suffix."""
    for path in paths:
        if Path(path).suffix == ".parquet":
            with atomic(path) as scratch:
                table.to_parquet(scratch, index=False)
        else:
            write(path, csv_text(table))
