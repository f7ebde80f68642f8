"""Splits that prices are adjusted for and shares are not, or the other way round."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Floats, Ledger, is_group_start
from riskprice.wording import some

# The least factors that pass for a split. Prices also fall by themselves, so they need more.
SHARES, PRICE, CAP = np.log([1.4, 1.8, 1.3])


def price_falls(ledger: Ledger) -> Floats:
    """For each row, how often so far a price has fallen in one step as it does at a split."""
    rows = ledger.kept_in_order()
    rows = rows[ledger["price"][rows] > 0]
    fell = (_growth(ledger["price"][rows]) <= -PRICE) & ~is_group_start(ledger.firm.codes[rows])
    falls = np.zeros(len(ledger))
    falls[rows] = fell.cumsum()
    return falls


def warn_of_splits(ledger: Ledger, falls: Floats, product: str) -> None:
    """`falls` is `price_falls` at each row's price, and `product` says what was multiplied."""
    rows = ledger.kept_in_order()
    rows = rows[(ledger["price"][rows] > 0) & (ledger["shares"][rows] > 0)]
    year = ledger["year"][rows]
    follows = ~is_group_start(ledger.firm.codes[rows], year - np.arange(len(rows)))
    cap, shares, debt = (_growth(ledger[f][rows]) for f in ("market_cap", "shares", "liabilities"))

    # A crash hits most firms at once, and shares issued in a merger bring liabilities with them.
    by_year = pd.Series(cap).where(follows).groupby(year)
    cap -= by_year.transform("median").where(by_year.transform("count") > 4, 0).to_numpy()
    moved = np.abs(shares) >= SHARES
    by_shares = moved & (np.sign(shares) * (cap - np.fmax(debt, 0)) > 0.6 * np.abs(shares))
    by_price = ~moved & (np.diff(falls[rows], prepend=0) > 0) & (cap <= -CAP)
    split = rows[follows & (by_shares | by_price)]
    ledger.remark(split, "price × shares jumps as it would at a split")

    note = (
        f"Market cap is {product}. Both must be "
        "adjusted for the same splits, or for none: if only prices are adjusted for a later split, "
        "all the firm's caps are too low, with no trace."
    )
    if len(split):
        named = zip(ledger.firm.text(split), ledger["year"][split], strict=True)
        note += f" Caps jump as they would at a split in {some(f'{f} {y:.0f}' for f, y in named)}."
    ledger.notes.append(note)


def _growth(values: Floats) -> Floats:
    return np.diff(np.log(np.where(values > 0, values, np.nan)), prepend=np.nan)
