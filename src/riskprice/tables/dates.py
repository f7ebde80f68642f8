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

import pandas as pd

from riskprice.errors import InputError
from riskprice.tables.cells import by_value, labels, matches
from riskprice.tables.table import Table

ORDERS = ("mdy", "dmy", "ymd")
YEARS = range(1800, 2200)
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
EXCEL_EPOCH = dt.date(1899, 12, 30)
TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*$")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
BARE_YEAR = r"'?([fc]y ?)?(\d\d|[12][,. ]?\d{3})([.,]0*)?[ay]?"
QUARTER = re.compile(r"(\d{4})\W?[fc]?q([1-4])|(?:[fc]?q([1-4])|([1-4])q)\W*(?:fy ?)?(\d\d|\d{4})")


class Ambiguous(InputError):
    """The column could be read in more than one order."""


def period_year(end: dt.date) -> int:
    """The year in which a period ends. A 53-week year may run a few days into January."""
    return end.year - (end.month == 1 and end.day <= 7)


def parse_dates(
    table: Table, column: str, order: str, matters: Callable[[dt.date], object] = lambda day: day
) -> pd.Series:
    """The column as dates, NaT where missing. A bare year or month stands for its last day.

    Two readings of the column conflict only if `matters` tells some cell's dates apart.
    """
    text = labels(table.cells[column], dtype="category")
    firsts = text[text != ""].drop_duplicates()
    readings = {cell: _readings(cell) for cell in firsts}
    orders = list(ORDERS) if order == "auto" else [order]
    for row, cell in firsts.items():
        if not readings[cell]:
            raise InputError(f"{table.at(row, column)}: {cell!r} is not a year or a date.")
        if not (left := [each for each in orders if each in readings[cell]]):
            raise InputError(
                f"{table.at(row, column)}: {cell!r} is not a date in the order {orders[0]}, "
                "which the cells above it or the setting date_order call for."
            )
        orders = left
    for row, cell in firsts.items():
        days = [readings[cell][each] for each in orders]
        if len(set(map(matters, days))) > 1:
            options = " or ".join(
                f"date_order={each} ({day})" for each, day in zip(orders, days, strict=True)
            )
            raise Ambiguous(f"{table.at(row, column)}: {cell!r} is ambiguous. Set {options}.")
    chosen = {cell: found[orders[0]] for cell, found in readings.items()}
    return by_value(text, chosen.get, "datetime64[s]")


def parse_periods(table: Table, column: str, order: str, ends: bool) -> tuple[pd.Series, pd.Series]:
    """The year that each cell names, or else the date on which its period ends.

    Programs store a year or a quarter as its first day. A column that holds only such days is
    read so, unless its title says that they are `ends`.
    """
    nothing = pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]")
    try:
        days = parse_dates(table, column, order)
    except Ambiguous as doubt:
        days = parse_dates(table, column, order, period_year)
        table.notes.append(f"{doubt} Until then only the year is used.")
        return ending_years(days), nothing
    bare = matches(table.cells[column], BARE_YEAR)
    dated = pd.DatetimeIndex(days[~bare].dropna().unique())
    if not ends and (dated.day == 1).all():
        if set(dated.month) == {1}:
            return days.dt.year.astype(float), nothing
        if set(dated.month) == {1, 4, 7, 10}:
            days = days.where(bare, days + pd.offsets.QuarterEnd()).astype("datetime64[s]")
    return days.dt.year.astype(float).where(bare), days.mask(bare)


def ending_years(days: pd.Series) -> pd.Series:
    """`period_year` of each date."""
    return (days - pd.Timedelta(days=7)).dt.year.astype(float)


def ending_months(days: pd.Series) -> pd.Series:
    """A count of months to the nearest month's end, on which 52-week periods and others agree."""
    middle = days - pd.Timedelta(days=15)
    return (12 * middle.dt.year + middle.dt.month - 1).astype(float)


def is_period(cell: object) -> bool:
    """Whether a cell is plainly a year or a date, where nothing says that it should be one."""
    if isinstance(cell, dt.date):
        return cell is not pd.NaT
    text = str(cell).strip().removesuffix(".0")
    if len(text) < 4 or len(text) > 40 or re.fullmatch(r"\d{5}|\d{7}|-.*|\d*[.,]\d*|\D*", text):
        return False
    return bool(_readings(text))


def is_serial_month_end(cell: object) -> bool:
    """Whether a number is a month's last day as a spreadsheet counts days."""
    text = str(cell).removesuffix(".0")
    days = _digits(text).values() if len(text) == 5 and text.isdecimal() else ()
    return any((day + dt.timedelta(1)).day == 1 for day in days)


@lru_cache(maxsize=4096)
def _readings(cell: str) -> dict[str, dt.date]:
    """The date that a cell is under each order in which it can be read."""
    text = WEEKDAY.sub("", TIME.sub("", cell.lower().lstrip("'")))
    if quarter := QUARTER.fullmatch(text):
        year, number = sorted(filter(None, quarter.groups()), key=len, reverse=True)
        return _any_order(_date(year, str(3 * int(number))))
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
    if len(text) == 5:
        serial = 15_000 < int(text) < 80_000  # a date that Excel shows as a number
        return _any_order(EXCEL_EPOCH + dt.timedelta(int(text)) if serial else None)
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
