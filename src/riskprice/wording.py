"""Write counts, lists, years and numbers for messages and the report."""

from collections.abc import Iterable
from typing import Any


def count(number: Any, noun: str) -> str:
    """Write a number with its noun, as in "1 firm" or "1,200 firms"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def some(names: Iterable[object], shown: int = 4, between: str = ", ") -> str:
    """Name the first few and count the rest, as in "A, B, C, D and 3 more"."""
    listed = list(names)
    more = f" and {len(listed) - shown:,} more" if len(listed) > shown else ""
    return between.join(map(str, listed[:shown])) + more


def all_years(years: Iterable[int]) -> str:
    """List years in order, with consecutive ones as a range, as in "1999, 2003–2007"."""
    held = set(map(int, years))
    firsts = sorted(year for year in held if year - 1 not in held)
    lasts = sorted(year for year in held if year + 1 not in held)
    runs = zip(firsts, lasts, strict=True)
    return ", ".join(f"{first}–{last}" if last > first else str(first) for first, last in runs)


def join_with_and(items: Iterable[str]) -> str:
    """Join one item or more as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def format_number(value: float, form: str, *, keep_sign: bool = False) -> str:
    """Format a number as `format` does, but with a true minus sign.

    A small negative number that rounds to zero loses its minus, unless `keep_sign` is true.

    >>> format_number(-0.25, ".1%"), format_number(-0.0001, ".1%")
    ('−25.0%', '0.0%')
    """
    if not keep_sign:
        sign = form[0] if form.startswith(("+", " ")) else ""
        form = f"{sign}z{form.removeprefix(sign)}"  # the option z, which follows any sign
    return format(value + 0.0, form).replace("-", "−")  # the sum turns an exact −0 into 0
