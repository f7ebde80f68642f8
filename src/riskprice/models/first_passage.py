"""The time τ at which θt + W first falls to a level M < 0 (Dodson 2016, equations 3–5)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from riskprice.models import domains
from riskprice.models.firm import Array

__all__ = ["density", "probability"]


def density(time: ArrayLike, drift: ArrayLike, level: ArrayLike) -> Array:
    """Compute the density of the time τ at which the process first falls to the level.

        f(t) = −M / √(2πt³) · exp(−(θt − M)² / 2t)

    Parameters
    ----------
    time
        The time t, in years.
    drift
        The yearly drift θ, in units of volatility. For a firm it is (r − δ)/σ − σ/2.
    level
        The level M, below zero, in units of volatility. For a firm it is ln(threshold/V)/σ.

    Returns
    -------
    ndarray
        f(t), a probability per year.

    Examples
    --------
    >>> round(float(density(time=1, drift=0, level=-1)), 4)
    0.242
    """
    t, theta, m = _checked(time, drift, level)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log = (
            np.log(-m) - 0.5 * np.log(2 * np.pi) - 1.5 * np.log(t) - (theta * t - m) ** 2 / (2 * t)
        )
    return np.where(t > 0, np.exp(log), 0.0)[()]


def probability(time: ArrayLike, drift: ArrayLike, level: ArrayLike) -> Array:
    """Compute the probability that the process falls to the level within a given time.

        F(t) = e^{2Mθ} Φ(M/√t + θ√t) + Φ(M/√t − θ√t)

    Parameters
    ----------
    time
        The time t, in years.
    drift
        The yearly drift θ, in units of volatility. For a firm it is (r − δ)/σ − σ/2.
    level
        The level M, below zero, in units of volatility. For a firm it is ln(threshold/V)/σ.

    Returns
    -------
    ndarray
        F(t) = P(τ ≤ t).

    Examples
    --------
    Without drift it is twice the probability of ending below the level:

    >>> round(float(probability(time=1, drift=0, level=-1)), 4)
    0.3173
    """
    t, theta, m = _checked(time, drift, level)
    root = np.sqrt(t)
    with np.errstate(divide="ignore"):
        start = m / root
    # e^{2Mθ} overflows just where its Φ underflows, so they are multiplied in logs.
    reflected = np.exp(np.minimum(2 * m * theta + log_ndtr(start + theta * root), 0.0))
    return np.minimum(reflected + ndtr(start - theta * root), 1.0)


def _checked(time: ArrayLike, drift: ArrayLike, level: ArrayLike) -> list[Array]:
    return (
        domains.non_negative(time=time)
        + domains.finite(drift=drift)
        + domains.negative(level=level)
    )
