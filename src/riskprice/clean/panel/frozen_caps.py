"""Find the market caps and share prices that stay unchanged for years.

A spreadsheet may give today's price in every row, and some vendors repeat a dead firm's last cap.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, Mask, is_group_start
from riskprice.clean.panel.suspect_kinds import Kind, list_suspects

FROZEN_YEARS = 3  # a round figure may stand in two years by chance
SAME_PRICE = 5e-4  # relative; a price is recovered from a cap and shares that may both be rounded


def find_frozen_caps(ledger: Ledger) -> pd.DataFrame:
    """List the years in which the market cap, or the cap per share, is frozen."""
    rows = ledger.kept_in_order()
    is_first_year = is_group_start(ledger.firm.codes[rows])
    caps, beside_cap = ledger["market_cap"][rows], ledger["shares_beside_cap"][rows]
    shares = np.where(np.isnan(beside_cap), ledger["shares"][rows], beside_cap)
    has_frozen_cap = _flag_frozen(caps, is_first_year, tolerance=0.0)
    prices = caps / np.where(shares > 0, shares, np.nan)
    has_frozen_price = _flag_frozen(prices, is_first_year, SAME_PRICE)
    at = np.flatnonzero(has_frozen_cap | has_frozen_price)
    what = np.where(has_frozen_cap[at], "cap", "price")
    return list_suspects(rows[at], Kind.FROZEN, "market_cap", detail=what)


def _flag_frozen(values: Floats, is_first_year: Mask, tolerance: float) -> Mask:
    """Flag each long run of one value, but for its first year, in which the value was still new.

    A run that opens the firm's years is flagged whole: it may be today's value, copied back.
    """
    is_repeat = ~is_first_year & (np.abs(values - np.roll(values, 1)) <= tolerance * values)
    run_of_row = np.cumsum(~is_repeat)
    run_lengths = np.bincount(run_of_row)
    is_in_long_run = run_lengths[run_of_row] >= FROZEN_YEARS
    return is_in_long_run & (is_repeat | is_first_year)
