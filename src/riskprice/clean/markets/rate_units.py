"""Whether rates are fractions, percent or basis points. A doubt is put to the user."""

import re
from collections.abc import Mapping

import pandas as pd

from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table
from riskprice.clean.markets.dated_table import DIVISORS
from riskprice.errors import InputError

NAMES = {"fraction": "fractions", "percent": "percent", "bp": "basis points"}
IN_TITLE = {"bp": r"(bps?|basis.?points?)\W*$", "percent": r"%|percent|pct"}

Sizes = Mapping[str, tuple[float, float]]  # the range of the median size that proves each unit


def read_rates(table: Table, columns: list[str], unit: str) -> tuple[pd.DataFrame, str]:
    """The columns as numbers, and their unit as far as it is stated; else ``auto``."""
    values = parse_numbers(table, columns, columns)
    signed = table.cells[columns].apply(
        lambda cells: cells.astype("str").str.contains("%", regex=False)
    )
    if signed.any(axis=None):
        if (bare := (values.fillna(0).ne(0) & ~signed).stack()).any():
            raise InputError(f"{table.locate(*bare.idxmax())}: no % sign, though others have one.")
        return values, "fraction"
    titles = [table.title(column).lower() for column in columns]
    titled = [u for u, mark in IN_TITLE.items() if all(re.search(mark, t) for t in titles)]
    return values, titled[0] if titled and unit == "auto" else unit


def divisor(
    table: Table, values: pd.Series, unit: str, sizes: Sizes, usual: str = "fraction"
) -> float:
    """What turns `values` into fractions. A stated unit must not be belied by their size.

    A unit that is read off their size gets a note, unless it is the `usual` one.
    """
    size = values[values != 0].abs().median()
    shown = next((each for each, (low, high) in sizes.items() if low <= size < high), None)
    if unit == "auto" and shown is None:
        problem = f"{table.name}: the typical value, {size:.3g}, does not show the unit."
        raise table.declaration.ask("unit", problem, *sizes)
    if unit == "auto":
        unit = str(shown)
        if unit != usual:
            table.notes.append(
                f"{table.name} is read as {NAMES[unit]}: its typical value is {size:.3g}."
            )
    elif shown not in (None, unit):
        doubt = (
            f"{table.name}: the values are stated to be {NAMES[unit]}, but the typical one, "
            f"{size:.3g}, looks like {NAMES[str(shown)]}. If so, set "
            f"{table.declaration.advice('unit', shown)}."
        )
        if size / DIVISORS[unit] > 1:
            raise InputError(doubt)
        table.notes.append(doubt)
    return DIVISORS[unit]
