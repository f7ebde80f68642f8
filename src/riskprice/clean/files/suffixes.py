"""Read amounts that are abbreviated with a suffix, such as 504M, ($1.2bn) or 3.5亿."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd
from pandas.api.types import is_numeric_dtype

from riskprice.clean.files.cells import as_text
from riskprice.clean.files.numbers import parse_numbers, parse_plain_numbers
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

SPELLINGS = {
    1e3: ("k", "tsd", "thousand", "千"),
    1e4: ("万", "萬", "만"),
    1e5: ("lakh",),
    1e6: ("m", "mm", "mn", "mil", "mln", "mio", "million", "百万", "百萬"),
    1e7: ("cr", "crore", "千万"),
    1e8: ("亿", "億", "억"),
    1e9: ("b", "bn", "bil", "bln", "mrd", "billion", "十亿"),
    1e12: ("t", "tn", "tril", "trn", "trillion", "万亿", "兆", "조"),
}
SIZES = {suffix: size for size, suffixes in SPELLINGS.items() for suffix in suffixes}
ABBREVIATED = (
    r"(?i)^(?P<before>[-+−–($€£¥ ]*[\d.,'’ ]*\d\)?) ?"
    rf"(?P<suffix>{'|'.join(SIZES)})\.?[元円원]?"
    r"(?P<after>[-)$€£¥ ]*)$"
)
# Where even thousands are abbreviated, a small amount is left as it is: 12.5K, but 950.
SMALL_SUFFIX = 1e4
# Otherwise a bare amount is written out in full only if it has this share of its column's smallest
# abbreviated one. One that is in thousands or millions has far less.
WRITTEN_OUT = 0.05


def is_abbreviated(cell: object) -> bool:
    return isinstance(cell, str) and re.match(ABBREVIATED, cell.strip()) is not None


def parse_amounts(
    table: Table, columns: Sequence[str], rates: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Parse columns as `parse_numbers` does, but read 1.2B as 1,200,000,000.

    Also list the columns that have such suffixes, and so are now in single units.
    """
    plain = parse_plain_numbers(table, list(columns))
    if plain is not None:  # as in most tables, which are spared the search for suffixes
        return plain, []

    parts_by_column = {}
    for column in columns:
        if column not in rates and not is_numeric_dtype(table.cells[column]):
            text = as_text(table.cells[column])
            with_letters = text[text.str.contains(r"\pL")]
            abbreviated = with_letters[with_letters.str.match(ABBREVIATED)]
            if len(abbreviated):
                parts_by_column[column] = abbreviated.str.extract(ABBREVIATED)
    if not parts_by_column:
        return parse_numbers(table, columns, rates), []

    cells = table.cells[list(columns)].astype(object)
    sizes = pd.DataFrame(index=cells.index)
    for column, parts in parts_by_column.items():
        cells.loc[parts.index, column] = parts["before"] + parts["after"].str.strip()
        sizes[column] = parts["suffix"].str.lower().map(SIZES).astype(float)
    numbers = parse_numbers(replace(table, cells=cells), columns, rates)
    for column in sizes:
        in_full = (numbers[column] * sizes[column]).round(2)  # 1.559 × 1e9 is not exact in floats
        numbers[column] = in_full.fillna(numbers[column])
        _refuse_doubtful_amounts(table, numbers[column], sizes)
    return numbers, list(parts_by_column)


def _refuse_doubtful_amounts(table: Table, amounts: pd.Series, sizes: pd.DataFrame) -> None:
    """Refuse a bare amount that may be in millions or the like, as 504 is beside 1.2B."""
    column = str(amounts.name)
    has_suffix = sizes[column].notna()
    abbreviated = amounts[has_suffix & (amounts != 0)].abs()
    bare = amounts[~has_suffix & (amounts != 0)].abs()
    is_doubtful = bare < WRITTEN_OUT * abbreviated.min()
    smallest_suffix = sizes.min().min()
    if smallest_suffix <= SMALL_SUFFIX:
        is_doubtful &= bare >= smallest_suffix
    if is_doubtful.any():
        row, other_row = is_doubtful.idxmax(), abbreviated.idxmin()
        cell, other = table.cells.loc[[row, other_row], column]
        raise InputError(
            f"{table.locate(row, column)}: {cell!r} has no suffix, but {other!r} has one "
            f"({table.row_places()[other_row]}), so its unit is unclear. Write them the same way."
        )
