"""Parse a column of dates in one way throughout, and tell whether a lone cell is a date.

General parsers settle 01/02/2024 cell by cell, and silently. Here the column's other cells settle
it, and if they cannot and it matters, the user is asked. The same goes for dates that are stored
as counts of days, whose origin differs between Excel, SAS and R.
"""

import datetime as dt
import re
from collections.abc import Callable
from statistics import median_high

import pandas as pd

from riskprice.clean.files.calendar import OVERRUN
from riskprice.clean.files.cells import by_value, labels, matches
from riskprice.clean.files.date_spellings import (
    ORDERS,
    SPAN,
    DatesByOrder,
    in_every_order,
    last_year_of_span,
    possible_dates,
)
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

ORIGINS = {"excel": dt.date(1899, 12, 30), "sas": dt.date(1960, 1, 1), "r": dt.date(1970, 1, 1)}
BARE_YEAR = r"'?([fc]y ?)?(\d\d|[12][,. ]?\d{3})([.,]0*)?( ?[ay])?"  # 2024, FY24, 2024A, 2,024.0
DAY_COUNT = re.compile(r"(\d{5})(?:[.,]\d+)?")  # five digits cannot be mistaken for a year
DECLARED_DAY_COUNT = re.compile(r"(-?\d{1,5})(?:[.,]\d+)?")  # once the user has named an origin
PERIOD_LENGTHS = range(4, 41)  # in characters: from a year to a date in words with its time
# Amounts (of five or seven digits, negative or with decimals), and text without a digit.
NOT_PLAINLY_A_PERIOD = re.compile(r"\d{5}|\d{7}|-.*|\d*[.,]\d*|\D*")


class Ambiguous(InputError):
    """The column could be read in more than one order of day, month and year."""


class UnknownOrigin(InputError):
    """The column holds counts of days, which could start from more than one origin."""


def parse_dates(
    table: Table, column: str, matters: Callable[[dt.date], object] = lambda day: day
) -> pd.Series:
    """Parse a column as dates, NaT where missing. A bare year or month stands for its last day.

    `matters` picks what the caller needs of a date. If that is only the year, a column of cells
    such as 03/08/2024 is not refused as ambiguous, since both orders agree on it.
    """
    text = _replace_spans_by_years(table.cells[column])
    distinct = text[text != ""].drop_duplicates()  # indexed by the row where each first stands
    counted = _read_day_counts(table, column, distinct)
    dates_by_cell = {
        cell: in_every_order(counted[cell]) if cell in counted else possible_dates(cell)
        for cell in distinct
    }
    orders = _find_possible_orders(table, column, distinct, dates_by_cell)
    for row, cell in distinct.items():
        days = [dates_by_cell[cell][order] for order in orders]
        if len(set(map(matters, days))) > 1:
            choices = " or ".join(map(str, days))
            problem = f"{table.locate(row, column)}: {cell!r} is ambiguous: {choices}."
            raise Ambiguous(str(table.declaration.ask("date_order", problem, *orders)))
    if len(orders) == 1:
        table.declaration.detect("date_order", orders[0])
    chosen = {cell: dates[orders[0]] for cell, dates in dates_by_cell.items()}
    return by_value(text, chosen.get, "datetime64[s]")


def names_a_year(column: pd.Series) -> pd.Series:
    """Flag the cells that give only a year, such as 2024, FY24 or 2023-24."""
    return matches(_replace_spans_by_years(column), BARE_YEAR)


def is_bare_year(cell: object) -> bool:
    return re.fullmatch(BARE_YEAR, str(cell), re.IGNORECASE) is not None


def period_year(end: dt.date) -> int:
    """Return the year in which one period ends, as `calendar.ending_years` does for many."""
    return (end - dt.timedelta(OVERRUN)).year


def is_period(cell: object) -> bool:
    """Check whether a cell is plainly a year or a date, where it might as well be an amount."""
    if isinstance(cell, dt.date):
        return cell is not pd.NaT
    text = str(cell).strip().removesuffix(".0")
    if len(text) not in PERIOD_LENGTHS or NOT_PLAINLY_A_PERIOD.fullmatch(text):
        return False
    return bool(possible_dates(text) or last_year_of_span(text))


