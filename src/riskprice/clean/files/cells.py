"""Turn cells into tidy text, and recognise the many ways of writing that a value is missing."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa

from riskprice.storage import FORMULA_START

# These spellings mean "missing" in any column, even one of ids.
NOT_AVAILABLE = (
    r"|\.|[-–—]+|#n/a.*|#(value|div/0|ref|num|null|spill|calc|wert|bezug)!|#name\?|#nv|n/a|<na>"
    # What terminals and their spreadsheet add-ins write where they have no figure.
    r"|\$\$ ?er.*|#(error|invalid|pend).*|err:\d+|@na|\(?invalid (identifier|formula|time).*"
    r"|unable to (collect|resolve) .*|access denied.*|(retrieving|requesting data)\.*"
)
# These do too, except among ids: NA and NAN are tickers.
MISSING = NOT_AVAILABLE + r"|na|n\. ?[acdmsr]\.?|n/[dms]|nan|nat|null|none|nmf?|\\n|\.[a-z]"

INVISIBLE, SPACES = "\u200b\u200e\u200f\ufeff", "\u00a0\u202f\u2009"
TIDY = str.maketrans(SPACES, " " * len(SPACES), INVISIBLE)
# ="007" and '=x keep a spreadsheet from taking a text for a number or a formula.
GUARDED = re.compile(rf"""="(.*)"$|'((?:{FORMULA_START}).*)""", re.DOTALL)

# `mostly` judges a column by a sample: the first values that it finds in the first cells.
SAMPLED_CELLS = 1000
SAMPLED_VALUES = 50


def as_text(column: pd.Series) -> pd.Series:
    """Convert cells to trimmed text, with '' for an empty one and no '.0' on a whole number."""
    if not isinstance(column.dtype, pd.StringDtype):
        return by_value(column, str, "str")
    text = column.astype("str").fillna("").str.replace(f"[{INVISIBLE}]", "", regex=True)
    return text.str.replace(f"[{SPACES}]", " ", regex=True).str.strip()


def by_value(column: pd.Series, change: Callable[[str], Any], dtype: Any) -> pd.Series:
    """Apply `change` to each cell's text, calling it only once for each distinct value."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # a cell holds a list or an object
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    # An empty cell has the code -1, which takes the last entry: the result for "".
    changed = [change(_cell_text(value)) for value in (*values.tolist(), "")]
    return pd.Series(pd.Series(changed, dtype=dtype).array.take(codes), index=column.index)


def _cell_text(cell: object) -> str:
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(TIDY))
    return text.strip()


def repeated(text: str, index: pd.Index) -> pd.Series:
    """Build a column that repeats one text, without the object for each row that pandas makes."""
    return pd.Series(pa.repeat(pa.scalar(text, pa.large_string()), len(index)), index, dtype="str")


def matches(column: pd.Series, pattern: str) -> pd.Series:
    """Flag the cells that match `pattern` in full, in any case. Best with few distinct values."""
    fullmatch = re.compile(pattern, re.IGNORECASE).fullmatch
    return by_value(column, lambda text: fullmatch(text) is not None, bool)


def is_missing(text: pd.Series, spellings: str = MISSING) -> pd.Series:
    return text.str.fullmatch(f"(?i:{spellings})")  # a `flags` argument would leave Arrow's engine


def mostly(column: pd.Series, test: Callable[[object], bool]) -> bool:
    """Check whether over half of a column's first values pass a test."""
    text = as_text(column.dropna().iloc[:SAMPLED_CELLS])
    sample = text[~is_missing(text)].iloc[:SAMPLED_VALUES]
    return bool(sum(map(test, sample)) > len(sample) / 2)


def labels(column: pd.Series, missing: str = MISSING, dtype: str = "str") -> pd.Series:
    """Read a column of names, with '' for a missing one, and 007 for a guarded ="007"."""
    means_missing = re.compile(missing, re.IGNORECASE).fullmatch

    def read_label(text: str) -> str:
        guarded = GUARDED.match(text)
        if guarded:
            text = guarded[1] or guarded[2] or ""
        return "" if means_missing(text) else text

    return by_value(column, read_label, dtype)


def identifiers(column: pd.Series) -> pd.Series:
    """Read a column of ids as `labels` does, but keep tickers such as NA."""
    return labels(column, NOT_AVAILABLE)


def blank_out(column: pd.Series, spellings: Collection[str]) -> pd.Series:
    """Empty the cells that equal one of `spellings`, as a number or in any case.

    With the spellings "-999" and "k.A.", the cells -999.0 and "K.A." become missing.
    """

    def comparable(text: str) -> str | float:
        with suppress(ValueError):
            return float(text)
        return text.casefold()

    listed = set(map(comparable, spellings))
    return column.mask(by_value(column, lambda text: comparable(text) in listed, bool))
