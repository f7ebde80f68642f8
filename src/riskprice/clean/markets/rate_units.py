"""Decide whether a file's rates are fractions, percent or basis points.

The file may state its unit: by % signs in its cells, by the key `unit`, or by a title such as
spread_bp. Otherwise the size of the values must prove it, and if they could be in either of two
units the user is asked. Which sizes prove which unit depends on what is measured:

    returns, spreads   the median size lies in one of the unit's ranges below
    yields             percent if one reaches 1, or the title says so; else the user is asked
    growth             fractions if all are below 0.25; percent if the largest is from 1 to 25, or
                       the title says so and a typical value reaches 0.1

Each `..._divisor` function returns what the values must be divided by to become fractions.
"""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

DIVISORS = {"fraction": 1.0, "percent": 100.0, "bp": 1e4}
UNIT_NAMES = {"fraction": "fractions", "percent": "percent", "bp": "basis points"}

UNIT_ENDINGS = ("bp", "bps", "basispoints", "percent", "pct")  # of a title, as in spread_bp
UNIT_IN_TITLE = {"bp": r"(bps?|basis.?points?)\W*$", "percent": r"%|percent|pct"}
PERCENT_IN_DESCRIPTION = re.compile(r"%|per ?cent|prozent|pct", re.IGNORECASE)

# For each unit, the range of sizes that proves it. A size in a gap between them proves none.
Ranges = Mapping[str, tuple[float, float]]
RETURN_RANGES: Mapping[int, Ranges] = {  # by the months in a period
    1: {"fraction": (0.0, 0.25), "percent": (0.75, 25.0)},
    12: {"fraction": (0.0, 0.75), "percent": (3.0, 75.0)},
}
SPREAD_RANGES: Ranges = {"fraction": (0.0, 0.05), "percent": (0.2, 3.0), "bp": (15.0, 1e4)}
HIGHEST_GROWTH = 0.25  # as a fraction; no economy grows faster in a year
LOWEST_GROWTH_IN_PERCENT = 0.1  # for a typical year; as a fraction it would be 10% a year
LOWEST_YIELD_IN_PERCENT = 0.2  # no long yield has stayed below it for years on end
YEARS_ON_END = 3


def parse_rates(table: Table, columns: list[str], declared_unit: str) -> tuple[pd.DataFrame, str]:
    """Parse columns of returns or spreads, and return their stated unit, or else "auto".

    A cell with a % sign is parsed to a fraction at once, so 2% gives 0.02.
    """
    values = parse_numbers(table, columns, columns)
    is_signed = table.cells[columns].apply(
        lambda cells: cells.astype("str").str.contains("%", regex=False)
    )
    if uses_percent_signs(table, is_signed, needs_sign=values.fillna(0) != 0):
        return values, "fraction"
    if declared_unit != "auto":
        return values, declared_unit
    titles = [table.title(column).lower() for column in columns]
    for unit, pattern in UNIT_IN_TITLE.items():
        if all(re.search(pattern, title) for title in titles):
            return values, unit
    return values, "auto"


def uses_percent_signs(
    table: Table, is_signed: pd.DataFrame, needs_sign: pd.DataFrame | bool = True
) -> bool:
    """Tell whether the cells are written with % signs. Refuse a file in which only some are."""
    if not is_signed.any(axis=None):
        return False
    lacks_sign = (~is_signed & needs_sign).stack()
    if lacks_sign.any():
        row, column = lacks_sign.idxmax()
        raise InputError(f"{table.locate(row, column)}: no % sign, though others have one.")
    return True


def mentions_percent(descriptions: Iterable[object]) -> bool:
    return any(PERCENT_IN_DESCRIPTION.search(str(text)) for text in descriptions)


def typical_size_divisor(
    table: Table, values: pd.Series, stated_unit: str, ranges: Ranges, usual_unit: str = ""
) -> float:
    """Find the unit of returns or spreads from their median size, or check a stated one by it.

    An inferred unit gets a note, unless it is the `usual_unit` for such a file. So does a stated
    unit that the size speaks against; it is refused if the typical value would exceed 100%.
    """
    size = values[values != 0].abs().median()
    inferred_unit = _infer_unit(size, ranges)
    if stated_unit == "auto":
        if inferred_unit is None:
            problem = f"{table.name}: the typical value, {size:.3g}, does not show the unit."
            raise table.declaration.ask("unit", problem, *ranges)
        if inferred_unit != usual_unit:
            table.notes.append(
                f"{table.name} is read as {UNIT_NAMES[inferred_unit]}: its typical value is "
                f"{size:.3g}."
            )
        return DIVISORS[inferred_unit]

    if inferred_unit is not None and inferred_unit != stated_unit:
        doubt = (
            f"{table.name}: the values are stated to be {UNIT_NAMES[stated_unit]}, but the typical "
            f"one, {size:.3g}, looks like {UNIT_NAMES[inferred_unit]}. If so, set "
            f"{table.declaration.advice('unit', inferred_unit)}."
        )
        if size / DIVISORS[stated_unit] > 1:
            raise InputError(doubt)
        table.notes.append(doubt)
    return DIVISORS[stated_unit]


def yield_divisor(name: str, yields: pd.Series, said_to_be_percent: bool) -> float:
    """Accept yearly yields of no stated unit only if they are plainly in percent.

    Small values prove nothing, since a yield of 0.05% is as possible as one of 5%.
    """
    advice = "Set rate_unit=fraction or rate_unit=percent."
    if said_to_be_percent:
        if len(yields) >= YEARS_ON_END and yields.max() < LOWEST_YIELD_IN_PERCENT:
            raise InputError(
                f"{name}: this column is published in percent, but its values look like "
                f"fractions. {advice}"
            )
    elif not (yields.abs() >= 1).any():
        raise InputError(
            f"{name}: every yield is below 1, so they could be in percent or fractions. {advice}"
        )
    return DIVISORS["percent"]


def growth_divisor(
    name: str, growth: pd.Series, said_to_be_percent: bool, declaration: Declaration
) -> float:
    """Find the unit of yearly growth from its largest size.

    A title that says percent is believed, unless the values are ordinary as fractions and all but
    zero as percent. A spreadsheet stores the cell 4% as 0.04, under just such a title.
    """
    if growth.empty:  # the caller names the years that it lacks
        return DIVISORS["fraction"]
    lowest_percent = HIGHEST_GROWTH if said_to_be_percent else 1.0
    ranges = {"fraction": (0.0, HIGHEST_GROWTH), "percent": (lowest_percent, 100 * HIGHEST_GROWTH)}
    sizes = growth.abs()
    unit = _infer_unit(sizes.max(), ranges)
    if said_to_be_percent and unit == "fraction" and sizes.median() >= LOWEST_GROWTH_IN_PERCENT:
        unit = "percent"
    if unit is None:
        problem = (
            f"{name}: growth of {sizes.max():g} in {sizes.idxmax()} is not plainly a fraction or a "
            "percentage, and has no % sign."
        )
        raise declaration.ask("unit", problem, *ranges)
    return DIVISORS[unit]


def _infer_unit(size: float, ranges: Ranges) -> str | None:
    for unit, (lowest, limit) in ranges.items():
        if lowest <= size < limit:
            return unit
    return None
