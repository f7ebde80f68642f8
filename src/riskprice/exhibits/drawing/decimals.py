"""Apply the setting `figures.decimal`: rewrite 1,234.5 as 1 234,5 in finished text."""

import re
from collections.abc import Iterable

import pandas as pd

# Between thousands: a narrow space that does not break. A point there could be misread.
THIN_SPACE = "\u202f"
WITH_COMMA = str.maketrans({".": ",", ",": THIN_SPACE})

NUMBER = r"""
    (?<![\w.]) (?<!\d,)                 # not the end of a word, a date or a list
    ( [1-9]\d{0,2} (,\d{3})+ | \d+ )    # the whole part, with or without separators
    ( \.\d+ )?
    (?! ,?\d | \.\w )                   # not the start of a date, a list or a file's name
"""
# Such as "§3.2", "Figure 4.1" or "Tables 4.1 and 4.2", whose points are no decimal points.
REFERENCE = r"(§|(?i:figure|table|section|equation)s?\ )\d+\.\d+(\ (and|to)\ \d+\.\d+)?"
NAME_COLUMNS = ("firm", "name", "sector", "dataset")


class DecimalComma:
    """Rewrites each number in a text. "Figure 4.1" stays, and so do the names in `tables`."""

    def __init__(self, tables: Iterable[pd.DataFrame] = ()) -> None:
        names = sorted(_find_names_with_numbers(tables), key=len, reverse=True)
        unchanged = "|".join([REFERENCE, *(rf"{re.escape(name)}(?![\d%])" for name in names)])
        self._pattern = re.compile(rf"(?<![\w.])(?:{unchanged})|(?P<number>{NUMBER})", re.VERBOSE)

    def __call__(self, text: str) -> str:
        return self._pattern.sub(_rewrite_match, text)


def _rewrite_match(match: re.Match[str]) -> str:
    return match[0].translate(WITH_COMMA) if match["number"] else match[0]


def _find_names_with_numbers(tables: Iterable[pd.DataFrame]) -> set[str]:
    """Find the names that look like numbers, such as the sector 10.1 of a classification."""
    columns = [table[name] for table in tables for name in NAME_COLUMNS if name in table]
    names = {str(name) for column in columns for name in column.unique()}
    return {name for name in names if re.search(r"\d[.,]\d", name)}
