"""Read long-term credit ratings, and put those of S&P, Fitch, Moody's and DBRS on one scale.

The scale counts *notches* down from the top: AAA is 1, AA+ or Aa1 is 2, BBB- or Baa3 is 10, and
default is 22.
"""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from riskprice.clean.files.cells import MISSING, labels
from riskprice.clean.ids import Ids
from riskprice.clean.markets.market_table import MarketTable
from riskprice.errors import InputError
from riskprice.settings.validation import MarketFile

# The middle notch of each grade.
GRADES = {"AAA": 1, "AA": 3, "A": 6, "BBB": 9, "BB": 12, "B": 15, "CCC": 18, "CC": 20, "C": 21}
MOODYS_GRADES = {"BAA": 9, "BA": 12, "CAA": 18, "CA": 20}
DEFAULT_GRADES = dict.fromkeys(["D", "SD", "RD", "DD", "DDD"], 22)
NOTCH_BY_GRADE = GRADES | MOODYS_GRADES | DEFAULT_GRADES
STEP_BY_MODIFIER = {"+": -1, "1": -1, "(HIGH)": -1, "": 0, "2": 0, "-": 1, "3": 1, "(LOW)": 1}

RATING = re.compile(
    r"(?:\(P\))?"  # provisional
    r"(?P<grade>[A-D]+|[SR]D)"
    r"(?P<modifier>[-+123]|\(HIGH\)|\(LOW\)|)"
    r"(?:U|PI)?"  # unsolicited, or from public information
    r"(?:/?\*[-+]?)?"  # on credit watch
)
RATING_ENDED = re.compile(
    r"N\.?R\.?|W[RD]|N\.M\.|(NOT|UN)RATED|PIF|PAIDINFULL|MATURED|(RATING)?(WITHDR|SUSP|DISC|TERMIN).*"
)
# Elsewhere N.R. and N.M. mean an empty cell, but here they end a rating.
EMPTY_CELL = rf"(?!n\. ?[rm])(?:{MISSING})"


def read_ratings(
    file: MarketFile, panel_ids: Collection[Ids] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """Read a table of `firm, date, agency, notch`, and notes. A rating that has ended is NaN."""
    market = MarketTable(file, "ratings", "rating", panel_ids)
    column = str(market.column("rating"))
    ratings = labels(market.table.cells[column], EMPTY_CELL)
    has_rating = ratings != ""
    notch_by_rating = {}
    for row, rating in ratings[has_rating].drop_duplicates().items():
        notch = _to_notch(rating)
        if notch is None:
            raise InputError(
                f"{market.table.locate(row, column)}: {rating!r} is not a long-term rating such as "
                f"BBB+ or Baa1. To pass over it, set {market.declaration.advise_missing(rating)}."
            )
        notch_by_rating[rating] = notch

    rows = market.read_keys(market.read_days(), detail_fields=["agency"])
    rows["agency"] = market.read_labels("agency")
    rows["notch"] = ratings.map(notch_by_rating).astype(float)
    rows = market.drop_incomplete(rows[has_rating])
    # Two ratings by an agency on one day, as of two bonds, count as their mean.
    rows = rows.groupby(["firm", "date", "agency"], as_index=False).mean()
    return market.to_panel_ids(rows), market.notes


def _to_notch(rating: str) -> float | None:
    """Convert a rating to its notch. Return NaN if it has ended, and None if it is unknown."""
    text = re.sub("[−–]", "-", rating.upper().replace(" ", ""))
    if RATING_ENDED.fullmatch(text):
        return np.nan
    match = RATING.fullmatch(text)
    if match is None or match["grade"] not in NOTCH_BY_GRADE:
        return None
    middle = NOTCH_BY_GRADE[match["grade"]]
    takes_modifiers = GRADES["AA"] <= middle <= GRADES["CCC"]
    return middle + STEP_BY_MODIFIER[match["modifier"]] if takes_modifiers else middle
