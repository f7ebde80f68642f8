"""Long-term credit ratings on S&P's, Fitch's, Moody's or DBRS's scale."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.validation import MarketFile
from riskprice.tables.cells import labels
from riskprice.tables.dates import parse_dates
from riskprice.tables.reading import read_table
from riskprice.tables.table import Roles
from riskprice.validation.readers.columns import IDS, complete, firm_ids, first_of, require

DATES = ("ratingdate", "ratingactiondate", "date", "datadate", "month", "year")
RATINGS = ("rating", "creditrating", "splticrm", "ratingsymbol", "grade")
AGENCIES = ("ratingagency", "agency", "ratingagencyname")

# The middle notch of each grade, where AAA is 1 and default is 22.
GRADES = {"AAA": 1, "AA": 3, "A": 6, "BBB": 9, "BB": 12, "B": 15, "CCC": 18, "CC": 20, "C": 21}
DEFAULT = 22
LETTERS = GRADES | {"BAA": 9, "BA": 12, "CAA": 18, "CA": 20}
LETTERS |= dict.fromkeys(["D", "SD", "RD", "DD", "DDD"], DEFAULT)
STEPS = {"+": -1, "1": -1, "(HIGH)": -1, "": 0, "2": 0, "-": 1, "3": 1, "(LOW)": 1}
UNRATED = ("NR", "WR", "WD", "N.M.", "NOTRATED", "WITHDRAWN")
# Provisional and unsolicited marks, and credit watches, leave the notch as it is.
SYMBOL = re.compile(r"(?:\(P\))?([A-D]+|[SR]D)([-+123]|\(HIGH\)|\(LOW\)|)(?:U|PI)?(?:/?\*[-+]?)?")


def read_ratings(file: MarketFile, known: Collection[str] = ()) -> tuple[pd.DataFrame, list[str]]:
    """`firm, date, agency, notch`, and notes. The notch of a withdrawn rating is NaN."""
    roles = Roles(IDS, DATES, "rating", frozenset(RATINGS))
    table = read_table(locate(file.path), {*IDS, *DATES, *RATINGS, *AGENCIES}, file, roles)
    _, date, rating = require(table, ticker=IDS, date=DATES, rating=RATINGS)
    symbols, notches = labels(table.cells[rating]), {}
    for row, cell in symbols[symbols != ""].drop_duplicates().items():
        notches[cell] = _notch(cell)
        if notches[cell] is None:
            raise InputError(
                f"{table.at(row, rating)}: {cell!r} is not a long-term rating such as BBB+ or Baa1."
            )
    agency = first_of(table, AGENCIES)
    rows = pd.DataFrame(
        {
            "firm": firm_ids(table, known),
            "date": parse_dates(table, date, file.date_order),
            "agency": labels(table.cells[agency]) if agency else "",
            "notch": symbols.map(notches).astype(float),
        }
    )
    rows = complete(table, rows[symbols != ""])
    # Two ratings by an agency on one day, as of two bonds, count as their mean.
    return rows.groupby(["firm", "date", "agency"], as_index=False).mean(), table.notes


def _notch(cell: str) -> float | None:
    text = re.sub("[−–]", "-", cell.upper().replace(" ", ""))
    if text in UNRATED:
        return np.nan
    if not (found := SYMBOL.fullmatch(text)) or found[1] not in LETTERS:
        return None
    middle = LETTERS[found[1]]
    return middle + STEPS[found[2]] * (GRADES["AA"] <= middle <= GRADES["CCC"])
