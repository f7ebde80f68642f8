"""Dates as people write them, read one way for a whole column.

General parsers settle 01/02/2024 cell by cell, and silently. Here the other cells settle it,
and if they cannot and it matters, the user is asked.
"""

import calendar
import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from statistics import median_high

import pandas as pd

from riskprice.clean.files.calendar import OVERRUN
from riskprice.clean.files.cells import by_value, labels, matches
from riskprice.clean.files.table import Table
from riskprice.errors import InputError

ORDERS = ("mdy", "dmy", "ymd")
YEARS = range(1800, 2200)
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
ORIGINS = {"excel": dt.date(1899, 12, 30), "sas": dt.date(1960, 1, 1), "r": dt.date(1970, 1, 1)}
TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*$")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
BARE_YEAR = r"'?([fc]y ?)?(\d\d|[12][,. ]?\d{3})([.,]0*)?[ay]?"
SPAN = re.compile(r"(?:fy ?)?(\d{4}|(?<=fy)\d\d|(?<=fy )\d\d) ?[-–/_] ?(\d\d|\d{4})", re.I)
DAY_COUNT = re.compile(r"(\d{5})(?:[.,]\d+)?")
SHORT_COUNT = re.compile(r"(-?\d{1,5})(?:[.,]\d+)?")
PART_OF_YEAR = {  # the pattern of a quarter or a half, and its months
    re.compile(r"(?:fy ?)?(\d{4})\W?[fc]?q([1-4])"): 3,
    re.compile(r"(?:[fc]?q([1-4])|([1-4])q)\W*(?:fy ?)?(\d\d|\d{4})"): 3,
    re.compile(r"(?:fy ?)?(\d{4})\W?[hs]([12])"): 6,
    re.compile(r"(?:[hs]([12])|([12])h)\W*(?:fy ?)?(\d\d|\d{4})"): 6,
}


class Ambiguous(InputError):
    """The column could be read in more than one order."""


class UnknownOrigin(InputError):
    """The column holds counts of days, which could start from more than one origin."""


def period_year(end: dt.date) -> int:
    """`calendar.ending_years` for one date."""
    return (end - dt.timedelta(OVERRUN)).year


def parse_dates(
    table: Table, column: str, matters: Callable[[dt.date], object] = lambda day: day
) -> pd.Series:
    """The column as dates, NaT where missing. A bare year or month stands for its last day.

    Two readings of the column conflict only if `matters` tells some cell's dates apart.
    """
    text = _spans_as_years(table.cells[column])
    firsts = text[text != ""].drop_duplicates()
    counted = _day_counts(table, column, firsts)
    readings = {c: _any_order(counted[c]) if c in counted else _readings(c) for c in firsts}
    orders = _possible_orders(table, column, firsts, readings)
    for row, cell in firsts.items():
        days = [readings[cell][order] for order in orders]
        if len(set(map(matters, days))) > 1:
            both = " or ".join(map(str, days))
            problem = f"{table.locate(row, column)}: {cell!r} is ambiguous: {both}."
            raise Ambiguous(str(table.declaration.ask("date_order", problem, *orders)))
    if len(orders) == 1:
        table.declaration.detect("date_order", orders[0])
    chosen = {cell: found[orders[0]] for cell, found in readings.items()}
    return by_value(text, chosen.get, "datetime64[s]")


def names_a_year(column: pd.Series) -> pd.Series:
    """Which cells give a year and no date."""
    return matches(_spans_as_years(column), BARE_YEAR)


def is_period(cell: object) -> bool:
    """Whether a cell is plainly a year or a date, where nothing says that it should be one."""
    if isinstance(cell, dt.date):
        return cell is not pd.NaT
    text = str(cell).strip().removesuffix(".0")
    if len(text) < 4 or len(text) > 40 or re.fullmatch(r"\d{5}|\d{7}|-.*|\d*[.,]\d*|\D*", text):
        return False
    return bool(_readings(text) or _span_end(text))


def plain_date(cell: object) -> dt.date | None:
    """A date that a lone cell could be, in any order."""
    text = str(cell).strip().removesuffix(".0")
    return next(iter(_readings(_span_end(text) or text).values()), None)


def is_day_count(cell: object, origin: str) -> bool:
    """Whether a number is a date: any under a declared origin, else a month's end in Excel."""
    count = DAY_COUNT.fullmatch(str(cell))
    if count is None or float(count[0].replace(",", ".")) % 1:
        return False
    next_day = ORIGINS["excel"] + dt.timedelta(int(count[1]) + 1)
    return origin != "auto" or next_day.day == 1


def _possible_orders(
    table: Table, column: str, cells: pd.Series, readings: dict[str, dict[str, dt.date]]
) -> list[str]:
    """The orders in which every cell is a date."""
    declared = table.declaration.given.date_order
    orders: list[str] = list(ORDERS) if declared == "auto" else [declared]
    for row, cell in cells.items():
        if not readings[cell]:
            raise InputError(f"{table.locate(row, column)}: {cell!r} is not a year or a date.")
        if not (left := [order for order in orders if order in readings[cell]]):
            raise InputError(
                f"{table.locate(row, column)}: {cell!r} is not a date in the order {orders[0]}, "
                "which the cells above it or the setting date_order call for."
            )
        orders = left
    return orders


