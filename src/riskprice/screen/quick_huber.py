"""Huber's estimates of σ to a few digits only, for the bootstrap of a large panel.

`huber` sorts the residuals at every step and runs until they agree with statsmodels. This sorts
once, works in single precision, takes a few steps, and leaves the slow cases to `huber`.

The private functions hold each history in a column, so that one operation covers many histories.
"""

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.huber import HUBER_T, NORMAL_MAD
from riskprice.screen.volatility import estimate_volatility_with_gaps

FIRST_STEPS, FURTHER_STEPS = 3, 6  # for all firms, and then for those that have not settled
SETTLED = 0.005  # the largest last step, as a share of the limit, after which a fit may stop
FEWEST_VALUES = 8  # with fewer the scale can collapse slowly, which only the exact fit follows
BLOCK = 4096  # firms whose temporaries fit in the processor's cache


def quick_volatility(growth: Array, estimator: str) -> Array:
    """Estimate σ along the last axis, by `huber_weighted` or `huber_scale`.

    `growth` is a firm × year matrix, or a stack of them. NaN marks the years that a firm lacks,
    which must be the same in each matrix.
    """
    panels = growth if growth.ndim > 2 else growth[None]
    lengths = np.isfinite(panels[0]).sum(axis=1)
    sigma = np.full(panels.shape[:2], np.nan)
    for length in np.unique(lengths[lengths >= FEWEST_VALUES]):
        of_this_length = np.flatnonzero(lengths == length)
        for firms in np.array_split(of_this_length, len(of_this_length) // BLOCK + 1):
            # A few firms are fitted in several panels at once, to spread the fixed costs.
            panels_at_once = max(BLOCK // len(firms), 1)
            for start in range(0, len(panels), panels_at_once):
                batch = slice(start, start + panels_at_once)
                ordered = _sort_columns(_as_columns(panels[batch], firms))[:length]
                sigma[batch, firms] = _fit_columns(ordered, estimator).reshape(-1, len(firms))
    needs_exact_fit = np.isnan(sigma)
    sigma[needs_exact_fit] = estimate_volatility_with_gaps(panels[needs_exact_fit], estimator)
    return sigma.reshape(growth.shape[:-1])


def _as_columns(panels: Array, firms: np.ndarray) -> Array:
    """Turn panel × firm × year into a row for each year, and a column for each panel and firm."""
    by_panel_year_firm = panels.swapaxes(1, 2).take(firms, axis=2)
    by_year_panel_firm = by_panel_year_firm.swapaxes(0, 1)
    return by_year_panel_firm.reshape(len(by_year_panel_firm), -1)


def _sort_columns(values: Array) -> Array:
    """Sort each column, with NaN last, by swapping odd and even neighbours in turn.

    Doing so in all columns at once is quicker than sorting each short column.
    """
    values = values.astype(np.float32, order="C")  # the order bears on how sums are rounded
    for turn in range(len(values)):
        first = turn % 2
        upper, lower = values[first:-1:2], values[first + 1 :: 2]
        smaller = np.fmin(upper, lower)  # fmin passes over NaN, and maximum keeps it
        np.maximum(upper, lower, out=lower)
        upper[:] = smaller
    return values


def _fit_columns(ordered: Array, estimator: str) -> Array:
    """Estimate σ for each sorted column; NaN if its fit does not settle."""
    residuals = ordered - _sum_columns(ordered) / len(ordered)
    limit, is_moving = _centre_in_place(residuals, FIRST_STEPS)

    unsettled = np.flatnonzero(is_moving)
    unsettled_residuals = residuals.take(unsettled, axis=1)
    limit[unsettled], is_still_moving = _centre_in_place(unsettled_residuals, FURTHER_STEPS)
    residuals[:, unsettled] = unsettled_residuals
    limit[unsettled[is_still_moving]] = np.nan

    if estimator == "huber_scale":
        return limit / HUBER_T
    clipped = np.minimum(np.maximum(residuals, -limit), limit)  # each residual times its weight
    clipped -= _sum_columns(clipped) / len(clipped)
    return np.sqrt(_sum_columns(clipped * clipped) / len(clipped))


def _centre_in_place(residuals: Array, steps: int) -> tuple[Array, np.ndarray]:
    """Shift each column of residuals towards Huber's fit.

    Returns the limit beyond which a residual is weighted down, and whether the fit still moves.
    """
    limit = HUBER_T / NORMAL_MAD * _median_size(residuals)
    for _ in range(steps):
        clipped = np.minimum(np.maximum(residuals, -limit), limit)
        # Newton's step: only the residuals inside the limit move with the constant.
        count_inside = (clipped == residuals).sum(axis=0, dtype=np.int16)
        step = _sum_columns(clipped) / count_inside
        residuals -= step
        limit = HUBER_T / NORMAL_MAD * _median_size(residuals)
    return limit, np.abs(step) >= SETTLED * limit


def _sum_columns(values: Array) -> Array:
    """Sum each column from the top, so that rounding does not depend on the number of columns."""
    # NumPy would sum a single column pairwise.
    return values.sum(axis=0) if values.shape[1] > 1 else values.cumsum(axis=0)[-1]


def _median_size(ordered: Array) -> Array:
    """Find the median absolute value of each sorted column."""
    count = len(ordered)
    lower_middle = _kth_smallest_size(ordered, (count + 1) // 2)
    if count % 2 == 1:
        return lower_middle
    return (lower_middle + _kth_smallest_size(ordered, count // 2 + 1)) / 2


def _kth_smallest_size(ordered: Array, k: int) -> Array:
    # The k values nearest to zero are neighbours, so try every window of k neighbours.
    window_starts, window_ends = ordered[: len(ordered) - k + 1], ordered[k - 1 :]
    return np.maximum(-window_starts, window_ends).min(axis=0)
