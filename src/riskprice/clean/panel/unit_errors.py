"""Refusing a source whose market caps or coupons are, as a whole, in the wrong unit."""

from collections.abc import Collection

import numpy as np

from riskprice.clean.panel.ledger import Ledger
from riskprice.errors import InputError

USUAL_MULTIPLE = 4  # the median of market cap / (δ + cash)
PLAUSIBLE_MULTIPLE = (0.02, 400)  # a slip of a thousand lands outside
DOUBTFUL_MULTIPLE = (0.2, 80)  # and one of a hundred outside these


def check_units(ledger: Ledger, stated: Collection[str]) -> None:
    """`stated` lists the amounts whose unit the user has given."""
    live = ledger.is_kept
    base = ledger["state_variable"][live] + ledger["cash"][live]
    multiple = np.median(ledger["market_cap"][live] / base)
    low, high = PLAUSIBLE_MULTIPLE
    if "market_cap" not in stated and not low < multiple < high:
        factors = (1e3**power for power in (-3, -2, -1, 1, 2, 3))
        factor = min(factors, key=lambda f: abs(np.log(f * multiple / USUAL_MULTIPLE)))
        raise InputError(
            f"{ledger.name}: market caps seem to be in another unit than the statements: the "
            f"median is {multiple:.3g} times δ plus cash, where about 4 is usual. Set "
            f"scale.market_cap={factor:g} to convert them, or scale.market_cap=1 if they are right."
        )
    low, high = DOUBTFUL_MULTIPLE
    if "market_cap" not in stated and not low < multiple < high:
        ledger.notes.append(
            f"{ledger.name}: the median market cap is {multiple:.3g} times δ plus cash, where "
            "about 4 is usual. If caps are in another unit or currency than the statements, such "
            "as pence, convert them with scale.market_cap."
        )
    coupon = np.median(ledger["coupon_rate"][live])
    if coupon > 0.5 and {"coupon_rate", "interest", "liabilities"}.isdisjoint(stated):
        fix = "scale.interest or scale.liabilities" if "cfo" in ledger else "scale.coupon_rate=0.01"
        raise InputError(
            f"{ledger.name}: the median coupon rate is {coupon:.3g}, or {coupon:.0%} a year. "
            f"It must be a fraction, not in percent: set {fix}."
        )