def guess_date(cell: object) -> dt.date | None:
    """Read a lone cell in the first order that makes it a date, if any does."""
    text = str(cell).strip().removesuffix(".0")
    dates = possible_dates(last_year_of_span(text) or text)
    return next(iter(dates.values()), None)


def is_day_count(cell: object, origin: str) -> bool:
    """Check whether a whole number of five digits is a date.

    It is if the user has declared an origin, or else if it is the end of a month in Excel.
    """
    count = DAY_COUNT.fullmatch(str(cell))
    if count is None or not float(count[0].replace(",", ".")).is_integer():
        return False
    next_day = ORIGINS["excel"] + dt.timedelta(int(count[1]) + 1)
    return origin != "auto" or next_day.day == 1


def _find_possible_orders(
    table: Table, column: str, cells: pd.Series, dates_by_cell: dict[str, DatesByOrder]
) -> list[str]:
    """List the orders in which every cell is a date, and refuse the cell that leaves none."""
    declared = table.declaration.given.date_order
    orders: list[str] = list(ORDERS) if declared == "auto" else [declared]
    for row, cell in cells.items():
        if not dates_by_cell[cell]:
            raise InputError(f"{table.locate(row, column)}: {cell!r} is not a year or a date.")
        remaining = [order for order in orders if order in dates_by_cell[cell]]
        if not remaining:
            raise InputError(
                f"{table.locate(row, column)}: {cell!r} is not a date in the order {orders[0]}, "
                "which the cells above it or the setting date_order call for."
            )
        orders = remaining
    return orders


def _replace_spans_by_years(column: pd.Series) -> pd.Series:
    """Return the cells' text, with a fiscal year such as 2011-12 written as 2012.

    2011-12 is also a month, so the other cells decide: no month is 2012-13, and months do not go
    on from 2002-03 to 2003-04.
    """
    text = labels(column, dtype="category")
    last_years = {c: last_year_of_span(c) for c in text.cat.categories if SPAN.fullmatch(c)}
    spans = {cell: year for cell, year in last_years.items() if year}
    one_is_no_month = any(not possible_dates(cell) for cell in spans)
    all_are_spans = len(spans) > 1 and len(spans) == len(last_years)
    if one_is_no_month or all_are_spans:
        return by_value(text, lambda cell: spans.get(cell, cell), "category")
    return text


def _read_day_counts(table: Table, column: str, cells: pd.Series) -> dict[str, dt.date]:
    """Convert the cells that are counts of days, such as 44196, to dates."""
    origin: str = table.declaration.given.date_origin
    years = [cell for cell in cells if is_bare_year(cell) and possible_dates(cell)]
    mostly_years = len(years) > len(cells) / 2
    pattern = DAY_COUNT if origin == "auto" or mostly_years else DECLARED_DAY_COUNT
    counts = {match[0]: int(match[1]) for match in map(pattern.fullmatch, cells) if match}
    if not counts:
        return {}
    first = next(iter(counts))
    first_row = (cells == first).idxmax()
    place = f"{table.locate(first_row, column)}: {first!r}"
    if len(years) > len(counts):
        raise InputError(f"{place} is not a year, as the rest of its column is. Correct it.")
    if origin == "auto":
        origin = _detect_origin(table, place, list(counts.values()))
    return {cell: ORIGINS[origin] + dt.timedelta(count) for cell, count in counts.items()}


def _detect_origin(table: Table, place: str, counts: list[int]) -> str:
    """Find the one origin that puts the median date no later than next year, or ask the user."""
    median = dt.timedelta(median_high(counts))
    next_year = dt.date.today().year + 1
    plausible = [name for name, day in ORIGINS.items() if (day + median).year <= next_year]
    if not plausible:
        raise InputError(f"{place} is not a year or a date.")
    if len(plausible) > 1:
        first = dt.timedelta(counts[0])
        days = ", ".join(f"{ORIGINS[name] + first} to {name}" for name in plausible)
        problem = f"{place} is a count of days: {days}."
        raise UnknownOrigin(str(table.declaration.ask("date_origin", problem, *plausible)))
    table.declaration.detect("date_origin", plausible[0])
    return plausible[0]
