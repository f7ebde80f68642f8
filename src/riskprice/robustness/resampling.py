"""Bootstrap replicates of σ, and of the series that follow from it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskprice.aggregation.cells import Cells
from riskprice.aggregation.series import solved_rows
from riskprice.estimation.histories import rectangles
from riskprice.estimation.solve import mbar_at
from riskprice.estimation.volatility import volatility
from riskprice.models.firm import Array
from riskprice.progress import tracked
from riskprice.settings.specification import Specification

BATCH_ROWS = 400_000  # firm-years solved at a time, which bounds memory
NOISE_SHARE = 0.25  # of the variance of a redrawn growth rate


class Sample:
    """The kept firms of one run, ready to be valued at any σ."""

    def __init__(self, firm_years: pd.DataFrame, spec: Specification) -> None:
        self.spec = spec
        logs = np.log(firm_years.pivot(index="firm", columns="year", values="state_variable"))
        self.growth = logs.diff(axis=1).dropna(axis=1, how="all").to_numpy()  # firm × year
        self.sigma = firm_years.groupby("firm")["sigma"].first().to_numpy()
        self.rows = solved_rows(firm_years)
        self.firm = logs.index.get_indexer(self.rows["firm"])
        self.market, self.sectors = Cells(self.rows), Cells(self.rows, "sector")

    def mbar(self, sigma: Array) -> Array:
        """m̄ of every firm-year, from a σ for each firm along the last axis."""
        return mbar_at(self.rows, sigma[..., self.firm])

    def series(self, sigma: Array) -> dict[str, Array]:
        """Market and sector index and CV, for each row of `sigma` (one column per firm)."""
        mbar = self.mbar(sigma)
        found = {}
        for name, cells in (("market", self.market), ("sector", self.sectors)):
            found[f"{name}_mbar"] = np.array([cells.index(row, self.spec.index) for row in mbar])
            found[f"{name}_cv"] = np.array([cells.dispersion(row) for row in mbar])
        return found


def volatilities(growth: Array, estimator: str) -> Array:
    """σ along the last axis of `growth`, in which NaN marks the years that a firm lacks."""
    present = ~np.isnan(growth)
    values, lengths = growth[present], present.sum(axis=-1).ravel()
    sigma = np.empty(lengths.size)
    for block, positions in rectangles(lengths):
        sigma[block] = volatility(values[positions], estimator)
    return sigma.reshape(growth.shape[:-1])


def redraw(growth: Array, seed: int, numbers: range) -> Array:
    """Other histories of growth about its mean: a smoothed bootstrap of whole years.

    Each year is replaced by one drawn with replacement, the same for every firm, plus normal noise
    with the firms' sample covariance. Shocks that firms share thus stay shared. Without the noise,
    repeated years collapse the robust scale and the bands come out far too wide. A firm that lacks
    the drawn year gets noise alone, so every firm keeps its own number of years.
    """
    absent = np.isnan(growth)
    centred = growth - np.nanmean(growth, axis=1, keepdims=True)
    kernel = np.where(absent, 0.0, centred) / np.sqrt((~absent).sum(axis=1, keepdims=True))
    years = growth.shape[1]
    histories = np.empty((len(numbers), *growth.shape))
    for history, number in zip(histories, numbers, strict=True):
        # A seed for each replicate, so that how they are split among jobs changes nothing.
        rng = np.random.default_rng([seed, number])
        drawn = centred[:, rng.integers(years, size=years)]
        noise = np.einsum("ij,jk->ik", kernel, rng.standard_normal((years, years)))
        mixed = np.sqrt(1 - NOISE_SHARE) * drawn + np.sqrt(NOISE_SHARE) * noise
        history[:] = np.where(np.isnan(drawn), noise, mixed)
    histories[:, absent] = np.nan
    return histories


def replicate(sample: Sample, seed: int, numbers: range) -> dict[str, Array]:
    """σ and the series for the given replicates, one to a row."""
    size = max(BATCH_ROWS // sample.growth.size, 1)
    batches = []
    for start in tracked(range(0, len(numbers), size), "Bootstrap batches"):
        histories = redraw(sample.growth, seed, numbers[start : start + size])
        sigma = volatilities(histories, sample.spec.volatility)
        batches.append({"sigma": sigma, **sample.series(sigma)})
    return gather(batches)


def gather(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Replicates from several batches or jobs, of which some may have had none."""
    return {
        name: np.concatenate([part[name] for part in parts if part])
        for name in next(iter(parts), ())
    }
