"""The Shapiro–Wilk test for many samples of one size, by Royston's (1995) approximations.

`scipy.stats.shapiro` loops over the samples even with `axis`, which makes it some 50 times slower
on the simulations of `departures`. The constants below are those of Royston's algorithm AS R94.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import ndtr, ndtri

from riskprice.models.firm import Array

# Polynomials in 1/√n that adjust the last and the second-last coefficient.
TAIL_TERMS = (
    (0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def shapiro_wilk(samples: Array) -> tuple[Array, Array]:
    """Compute W and its p-value for each row, of three values or more. A constant row gets NaN."""
    count = samples.shape[1]
    centred = np.sort(samples, axis=1) - samples.mean(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        w = (centred * _coefficients(count)).sum(axis=1) ** 2 / (centred**2).sum(axis=1)
        w = np.minimum(w, 1.0)  # rounding can take it above
        return w, _p_value(w, count)


def _coefficients(count: int) -> Array:
    """Compute the weights of the sorted values: normal scores, adjusted at both ends."""
    scores = ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))
    scores /= np.linalg.norm(scores)
    if count == 3:
        return scores
    ends = 2 if count > 5 else 1
    tail = np.array([scores[-1 - i] + polyval(count**-0.5, TAIL_TERMS[i]) for i in range(ends)])
    middle = scores[ends:-ends]
    middle = middle * np.sqrt((1 - 2 * tail @ tail) / (middle @ middle))
    return np.concatenate([-tail, middle, tail[::-1]])


def _p_value(w: Array, count: int) -> Array:
    """Transform W to a nearly normal statistic, and take its upper tail. Exact for 3 values."""
    if count == 3:
        return np.maximum(6 / np.pi * np.arcsin(np.sqrt(w)) - 2, 0.0)
    statistic = np.log1p(-w)
    if count <= 11:
        statistic = -np.log(0.459 * count - 2.273 - statistic)
        mean = polyval(count, (0.5440, -0.39978, 0.025054, -0.0006714))
        log_sd = polyval(count, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = polyval(np.log(count), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(np.log(count), (-0.4803, -0.082676, 0.0030302))
    return ndtr((mean - statistic) / np.exp(log_sd))
