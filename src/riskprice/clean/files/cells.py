"""Cells as text, and the ways of writing that a value is missing."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa

from riskprice.storage import FORMULA_START

# NA is missing as a number or a sector, but it is also a ticker: see `identifiers`.
NOT_AVAILABLE = (
    r"|\.|[-–—]+|#n/a.*|#(value|div/0|ref|num|null|spill|calc|wert|bezug)!|#name\?|#nv|n/a|<na>"
    # What terminals and their spreadsheet add-ins write where they have no figure.
    r"|\$\$ ?er.*|#(error|invalid|pend).*|err:\d+|@na|\(?invalid (identifier|formula|time).*"
    r"|unable to (collect|resolve) .*|access denied.*|(retrieving|requesting data)\.*"
)
MISSING = NOT_AVAILABLE + r"|na|n\. ?[acdmsr]\.?|n/[dms]|nan|nat|null|none|nmf?|\\n|\.[a-z]"

INVISIBLE, SPACES = "\u200b\u200e\u200f\ufeff", "\u00a0\u202f\u2009"
TIDY = str.maketrans(SPACES, " " * len(SPACES), INVISIBLE)
GUARDED = re.compile(rf"""="(.*)"$|'((?:{FORMULA_START}).*)""", re.DOTALL)


def as_text(column: pd.Series) -> pd.Series:
    """Cells as trimmed text, with '' for an empty one and no '.0' on a whole number."""
    if not isinstance(column.dtype, pd.StringDtype):
        return by_value(column, str, "str")
    text = column.astype("str").fillna("").str.replace(f"[{INVISIBLE}]", "", regex=True)
    return text.str.replace(f"[{SPACES}]", " ", regex=True).str.strip()


def by_value(column: pd.Series, change: Callable[[str], Any], dtype: Any) -> pd.Series:
    """`change` applied to each cell's text, but called only once for each value."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # a cell holds a list or an object
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    changed = [change(_text(value)) for value in (*values.tolist(), "")]
    return pd.Series(pd.Series(changed, dtype=dtype).array.take(codes), index=column.index)


def _text(cell: object) -> str:
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(TIDY))).strip()


def repeated(text: str, index: pd.Index) -> pd.Series:
    """A column of one text. pandas would build it from a Python object for each row."""
    return pd.Series(pa.repeat(pa.scalar(text, pa.large_string()), len(index)), index, dtype="str")


def matches(column: pd.Series, pattern: str) -> pd.Series:
    """Which cells match as a whole, in any case. For columns of few values."""
    whole = re.compile(pattern, re.IGNORECASE).fullmatch
    return by_value(column, lambda text: whole(text) is not None, bool)


def is_missing(text: pd.Series, spellings: str = MISSING) -> pd.Series:
    return text.str.fullmatch(f"(?i:{spellings})")  # a `flags` argument would leave Arrow's engine


def mostly(column: pd.Series, test: Callable[[object], bool]) -> bool:
    """Whether most of a column's first values pass a test."""
    text = as_text(column.dropna().iloc[:1000])
    text = text[~is_missing(text)].iloc[:50]
    return bool(2 * sum(map(test, text)) > len(text))


def labels(column: pd.Series, missing: str = MISSING, dtype: str = "str") -> pd.Series:
    """Names from data, '' where missing, less the marks that keep a spreadsheet off them."""
    absent = re.compile(missing, re.IGNORECASE).fullmatch

    def tidy(text: str) -> str:
        if text[:1] in "='" and (guarded := GUARDED.match(text)):
            text = guarded[1] or guarded[2] or ""
        return "" if absent(text) else text

    return by_value(column, tidy, dtype)


def identifiers(column: pd.Series) -> pd.Series:
    return labels(column, NOT_AVAILABLE)


def without(column: pd.Series, spellings: Collection[str]) -> pd.Series:
    """The column with these further ways of writing a missing value left empty."""

    def plain(text: str) -> str | float:
        with suppress(ValueError):
            return float(text)
        return text.casefold()

    listed = set(map(plain, spellings))
    return column.mask(by_value(column, lambda text: plain(text) in listed, bool))
