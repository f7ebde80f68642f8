"""The fast engine: each test for many firms at once, one firm to a row."""

import numpy as np
from scipy.special import betainc, ndtr

from riskprice.models.firm import Array
from riskprice.screen.huber import regress
from riskprice.screen.shapiro import shapiro_wilk
from riskprice.screen.volatility import ESTIMATORS, estimate_volatility

__all__ = ["correlation", "drift", "intercept", "shapiro_wilk"]


def drift(growth: Array) -> list[Array]:
    """Mean log growth by Huber's norm, its p-value, and σ by each of `ESTIMATORS`."""
    fit = regress(growth)
    return [
        fit.intercept,
        _two_sided(fit.z),
        *(estimate_volatility(growth, e, fit) for e in ESTIMATORS),
    ]


def intercept(y: Array, x: Array, robust: bool) -> tuple[Array, Array]:
    """The constant in a regression of y on x, and its p-value."""
    fit = regress(y, x, robust=robust)
    return fit.intercept, _two_sided(fit.z)


def correlation(a: Array, b: Array) -> tuple[Array, Array]:
    # Taking off the first value makes a constant row exactly zero, and so its correlation NaN.
    a, b = a - a[:, :1], b - b[:, :1]
    a, b = a - a.mean(axis=1, keepdims=True), b - b.mean(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        r = np.clip((a * b).sum(1) / np.sqrt((a * a).sum(1) * (b * b).sum(1)), -1, 1)
    return r, betainc(a.shape[1] / 2 - 1, 0.5, 1 - r * r)


def _two_sided(z: Array) -> Array:
    return 2 * ndtr(-np.abs(z))
