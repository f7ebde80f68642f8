"""Firm-years sorted into cells, one for each year or each sector and year, ready to aggregate."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from riskprice.aggregate import chain
from riskprice.models.firm import Array
from riskprice.screen.histories import select_as_of_years


class Means(NamedTuple):
    """The three weighted means of each cell, from which every kind of index follows.

    A cell's common firms are those that it shares with the year before.
    """

    all_firms: Array
    common_now: Array  # the common firms in the cell's year
    common_before: Array  # the same firms in the year before


class Cells:
    """Aggregates any values of the same rows. The bootstrap does that a thousand times.

    `rows` must be in order of firm and year. `values` have one for each row along their last axis,
    and may hold alternatives along the others. A result has one value for each row of `keys`.

    In real time the rows are those of one vintage after another. Each vintage is aggregated on its
    own, and only its last year is reported.

    Attributes
    ----------
    keys
        The reported cells: the column `by` if given, `year`, and the number of `firms`.
    market_cap, linked
        For each of them, its total market cap, and whether it shares a firm with the year before.
    is_unfinished
        For each of them, whether its rows are marked `unfinished`.
    firms
        The firms' ids, in the order of the rows of `sums_by_firm`.
    """

    def __init__(self, rows: pd.DataFrame, by: str | None = None) -> None:
        series_keys = [column for column in (by, "as_of") if column and column in rows]
        grouped = rows.groupby([*series_keys, "year"])
        cells = grouped.size().rename("firms").reset_index()
        reported = select_as_of_years(cells)
        self.keys = reported.reset_index(drop=True)
        self._reported = reported.index.to_numpy()
        self._firm_counts = cells["firms"].to_numpy()

        self._firm_of_row, self.firms = pd.factorize(rows["firm"])
        self._cell_of_row = grouped.ngroup().to_numpy()
        self._caps = rows["market_cap"].to_numpy()
        self.market_cap = np.bincount(self._cell_of_row, self._caps, len(cells))[self._reported]

        self._continuing = find_continuing_rows(rows, series_keys)
        common_counts = np.bincount(self._cell_of_row[self._continuing], minlength=len(cells))
        self.linked = common_counts[self._reported] > 0
        is_unfinished = np.zeros(len(cells), bool)
        if "unfinished" in rows:
            is_unfinished[self._cell_of_row] = rows["unfinished"]
        self.is_unfinished = is_unfinished[self._reported]
        self._directions = np.zeros(len(cells), np.intp)
        each_series = cells.groupby(series_keys).indices.values() if series_keys else [slice(None)]
        for years in each_series:
            self._directions[years] = chain.choose_directions(
                self._firm_counts[years], common_counts[years], is_unfinished[years]
            )

    @property
    def is_well_covered(self) -> np.ndarray:
        """Flag the market's years that are neither thin nor unfinished."""
        return ~chain.is_thin(self.keys["firms"].to_numpy()) & ~self.is_unfinished

    def index(self, values: Array, method: str, unit: float = 1.0) -> Array:
        """Compute the market-cap weighted index. `unit` is the size in `values` of an m̄ of one."""
        return self.index_of_means(self.means(values), method, unit)

    def means(self, values: Array) -> Means:
        caps, total_caps = self._cap_matrix
        with np.errstate(invalid="ignore"):
            stacked = _sum_by_cell(caps, values) / total_caps
        return Means(*np.split(stacked, len(Means._fields), axis=-1))

    def index_of_means(self, means: Means, method: str, unit: float = 1.0) -> Array:
        all_firms, now, before = means
        if method == "plain":
            level = all_firms
        elif method == "matched":
            stands_alone = (self._directions == chain.ANCHOR) | np.isnan(now)
            level = np.where(stands_alone, all_firms, now)
        else:
            by_ratio = chain.ratio_is_stable(now, before, unit) & (method == "chained")
            level = chain.link_years(all_firms, now, before, self._directions, by_ratio)
        return level[..., self._reported]

    def links(self, values: Array, method: str) -> np.ndarray:
        """Say how each level is found: as the cell's "mean", or by a "ratio" or a "difference"."""
        _, now, before = self.means(values)
        by_ratio = chain.ratio_is_stable(now, before) & (method == "chained")
        cells = np.arange(len(now))
        # The means of a pair of years are stored under the later one.
        pair = np.where(self._directions == chain.BACKWARD, cells + 1, cells)
        is_mean = (self._directions == chain.ANCHOR) | (method in ("plain", "matched"))
        links = np.select([is_mean, by_ratio[pair]], ["mean", "ratio"], default="difference")
        return links[self._reported]

    def link_factors(self, values: Array, method: str) -> Array:
        """Find by how much the index moves into each cell for each unit that its common firms do.

        That is one, except that a link by ratio multiplies it by the level over those firms' mean.
        """
        means = self.means(values)
        is_after_backward_link = np.roll(self._directions == chain.BACKWARD, 1)
        is_chained = (self._directions == chain.FORWARD) | is_after_backward_link
        is_stable = chain.ratio_is_stable(means.common_now, means.common_before)
        by_ratio = (is_chained & is_stable & (method == "chained"))[self._reported]
        level, mean = self.index_of_means(means, method), means.common_now[self._reported]
        return np.divide(level, mean, out=np.ones(len(level)), where=by_ratio)

    def sums_by_firm(self, values: Array) -> list[tuple[Array, Array]]:
        """Give each firm's value × cap and its cap, as firm × cell matrices, for each of `Means`.

        Summed over any sample of the firms, they give `index_of_sums` that sample's index.
        """
        shape = len(self.firms), len(self._firm_counts)
        sums = []
        for rows, cells in self._rows_behind_means():
            firms = self._firm_of_row[rows]
            weighted, caps = np.zeros(shape), np.zeros(shape)
            weighted[firms, cells] = values[rows] * self._caps[rows]
            caps[firms, cells] = self._caps[rows]
            sums.append((weighted, caps))
        return sums

    def index_of_sums(self, sums: list[tuple[Array, Array]], method: str) -> Array:
        """Compute the index of other samples of firms, from sums over rows of `sums_by_firm`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            means = [np.where(caps > 0, weighted / caps, np.nan) for weighted, caps in sums]
        return self.index_of_means(Means(*means), method)

    def moments(self, values: Array) -> tuple[Array, Array]:
        """Compute the unweighted mean, and the standard deviation with n − 1 (NaN for one firm)."""
        mean = _sum_by_cell(self._membership_matrix, values) / self._firm_counts
        # Each row's cell mean, in the order of memory that `_sum_by_cell` prefers.
        gaps = mean.T.take(self._cell_of_row, axis=0).T
        gaps -= values
        squares = _sum_by_cell(self._membership_matrix, np.square(gaps, out=gaps))
        with np.errstate(divide="ignore", invalid="ignore"):
            deviation = np.sqrt(squares / (self._firm_counts - 1))
        return mean[..., self._reported], deviation[..., self._reported]

    def dispersion(self, values: Array) -> Array:
        """Compute the coefficient of variation."""
        mean, deviation = self.moments(values)
        with np.errstate(divide="ignore", invalid="ignore"):
            return deviation / mean

    def _rows_behind_means(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """List, for each of `Means`, the rows that enter it and the cell to which each counts."""
        all_rows = np.arange(len(self._cell_of_row))
        later_cells = self._cell_of_row[self._continuing]
        return [
            (all_rows, self._cell_of_row),
            (self._continuing, later_cells),
            (self._continuing - 1, later_cells),
        ]

    @cached_property
    def _cap_matrix(self) -> tuple[csc_array, Array]:
        """Stack a cell × row matrix of caps for each of `Means`, and total each cell's caps."""
        blocks, cell_count = self._rows_behind_means(), len(self._firm_counts)
        rows = np.concatenate([rows for rows, _ in blocks])
        cells = np.concatenate([cells + n * cell_count for n, (_, cells) in enumerate(blocks)])
        caps = self._build_matrix(self._caps[rows], rows, cells, len(blocks) * cell_count)
        return caps, caps @ np.ones(len(self._cell_of_row))

    @cached_property
    def _membership_matrix(self) -> csc_array:
        """Build the cell × row matrix that is one where the row belongs to the cell."""
        rows, cell_count = np.arange(len(self._cell_of_row)), len(self._firm_counts)
        return self._build_matrix(np.ones(len(rows)), rows, self._cell_of_row, cell_count)

    def _build_matrix(
        self, values: Array, rows: np.ndarray, cells: np.ndarray, cell_count: int
    ) -> csc_array:
        positions = cells.astype(np.int32), rows.astype(np.int32)  # half as much memory to read
        return csc_array((values, positions), shape=(cell_count, len(self._cell_of_row)))


def find_continuing_rows(rows: pd.DataFrame, series_keys: Sequence[str] = ()) -> np.ndarray:
    """Find the rows that follow the same firm's previous year, with the same `series_keys`."""
    continues = np.diff(rows["year"].to_numpy()) == 1
    for column in ("firm", *series_keys):
        codes, _ = pd.factorize(rows[column])
        continues &= np.diff(codes) == 0
    return np.flatnonzero(continues) + 1


def _sum_by_cell(matrix: csc_array, values: Array) -> Array:
    """Multiply a cell × row matrix by the last axis of `values`.

    A cell's rows are added in their order, so no sum depends on the other alternatives. This is
    quickest if each row's alternatives lie side by side in memory.
    """
    if values.ndim > 2:
        return np.array([_sum_by_cell(matrix, alternative) for alternative in values])
    return (matrix @ values.T).T
