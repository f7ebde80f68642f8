"""Counts and lists as they are written in messages."""

from collections.abc import Iterable
from typing import Any


def count(number: Any, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def some(names: Iterable[object], shown: int = 4, between: str = ", ") -> str:
    """The first few of `names`, and a count of the rest."""
    listed = list(names)
    more = f" and {len(listed) - shown:,} more" if len(listed) > shown else ""
    return between.join(map(str, listed[:shown])) + more


def all_years(years: Iterable[int]) -> str:
    """In order, with runs shortened: 1999, 2003–2007."""
    held = set(map(int, years))
    firsts = sorted(year for year in held if year - 1 not in held)
    lasts = sorted(year for year in held if year + 1 not in held)
    runs = zip(firsts, lasts, strict=True)
    return ", ".join(f"{first}–{last}" if last > first else str(first) for first, last in runs)
