"""Credit default swaps on a firm that defaults when its assets fall to a barrier (Dodson 2016).

Every argument is a number or an array, and they broadcast against each other.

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

# The spread need not be monotone in any of these, so each is searched on a grid first.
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
    """Value a firm's debt and equity, and find the asset values at which it defaults.

    Debt and equity add up to the assets, less the value of what an event takes:
    V(1 − λω/(δ + λ)).

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    hazard
        The yearly rate, λ in Schurman (2017), of an event that strikes once.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    Claims
        The exponent γ, the two thresholds, and the values of debt and equity.

    Examples
    --------
    >>> claims = value_claims(assets=100, payout=0.048, volatility=0.02, rate=0.01, debt=304)
    >>> round(float(claims.liquidation_threshold), 1), round(float(claims.insolvency_threshold), 1)
    (63.0, 63.3)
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
    """Price a credit default swap, and give the default probabilities behind its spread.

    Let τ be the time of default, F its distribution, and G = E[e^{−rτ}; τ < T]. The premiums and
    the protection have equal value (Dodson 2016, equations 17, 25 and 28) at the spread

        s(T) = r · payoff · G / (1 − G − e^{−rT}(1 − F(T))).

    The payoff is the share of the debt's value that is lost by τ. After an event that carries the
    firm below its barrier, creditors hold the assets that are left.

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    tenor
        The years of protection, T.
    credit_event
        What counts as default. Under ``"insolvency"`` the payout no longer meets the charges;
        under ``"liquidation"`` the shareholders walk away.
    price_of_risk
        The extra yearly return for each unit of volatility, m̄ in Nobel (2018). It bears only
        on the real-world default probability.
    hazard
        The yearly rate, λ in Schurman (2017), of an event that strikes once.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    Swap
        The yearly spread as a fraction, the default probabilities and the payoff.

    Raises
    ------
    InputError
        If an argument is out of range, or the firm is at or below the threshold of default.

    Examples
    --------
    Dodson's bank has a ten-year spread of 39 basis points:

    >>> bank = price_swap(assets=100, payout=0.048, volatility=0.02, rate=0.01, debt=304, tenor=10)
    >>> round(float(bank.spread), 4), round(float(bank.default_probability), 3)
    (0.0039, 0.133)
    """
    firm = _firm(assets, payout, volatility, rate, debt, hazard, loss)
    (t,) = domains.non_negative(tenor=tenor)
    (mbar,) = domains.finite(price_of_risk=price_of_risk)
    _refuse_firms_in_default(firm, credit_event)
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
    """Price a credit default swap on a firm that defaults when its assets first fall to a barrier.

    Unlike `price_swap`, this gives only the spread, and accepts firms that are already in default.

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    tenor
        The years of protection, T.
    credit_event
        What counts as default. Under ``"insolvency"`` the payout no longer meets the charges;
        under ``"liquidation"`` the shareholders walk away.
    hazard
        The yearly rate, λ in Schurman (2017), of an event that strikes once.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    ndarray
        The yearly spread as a fraction: 0.01 is 100 basis points. It is NaN for a firm at or
        below the threshold of default.

    Examples
    --------
    >>> round(float(fair_spread(100, 0.04, 0.25, 0.03, debt=60, tenor=5)), 4)
    0.0111
    """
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
    """Find the shortest tenor at which the swap's spread reaches a given level.

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    spread
        The yearly spread to match, as a fraction: 0.01 is 100 basis points.
    credit_event
        What counts as default. Under ``"insolvency"`` the payout no longer meets the charges;
        under ``"liquidation"`` the shareholders walk away.
    hazard
        The yearly rate, λ in Schurman (2017), of an event that strikes once.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    ndarray
        The tenor in years, or NaN if the spread stays below that level for 1,000 years.

    Raises
    ------
    InputError
        If an argument is out of range, or the firm is at or below the threshold of default.

    Examples
    --------
    Dodson's bank pays less than one basis point for almost eight years of protection:

    >>> round(float(tenor_at_spread(100, 0.048, 0.02, 0.01, debt=304, spread=0.0001)), 1)
    7.8
    """
    firm = _firm(assets, payout, volatility, rate, debt, hazard, loss)
    _refuse_firms_in_default(firm, credit_event)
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
    """Find the volatility of the assets at which the swap has a given spread.

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    tenor
        The years of protection, T.
    spread
        The yearly spread to match, as a fraction: 0.01 is 100 basis points.
    credit_event
        What counts as default. Under ``"insolvency"`` the payout no longer meets the charges;
        under ``"liquidation"`` the shareholders walk away.
    hazard
        The yearly rate, λ in Schurman (2017), of an event that strikes once.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    ndarray
        σ from 0.001 to 10, or NaN if none gives the spread. Of several, it is the lowest at
        which the spread rises with σ.

    Examples
    --------
    >>> round(float(implied_volatility(100, 0.04, 0.03, debt=60, tenor=5, spread=0.0111)), 2)
    0.25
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
    """Find the hazard of an event at which the swap has a given spread.

    Parameters
    ----------
    assets
        The firm's value today, V in Dodson (2016), in any unit of money.
    payout
        The yearly share of that value that is paid out, δ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    debt
        The perpetual fixed charges capitalised at r, K, in the unit of `assets`.
    tenor
        The years of protection, T.
    spread
        The yearly spread to match, as a fraction: 0.01 is 100 basis points.
    credit_event
        What counts as default. Under ``"insolvency"`` the payout no longer meets the charges;
        under ``"liquidation"`` the shareholders walk away.
    loss
        The share of the assets that the event takes, ω, from 0 to 1.

    Returns
    -------
    ndarray
        λ a year, up to 100, or NaN if none gives the spread. Of several, it is the lowest at
        which the spread rises with λ.

    Examples
    --------
    >>> spread = fair_spread(100, 0.04, 0.25, 0.03, debt=60, tenor=5, hazard=0.02, loss=0.4)
    >>> round(float(implied_hazard(100, 0.04, 0.25, 0.03, 60, 5, spread, loss=0.4)), 4)
    0.02
    """
    firm = {"assets": assets, "payout": payout, "rate": rate, "debt": debt, "tenor": tenor}
    return matches("hazard", spread, credit_event, **firm, volatility=volatility, loss=loss).first()


def matches(
    unknown: Unknown, spread: ArrayLike, credit_event: CreditEvent, **known: ArrayLike
) -> crossings.Crossings:
    """Find every value of `unknown` that gives `spread`. `known` holds the other arguments."""
    (target,) = domains.positive(spread=spread)

    def price_at(guess: Array, columns: tuple[Array, ...]) -> tuple[Array, Mask]:
        arguments = dict(zip(known, columns, strict=True)) | {unknown: guess}
        (tenor,) = domains.non_negative(tenor=arguments.pop("tenor"))
        return _spread(_firm(**arguments), tenor, credit_event)

    def excess_spread(guess: Array, target: Array, *columns: Array) -> Array:
        model_spread, _ = price_at(guess, columns)
        return model_spread - target

    def is_above_threshold(guess: Array, _target: Array, *columns: Array) -> Mask:
        _, in_default = price_at(guess, columns)
        return ~in_default

    grid = SEARCHED[unknown]
    return crossings.find(excess_spread, grid, target, *known.values(), valid=is_above_threshold)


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


def _refuse_firms_in_default(firm: swap.Firm, credit_event: CreditEvent) -> None:
    threshold = firm.claims().threshold(credit_event)
    past = firm.assets <= threshold
    if past.any():
        first = np.broadcast_to(threshold, past.shape)[past].flat[0]
        raise ParameterError(
            "assets",
            f"must be above the {credit_event} threshold, {first:g}: the event has occurred",
        )


def _spread(firm: swap.Firm, tenor: Array, credit_event: CreditEvent) -> tuple[Array, Mask]:
    """Return the spread, and a mask of the firms that are at or below the threshold.

    Those are priced as if just above it, so that a search sees a continuous function.
    """
    threshold = firm.claims().threshold(credit_event)
    past = firm.assets <= threshold
    alive = firm._replace(assets=np.where(past, threshold * (1 + 1e-6), firm.assets))
    return np.asarray(swap.price(alive, tenor, credit_event).spread), past
