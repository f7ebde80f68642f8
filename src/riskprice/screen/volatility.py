"""Estimators of σ, the volatility of growth, from a firm × year matrix of growth rates.

Three use a firm's own history alone:

- ``huber_weighted``, the thesis's: the standard deviation of the residuals of a Huber regression
  on a constant, each multiplied by its weight.
- ``huber_scale``: that regression's robust scale, from the median absolute residual.
- ``sample_std``: the sample standard deviation.

`shrink` draws the last towards the other firms' σ. `posterior` goes further in the same direction.
"""

import numpy as np
from scipy.special import digamma, polygamma

from riskprice.models.firm import Array
from riskprice.screen.histories import split_without_gaps
from riskprice.screen.huber import Fit, regress, row_median

ESTIMATORS = ("huber_weighted", "huber_scale", "sample_std")
NEGLIGIBLE = 1e-8  # a σ below this is rounding error, not risk


def estimate_volatility(growth: Array, estimator: str, fit: Fit | None = None) -> Array:
    """Estimate σ for each row. Pass the Huber `fit` of growth on a constant if it is at hand."""
    if estimator == "sample_std":
        return growth.std(axis=1, ddof=1)
    if fit is None:
        fit = regress(growth)
    if estimator == "huber_scale":
        return fit.scale
    return (fit.residuals * fit.weights).std(axis=1)


def estimate_volatility_with_gaps(growth: Array, estimator: str) -> Array:
    """Estimate σ along the last axis of `growth`, where NaN marks the years that a firm lacks."""
    sigma = np.empty(growth.shape[:-1])
    for block, values in split_without_gaps(np.asarray(growth, float)):
        sigma.flat[block] = estimate_volatility(values, estimator)
    return sigma


def is_mostly_tied(growth: Array) -> np.ndarray:
    """Flag the rows in which over half the values are equal, so that the robust scale is zero."""
    deviations = np.abs(growth - row_median(growth)[:, None])
    return row_median(deviations) < NEGLIGIBLE


def standardise(growth: Array) -> Array:
    """Give each row a mean of zero and a mean square of one. NaN marks a year that a firm lacks."""
    mean = np.nanmean if np.isnan(growth).any() else np.mean  # the second is much quicker
    centred = growth - mean(growth, axis=1, keepdims=True)
    deviation = np.sqrt(mean(centred**2, axis=1, keepdims=True))
    return centred / deviation.clip(min=NEGLIGIBLE)


def estimate_log_variance(sample_std: Array, freedom: Array) -> tuple[Array, Array]:
    """Estimate ln σ² without bias under normal shocks, and give that estimate's sampling variance.

    `freedom` is the sample's degrees of freedom. The manual calls the two results z and v.
    """
    half = freedom / 2
    return 2 * np.log(sample_std) - digamma(half) + np.log(half), polygamma(1, half)


def shrink(sample_std: Array, freedom: Array, is_kept: np.ndarray) -> Array:
    """Shrink each firm's σ, in logs, towards the mean of the kept firms (empirical Bayes).

    A firm's own estimate of ln σ² has the weight τ² / (τ² + v). Here v is its sampling variance,
    and τ² the part of the estimates' variance across the kept firms that v does not explain.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_variance, noise = estimate_log_variance(sample_std, freedom)
    between_firms = 0.0
    if is_kept.sum() > 1:
        between_firms = max(log_variance[is_kept].var(ddof=1) - noise[is_kept].mean(), 0.0)
    weight = between_firms / (between_firms + noise)
    return np.exp((weight * log_variance + (1 - weight) * log_variance[is_kept].mean()) / 2)
