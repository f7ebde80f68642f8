"""Linking years into an index: where a chain is anchored, and how each year follows from it.

An anchor is a year whose level is its own weighted mean. Every other year is linked to a neighbour
by the change among the firms that the two share. A thin year has unusually few firms, and must not
set the level of the others. Nor must an unfinished year, which most of the market has not reported
yet. All other years are called well covered.

    firms      3         3         200     210      205
    direction  BACKWARD  BACKWARD  ANCHOR  FORWARD  FORWARD
"""

import numpy as np
from numpy.typing import NDArray

from riskprice.models.firm import Array

Counts = NDArray[np.intp]

ANCHOR, FORWARD, BACKWARD = 0, 1, -1
PLENTY = 100  # firms; a year with as many is never thin
NEAR_ZERO = 0.1  # in m̄; below it, a change of sample can be as large as the mean itself
LARGEST_RATIO = 2 * (1 + 1e-9)  # a mean may double or halve, give or take rounding


def usual_count(firm_counts: Counts) -> int:
    """Find the median of the years' numbers of firms, with each year weighted by that number.

    Many thin years do not pull it down: for 3, 3, 3, 200 and 210 firms it is 200, and not 3.
    """
    if len(firm_counts) == 0:
        return 0
    ordered = np.sort(firm_counts)
    return int(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])


def is_thin(firm_counts: Counts) -> NDArray[np.bool_]:
    """Flag the years with under half the usual number of firms, unless they have `PLENTY`."""
    return firm_counts < _fewest_firms(firm_counts)


def _fewest_firms(firm_counts: Counts) -> float:
    return min(usual_count(firm_counts) / 2, PLENTY)


def choose_directions(
    firm_counts: Counts, common_counts: Counts, is_unfinished: NDArray[np.bool_]
) -> Counts:
    """Choose for each year of one series whether it is an anchor, or linked forward or backward.

    `common_counts` are the numbers of firms that each year shares with the year before.
    """
    directions = np.full(len(firm_counts), FORWARD)
    is_covered = ~is_thin(firm_counts) & ~is_unfinished
    # A year that shares no firm starts a new chain, as the first always does. Each chain is
    # anchored at its first well-covered year, or else at its first year.
    chain_starts = np.flatnonzero(common_counts == 0)
    for years in np.split(np.arange(len(firm_counts)), chain_starts)[1:]:
        anchor = years[is_covered[years].argmax()]
        directions[years[0] : anchor] = BACKWARD
        directions[anchor] = ANCHOR
    # A few firms that bridge two samples must not set the level of the second.
    shares_few_firms = common_counts < _fewest_firms(firm_counts) / 2
    return np.where(is_covered & shares_few_firms, ANCHOR, directions)


def ratio_is_stable(now: Array, before: Array, unit: float = 1.0) -> NDArray[np.bool_]:
    """Flag the pairs of means that are clear of zero, and within a factor of two of each other.

    A link by ratio multiplies any gap between the level and the mean, so it must be moderate.
    """
    low, high = np.minimum(now, before), np.maximum(now, before)
    return (low >= NEAR_ZERO * unit) & (high <= LARGEST_RATIO * low)


def link_years(
    mean: Array, now: Array, before: Array, directions: Counts, by_ratio: np.ndarray
) -> Array:
    """Chain the years into a level. Years run along the last axis; the others hold alternatives.

    `mean` is over all of a year's firms. `now` and `before` are the means, in each year and the one
    before, over the firms in both. That pair is linked by their ratio where `by_ratio`, and
    elsewhere by their difference.
    """
    level = mean.copy()

    def link(year: int, neighbour: int, mean_in_year: Array, mean_in_neighbour: Array) -> None:
        pair = max(year, neighbour)  # the means of a pair of years are stored under the later one
        start = level[..., neighbour]
        new, old = mean_in_year[..., pair], mean_in_neighbour[..., pair]
        linked = np.where(by_ratio[..., pair], start * new / old, start + new - old)
        # Leaving firms out can break a link, and the year then stands on its own.
        level[..., year] = np.where(np.isnan(linked), mean[..., year], linked)

    with np.errstate(divide="ignore", invalid="ignore"):
        for year in np.flatnonzero(directions == FORWARD).tolist():
            link(year, year - 1, now, before)
        for year in reversed(np.flatnonzero(directions == BACKWARD).tolist()):
            link(year, year + 1, before, now)
    return level
