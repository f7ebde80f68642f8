"""Cells as text, and the ways of writing that a value is missing."""

import pandas as pd

from riskprice.storage import FORMULA_START

# NA is missing as a number or a sector, but it is also a ticker: see `identifiers`.
NOT_AVAILABLE = r"|\.|[-–—]+|#n/a.*|#(value!|div/0!|ref!|num!|null!|name\?)|n/a|<na>"
MISSING = NOT_AVAILABLE + r"|na|n\.a\.?|nan|nat|null|none|nm|\\n|\.[a-z]"

INVISIBLE = "[\u200b\u200e\u200f\ufeff]"


def as_text(column: pd.Series) -> pd.Series:
    """Cells as trimmed text, with '' for an empty one and no '.0' on a whole number."""
    if not isinstance(column.dtype, pd.StringDtype):
        codes, values = pd.factorize(column)
        texts = [str(int(v) if isinstance(v, float) and v.is_integer() else v) for v in values]
        column = pd.Series(pd.array([*texts, ""], dtype="str")[codes], index=column.index)
    text = column.astype("str").fillna("").str.replace(INVISIBLE, "", regex=True)
    return text.str.replace("[\u00a0\u202f\u2009]", " ", regex=True).str.strip()


def is_missing(text: pd.Series, spellings: str = MISSING) -> pd.Series:
    return text.str.fullmatch(f"(?i:{spellings})")  # a `flags` argument would leave Arrow's engine


def labels(column: pd.Series, missing: str = MISSING) -> pd.Series:
    """Names from data, '' where missing, less the marks that keep a spreadsheet off them."""
    text = as_text(column)
    text = text.str.replace(r'^="(.*)"$', r"\1", regex=True)
    text = text.str.replace(f"^'({FORMULA_START})", r"\1", regex=True)
    return text.mask(is_missing(text, missing), "")


def identifiers(column: pd.Series) -> pd.Series:
    return labels(column, NOT_AVAILABLE)
