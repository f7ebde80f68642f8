"""Long-term credit ratings on S&P's, Fitch's, Moody's or DBRS's scale."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import MISSING, labels
from riskprice.clean.ids import Ids
from riskprice.clean.markets.market_table import MarketTable
from riskprice.errors import InputError
from riskprice.settings.validation import MarketFile

# The middle notch of each grade, where AAA is 1 and default is 22.
GRADES = {"AAA": 1, "AA": 3, "A": 6, "BBB": 9, "BB": 12, "B": 15, "CCC": 18, "CC": 20, "C": 21}
DEFAULT = 22
LETTERS = GRADES | {"BAA": 9, "BA": 12, "CAA": 18, "CA": 20}
LETTERS |= dict.fromkeys(["D", "SD", "RD", "DD", "DDD"], DEFAULT)
STEPS = {"+": -1, "1": -1, "(HIGH)": -1, "": 0, "2": 0, "-": 1, "3": 1, "(LOW)": 1}
UNRATED = re.compile(
    r"N\.?R\.?|W[RD]|N\.M\.|(NOT|UN)RATED|PIF|PAIDINFULL|MATURED|(RATING)?(WITHDR|SUSP|DISC|TERMIN).*"
)
NO_RATING = rf"(?!n\. ?[rm])(?:{MISSING})"  # N.R. and N.M. are no gaps: they end a rating
# Provisional and unsolicited marks, and credit watches, leave the notch as it is.
SYMBOL = re.compile(r"(?:\(P\))?([A-D]+|[SR]D)([-+123]|\(HIGH\)|\(LOW\)|)(?:U|PI)?(?:/?\*[-+]?)?")


def read_ratings(file: MarketFile, ours: Collection[Ids] = ()) -> tuple[pd.DataFrame, list[str]]:
    """`firm, date, agency, notch`, and notes. The notch of a rating that has ended is NaN."""
    market = MarketTable(file, "ratings", "rating", ours)
    table, rating = market.table, str(market.column("rating"))
    symbols, notches = labels(table.cells[rating], NO_RATING), {}
    for row, cell in symbols[symbols != ""].drop_duplicates().items():
        notches[cell] = _notch(cell)
        if notches[cell] is None:
            raise InputError(
                f"{table.locate(row, rating)}: {cell!r} is not a long-term rating such as BBB+ or "
                f"Baa1. To pass over it, set {table.declaration.advise_missing(cell)}."
            )
    rows = market.keys(market.days(), ["agency"])
    rows = rows.assign(agency=market.labels("agency"), notch=symbols.map(notches).astype(float))
    rows = market.complete(rows[symbols != ""])
    # Two ratings by an agency on one day, as of two bonds, count as their mean.
    return market.under_our_ids(rows.groupby(["firm", "date", "agency"], as_index=False).mean())


def _notch(cell: str) -> float | None:
    text = re.sub("[−–]", "-", cell.upper().replace(" ", ""))
    if UNRATED.fullmatch(text):
        return np.nan
    if not (found := SYMBOL.fullmatch(text)) or found[1] not in LETTERS:
        return None
    middle = LETTERS[found[1]]
    has_notches = GRADES["AA"] <= middle <= GRADES["CCC"]
    return middle + STEPS[found[2]] if has_notches else middle
