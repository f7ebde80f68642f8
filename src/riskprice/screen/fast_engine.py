"""The default engine: statistical tests for many firms at once.

Every argument is a firm × year matrix, and every result has a value for each firm.
`reference_engine` has the same four functions, built on statsmodels and SciPy.
"""

import numpy as np
from scipy.special import betainc, ndtr

from riskprice.models.firm import Array
from riskprice.screen.huber import regress
from riskprice.screen.shapiro import shapiro_wilk
from riskprice.screen.volatility import ESTIMATORS, estimate_volatility

__all__ = ["correlate", "fit_growth", "fit_intercept", "shapiro_wilk"]


def fit_growth(growth: Array) -> list[Array]:
    """Estimate mean growth by Huber's regression, its p-value, and σ by each of `ESTIMATORS`."""
    fit = regress(growth)
    sigmas = [estimate_volatility(growth, estimator, fit) for estimator in ESTIMATORS]
    return [fit.intercept, _two_sided_p_value(fit.z), *sigmas]


def fit_intercept(y: Array, x: Array, *, robust: bool) -> tuple[Array, Array]:
    """Regress y on x, and return the intercept and its p-value."""
    fit = regress(y, x, robust=robust)
    return fit.intercept, _two_sided_p_value(fit.z)


def correlate(x: Array, y: Array) -> tuple[Array, Array]:
    """Compute Pearson's correlation of x and y, and its two-sided p-value."""
    x, y = _centre(x), _centre(y)
    with np.errstate(invalid="ignore"):
        correlation = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
    correlation = np.clip(correlation, -1, 1)
    freedom = x.shape[1] - 2
    return correlation, betainc(freedom / 2, 0.5, 1 - correlation * correlation)


def _centre(values: Array) -> Array:
    # Taking off the first value makes a constant row exactly zero, and so its correlation NaN.
    shifted = values - values[:, :1]
    return shifted - shifted.mean(axis=1, keepdims=True)


def _two_sided_p_value(z: Array) -> Array:
    return 2 * ndtr(-np.abs(z))
