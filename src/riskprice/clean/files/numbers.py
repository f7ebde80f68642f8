"""Numbers as people write them: 1,234.5 and 1.234,5, (1,234), 3.4%, $12, #N/A.

pandas can read each convention when told which; this also works out which a file uses.
"""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from riskprice.clean.files.cells import as_text, is_missing
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark, and the other one
PATTERNS = {
    convention: rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{2,3}})*[{group} '’]\d{{3}})"
    rf"([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?".replace(r"\d", "[0-9]")
    for convention, (mark, group) in MARKS.items()
}
CURRENCY = "[$€£¥]"


def parse_numbers(
    table: Table, columns: Iterable[str], rates: Collection[str] = ()
) -> pd.DataFrame:
    """The columns as floats, NaN where missing. Only `rates` may be written with a % sign."""
    columns, decimal = list(columns), table.declaration.given.decimal
    if decimal != "comma" and (plain := _plain(table, columns, decimal)) is not None:
        return plain
    numbers, written, percent = {}, {}, {}
    for column in columns:
        numbers[column], text = _split(table.cells[column])
        if column in rates:
            percent[column] = text.str.endswith("%")
            text = text.str.rstrip("% ")
        written[column] = _tidy(table, column, text)

    convention = _convention(table, written) if decimal == "auto" else decimal
    mark, group = MARKS[convention]
    for column, text in written.items():
        readable = text.str.fullmatch(PATTERNS[convention])
        if not readable.all():
            row = readable.idxmin()
            how = "" if decimal == "auto" else f" with decimal={decimal}"
            cell = table.cells.at[row, column]
            raise InputError(
                f"{table.locate(row, column)}: {cell!r} is not a number{how}. If it stands for a "
                f"missing value, set {table.declaration.advise_missing(str(cell).strip())}."
            )
        text = text.str.replace(f"[{group} '’+]", "", regex=True).str.replace(mark, ".")
        if column in percent:
            # Moving the point in the text gives exactly the float that 0.034 would.
            exact = percent[column] & ~text.str.contains("[eE]")
            text = text.mask(exact, text + "e-2")
        values = text.astype("float64[pyarrow]").astype(float)
        if column in percent:
            values = values.mask(percent[column] & ~exact, values / 100)
        numbers[column] = numbers[column].fillna(values)
        if (infinite := np.isinf(numbers[column])).any():
            raise InputError(f"{table.locate(infinite.idxmax(), column)}: the value is infinite.")
    return pd.DataFrame(numbers, index=table.cells.index)


def _plain(table: Table, columns: list[str], decimal: str) -> pd.DataFrame | None:
    """The numbers, if all are written as a program would. Most are, and this is far quicker."""
    numbers: dict[str, pd.Series] = {}
    settled, pointed = decimal == "point" or table.delimiter == ",", False
    for column in columns:
        cells = table.cells[column]
        if is_numeric_dtype(cells) and not is_bool_dtype(cells):
            if np.isinf(numbers.setdefault(column, cells.astype(float))).any():
                return None
            continue
        values = _cast(cells) if isinstance(cells.dtype, pd.StringDtype) else None
        if values is None:
            values, cells = _split(cells)
            if (written := _cast(cells)) is None:
                return None
            values = values.fillna(written)
        if np.isinf(values).any():
            return None
        if not settled:  # 1.234 could be a thousand and more, but 1.23 could not
            pointed = pointed or cells.str.contains(".", regex=False).any()
            settled = cells.str.contains(r"\.(?:\d{1,2}|\d{4,})$").any()
        numbers[column] = values
    return pd.DataFrame(numbers, index=table.cells.index) if settled or not pointed else None


def _cast(text: pd.Series) -> pd.Series | None:
    try:
        values = pa.array(text.mask(text == "")).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return pd.Series(values.to_numpy(zero_copy_only=False), index=text.index)


def _split(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells that are stored as numbers, and the text of the others that hold anything."""
    stored = pd.Series(np.nan, index=column.index)
    if is_numeric_dtype(column) and not is_bool_dtype(column):
        return column.astype(float), as_text(column.iloc[:0])
    if column.dtype == object:
        numeric = column.map(lambda v: pd.api.types.is_number(v) and not isinstance(v, bool))
        numeric = numeric.astype(bool)
        stored, column = stored.fillna(column[numeric].astype(float)), column[~numeric]
    text = as_text(column)
    return stored, text[~is_missing(text)]


def _tidy(table: Table, column: str, text: pd.Series) -> pd.Series:
    """Take off currency signs, and turn each way of writing a negative into a leading minus."""
    if not text.str.contains(r"[^\d.,+-]|-$").any():
        return text
    signs = text[text.str.contains(CURRENCY)].str.extract(f"({CURRENCY})")[0].drop_duplicates()
    if len(signs) > 1:
        raise InputError(
            f"{table.locate(signs.index[1], column)}: amounts in {signs.iloc[1]} follow amounts in "
            f"{signs.iloc[0]}. Convert them to one currency."
        )
    text = text.str.replace(rf" *{CURRENCY} *|^'", "", regex=True)
    text = text.str.replace("^[−–]", "-", regex=True)
    text = text.str.replace(r"^\( *(.*?) *\)$", r"-\1", regex=True)
    return text.str.replace(r"^(\d.*)-$", r"-\1", regex=True)[~is_missing(text)]


def _convention(table: Table, written: dict[str, pd.Series]) -> str:
    """The decimal mark that the file's numbers show, taken over all of its columns."""
    proof: dict[str, str] = {}
    open_cells: dict[str, str] = {}
    for column, text in written.items():
        point, comma = (text.str.fullmatch(pattern) for pattern in PATTERNS.values())
        kinds = (
            (proof, "point", point & ~comma),
            (proof, "comma", comma & ~point),
            (open_cells, ".", point & comma & text.str.contains(".", regex=False)),
            (open_cells, ",", point & comma & text.str.contains(",", regex=False)),
        )
        for found, kind, cells in kinds:
            if kind not in found and cells.any():
                found[kind] = f"{table.locate(cells.idxmax(), column)}: {text[cells.idxmax()]!r}"
    if len(proof) == 2:
        raise InputError(
            f"{proof['comma']} has a decimal comma, but {proof['point']} has a decimal point. "
            "Write all numbers one way."
        )
    declaration = table.declaration
    if proof:
        declaration.detect("decimal", next(iter(proof)))
        return next(iter(proof))
    if open_cells and table.delimiter != ",":  # those who write decimal commas use semicolons
        cell = next(iter(open_cells.values()))
        problem = f"{cell} is ambiguous: the mark could be for decimals or for thousands."
        raise declaration.ask("decimal", problem, "point", "comma")
    if "," in open_cells:
        declaration.assume(
            "decimal",
            "point",
            f"{open_cells[',']} is read as thousands. If it is a decimal, set "
            f"{declaration.advice('decimal', 'comma')}.",
        )
    return "point"
