"""Move public floats from the middle of the fiscal year to its end, by the change in price.

The SEC's filings give no market cap. The public float, which is the value of the shares that
insiders do not hold, stands in for it, but is of the end of the firm's second quarter. A float of
100 in June becomes 110 in December if the `prices` file shows a rise of a tenth.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.panel.ledger import Floats, Label, Ledger, Mask
from riskprice.clean.panel.prices import Prices
from riskprice.clean.records import MID_YEAR, MOVED_FLOAT
from riskprice.wording import all_years, count, some

HALF_A_YEAR = 183  # days
UNMOVED = "the public float stays at mid-year, for lack of prices"  # a remark in the cleaning log


def is_mid_year(ledger: Ledger) -> Mask:
    """Flag the rows whose market cap is a public float that has not been moved."""
    basis = ledger.label("market_cap_basis")
    return np.array([MID_YEAR in name for name in basis.names])[basis.codes]


def fill_period_ends(ledger: Ledger) -> Floats:
    """Return each period's end, taking 31 December where only its year is known."""
    return np.where(np.isnan(ledger["period_end"]), year_ends(ledger["year"]), ledger["period_end"])


def fill_cap_dates(ledger: Ledger) -> Floats:
    """Return each cap's date, or else the period's end, less half a year for a public float."""
    default = fill_period_ends(ledger) - np.where(is_mid_year(ledger), HALF_A_YEAR, 0)
    return np.where(np.isnan(ledger["cap_date"]), default, ledger["cap_date"])


def move_floats(ledger: Ledger, side: Ledger, conflicts: str) -> None:
    """Move each public float to its period's end. One that lacks a price stays, with a remark."""
    is_float = ledger.kept_among(is_mid_year(ledger) & (ledger["market_cap"] > 0))
    if not is_float.any():
        return
    prices = Prices(ledger, side, conflicts)
    change = prices.measure_change(fill_cap_dates(ledger), fill_period_ends(ledger))
    factor = change.reindex(range(len(ledger))).to_numpy()
    is_moved = is_float & ~np.isnan(factor)
    ledger["market_cap"] = np.where(is_moved, ledger["market_cap"] * factor, ledger["market_cap"])
    ledger["cap_date"] = np.where(is_moved, ledger["period_end"], ledger["cap_date"])
    new_basis = Label(np.where(is_moved, 1, 0), pd.Index(["", MOVED_FLOAT], dtype="str"))
    ledger.set_label("market_cap_basis", new_basis.fill_blanks(ledger.label("market_cap_basis")))
    ledger.remark(is_float & ~is_moved, UNMOVED)


def unmoved_notes(ledger: Ledger) -> list[str]:
    """Count the kept floats that could not be moved, and name the years in which most could not."""
    is_unmoved = ledger.kept_among(ledger.remarks.get(UNMOVED, []))
    if not is_unmoved.any():
        return []
    firms = ledger.firm.distinct(is_unmoved)
    note = (
        f"{is_unmoved.sum():,} of {count(ledger.is_kept.sum(), 'public float')} could not be moved "
        f"to the period's end, for lack of prices. They are of {count(len(firms), 'firm')}: "
        f"{some(firms, 3)}."
    )
    years = ledger["year"][ledger.is_kept].astype(int)
    share_by_year = pd.Series(is_unmoved[ledger.is_kept]).groupby(years).mean()
    mostly_unmoved = share_by_year.index[share_by_year > 0.5]
    if len(mostly_unmoved):
        note += f" In {all_years(mostly_unmoved)} that is most, so the index is of mid-year there."
    return [note]
