"""Find every place where a function on a grid passes through zero, for many cases at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskprice.models.firm import Array

Mask = NDArray[np.bool_]
BISECTIONS = 50


class Crossings(NamedTuple):
    """One entry for each crossing, by case and then from low to high."""

    shape: tuple[int, ...]  # of the cases
    case: NDArray[np.intp]
    at: Array
    rising: Mask

    def first(self) -> Array:
        """Pick each case's lowest rising crossing, else its lowest falling one, else NaN."""
        order = np.argsort(~self.rising, kind="stable")
        some, where = np.unique(self.case[order], return_index=True)
        found = np.full(self.shape, np.nan)
        found.flat[some] = self.at[order][where]
        return found[()]


def find(
    excess: Callable[..., Array],
    grid: Array,
    *cases: ArrayLike,
    valid: Callable[..., Mask] | None = None,
    steps: int = BISECTIONS,
) -> Crossings:
    """Find each x at which `excess(x, *cases)` changes sign, by bisecting the steps of `grid`.

    `cases` are arrays that broadcast; each element is a problem of its own. A crossing is kept only
    if `valid(x, *cases)` holds there.
    """
    given = np.broadcast_arrays(*cases)
    above = excess(grid, *(column.reshape(-1, 1) for column in given)) >= 0
    case, step = np.nonzero(above[:, 1:] != above[:, :-1])
    low, high, rising = grid[step], grid[step + 1], above[case, step + 1]
    if case.size:
        columns = [column.reshape(-1)[case] for column in given]
        for _ in range(steps):
            middle = (low + high) / 2
            beyond = (excess(middle, *columns) >= 0) == rising
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        if valid:
            kept = valid(high, *columns)
            case, high, rising = case[kept], high[kept], rising[kept]
    return Crossings(given[0].shape, case, high, rising)
