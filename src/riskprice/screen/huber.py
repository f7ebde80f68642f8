"""Huber regressions for many firms at once, one firm to a row.

statsmodels fits one firm at a time. This follows its ``RLM`` defaults step for step (MAD scale
about zero, stop on the deviance, H1 covariance), so that the two agree to rounding.
"""

from dataclasses import dataclass

import numpy as np

from riskprice.models.firm import Array

HUBER_T = 1.345
NORMAL_MAD = 0.6744897501960817  # Φ⁻¹(3/4)
MAX_FITS = 50
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Fit:
    """Each row's intercept and its z statistic, robust scale, residuals and weights."""

    intercept: Array
    z: Array
    scale: Array
    residuals: Array
    weights: Array


def row_median(values: Array) -> Array:
    """The median of each row; on short rows a sort is much quicker than `numpy.median`."""
    ordered = np.sort(values, axis=1)
    count = values.shape[1]
    return 0.5 * (ordered[:, (count - 1) // 2] + ordered[:, count // 2])


def regress(y: Array, x: Array | None = None, *, robust: bool = True) -> Fit:
    """Regress each row of `y` on a constant and, if given, the same row of `x`.

    With ``robust=False`` this is least squares. A row that cannot be fitted gets NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = _reweight(y, x) if robust else np.ones_like(y)
        intercept, residuals = _weighted_fit(y, x, weights)
        scale = row_median(np.abs(residuals)) / NORMAL_MAD

        count, parameters = y.shape[1], 1 if x is None else 2
        limit = HUBER_T * scale[:, None] if robust else np.inf
        inside = (np.abs(residuals) <= limit).mean(axis=1)
        clipped = np.clip(residuals, -limit, limit)
        correction = 1 + parameters / count * (1 - inside) / inside  # Huber (1973)
        variance = (correction / inside) ** 2 * _dot(clipped, clipped) / (count - parameters)
        leverage = 1.0 if x is None else 1 + x.mean(axis=1) ** 2 / x.var(axis=1)
        z = intercept / np.sqrt(variance * leverage / count)
    return Fit(intercept, z, scale, residuals, weights)


def _reweight(y: Array, x: Array | None) -> Array:
    """Iteratively reweighted least squares. Rows drop out as they converge."""
    final = weights = np.ones_like(y)
    rows = np.arange(len(y))
    freedom = y.shape[1] - (1 if x is None else 2)
    last = np.full(len(y), np.inf)
    for fit in range(1, MAX_FITS + 1):
        size = np.abs(_weighted_fit(y, x, weights)[1])
        limit = HUBER_T / NORMAL_MAD * row_median(size)
        # statsmodels scales its deviance by the weighted residual variance, not by the MAD.
        scaled = size / (_dot(weights * size, size) / freedom)[:, None]
        core = np.minimum(scaled, HUBER_T)
        deviance = _dot(core, scaled - 0.5 * core)

        going = (np.abs(deviance - last) > TOLERANCE) & (limit > 0) & (fit < MAX_FITS)
        if not going.all():
            final[rows[~going]] = weights[~going]
            rows, y, size, limit, deviance = (a[going] for a in (rows, y, size, limit, deviance))
            x = None if x is None else x[going]
            if not rows.size:
                break
        last = deviance
        weights = np.minimum(limit[:, None] / size, 1.0)
    return final


def _weighted_fit(y: Array, x: Array | None, weights: Array) -> tuple[Array, Array]:
    total = np.einsum("ij->i", weights)
    mean = _dot(weights, y) / total
    residuals = y - mean[:, None]
    if x is None:
        return mean, residuals
    x_mean = _dot(weights, x) / total
    centred = x - x_mean[:, None]
    weighted = weights * centred
    slope = _dot(weighted, residuals) / _dot(weighted, centred)
    return mean - slope * x_mean, residuals - slope[:, None] * centred


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)
