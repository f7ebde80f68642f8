"""Warn where a market cap that is price times shares jumps as it would at a stock split.

A split leaves the true cap unchanged. But if only prices are adjusted for it, the product jumps
with the shares, and if only shares are, it falls with the price. No figure is corrected here.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.gaps import follows_year_before
from riskprice.clean.panel.ledger import Floats, Ledger, Positions, is_group_start
from riskprice.wording import some

# The least changes that pass for a split, as logarithms.
SHARES_JUMP = np.log(1.4)  # a little under three for two
PRICE_JUMP = np.log(1.8)  # a little under two for one, since prices also fall by themselves
CAP_FALL = np.log(1.3)  # over a whole year; less than the price's fall, which may partly recover

CAP_FOLLOWS_SHARES = 0.6  # the part of the shares' jump that must show in the cap
FIRMS_FOR_A_MARKET = 5  # with fewer in a year, their median says little about the market


def count_price_falls(ledger: Ledger) -> Floats:
    """Keep a running count of the prices that fell as at a split, from one row to the next.

    If two rows of a firm have different counts, there was such a fall between them.
    """
    rows = ledger.kept_in_order()
    rows = rows[ledger["price"][rows] > 0]
    is_same_firm = ~is_group_start(ledger.firm.codes[rows])
    fell = is_same_firm & (_log_growth(ledger["price"][rows]) <= -PRICE_JUMP)
    counts = np.zeros(len(ledger))
    counts[rows] = fell.cumsum()
    return counts


def warn_of_splits(ledger: Ledger, price_falls: Floats, formula: str) -> None:
    """Remark on the rows that look like a split, and add a note on the risk in any case.

    `price_falls` has `count_price_falls` at each row's price. `formula` says in words what was
    multiplied.
    """
    rows = _find_splits(ledger, price_falls)
    ledger.remark(rows, "price × shares jumps as it would at a split")
    note = (
        f"Market cap is {formula}. Both must be "
        "adjusted for the same splits, or for none: if only prices are adjusted for a later split, "
        "all the firm's caps are too low, with no trace."
    )
    if len(rows):
        firm_years = zip(ledger.firm.text(rows), ledger["year"][rows], strict=True)
        examples = some(f"{firm} {year:.0f}" for firm, year in firm_years)
        note += f" Caps jump as they would at a split in {examples}."
    ledger.notes.append(note)


def _find_splits(ledger: Ledger, price_falls: Floats) -> Positions:
    rows = ledger.kept_in_order()
    rows = rows[(ledger["price"][rows] > 0) & (ledger["shares"][rows] > 0)]
    has_year_before = follows_year_before(ledger, rows)

    # A crash hits most firms at once, so a cap's growth is taken net of the market's.
    cap_growth = _log_growth(ledger["market_cap"][rows])
    by_year = pd.Series(cap_growth).where(has_year_before).groupby(ledger["year"][rows])
    has_market = by_year.transform("count") >= FIRMS_FOR_A_MARKET
    cap_growth = cap_growth - by_year.transform("median").where(has_market, 0).to_numpy()

    # Shares that are issued in a merger bring liabilities with them, and those of a split do not.
    merger_growth = np.fmax(_log_growth(ledger["liabilities"][rows]), 0)
    share_growth = _log_growth(ledger["shares"][rows])
    shares_jumped = np.abs(share_growth) >= SHARES_JUMP
    growth_with_shares = np.sign(share_growth) * (cap_growth - merger_growth)
    cap_followed = growth_with_shares > CAP_FOLLOWS_SHARES * np.abs(share_growth)
    shares_are_unadjusted = shares_jumped & cap_followed

    price_fell = np.diff(price_falls[rows], prepend=0) > 0
    prices_are_unadjusted = ~shares_jumped & price_fell & (cap_growth <= -CAP_FALL)
    return rows[has_year_before & (shares_are_unadjusted | prices_are_unadjusted)]


def _log_growth(values: Floats) -> Floats:
    """Take the change in the logarithm since the value before; NaN unless both are positive."""
    logs = np.log(np.where(values > 0, values, np.nan))
    return np.diff(logs, prepend=np.nan)
