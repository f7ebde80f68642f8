"""Refuse a source whose market caps or coupon rates are, as a whole, in the wrong unit.

The checks look at medians over all kept rows. `suspects.py` looks for slips in single rows.
"""

from collections.abc import Collection

import numpy as np

from riskprice.clean.panel.ledger import Ledger
from riskprice.errors import InputError
from riskprice.messages import Urgent

# The multiple is the median of market cap / (δ + cash).
USUAL_MULTIPLE = 4
PLAUSIBLE_MULTIPLE = (0.02, 400)  # a unit that is off by a thousand lands outside: an error
ORDINARY_MULTIPLE = (0.2, 80)  # one that is off by a hundred, like pence, lands outside: a note
UNIT_FACTORS = tuple(1e3**power for power in (-3, -2, -1, 1, 2, 3))
# A median above 50% a year is no interest rate, but any usual rate in percent exceeds it.
HIGHEST_COUPON_RATE = 0.5


def check_units(ledger: Ledger, scaled: Collection[str]) -> None:
    """Check the units, except of the `scaled` amounts, whose unit the user has stated."""
    if "market_cap" not in scaled:
        _check_market_caps(ledger)
    if {"coupon_rate", "interest", "liabilities"}.isdisjoint(scaled):
        _check_coupon_rates(ledger)


def _check_market_caps(ledger: Ledger) -> None:
    is_kept = ledger.is_kept
    flow_and_cash = ledger["state_variable"][is_kept] + ledger["cash"][is_kept]
    multiple = np.median(ledger["market_cap"][is_kept] / flow_and_cash)
    low, high = PLAUSIBLE_MULTIPLE
    if not low < multiple < high:
        factor = min(UNIT_FACTORS, key=lambda each: abs(np.log(each * multiple / USUAL_MULTIPLE)))
        raise InputError(
            f"{ledger.name}: market caps seem to be in another unit than the statements: the "
            f"median is {multiple:.3g} times δ plus cash, where about {USUAL_MULTIPLE} is usual. "
            f"Set scale.market_cap={factor:g} to convert them, or scale.market_cap=1 if they are "
            "right."
        )
    low, high = ORDINARY_MULTIPLE
    if not low < multiple < high:
        note = (
            f"{ledger.name}: the median market cap is {multiple:.3g} times δ plus cash, where "
            f"about {USUAL_MULTIPLE} is usual. If caps are in another unit or currency than the "
            "statements, such as pence, convert them with scale.market_cap."
        )
        ledger.notes.append(Urgent(note))


def _check_coupon_rates(ledger: Ledger) -> None:
    coupon = np.median(ledger["coupon_rate"][ledger.is_kept])
    if coupon > HIGHEST_COUPON_RATE:
        fix = "scale.interest or scale.liabilities" if "cfo" in ledger else "scale.coupon_rate=0.01"
        raise InputError(
            f"{ledger.name}: the median coupon rate is {coupon:.3g}, or {coupon:.0%} a year. "
            f"It must be a fraction, not in percent: set {fix}."
        )
