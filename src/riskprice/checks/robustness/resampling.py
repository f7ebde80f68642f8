"""Replicates of σ, and of the series that follow from it."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.series import solved_rows
from riskprice.checks.robustness.interpolation import Curves
from riskprice.models.firm import Array
from riskprice.progress import tracked
from riskprice.screen.histories import history_keys
from riskprice.screen.posterior import Posterior, histories
from riskprice.screen.quick_huber import quick_volatility
from riskprice.screen.volatility import ragged_volatility, shrink
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import mbar_at

BATCH_ROWS = 400_000  # firm-years solved at a time, as a rule
FEWEST_IN_BATCH = 20  # replicates, over which the fixed costs of a large panel are spread
MOST_BATCH_ROWS = 8_000_000  # bounds the memory that those take
NOISE_SHARE = 0.25  # of the variance of a redrawn growth rate
LARGE = 10_000  # firm-years; the bootstrap of more would take minutes if it were exact


class Sample:
    """The kept firms of one run, ready to be valued at any σ.

    `sigma` has a value for each history, and `growth` their firm × year matrices: one matrix, or in
    real time one for each vintage.
    """

    def __init__(self, solved: pd.DataFrame, spec: Specification) -> None:
        self.spec, self.from_posterior = spec, spec.volatility == "posterior"
        self._vintages = [r for _, r in solved.groupby("as_of")] if spec.real_time else [solved]
        grouped = solved.groupby(history_keys(solved))
        self.sigma, self.rows = grouped["sigma"].first().to_numpy(), solved_rows(solved)
        self.firm = grouped.ngroup()[self.rows.index].to_numpy()
        self.counted = self.rows["member"].to_numpy() if "member" in self.rows else slice(None)
        self.market, self.sectors = (Cells(self.rows[self.counted], by) for by in (None, "sector"))
        self.large = len(solved) > LARGE

    @cached_property
    def growth(self) -> list[Array]:
        flows = (
            rows.pivot(index="firm", columns="year", values="state_variable")
            for rows in self._vintages
        )
        return [np.log(each).diff(axis=1).dropna(axis=1, how="all").to_numpy() for each in flows]

    def mbar(self, sigma: Array) -> Array:
        """m̄ of every solved firm-year, from a σ for each history along the last axis."""
        return mbar_at(self.rows, sigma[..., self.firm])

    def series(self, sigma: Array, interpolated: bool = False) -> dict[str, Array]:
        """Market and sector index and CV, for each row of `sigma`."""
        mbar = (self._curves.mbar(sigma) if interpolated else self.mbar(sigma))[:, self.counted]
        found = {}
        for name, cells in (("market", self.market), ("sector", self.sectors)):
            found[f"{name}_mbar"] = cells.index(mbar, self.spec.index)
            found[f"{name}_cv"] = cells.dispersion(mbar)
        return found

    def draw(self, seed: int, numbers: range) -> Array:
        """σ in each replicate: from the posterior, or else the estimator's on other histories."""
        if not self.from_posterior:
            redrawn = (redraw(growth, seed, numbers, self.large) for growth in self.growth)
            return np.hstack(
                [estimate_volatilities(g, self.spec.volatility, self.large) for g in redrawn]
            )
        return np.block(
            [
                [each.draw(np.random.default_rng([seed, n])) for each in self._posteriors]
                for n in numbers
            ]
        )

    @cached_property
    def _posteriors(self) -> list[Posterior]:
        return [
            Posterior(histories(rows, pd.Index(rows["firm"].unique())), self.spec)
            for rows in self._vintages
        ]

    @cached_property
    def _curves(self) -> Curves:
        return Curves(self.rows, self.firm, self.sigma)


def estimate_volatilities(growth: Array, estimator: str, quick: bool = False) -> Array:
    """σ along the last axis of `growth`, in which NaN marks the years that a firm lacks.

    The axis before holds the firms of one panel. `quick` finds Huber's σ to a few digits only.
    """
    if estimator == "shrunk":
        own, freedom = (
            estimate_volatilities(growth, "sample_std"),
            np.isfinite(growth).sum(axis=-1) - 1.0,
        )
        everyone = np.ones(own.shape[-1], bool)
        panels = zip(np.atleast_2d(own), np.atleast_2d(freedom), strict=True)
        return np.reshape([shrink(*panel, everyone) for panel in panels], own.shape)

    if quick and estimator != "sample_std":
        return quick_volatility(growth, estimator)
    return ragged_volatility(growth, estimator)


def redraw(growth: Array, seed: int, numbers: range, quick: bool = False) -> Array:
    """Other histories of growth about its mean: a smoothed bootstrap of whole years.

    Each year is replaced by one drawn with replacement, the same for every firm, plus normal noise
    with the firms' sample covariance. Shocks that firms share thus stay shared. Without the noise,
    repeated years collapse the robust scale and the bands come out far too wide. A firm that lacks
    the drawn year gets noise alone, so every firm keeps its own number of years.

    `quick` works in single precision, and with BLAS, whose rounding differs between machines.
    """
    absent = np.isnan(growth)
    centred = np.where(absent, 0.0, growth - np.nanmean(growth, axis=1, keepdims=True))
    precision, years = np.float32 if quick else np.float64, growth.shape[1]
    kernel = (centred / np.sqrt((~absent).sum(axis=1, keepdims=True))).astype(precision)
    # From here on a year is a row, so that drawing it is one copy.
    own_part, noise_scale, blanks = (
        np.ascontiguousarray(each.T, precision)
        for each in (
            np.sqrt(1 - NOISE_SHARE) * centred,
            np.where(absent, 1.0, np.sqrt(NOISE_SHARE)),
            np.where(absent, np.nan, 0.0),
        )
    )
    redrawn = np.empty((len(numbers), *blanks.shape), precision)
    for history, number in zip(redrawn, numbers, strict=True):
        # A seed for each replicate, so that how they are split among jobs changes nothing.
        rng = np.random.default_rng([seed, number])
        drawn = rng.integers(years, size=years)
        normal: Array = rng.standard_normal((years, years)).astype(precision)
        noise = normal.T @ kernel.T if quick else np.einsum("ij,jk->ik", kernel, normal).T
        history[:] = own_part[drawn] + noise_scale[drawn] * noise + blanks
    return redrawn.swapaxes(1, 2)


def replicate(sample: Sample, seed: int, numbers: range) -> dict[str, Array]:
    """σ and the series for the given replicates, one to a row."""
    rows = len(sample.rows)
    size = max(BATCH_ROWS // rows, min(FEWEST_IN_BATCH, MOST_BATCH_ROWS // rows), 1)
    interpolated = sample.large or sample.from_posterior
    batches = []
    for start in tracked(range(0, len(numbers), size), "Bootstrap batches"):
        sigma = sample.draw(seed, numbers[start : start + size])
        batches.append({"sigma": sigma, **sample.series(sigma, interpolated)})
    return gather(batches)


def gather(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Replicates from several batches or jobs, of which some may have had none."""
    return {
        name: np.concatenate([part[name] for part in parts if part])
        for name in next(iter(parts), ())
    }
