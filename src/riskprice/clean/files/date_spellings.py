"""Work out which dates the text of a single cell could mean.

"30 Jun 2024" means one date, but "01/02/2024" means one for each order of day and month. This
module lists the possibilities, and `dates` chooses among them for a whole column.
"""

import calendar
import datetime as dt
import re
from contextlib import suppress
from functools import lru_cache

ORDERS = ("mdy", "dmy", "ymd")  # of month, day and year
YEARS = range(1800, 2200)  # a number outside these is not taken for a year
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905

ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*$")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
# The spellings of a quarter or a half-year, each with the length of that period in months.
PART_OF_YEAR = {
    re.compile(r"(?:fy ?)?(\d{4})\W?[fc]?q([1-4])"): 3,  # 2024Q1
    re.compile(r"(?:[fc]?q([1-4])|([1-4])q)\W*(?:fy ?)?(\d\d|\d{4})"): 3,  # Q1 2024, 1Q24
    re.compile(r"(?:fy ?)?(\d{4})\W?[hs]([12])"): 6,  # 2024H1
    re.compile(r"(?:[hs]([12])|([12])h)\W*(?:fy ?)?(\d\d|\d{4})"): 6,  # H1 2024, 1H24
}
YEAR_LETTERS = re.compile(r"^cy ?|(?<=\d{4}) ?[ay]$|(?<=^\d{4})m(?=\d)")  # CY2024, 2024A, 2024m6
ORNAMENTS = re.compile(
    r"(?<=\d)(st|nd|rd|th)\b"  # 30th
    r"|^fy ?"  # FY2024
    r"|[.,]0+$(?<=\d{4}[.,]0)|(?<=^\d{4})[.,]00$"  # 20240630.0, 2024.00
)
YEAR_AS_AMOUNT = re.compile(r"^([12])[,. ](\d{3})$")  # 2,024
# A fiscal year that is named by the two years which it spans: 2011-12, 2011/2012, FY11-12.
SPAN = re.compile(r"(?:fy ?)?(\d{4}|(?<=fy)\d\d|(?<=fy )\d\d) ?[-–/_] ?(\d\d|\d{4})", re.I)

DatesByOrder = dict[str, dt.date]


@lru_cache(maxsize=4096)
def possible_dates(cell: str) -> DatesByOrder:
    """Return the date that a cell means under each order in which it can be read.

    "01/02/2024" gives 2 January for "mdy" and 1 February for "dmy". "2024-06" gives 30 June for
    every order, since a year, quarter or month stands for its last day. Other text gives {}.
    """
    if iso_date := ISO_DATE.fullmatch(cell):  # the commonest spelling needs none of the rest
        return in_every_order(_make_date(*iso_date.groups()))

    text = cell.lower().lstrip("'")
    text = WEEKDAY.sub("", TIME.sub("", text))
    for pattern, months in PART_OF_YEAR.items():
        match = pattern.fullmatch(text)
        if match:
            groups = [group for group in match.groups() if group]
            number, year = sorted(groups, key=len)  # either may come first; a year is longer
            last_month = months * int(number)
            return in_every_order(_make_date(year, str(last_month)))

    text = YEAR_LETTERS.sub(" ", text).strip()
    text = ORNAMENTS.sub("", text)
    text = YEAR_AS_AMOUNT.sub(r"\1\2", text)
    parts = re.findall(r"[a-z]+|\d+", text)
    words = [part for part in parts if part.isalpha()]
    month_name = words[0] if words else ""
    if len(words) > 1 or (month_name and month_name[:3] not in MONTHS):
        return {}
    if len(parts) == 1 and not month_name:
        return _read_digits(parts[0])
    if len(parts) == 2:
        return _read_month_and_year(parts, month_name)
    if len(parts) == 3:
        return _read_full_date(parts, month_name, has_dashes="-" in text)
    return {}


def last_year_of_span(cell: str) -> str:
    """Return "2012" for "2011-12", and "" for text that does not name two successive years."""
    span = SPAN.fullmatch(cell)
    if span is None:
        return ""
    first = _make_date(span[1], "12")
    if first is None:
        return ""
    last_year = str(first.year + 1)
    return last_year if last_year.endswith(span[2]) else ""


def in_every_order(day: dt.date | None) -> DatesByOrder:
    """Express a date that does not depend on the order as `possible_dates` would."""
    return dict.fromkeys(ORDERS, day) if day else {}


def _read_digits(digits: str) -> DatesByOrder:
    """Read a date without separators: 24, 2024, 202406, 20240630, 06302024 or a timestamp."""
    if len(digits) in (2, 4):
        return in_every_order(_make_date(digits, "12"))
    if len(digits) == 6:
        return in_every_order(_make_date(digits[:4], digits[4:]))
    if len(digits) in (12, 13) and digits.endswith("000"):  # JSON's milliseconds since 1970
        day = dt.date(1970, 1, 1) + dt.timedelta(milliseconds=int(digits))
        return in_every_order(day if day.year in YEARS else None)
    if len(digits) not in (7, 8):
        return {}
    digits = digits.zfill(8)  # a spreadsheet drops the leading zero of 06301998
    year_first = _make_date(digits[:4], digits[4:6], digits[6:])
    if year_first:
        return in_every_order(year_first)
    first, second, year = digits[:2], digits[2:4], digits[4:]
    return _valid_only(mdy=_make_date(year, first, second), dmy=_make_date(year, second, first))


def _read_month_and_year(parts: list[str], month_name: str) -> DatesByOrder:
    """Read 2024-06, 06/2024 or Jun-24, but not 06/24, which could be a month and a day."""
    if _is_four_digits(parts[0]):
        year, month = parts
    else:
        month, year = parts
    if not month_name and len(year) != 4:
        return {}
    return in_every_order(_make_date(year, month))


def _read_full_date(parts: list[str], month_name: str, has_dashes: bool) -> DatesByOrder:
    """Read 2024-06-30, 30 Jun 2024, Jun 30, 2024 or 06/30/24."""
    if _is_four_digits(parts[0]):
        return in_every_order(_make_date(*parts))
    if month_name:
        day, year = (part for part in parts if part.isdigit())
        return in_every_order(_make_date(year, month_name, day))
    first, second, third = parts
    return _valid_only(
        mdy=_make_date(third, first, second),
        dmy=_make_date(third, second, first),
        # Year first with two digits is rare, and written with dashes when it is used.
        ymd=_make_date(first, second, third) if has_dashes else None,
    )


def _is_four_digits(part: str) -> bool:
    return len(part) == 4 and part.isdigit()


def _make_date(year: str, month: str, day: str | None = None) -> dt.date | None:
    """Build a date, by default the month's last, or return None if there is no such date."""
    with suppress(ValueError, OverflowError):
        year_number = int(year)
        if len(year) == 2:  # in this century, unless that would be later than next year
            next_year = dt.date.today().year + 1
            year_number += 2000 if 2000 + year_number <= next_year else 1900
        month_number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        if year_number in YEARS:
            day_number = int(day) if day else calendar.monthrange(year_number, month_number)[1]
            return dt.date(year_number, month_number, day_number)
    return None


def _valid_only(**dates: dt.date | None) -> DatesByOrder:
    return {order: day for order, day in dates.items() if day}
