"""Linking years into an index: where a chain is anchored, and how each year follows from it."""

import numpy as np
from numpy.typing import NDArray

from riskprice.models.firm import Array

Counts = NDArray[np.intp]

ANCHOR, FORWARD, BACKWARD = 0, 1, -1
PLENTY = 100  # firms; a year with as many is never thin
NEAR_ZERO = 0.1  # in m̄; below it, a change of sample can be as large as the mean itself


def usual_count(firms: Counts) -> int:
    """The count in the year of the median firm-year, which many thin years do not pull down."""
    ordered = np.sort(firms)
    return int(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]) if len(firms) else 0


def is_thin(firms: Counts) -> NDArray[np.bool_]:
    """The years with under half the usual number of firms."""
    return firms < min(usual_count(firms) / 2, PLENTY)


def directions(firms: Counts, common: Counts) -> Counts:
    """For one series' years: an anchor at its own mean, or linked to the year before or after.

    `common` counts the firms shared with the year before. The anchor is the first well-covered
    year, and a later one that shares only a few firms is another.
    """
    found = np.where(common > 0, FORWARD, ANCHOR)
    covered = ~is_thin(firms)
    for run in np.split(np.arange(len(firms)), np.flatnonzero(common == 0))[1:]:
        first = run[covered[run].argmax()]
        found[run[0] : first], found[first] = BACKWARD, ANCHOR
    return np.where(covered & (common < min(usual_count(firms), 2 * PLENTY) / 4), ANCHOR, found)


def ratio_is_stable(now: Array, before: Array, unit: float = 1.0) -> NDArray[np.bool_]:
    """A ratio multiplies the gap between the level and the mean, so it must be a moderate one."""
    low, high = np.minimum(now, before), np.maximum(now, before)
    return (low >= NEAR_ZERO * unit) & (high <= 2 * low * (1 + 1e-9))


def link(mean: Array, now: Array, before: Array, direction: Counts, by_ratio: np.ndarray) -> Array:
    """The chained level. Years run along the last axis; the others hold alternatives.

    `now` and `before` are the means, in each year and the one before, over the firms in both.
    """
    level = mean.copy()
    steps = [(year, year - 1, year, now, before) for year in np.flatnonzero(direction == FORWARD)]
    backward = np.flatnonzero(direction == BACKWARD)[::-1]
    steps += [(year, year + 1, year + 1, before, now) for year in backward]
    with np.errstate(divide="ignore", invalid="ignore"):
        for year, known, pair, theirs, ours in steps:
            start, new, old = level[..., known], theirs[..., pair], ours[..., pair]
            linked = np.where(by_ratio[..., pair], start * new / old, start + new - old)
            # Leaving firms out can break a link, and the year then stands on its own.
            level[..., year] = np.where(np.isnan(linked), mean[..., year], linked)
    return level
