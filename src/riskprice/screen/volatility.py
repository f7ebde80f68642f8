"""Estimators of σ from rows of log growth rates."""

import numpy as np
from scipy.special import digamma, polygamma

from riskprice.models.firm import Array
from riskprice.screen.histories import split_without_gaps
from riskprice.screen.huber import Fit, regress, row_median

ESTIMATORS = ("huber_weighted", "huber_scale", "sample_std")
NEGLIGIBLE = 1e-8  # a σ below this is rounding error, not risk


def estimate_volatility(growth: Array, estimator: str, fit: Fit | None = None) -> Array:
    """σ for each row. Pass the Huber `fit` of growth on a constant if it is already at hand."""
    if estimator == "sample_std":
        return growth.std(axis=1, ddof=1)
    fit = fit or regress(growth)
    return fit.scale if estimator == "huber_scale" else (fit.residuals * fit.weights).std(axis=1)


def ragged_volatility(growth: Array, estimator: str) -> Array:
    """σ along the last axis of `growth`, in which NaN marks the years that a firm lacks."""
    sigma = np.empty(growth.shape[:-1])
    for block, values in split_without_gaps(np.asarray(growth, float)):
        sigma.flat[block] = estimate_volatility(values, estimator)
    return sigma


def is_mostly_tied(growth: Array) -> np.ndarray:
    """Rows in which over half the values are equal, so that the robust scale is zero."""
    return row_median(np.abs(growth - row_median(growth)[:, None])) < NEGLIGIBLE


def standardise(growth: Array) -> Array:
    """Each row less its mean, at a mean square of one. NaN marks a year that a firm lacks."""
    mean = np.nanmean if np.isnan(growth).any() else np.mean  # the second is much quicker
    centred = growth - mean(growth, axis=1, keepdims=True)
    return centred / np.sqrt(mean(centred**2, axis=1, keepdims=True)).clip(NEGLIGIBLE)


def log_variances(sigma: Array, freedom: Array) -> tuple[Array, Array]:
    """z, which is unbiased for ln σ² under normal shocks, and its sampling variance v."""
    half = freedom / 2
    return 2 * np.log(sigma) - digamma(half) + np.log(half), polygamma(1, half)


def shrink(sigma: Array, freedom: Array, kept: np.ndarray) -> Array:
    """Sample σ, shrunk in logs towards the mean of the kept firms (empirical Bayes).

    Each firm's weight on its own z is τ² / (τ² + v), where τ² is the part of the variance of z
    across the kept firms that sampling error does not explain.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        z, noise = log_variances(sigma, freedom)
    between = max(z[kept].var(ddof=1) - noise[kept].mean(), 0.0) if kept.sum() > 1 else 0.0
    weight = between / (between + noise)
    return np.exp((weight * z + (1 - weight) * z[kept].mean()) / 2)
