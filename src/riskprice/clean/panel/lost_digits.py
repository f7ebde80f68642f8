"""Find an item that has lost or gained a digit in one year, such as a CFO of 8067 for 80674.

δ is a sum, so it may barely show such a slip. Each item is therefore judged against its own two
nearest years. The market cap, δ and liabilities are left to `odd_moves`. As there, the work is done
in logs, where a factor is a distance, here called a gap.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, Positions, is_group_start
from riskprice.clean.panel.odd_moves import lesser_gap
from riskprice.clean.panel.suspect_kinds import Kind, list_suspects

STATEMENT_ITEMS = ("cfo", "cfi", "sga", "interest", "cash")
PANEL_ITEMS = ("fixed_costs", "coupon_rate", "cash")

# A tenfold slip shows as a factor of five or more, unless the true figure doubled or halved.
LEAST_GAP = np.log(5)
# Investment and cash often leap for real. So an item is judged only if its mean change in the
# firm's other years is under 35%, or under a tenth of the gap.
STEADY = np.log(1.35)
GAP_OVER_MEAN_CHANGE = 10
FEWEST_OTHER_CHANGES = 2
LEAST_ERROR = 0.01  # as a share of δ; a tiny item may leap without moving the result


def find_lost_digits(ledger: Ledger) -> list[pd.DataFrame]:
    """List the suspects of each item. Their `size` is ln(1 + the error as a share of δ)."""
    rows = ledger.kept_in_order()
    firm = ledger.firm.codes[rows]
    nearest = _find_nearest_years(firm)
    liabilities = ledger["liabilities"][rows]

    tables = []
    for field in STATEMENT_ITEMS if "cfo" in ledger else PANEL_ITEMS:
        values = ledger[field][rows]
        at, gap = _find_far_years(values, liabilities, nearest)
        if not len(at):
            continue
        allowed_change = np.maximum(STEADY, np.abs(gap) / GAP_OVER_MEAN_CHANGE)
        is_steady = _mean_change_without(at, values, firm) <= allowed_change
        at, factor = at[is_steady], np.exp(gap[is_steady])
        error = _measure_error(ledger, rows[at], field, factor)
        found = list_suspects(rows[at], Kind.DIGIT, field, factor).assign(size=np.log1p(error))
        tables.append(found[error >= LEAST_ERROR])
    return tables


def _measure_error(ledger: Ledger, rows: Positions, field: str, factor: Floats) -> Floats:
    """Give the amount by which each value is off, as a share of δ."""
    amount = ledger[field][rows]
    if field == "coupon_rate":
        amount = amount * ledger["liabilities"][rows]
    return np.abs(amount - amount / factor) / ledger["state_variable"][rows]


def _find_nearest_years(firm: Positions) -> tuple[Positions, Positions]:
    """Point each row to the years before and after it; at a firm's end, to the two next to it.

    A row of a firm with under three years points to itself, and so has no gap.
    """
    own = np.arange(len(firm))
    is_first = is_group_start(firm)
    is_last = np.roll(is_first, -1)
    has_three_years = np.bincount(firm)[firm] >= 3
    one = np.where(is_first, own + 2, own - 1)
    other = np.where(is_last, own - 2, own + 1)
    return np.where(has_three_years, one, own), np.where(has_three_years, other, own)


def _find_far_years(
    values: Floats, liabilities: Floats, nearest: tuple[Positions, Positions]
) -> tuple[Positions, Floats]:
    """Find the values that are far from both of their `nearest` years, and give their gaps."""
    at = np.flatnonzero(np.abs(_log_ratio(values, values[nearest[0]])) >= LEAST_GAP)
    gaps, net_gaps = [], []
    for others in nearest:
        gaps.append(_log_ratio(values[at], values[others[at]]))
        # A merger moves the item too, but takes the firm's liabilities with it.
        size_gap = _log_ratio(liabilities[at], liabilities[others[at]])
        net_gaps.append(gaps[-1] - np.nan_to_num(size_gap))
    gap = _lesser_of_both(*gaps)
    is_far = np.abs(_lesser_of_both(gap, _lesser_of_both(*net_gaps))) >= LEAST_GAP
    return at[is_far], gap[is_far]


def _log_ratio(a: Floats, b: Floats) -> Floats:
    """Take the log of a ÷ b. It is NaN if either is zero or missing, or if their signs differ."""
    return np.log(np.divide(a, b, out=np.full(len(a), np.nan), where=a * b > 0))


def _lesser_of_both(a: Floats, b: Floats) -> Floats:
    """Take the smaller of two gaps, by `lesser_gap`. Both must be known, or it is NaN."""
    return np.where(np.isnan(a + b), np.nan, lesser_gap(a, b))


def _mean_change_without(at: Positions, values: Floats, firm: Positions) -> Floats:
    """Find the mean yearly change in the firm of each row `at`, leaving out the two at that row."""
    change = np.abs(_log_ratio(values, np.roll(values, 1)))
    change[is_group_start(firm)] = np.nan
    after = (at + 1) % len(values)  # past a firm's last year comes a first one, which has no change

    def add_up_others(amounts: Floats) -> Floats:
        return np.bincount(firm, weights=amounts)[firm[at]] - amounts[at] - amounts[after]

    total = add_up_others(np.nan_to_num(change))
    number = add_up_others(np.isfinite(change).astype(float))
    return total / np.where(number >= FEWEST_OTHER_CHANGES, number, np.nan)
