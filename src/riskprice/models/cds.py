"""A credit default swap on the structural firm, under first passage (Dodson 2016).

The arguments throughout are `assets` (his V), `payout` (his δ), `volatility` σ, `rate` r and
`debt` K, the fixed charges capitalised at r. All broadcast against each other.

With a `hazard` λ and a `loss` ω, the assets may once fall by the share ω, at the same rate under
both measures. `assets` is then the cash flow over `payout`: their value if that never happened.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskprice.errors import ParameterError
from riskprice.models import crossings, domains, swap
from riskprice.models.crossings import Mask
from riskprice.models.firm import Array
from riskprice.models.swap import Claims, CreditEvent, Swap

__all__ = [
    "Claims",
    "CreditEvent",
    "Swap",
    "fair_spread",
    "implied_hazard",
    "implied_volatility",
    "price_swap",
    "tenor_at_spread",
    "value_claims",
]

# s need not be monotone in any of these, so crossings are sought on a grid before bisecting.
SEARCHED = {
    "tenor": np.append(0.0, np.geomspace(1e-3, 1000, 200)),
    "volatility": np.geomspace(1e-3, 10, 200),
    "hazard": np.append(0.0, np.geomspace(1e-5, 100, 120)),
}
Unknown = Literal["tenor", "volatility", "hazard"]


def value_claims(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    *,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> Claims:
    """γ, the two thresholds, and the values of debt and equity.

    These add up to the assets, less the value of what an event takes: V(1 − λω/(δ + λ)).
    """
    return _firm(assets, payout, volatility, rate, debt, hazard, loss).claims()


def price_swap(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    tenor: ArrayLike,
    credit_event: CreditEvent = "insolvency",
    price_of_risk: ArrayLike = 0.0,
    *,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> Swap:
    """The fair spread for protection over `tenor` years (equations 17, 25 and 28).

    With G = E[e^{−rτ}; τ < T], which is e^{γσM} F′(T) without an event, the two legs are equal at

        s(T) = r · payoff · G / (1 − G − e^{−rT}(1 − F(T))).

    The payoff is the share of the debt's value that is lost by τ. After an event that carries the
    firm below its barrier, creditors hold the assets that are left. In the real world the drift θ
    is higher by the `price_of_risk` m̄.
    """
    firm = _firm(assets, payout, volatility, rate, debt, hazard, loss)
    t, mbar = domains.non_negative(tenor=tenor) + domains.finite(price_of_risk=price_of_risk)
    _refuse_past(firm, credit_event)
    return swap.price(firm, t, credit_event, mbar)


def fair_spread(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    tenor: ArrayLike,
    credit_event: CreditEvent = "insolvency",
    *,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> Array:
    """The spread of `price_swap`, with NaN for a firm that is past the threshold."""
    firm = _firm(assets, payout, volatility, rate, debt, hazard, loss)
    spread, past = _spread(firm, domains.non_negative(tenor=tenor)[0], credit_event)
    return np.where(past, np.nan, spread)[()]


def tenor_at_spread(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    spread: ArrayLike = 1e-4,
    credit_event: CreditEvent = "insolvency",
    *,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> Array:
    """The shortest tenor at which s(T) reaches `spread`, or NaN if it never does."""
    firm = _firm(assets, payout, volatility, rate, debt, hazard, loss)
    _refuse_past(firm, credit_event)
    later = matches("tenor", spread, credit_event, **firm._asdict()).first()
    at_once = _spread(firm, np.zeros(()), credit_event)[0] >= np.asarray(spread)
    return np.where(at_once, 0.0, later)[()]


def implied_volatility(
    assets: ArrayLike,
    payout: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    tenor: ArrayLike,
    spread: ArrayLike,
    credit_event: CreditEvent = "insolvency",
    *,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> Array:
    """The σ from 0.001 to 10 at which the swap's spread is `spread`, or NaN.

    Of several, it is the lowest at which the spread rises with σ.
    """
    firm = {"assets": assets, "payout": payout, "rate": rate, "debt": debt, "tenor": tenor}
    return matches("volatility", spread, credit_event, **firm, hazard=hazard, loss=loss).first()


def implied_hazard(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    tenor: ArrayLike,
    spread: ArrayLike,
    credit_event: CreditEvent = "insolvency",
    *,
    loss: ArrayLike,
) -> Array:
    """The λ up to 100 at which the swap's spread is `spread`, or NaN; as `implied_volatility`."""
    firm = {"assets": assets, "payout": payout, "rate": rate, "debt": debt, "tenor": tenor}
    return matches("hazard", spread, credit_event, **firm, volatility=volatility, loss=loss).first()


def matches(
    unknown: Unknown, spread: ArrayLike, credit_event: CreditEvent, **known: ArrayLike
) -> crossings.Crossings:
    """Every value of `unknown` that gives `spread`. `known` holds the swap's other arguments."""
    (target,) = domains.positive(spread=spread)

    def priced(x: Array, columns: tuple[Array, ...]) -> tuple[Array, Mask]:
        given = dict(zip(known, columns, strict=True)) | {unknown: x}
        (tenor,) = domains.non_negative(tenor=given.pop("tenor"))
        return _spread(_firm(**given), tenor, credit_event)

    return crossings.find(
        lambda x, target, *columns: priced(x, columns)[0] - target,
        SEARCHED[unknown],
        target,
        *known.values(),
        valid=lambda x, _, *columns: ~priced(x, columns)[1],
    )


def _firm(
    assets: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    debt: ArrayLike,
    hazard: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
) -> swap.Firm:
    return swap.Firm(
        *domains.positive(
            assets=assets, payout=payout, volatility=volatility, rate=rate, debt=debt
        ),
        *domains.non_negative(hazard=hazard),
        *domains.share(loss=loss),
    )


def _refuse_past(firm: swap.Firm, credit_event: CreditEvent) -> None:
    threshold = firm.claims().threshold(credit_event)
    if (past := firm.assets <= threshold).any():
        first = np.broadcast_to(threshold, past.shape)[past].flat[0]
        raise ParameterError(
            "assets",
            f"must be above the {credit_event} threshold, {first:g}: the event has occurred",
        )


def _spread(firm: swap.Firm, tenor: Array, credit_event: CreditEvent) -> tuple[Array, Mask]:
    """The spread, and where the firm is past the threshold.

    There it is priced as if just above it, so that a search sees a continuous function.
    """
    threshold = firm.claims().threshold(credit_event)
    past = firm.assets <= threshold
    alive = firm._replace(assets=np.where(past, threshold * (1 + 1e-6), firm.assets))
    return np.asarray(swap.price(alive, tenor, credit_event).spread), past
