"""Cells as text, and the ways of writing that a value is missing."""

from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from riskprice.storage import FORMULA_START

# NA is missing as a number or a sector, but it is also a ticker: see `identifiers`.
NOT_AVAILABLE = (
    r"|\.|[-–—]+|#n/a.*|#(value|div/0|ref|num|null|spill|calc|wert|bezug)!|#name\?|#nv|n/a|<na>"
    # What terminals and their spreadsheet add-ins write where they have no figure.
    r"|\$\$ ?er.*|#(error|invalid|pend).*|err:\d+|@na|\(?invalid (identifier|formula|time).*"
    r"|unable to (collect|resolve) .*|access denied.*|(retrieving|requesting data)\.*"
)
MISSING = NOT_AVAILABLE + r"|na|n\. ?[acdmsr]\.?|n/[dms]|nan|nat|null|none|nmf?|\\n|\.[a-z]"

INVISIBLE = "[\u200b\u200e\u200f\ufeff]"


def as_text(column: pd.Series) -> pd.Series:
    """Cells as trimmed text, with '' for an empty one and no '.0' on a whole number."""
    if not isinstance(column.dtype, pd.StringDtype):
        codes, values = _factorize(column)
        texts = [
            "" if gone else str(int(v) if isinstance(v, float) and v.is_integer() else v)
            for v, gone in zip(values, pd.isna(values), strict=True)
        ]
        column = pd.Series(pd.array(texts, dtype="str")[codes], index=column.index)
    text = column.astype("str").fillna("").str.replace(INVISIBLE, "", regex=True)
    return text.str.replace("[\u00a0\u202f\u2009]", " ", regex=True).str.strip()


def is_missing(text: pd.Series, spellings: str = MISSING) -> pd.Series:
    return text.str.fullmatch(f"(?i:{spellings})")  # a `flags` argument would leave Arrow's engine


def by_value(column: pd.Series, change: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """`change` applied to the column's text, once for each value that it holds."""
    codes, values = _factorize(column)
    return change(as_text(pd.Series(values))).take(codes).set_axis(column.index)


def _factorize(column: pd.Series) -> tuple[Any, pd.Index]:
    try:
        return pd.factorize(column, use_na_sentinel=False)
    except TypeError:  # a cell holds a list or an object
        return pd.factorize(column.map(str, na_action="ignore"), use_na_sentinel=False)


def labels(column: pd.Series, missing: str = MISSING) -> pd.Series:
    """Names from data, '' where missing, less the marks that keep a spreadsheet off them."""

    def tidy(text: pd.Series) -> pd.Series:
        text = text.str.replace(r'^="(.*)"$', r"\1", regex=True)
        text = text.str.replace(f"^'({FORMULA_START})", r"\1", regex=True)
        return text.mask(is_missing(text, missing), "")

    return by_value(column, tidy)


def identifiers(column: pd.Series) -> pd.Series:
    return labels(column, NOT_AVAILABLE)


def without(column: pd.Series, spellings: Collection[str]) -> pd.Series:
    """The column with these further ways of writing a missing value left empty."""
    words = [word.casefold() for word in spellings]
    numbers = pd.to_numeric(pd.Series(words), errors="coerce").dropna()

    def listed(text: pd.Series) -> pd.Series:
        return text.str.casefold().isin(words) | pd.to_numeric(text, errors="coerce").isin(numbers)

    return column.mask(by_value(column, listed))
