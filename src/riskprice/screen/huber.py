"""Huber regressions for many firms at once, one firm to a row.

statsmodels fits one firm at a time. This follows its ``RLM`` defaults step for step (MAD scale
about zero, stop on the deviance, H1 covariance), so that the two agree to rounding.
"""

from dataclasses import dataclass

import numpy as np

from riskprice.models.firm import Array

HUBER_T = 1.345  # residuals beyond this many scales are weighted down
NORMAL_MAD = 0.6744897501960817  # Φ⁻¹(3/4), the median absolute value of a standard normal
# The defaults of statsmodels: a fit stops after this many steps, or when its deviance settles.
MAX_FITS = 50
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Fit:
    """The regressions' results. `residuals` and `weights` have the shape of the data."""

    intercept: Array
    z: Array  # the intercept over its standard error
    scale: Array  # the robust standard deviation of the residuals
    residuals: Array
    weights: Array


def row_median(values: Array) -> Array:
    """Take the median of each row. On short rows a sort is much quicker than `numpy.median`."""
    ordered = np.sort(values, axis=1)
    count = values.shape[1]
    return 0.5 * (ordered[:, (count - 1) // 2] + ordered[:, count // 2])


def regress(y: Array, x: Array | None = None, *, robust: bool = True) -> Fit:
    """Regress each row of `y` on a constant and, if given, the same row of `x`.

    With ``robust=False`` this is least squares. A row that cannot be fitted gets NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = _find_weights(y, x) if robust else np.ones_like(y)
        intercept, residuals = _fit_weighted(y, x, weights)
        scale = row_median(np.abs(residuals)) / NORMAL_MAD
        limit = HUBER_T * scale[:, None] if robust else np.inf
        z = intercept / _standard_error(residuals, x, limit)
    return Fit(intercept, z, scale, residuals, weights)


def _standard_error(residuals: Array, x: Array | None, limit: Array | float) -> Array:
    """Compute the intercept's standard error, with Huber's (1973) correction for small samples."""
    count = residuals.shape[1]
    parameters = 1 if x is None else 2
    share_inside = (np.abs(residuals) <= limit).mean(axis=1)
    clipped = np.clip(residuals, -limit, limit)
    correction = 1 + parameters / count * (1 - share_inside) / share_inside
    variance = (correction / share_inside) ** 2 * _row_dot(clipped, clipped) / (count - parameters)
    leverage = 1.0 if x is None else 1 + x.mean(axis=1) ** 2 / x.var(axis=1)
    return np.sqrt(variance * leverage / count)


def _find_weights(y: Array, x: Array | None) -> Array:
    """Find Huber's weights by iteratively reweighted least squares.

    A row leaves the working arrays once it has converged. `active` numbers those that remain.
    """
    weights, final_weights = np.ones_like(y), np.ones_like(y)
    active = np.arange(len(y))
    freedom = y.shape[1] - (1 if x is None else 2)
    last_deviance = np.full(len(y), np.inf)
    for step in range(1, MAX_FITS + 1):
        _, residuals = _fit_weighted(y, x, weights)
        sizes = np.abs(residuals)
        limit = HUBER_T / NORMAL_MAD * row_median(sizes)
        deviance = _deviance(sizes, weights, freedom)

        is_moving = np.abs(deviance - last_deviance) > TOLERANCE
        goes_on = is_moving & (limit > 0) & (step < MAX_FITS)
        if not goes_on.all():
            final_weights[active[~goes_on]] = weights[~goes_on]
            if not goes_on.any():
                break
            active, y = active[goes_on], y[goes_on]
            sizes, limit, deviance = sizes[goes_on], limit[goes_on], deviance[goes_on]
            x = None if x is None else x[goes_on]
        last_deviance = deviance
        weights = np.minimum(limit[:, None] / sizes, 1.0)
    return final_weights


def _deviance(sizes: Array, weights: Array, freedom: int) -> Array:
    """Sum Huber's loss over each row of absolute residuals."""
    # statsmodels scales them by the weighted residual variance here, and not by the robust scale.
    scaled = sizes / (_row_dot(weights * sizes, sizes) / freedom)[:, None]
    clipped = np.minimum(scaled, HUBER_T)
    return _row_dot(clipped, scaled - 0.5 * clipped)


def _fit_weighted(y: Array, x: Array | None, weights: Array) -> tuple[Array, Array]:
    """Fit each row by weighted least squares, and return the intercepts and the residuals."""
    total_weight = np.einsum("ij->i", weights)
    y_mean = _row_dot(weights, y) / total_weight
    y_centred = y - y_mean[:, None]
    if x is None:
        return y_mean, y_centred
    x_mean = _row_dot(weights, x) / total_weight
    x_centred = x - x_mean[:, None]
    x_weighted = weights * x_centred
    slope = _row_dot(x_weighted, y_centred) / _row_dot(x_weighted, x_centred)
    return y_mean - slope * x_mean, y_centred - slope[:, None] * x_centred


def _row_dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)