def _spans_as_years(column: pd.Series) -> pd.Series:
    """The cells' text, with a year such as 2011-12 written as the one in which it ends.

    2011-12 is also a month, so the others decide: no month is 2012-13, and months do not go on
    from 2002-03 to 2003-04.
    """
    text = labels(column, dtype="category")
    cells = [cell for cell in text.cat.categories if SPAN.fullmatch(cell)]
    spans = {cell: end for cell in cells if (end := _span_end(cell))}
    no_month = any(not _readings(cell) for cell in spans)
    if no_month or len(spans) == len(cells) > 1:
        return by_value(text, lambda cell: spans.get(cell, cell), "category")
    return text


def _span_end(cell: str) -> str:
    if (span := SPAN.fullmatch(cell)) and (start := _date(span[1], "12")):
        end = str(start.year + 1)
        return end if end.endswith(span[2]) else ""
    return ""


def _day_counts(table: Table, column: str, cells: pd.Series) -> dict[str, dt.date]:
    """The date of each cell that is a count of days."""
    origin: str = table.declaration.given.date_origin
    years = [cell for cell in cells if re.fullmatch(BARE_YEAR, cell, re.I) and _readings(cell)]
    pattern = DAY_COUNT if origin == "auto" or 2 * len(years) > len(cells) else SHORT_COUNT
    counts = {cell: int(found[1]) for cell in cells if (found := pattern.fullmatch(cell))}
    if not counts:
        return {}
    first = next(iter(counts))
    place = f"{table.locate((cells == first).idxmax(), column)}: {first!r}"
    if len(years) > len(counts):
        raise InputError(f"{place} is not a year, as the rest of its column is. Correct it.")
    if origin == "auto":
        origin = _detect_origin(table, place, list(counts.values()))
    return {cell: ORIGINS[origin] + dt.timedelta(count) for cell, count in counts.items()}


def _detect_origin(table: Table, place: str, counts: list[int]) -> str:
    """The only origin that puts most of the dates in the past."""
    middle, next_year = dt.timedelta(median_high(counts)), dt.date.today().year + 1
    past = [name for name, day in ORIGINS.items() if (day + middle).year <= next_year]
    if not past:
        raise InputError(f"{place} is not a year or a date.")
    if len(past) > 1:
        days = ", ".join(f"{ORIGINS[name] + dt.timedelta(counts[0])} to {name}" for name in past)
        problem = f"{place} is a count of days: {days}."
        raise UnknownOrigin(str(table.declaration.ask("date_origin", problem, *past)))
    table.declaration.detect("date_origin", past[0])
    return past[0]


@lru_cache(maxsize=4096)
def _readings(cell: str) -> dict[str, dt.date]:
    """The date that a cell is under each order in which it can be read."""
    text = WEEKDAY.sub("", TIME.sub("", cell.lower().lstrip("'")))
    for pattern, months in PART_OF_YEAR.items():
        if part := pattern.fullmatch(text):
            year, number = sorted(filter(None, part.groups()), key=len, reverse=True)
            return _any_order(_date(year, str(months * int(number))))
    text = re.sub(r"^cy ?|(?<=\d{4})[ay]$|(?<=^\d{4})m(?=\d)", " ", text).strip()
    text = re.sub(
        r"(?<=\d)(st|nd|rd|th)\b|^fy ?|[.,]0+$(?<=\d{4}[.,]0)|(?<=^\d{4})[.,]00$", "", text
    )
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)  # a year formatted as an amount
    parts = re.findall(r"[a-z]+|\d+", text)
    words = [part for part in parts if part.isalpha()]
    if len(words) > 1 or (words and words[0][:3] not in MONTHS):
        return {}
    if len(parts) == 1 and not words:
        return _digits(parts[0])
    if len(parts) == 2:
        month, year = parts[::-1] if len(parts[0]) == 4 and parts[0].isdigit() else parts
        return _any_order(_date(year, month) if words or len(year) == 4 else None)
    if len(parts) != 3:
        return {}
    if len(parts[0]) == 4 and parts[0].isdigit():
        return _any_order(_date(*parts))
    if words:
        day, year = (part for part in parts if part.isdigit())
        return _any_order(_date(year, words[0], day))
    a, b, c = parts
    # Year first with two digits is rare, and written with dashes when it is used.
    return _valid(
        mdy=_date(c, a, b), dmy=_date(c, b, a), ymd=_date(a, b, c) if "-" in text else None
    )


def _digits(text: str) -> dict[str, dt.date]:
    if len(text) in (2, 4):
        return _any_order(_date(text, "12"))
    if len(text) == 6:
        return _any_order(_date(text[:4], text[4:]))
    if len(text) in (12, 13) and text.endswith("000"):  # JSON's milliseconds since 1970
        day = dt.date(1970, 1, 1) + dt.timedelta(milliseconds=int(text))
        return _any_order(day if day.year in YEARS else None)
    if len(text) not in (7, 8):
        return {}
    text = text.zfill(8)  # a spreadsheet drops the leading zero of 06301998
    a, b, year = text[:2], text[2:4], text[4:]
    return _any_order(_date(text[:4], text[4:6], text[6:])) or _valid(
        mdy=_date(year, a, b), dmy=_date(year, b, a)
    )


def _date(year: str, month: str, day: str | None = None) -> dt.date | None:
    with suppress(ValueError, OverflowError):
        number = int(year)
        if len(year) == 2:  # the latest such year that is not still far off
            number += 2000 if 2000 + number <= dt.date.today().year + 1 else 1900
        index = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        if number in YEARS:
            return dt.date(number, index, int(day or calendar.monthrange(number, index)[1]))
    return None


def _any_order(day: dt.date | None) -> dict[str, dt.date]:
    return _valid(**dict.fromkeys(ORDERS, day))


def _valid(**readings: dt.date | None) -> dict[str, dt.date]:
    return {order: day for order, day in readings.items() if day}
