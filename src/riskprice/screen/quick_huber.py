"""Huber's fit on a constant to a few digits, for the bootstrap of a large panel.

`huber` sorts the residuals at every step and runs until they agree with statsmodels. This sorts
once, works in single precision, takes a few steps, and leaves the slow cases to `huber`.
"""

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.huber import HUBER_T, NORMAL_MAD
from riskprice.screen.volatility import ragged_volatility

FIRST_STEPS, FURTHER_STEPS = 3, 6  # for all firms, and then for those that have not settled
SETTLED = 0.005  # the largest last step, as a share of the limit, after which a fit may stop
FEWEST_VALUES = 8  # with fewer the scale can collapse slowly, which only the exact fit follows
BLOCK = 4096  # firms whose temporaries fit in the processor's cache


def quick_volatility(growth: Array, estimator: str) -> Array:
    """σ along the last axis, by `huber_weighted` or `huber_scale`.

    `growth` is a firm × year matrix, or several. NaN marks the years that a firm lacks, which must
    be the same in each.
    """
    panels = growth if growth.ndim > 2 else growth[None]
    lengths = np.isfinite(panels[0]).sum(axis=1)
    sigma = np.full(panels.shape[:2], np.nan)
    for length in np.unique(lengths[lengths >= FEWEST_VALUES]):
        members = np.flatnonzero(lengths == length)
        for firms in np.array_split(members, len(members) // BLOCK + 1):
            # The fits of a few firms are taken together over the panels, to spread fixed costs.
            together = max(BLOCK // len(firms), 1)
            for start in range(0, len(panels), together):
                some = slice(start, start + together)
                values = panels[some].swapaxes(1, 2).take(firms, axis=2).swapaxes(0, 1)
                ordered = _sorted_columns(values.reshape(len(values), -1))[:length]
                sigma[some, firms] = _fit(ordered, estimator).reshape(-1, len(firms))
    slow = np.isnan(sigma)
    sigma[slow] = ragged_volatility(panels[slow], estimator)
    return sigma.reshape(growth.shape[:-1])


def _sorted_columns(values: Array) -> Array:
    """With NaN last. Swapping neighbours in all columns at once beats sorting each short one."""
    values = values.astype(np.float32, order="C")  # the order bears on how sums are rounded
    for turn in range(len(values)):
        upper, lower = values[turn % 2 : -1 : 2], values[turn % 2 + 1 :: 2]
        smaller = np.fmin(upper, lower)
        np.maximum(upper, lower, out=lower)
        upper[:] = smaller
    return values


def _fit(ordered: Array, estimator: str) -> Array:
    """σ for each sorted column, or NaN if its fit does not settle."""
    residuals = ordered - _total(ordered) / len(ordered)
    limit, moving = _centre(residuals, FIRST_STEPS)
    slow = np.flatnonzero(moving)
    rest = residuals.take(slow, axis=1)
    limit[slow], still_moving = _centre(rest, FURTHER_STEPS)
    residuals[:, slow] = rest
    limit[slow[still_moving]] = np.nan
    if estimator == "huber_scale":
        return limit / HUBER_T
    clipped = np.minimum(np.maximum(residuals, -limit), limit)
    clipped -= _total(clipped) / len(clipped)
    return np.sqrt(_total(clipped * clipped) / len(clipped))


def _centre(residuals: Array, steps: int) -> tuple[Array, np.ndarray]:
    """Move the residuals towards Huber's fit, in place. Gives its limit, and what still moves."""
    limit = HUBER_T / NORMAL_MAD * _median_size(residuals)
    for _ in range(steps):
        clipped = np.minimum(np.maximum(residuals, -limit), limit)
        # Newton's step: only the residuals inside the limit move with the constant.
        step = _total(clipped) / (clipped == residuals).sum(axis=0, dtype=np.int16)
        residuals -= step
        limit = HUBER_T / NORMAL_MAD * _median_size(residuals)
    return limit, np.abs(step) >= SETTLED * limit


def _total(values: Array) -> Array:
    """Each column's sum, whose rounding does not depend on the number of columns."""
    return values.sum(axis=0) if values.shape[1] > 1 else values.cumsum(axis=0)[-1]


def _median_size(ordered: Array) -> Array:
    """The median absolute value of each sorted column."""
    count = len(ordered)
    # The k smallest in size are neighbours, so the k-th is the least reach of any k in a row.
    middle = [
        np.maximum(-ordered[: count - k + 1], ordered[k - 1 :]).min(axis=0)
        for k in {(count + 1) // 2, count // 2 + 1}
    ]
    return sum(middle[1:], middle[0]) / len(middle)
