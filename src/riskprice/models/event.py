"""A cash flow that may suffer one permanent drop (Schurman 2017, parts I and II).

    C_t = C₀ · exp(μt + σW_t) · (1 − ω)^{N_t},    μ = ln(1 + g) − σ²/2

`growth` is g, `volatility` σ, `loss` ω and `horizon` t. N_t jumps from 0 to 1 at the rate
`hazard`, λ, and J = ln(1 − ω). All arguments broadcast against each other.

A total loss, ω = 1, has an expected cash flow and threshold probabilities. Its log return is −∞,
so the functions that rest on the moments of that return refuse it.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtr

from riskprice.errors import ParameterError
from riskprice.models import domains
from riskprice.models.firm import Array

__all__ = [
    "capm_price_of_risk",
    "discount_rate",
    "expected_cash_flow",
    "log_mean",
    "log_variance",
    "present_value",
    "probability_below",
    "variance_rate",
]

# The trapezoid rule in ln t converges geometrically here, and spans every time scale at once.
LOG_STEP = 0.1
SCALED_TIMES = np.exp(np.arange(-36, 6, LOG_STEP))


def expected_cash_flow(
    cash_flow: ArrayLike, growth: ArrayLike, hazard: ArrayLike, loss: ArrayLike, horizon: ArrayLike
) -> Array:
    """Compute the cash flow that is expected at the horizon (part I, equation 16).

        E[C_t] = C₀ (1 − ω(1 − e^{−λt})) (1 + g)^t

    Parameters
    ----------
    cash_flow
        The yearly cash flow today, C₀, in any unit of money.
    growth
        The expected growth from one year to the next without the event, g, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to 1.
    horizon
        The years ahead, t.

    Returns
    -------
    ndarray
        E[C_t], in the unit of `cash_flow`.

    Examples
    --------
    >>> round(float(expected_cash_flow(1000, growth=0.05, hazard=0.125, loss=0.6, horizon=5)), 1)
    920.4
    """
    c, g = domains.positive(cash_flow=cash_flow) + domains.growth_rate(growth=growth)
    lam, omega, t = _event(hazard, loss, horizon)
    return c * (1 - omega + omega * np.exp(-lam * t)) * np.exp(np.log1p(g) * t)


def log_mean(
    growth: ArrayLike, volatility: ArrayLike, hazard: ArrayLike, loss: ArrayLike, horizon: ArrayLike
) -> Array:
    """Compute the mean log growth of the cash flow up to the horizon (part I, equation 22).

        E[ln(C_t/C₀)] = μt + J(1 − e^{−λt})

    Parameters
    ----------
    growth
        The expected growth from one year to the next without the event, g, as a fraction.
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to below 1.
    horizon
        The years ahead, t.

    Returns
    -------
    ndarray
        The mean over all t years, not per year.

    Examples
    --------
    >>> round(float(log_mean(0.05, 0.25, hazard=0.125, loss=0.6, horizon=5)), 4)
    -0.3381
    """
    lam, omega, t = _event(hazard, loss, horizon)
    return _log_drift(growth, volatility) * t - _log_jump(omega) * np.expm1(-lam * t)


def log_variance(
    volatility: ArrayLike, hazard: ArrayLike, loss: ArrayLike, horizon: ArrayLike
) -> Array:
    """Compute the variance of log growth up to the horizon (part I, equation 23).

        Var[ln(C_t/C₀)] = σ²t + J²(e^{−λt} − e^{−2λt})

    Parameters
    ----------
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to below 1.
    horizon
        The years ahead, t.

    Returns
    -------
    ndarray
        The variance over all t years, not per year.

    Examples
    --------
    >>> round(float(log_variance(0.25, hazard=0.125, loss=0.6, horizon=5)), 4)
    0.5214
    """
    return variance_rate(volatility, hazard, loss, horizon) * np.asarray(horizon, dtype=float)


def variance_rate(
    volatility: ArrayLike, hazard: ArrayLike, loss: ArrayLike, horizon: ArrayLike
) -> Array:
    """Compute the variance of log growth per year (part II, equations 7 and 10).

    Parameters
    ----------
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to below 1.
    horizon
        The years ahead, t.

    Returns
    -------
    ndarray
        φ²_t, which is `log_variance` over t. At t = 0 it is σ² + J²λ.

    Examples
    --------
    >>> round(float(variance_rate(0.25, hazard=0.125, loss=0.6, horizon=5)), 4)
    0.1043
    """
    (sigma,) = domains.non_negative(volatility=volatility)
    lam, omega, t = _event(hazard, loss, horizon)
    return sigma**2 + _log_jump(omega) ** 2 * lam * np.exp(-lam * t) * exprel(-lam * t)


def probability_below(
    cash_flow: ArrayLike,
    growth: ArrayLike,
    volatility: ArrayLike,
    hazard: ArrayLike,
    loss: ArrayLike,
    horizon: ArrayLike,
    threshold: ArrayLike,
) -> Array:
    """Compute the probability that the cash flow ends below a threshold (part I, equation 26).

    It is a mixture of two lognormal cases, with and without the event.

    Parameters
    ----------
    cash_flow
        The yearly cash flow today, C₀, in any unit of money.
    growth
        The expected growth from one year to the next without the event, g, as a fraction.
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to 1.
    horizon
        The years ahead, t.
    threshold
        The cash flow X, in the unit of `cash_flow`.

    Returns
    -------
    ndarray
        P(C_t < X).

    Examples
    --------
    >>> round(float(probability_below(1000, 0.05, 0.25, 0.125, 0.6, horizon=5, threshold=500)), 4)
    0.3203
    """
    c, x = domains.positive(cash_flow=cash_flow, threshold=threshold)
    lam, omega, t = _event(hazard, loss, horizon)
    gap = np.log(x / c) - _log_drift(growth, volatility) * t
    spread = np.asarray(volatility, dtype=float) * np.sqrt(t)
    with np.errstate(divide="ignore", invalid="ignore"):
        spared, hit = (
            np.where(spread > 0, ndtr(distance / spread), distance > 0)
            for distance in (gap, gap - np.log1p(-omega))
        )
    return np.exp(-lam * t) * spared - np.expm1(-lam * t) * hit


def capm_price_of_risk(
    rate: ArrayLike, market_return: ArrayLike, market_volatility: ArrayLike, correlation: ArrayLike
) -> Array:
    """Compute the price of risk that the CAPM implies (part II, equation 3).

        π = ρ (r_m − r) / σ_m

    Parameters
    ----------
    rate
        The risk-free rate, r, as a fraction a year.
    market_return
        The market's expected return, r_m, as a fraction a year.
    market_volatility
        The market's yearly volatility, σ_m, as a fraction.
    correlation
        The correlation of the firm's return with the market's, ρ.

    Returns
    -------
    ndarray
        π, the extra yearly return for each unit of volatility.

    Examples
    --------
    >>> round(float(capm_price_of_risk(0.03, 0.10, market_volatility=0.15, correlation=0.7)), 4)
    0.3267
    """
    r, r_m = domains.finite(rate=rate, market_return=market_return)
    (sigma_m,) = domains.positive(market_volatility=market_volatility)
    return domains.correlation(correlation=correlation)[0] * (r_m - r) / sigma_m


def discount_rate(
    volatility: ArrayLike,
    hazard: ArrayLike,
    loss: ArrayLike,
    horizon: ArrayLike,
    rate: ArrayLike,
    price_of_risk: ArrayLike,
) -> Array:
    """Compute the discount rate for the cash flow expected at the horizon (part II, equation 11).

        κ_t = r + π φ_t

    Parameters
    ----------
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to below 1.
    horizon
        The years ahead, t.
    rate
        The risk-free rate, r, as a fraction a year.
    price_of_risk
        The extra yearly return for each unit of volatility, π.

    Returns
    -------
    ndarray
        κ_t, as a fraction a year.

    Examples
    --------
    >>> round(float(discount_rate(0.25, 0.125, 0.6, horizon=5, rate=0.03, price_of_risk=0.3267)), 4)
    0.1355
    """
    r, pi = domains.finite(rate=rate, price_of_risk=price_of_risk)
    return r + pi * np.sqrt(variance_rate(volatility, hazard, loss, horizon))


def present_value(
    cash_flow: ArrayLike,
    growth: ArrayLike,
    volatility: ArrayLike,
    hazard: ArrayLike,
    loss: ArrayLike,
    rate: ArrayLike,
    price_of_risk: ArrayLike,
) -> Array:
    """Value all future cash flows, each discounted at its own rate.

        ∫ E[C_t] e^{−κ_t t} dt, over all t ≥ 0

    The papers stop at κ_t; it is compounded continuously here, like their other rates.

    Parameters
    ----------
    cash_flow
        The yearly cash flow today, C₀, in any unit of money.
    growth
        The expected growth from one year to the next without the event, g, as a fraction.
    volatility
        The yearly volatility of the cash flow, σ, as a fraction.
    hazard
        The yearly rate of the event, λ: 0.125 is once in eight years.
    loss
        The share of the cash flow that the event takes for good, ω, from 0 to below 1.
    rate
        The risk-free rate, r, as a fraction a year.
    price_of_risk
        The extra yearly return for each unit of volatility, π.

    Returns
    -------
    ndarray
        The value today, in the unit of `cash_flow`.

    Raises
    ------
    InputError
        If an argument is out of range, or growth is so high that the value is infinite.

    Examples
    --------
    Without growth or an event, this is a perpetuity at r + πσ = 10%:

    >>> round(float(present_value(100, 0, 0.25, hazard=0, loss=0, rate=0.05, price_of_risk=0.2)), 2)
    1000.0
    """
    c, g = domains.positive(cash_flow=cash_flow) + domains.growth_rate(growth=growth)
    payout = discount_rate(volatility, 0, 0, 0, rate, price_of_risk) - np.log1p(g)
    if (payout <= 0).any():
        raise ParameterError(
            "growth", "must be below the long-run discount rate r + πσ, or the value is infinite"
        )
    c, y, sigma, lam, omega, pi = (
        np.asarray(x, dtype=float)[..., None]
        for x in (c, payout, volatility, hazard, loss, price_of_risk)
    )
    t = SCALED_TIMES / y
    extra_rate = pi * (np.sqrt(variance_rate(sigma, lam, omega, t)) - sigma)
    flow = expected_cash_flow(c, 0, lam, omega, t)
    return LOG_STEP * (flow * np.exp(-(y + extra_rate) * t) * t).sum(axis=-1)


def _event(hazard: ArrayLike, loss: ArrayLike, horizon: ArrayLike) -> tuple[Array, Array, Array]:
    lam, t = domains.non_negative(hazard=hazard, horizon=horizon)
    return lam, domains.share(loss=loss)[0], t


def _log_drift(growth: ArrayLike, volatility: ArrayLike) -> Array:
    g, sigma = domains.growth_rate(growth=growth) + domains.non_negative(volatility=volatility)
    return np.log1p(g) - sigma**2 / 2


def _log_jump(loss: Array) -> Array:
    if (loss == 1).any():
        raise ParameterError("loss", "must be below 1 here: a total loss has no finite log return")
    return np.log1p(-loss)
