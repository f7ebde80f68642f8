"""Parse numbers as people write them: 1,234.5 and 1.234,5, (1,234), 3.4%, $12, #N/A.

pandas can read either decimal mark when told which. This module also works out which one a table
uses, from all of its columns together, and asks the user if the cells do not settle it.
"""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import is_bool_dtype, is_number, is_numeric_dtype

from riskprice.clean.files.cells import as_text, is_missing
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

# For each value of the setting `decimal`: the decimal mark, and the mark between thousands.
MARKS = {"point": (".", ","), "comma": (",", ".")}
CURRENCY = "[$€£¥]"
# Three digits after a point could be thousands, as in 1.234. Any other count proves a decimal.
SURE_DECIMAL_POINT = r"\.(?:\d{1,2}|\d{4,})$"


def _number_pattern(decimal_mark: str, thousands_mark: str) -> str:
    separator = f"[{thousands_mark} '’]"
    # Groups of two digits are Indian usage, as in 12,34,567.
    grouped = f"[1-9][0-9]{{0,2}}({separator}[0-9]{{2,3}})*{separator}[0-9]{{3}}"
    with_integer_part = f"([0-9]+|{grouped})([{decimal_mark}][0-9]*)?"
    fraction_only = f"[{decimal_mark}][0-9]+"
    return f"[-+]?({with_integer_part}|{fraction_only})([eE][-+]?[0-9]+)?"


PATTERNS = {decimal: _number_pattern(*marks) for decimal, marks in MARKS.items()}


def parse_numbers(
    table: Table, columns: Iterable[str], rates: Collection[str] = ()
) -> pd.DataFrame:
    """Parse the columns as floats, NaN where missing. Only `rates` may have a % sign."""
    columns = list(columns)
    plain = parse_plain_numbers(table, columns)
    if plain is not None:
        return plain

    numbers, texts, has_percent_sign = {}, {}, {}
    for column in columns:
        numbers[column], text = _split_numbers_from_text(table.cells[column])
        if column in rates:
            has_percent_sign[column] = text.str.endswith("%")
            text = text.str.rstrip("% ")
        texts[column] = _tidy_signs(table, column, text)

    declared = table.declaration.given.decimal
    decimal = _detect_decimal(table, texts) if declared == "auto" else declared
    for column, text in texts.items():
        _refuse_unreadable(table, column, text, decimal)
        parsed = _parse_text(text, decimal, has_percent_sign.get(column))
        numbers[column] = numbers[column].fillna(parsed)
        is_infinite = np.isinf(numbers[column])
        if is_infinite.any():
            place = table.locate(is_infinite.idxmax(), column)
            raise InputError(f"{place}: the value is infinite.")
    return pd.DataFrame(numbers, index=table.cells.index)


def parse_plain_numbers(table: Table, columns: list[str]) -> pd.DataFrame | None:
    """Parse numbers that are all written as a program writes them, such as -1234.5.

    Most tables are like that, and this is far quicker. Returns None for any other table.
    """
    declared = table.declaration.given.decimal
    if declared == "comma":
        return None
    numbers = {}
    point_is_decimal = declared == "point" or table.delimiter == ","
    has_points = False
    for column in columns:
        values, text = _parse_plain_column(table.cells[column])
        if values is None or np.isinf(values).any():
            return None
        numbers[column] = values
        if text is not None and not point_is_decimal:
            has_points = has_points or text.str.contains(".", regex=False).any()
            point_is_decimal = text.str.contains(SURE_DECIMAL_POINT).any()
    if has_points and not point_is_decimal:
        return None
    return pd.DataFrame(numbers, index=table.cells.index)


def _parse_plain_column(cells: pd.Series) -> tuple[pd.Series | None, pd.Series | None]:
    """Return a column's numbers if all are plain, and the text, if any, that they came from."""
    if _is_numeric(cells):
        return cells.astype(float), None
    if isinstance(cells.dtype, pd.StringDtype):
        parsed = _cast_to_float(cells)
        if parsed is not None:
            return parsed, cells
    stored, text = _split_numbers_from_text(cells)
    parsed = _cast_to_float(text)
    if parsed is None:
        return None, text
    return stored.fillna(parsed), text


def _is_numeric(column: pd.Series) -> bool:
    return is_numeric_dtype(column) and not is_bool_dtype(column)


def _cast_to_float(text: pd.Series) -> pd.Series | None:
    try:
        values = pa.array(text.mask(text == "")).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    return pd.Series(values.to_numpy(zero_copy_only=False), index=text.index)


