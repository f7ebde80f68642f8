"""Splits that prices are adjusted for and shares are not, or the other way round."""

import numpy as np
import pandas as pd

from riskprice.panel.ledger import Floats, Ledger, few, starts

# A split that only one side is adjusted for moves that side, and the cap with it, by at least:
SPLIT = {"shares": 1.4, "price": 1.8}


def warn_of_splits(ledger: Ledger, side: Ledger) -> None:
    rows = ledger.history()
    rows = rows[(ledger["price"][rows] > 0) & (ledger["shares"][rows] > 0)]
    year = ledger["year"][rows]
    follows = ~starts(ledger.firm.codes[rows], year - np.arange(len(rows)))

    def growth(field: str) -> Floats:
        values = ledger[field][rows]
        return np.diff(np.log(np.where(values > 0, values, np.nan)), prepend=np.nan)

    # Shares issued in a merger bring liabilities with them, and a crash hits most firms at once.
    cap = pd.Series(np.where(follows, growth("market_cap"), np.nan))
    market = (
        cap.groupby(year).transform("median").where(cap.groupby(year).transform("count") > 2, 0)
    )
    excess = (cap - market).to_numpy() - np.nan_to_num(growth("liabilities")).clip(min=0)
    shares, price = growth("shares"), growth("price")
    moved = np.abs(shares) >= np.log(SPLIT["shares"])
    by_shares = moved & (excess / np.where(moved, shares, 1) > 0.6)
    by_price = ~moved & (np.maximum(price, (cap - market).to_numpy()) <= -np.log(SPLIT["price"]))
    split = rows[follows & (by_shares | by_price)]
    ledger.remark(split, "price × shares jumps as it would at a split")
    note = (
        f"Market cap is the price in {side.name} times the shares in {ledger.name}. Both must be "
        "adjusted for the same splits, or for none: a split after the shares were last adjusted "
        "makes all a firm's caps too low, and leaves no trace."
    )
    if len(split):
        named = (
            f"{f} {y:.0f}"
            for f, y in zip(ledger.firm.text(split), ledger["year"][split], strict=True)
        )
        note += f" Caps jump as they would at a split in {few(named)}."
    ledger.notes.append(note)
