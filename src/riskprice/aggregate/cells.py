"""Firm-years sorted into cells of group and year, ready to aggregate any values."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from riskprice.aggregate import chain
from riskprice.models.firm import Array
from riskprice.screen.histories import select_as_of_years


class Cells:
    """The bootstrap aggregates the same rows a thousand times, so the sorting is done once.

    `rows` must be in order of firm and year. Values have one for each row along their last axis,
    and results one for each row of `keys`. In real time the rows are those of one vintage after
    another: each is aggregated on its own, and gives the result for its last year.
    """

    def __init__(self, rows: pd.DataFrame, by: str | None = None) -> None:
        series = [column for column in (by, "as_of") if column in rows]
        grouped = rows.groupby([*series, "year"])
        keys = grouped.size().rename("firms").reset_index()
        self._own = select_as_of_years(keys).index.to_numpy()
        self.keys = select_as_of_years(keys).reset_index(drop=True)
        self.firm, self.firms = pd.factorize(rows["firm"])
        self._cell, self._cap = grouped.ngroup().to_numpy(), rows["market_cap"].to_numpy()
        self._count = keys["firms"].to_numpy()
        self.market_cap = np.bincount(self._cell, self._cap, len(keys))[self._own]

        stays = (np.diff(self.firm) == 0) & (np.diff(rows["year"].to_numpy()) == 1)
        for column in series:
            stays &= np.diff(pd.factorize(rows[column])[0]) == 0
        self._stays = np.flatnonzero(stays) + 1
        common = np.bincount(self._cell[self._stays], minlength=len(keys))
        self.linked = common[self._own] > 0  # whether any firm is shared with the year before
        self._direction = np.zeros(len(keys), np.intp)
        for cells in keys.groupby(series).indices.values() if series else [slice(None)]:
            self._direction[cells] = chain.directions(self._count[cells], common[cells])

    def index(self, values: Array, method: str, unit: float = 1.0) -> Array:
        """The market-cap weighted index. `unit` is the size in `values` of an m̄ of one."""
        return self.index_of_means(self.means(values), method, unit)

    def means(self, values: Array) -> list[Array]:
        """The weighted means from which every kind of index follows, in the order of `_parts`."""
        caps, totals = self._weights
        with np.errstate(invalid="ignore"):
            return np.split(_sums(caps, values) / totals, 3, axis=-1)

    def links(self, values: Array, method: str) -> np.ndarray:
        """How each cell's level is found: as its own `mean`, or by a `ratio` or a `difference`."""
        _, now, before = self.means(values)
        by_ratio = chain.ratio_is_stable(now, before) & (method == "chained")
        pair = np.arange(len(now)) + (self._direction == chain.BACKWARD)
        own = (self._direction == chain.ANCHOR) | (method in ("plain", "matched"))
        return np.select([own, by_ratio[pair]], ["mean", "ratio"], "difference")[self._own]

    def by_firm(self, values: Array) -> list[tuple[Array, Array]]:
        """Each firm's part in the numerators and denominators of the index, as firm × cell."""
        shape = len(self.firms), len(self._count)
        parts = []
        for rows, cell in self._parts():
            part, cap = values[rows], self._cap[rows]
            top, bottom = np.zeros(shape), np.zeros(shape)
            top[self.firm[rows], cell], bottom[self.firm[rows], cell] = part * cap, cap
            parts.append((top, bottom))
        return parts

    def index_of_sums(self, sums: list[tuple[Array, Array]], method: str) -> Array:
        """The index of other samples of firms, from sums over the rows of `by_firm`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            means = [np.where(bottom > 0, top / bottom, np.nan) for top, bottom in sums]
        return self.index_of_means(means, method)

    def moments(self, values: Array) -> tuple[Array, Array]:
        """The unweighted mean, and the standard deviation with n − 1; NaN for a single firm."""
        mean = _sums(self._members, values) / self._count
        gaps = mean.T.take(self._cell, axis=0).T  # in the order of memory that `_sums` prefers
        gaps -= values
        squares = _sums(self._members, np.square(gaps, out=gaps))
        with np.errstate(divide="ignore", invalid="ignore"):
            return mean[..., self._own], np.sqrt(squares / (self._count - 1))[..., self._own]

    def dispersion(self, values: Array) -> Array:
        """The coefficient of variation."""
        mean, deviation = self.moments(values)
        with np.errstate(divide="ignore", invalid="ignore"):
            return deviation / mean

    def index_of_means(self, means: list[Array], method: str, unit: float = 1.0) -> Array:
        level, now, before = means
        if method == "matched":
            level = np.where((self._direction == chain.ANCHOR) | np.isnan(now), level, now)
        elif method != "plain":
            by_ratio = chain.ratio_is_stable(now, before, unit) & (method == "chained")
            level = chain.link(level, now, before, self._direction, by_ratio)
        return level[..., self._own]

    def _parts(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Rows and their cells: of all firms, then of those that stay, now and before."""
        later = self._cell[self._stays]
        everyone = np.arange(len(self._cell))
        return [(everyone, self._cell), (self._stays, later), (self._stays - 1, later)]

    @cached_property
    def _weights(self) -> tuple[csc_array, Array]:
        """The caps as a cell × row matrix, with `_parts` one below the other, and their totals."""
        parts, count = self._parts(), len(self._count)
        rows = np.concatenate([rows for rows, _ in parts])
        cells = np.concatenate([cell + n * count for n, (_, cell) in enumerate(parts)])
        caps = self._matrix(self._cap[rows], rows, cells, len(parts) * count)
        return caps, caps @ np.ones(len(self._cell))

    @cached_property
    def _members(self) -> csc_array:
        everyone = np.arange(len(self._cell))
        return self._matrix(np.ones(len(everyone)), everyone, self._cell, len(self._count))

    def _matrix(self, values: Array, rows: np.ndarray, cell: np.ndarray, cells: int) -> csc_array:
        positions = cell.astype(np.int32), rows.astype(np.int32)  # half as much memory to read
        return csc_array((values, positions), shape=(cells, len(self._cell)))


def _sums(matrix: csc_array, values: Array) -> Array:
    """Each cell's rows are added in their order, so no sum depends on the other series.

    This is quickest if each row's alternatives lie side by side in memory.
    """
    if values.ndim > 2:
        return np.array([_sums(matrix, each) for each in values])
    return (matrix @ values.T).T