def _split_numbers_from_text(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Separate the cells that are stored as numbers from those that remain to be parsed.

    A sheet's column [1.5, "(2)", "n/a"] gives the numbers [1.5, NaN, NaN] and the text ["(2)"].
    """
    if _is_numeric(column):
        return column.astype(float), as_text(column.iloc[:0])
    stored = pd.Series(np.nan, index=column.index)
    if column.dtype == object:
        is_stored = column.map(lambda cell: is_number(cell) and not isinstance(cell, bool))
        is_stored = is_stored.astype(bool)
        stored = stored.fillna(column[is_stored].astype(float))
        column = column[~is_stored]
    text = as_text(column)
    return stored, text[~is_missing(text)]


def _tidy_signs(table: Table, column: str, text: pd.Series) -> pd.Series:
    """Take off currency signs, and write each of −5, (5) and 5- as -5."""
    if not text.str.contains(r"[^\d.,+-]|-$").any():
        return text
    with_currency = text[text.str.contains(CURRENCY)]
    signs = with_currency.str.extract(f"({CURRENCY})")[0].drop_duplicates()
    if len(signs) > 1:
        raise InputError(
            f"{table.locate(signs.index[1], column)}: amounts in {signs.iloc[1]} follow amounts in "
            f"{signs.iloc[0]}. Convert them to one currency."
        )
    text = text.str.replace(rf" *{CURRENCY} *|^'", "", regex=True)
    text = text.str.replace("^[−–]", "-", regex=True)
    text = text.str.replace(r"^\( *(.*?) *\)$", r"-\1", regex=True)
    is_blank = is_missing(text)  # such as what is left of "$ -"
    text = text.str.replace(r"^(\d.*)-$", r"-\1", regex=True)
    return text[~is_blank]


def _detect_decimal(table: Table, texts: dict[str, pd.Series]) -> str:
    """Work out whether the table's decimal mark is the "point" or the "comma".

    A cell such as 1.5 or 1.234,5 can be read in only one way, and proves the mark for the whole
    table. A cell such as 1.234 or 1,234 is ambiguous.
    """
    proofs: dict[str, str] = {}  # the first cell that proves each mark, with its place
    ambiguous: dict[str, str] = {}  # the first ambiguous cell that has each mark, likewise
    for column, text in texts.items():
        fits_point = text.str.fullmatch(PATTERNS["point"])
        fits_comma = text.str.fullmatch(PATTERNS["comma"])
        fits_both = fits_point & fits_comma
        for examples, mark, is_example in (
            (proofs, "point", fits_point & ~fits_comma),
            (proofs, "comma", fits_comma & ~fits_point),
            (ambiguous, "point", fits_both & text.str.contains(".", regex=False)),
            (ambiguous, "comma", fits_both & text.str.contains(",", regex=False)),
        ):
            if mark not in examples and is_example.any():
                row = is_example.idxmax()
                examples[mark] = f"{table.locate(row, column)}: {text[row]!r}"

    declaration = table.declaration
    if "point" in proofs and "comma" in proofs:
        raise InputError(
            f"{proofs['comma']} has a decimal comma, but {proofs['point']} has a decimal point. "
            "Write all numbers one way."
        )
    if proofs:
        (decimal,) = proofs
        declaration.detect("decimal", decimal)
        return decimal
    # Those who write decimal commas put semicolons between cells, so commas there imply points.
    if ambiguous and table.delimiter != ",":
        cell = next(iter(ambiguous.values()))
        problem = f"{cell} is ambiguous: the mark could be for decimals or for thousands."
        raise declaration.ask("decimal", problem, "point", "comma")
    if "comma" in ambiguous:
        declaration.assume(
            "decimal",
            "point",
            f"{ambiguous['comma']} is read as thousands. If it is a decimal, set "
            f"{declaration.advice('decimal', 'comma')}.",
        )
    return "point"


def _refuse_unreadable(table: Table, column: str, text: pd.Series, decimal: str) -> None:
    is_readable = text.str.fullmatch(PATTERNS[decimal])
    if is_readable.all():
        return
    row = is_readable.idxmin()
    cell = table.cells.at[row, column]
    how = "" if table.declaration.given.decimal == "auto" else f" with decimal={decimal}"
    raise InputError(
        f"{table.locate(row, column)}: {cell!r} is not a number{how}. If it stands for a "
        f"missing value, set {table.declaration.advise_missing(str(cell).strip())}."
    )


def _parse_text(text: pd.Series, decimal: str, is_percent: pd.Series | None) -> pd.Series:
    """Convert readable text to floats, and percentages to fractions."""
    decimal_mark, thousands_mark = MARKS[decimal]
    text = text.str.replace(f"[{thousands_mark} '’+]", "", regex=True)
    text = text.str.replace(decimal_mark, ".")
    if is_percent is None:
        return text.astype("float64[pyarrow]").astype(float)
    # "3.4e-2" gives exactly the float that 0.034 would, which 3.4 / 100 does not promise.
    takes_exponent = is_percent & ~text.str.contains("[eE]")
    text = text.mask(takes_exponent, text + "e-2")
    values = text.astype("float64[pyarrow]").astype(float)
    return values.mask(is_percent & ~takes_exponent, values / 100)
