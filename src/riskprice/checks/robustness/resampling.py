"""Replicates of the firms' σ, and of the index and dispersion that follow from it.

A replicate is one other σ for every firm. It is drawn from the posterior if the specification uses
that, and is otherwise estimated again from bootstrapped growth. Prices and statements stay as they
are. Each replicate has its own seed, so that how they are split among jobs changes nothing.
"""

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
from riskprice.screen.posterior import Posterior, collect_histories
from riskprice.screen.quick_huber import quick_volatility
from riskprice.screen.volatility import estimate_volatility_with_gaps, shrink
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import mbar_at

BATCH_ROWS = 400_000  # firm-years solved at a time, as a rule
FEWEST_IN_BATCH = 20  # replicates, over which the fixed costs of a large panel are spread
MOST_BATCH_ROWS = 8_000_000  # bounds the memory that those take
NOISE_SHARE = 0.25  # of the variance of a redrawn growth rate
LARGE = 10_000  # firm-years; the bootstrap of more would take minutes if it were exact


class Sample:
    """The kept firms of one run, ready to be valued at any σ.

    Attributes
    ----------
    sigma
        The estimate for each history: each firm, or in real time each vintage and firm.
    rows, firm
        The solved firm-years, and the position of each one's history in `sigma`.
    counted
        Selects the rows that enter the aggregates: those of members, or else all.
    market, sectors
        The cells of those rows.
    large
        Whether the panel is large enough to need the quick approximations.
    """

    def __init__(self, solved: pd.DataFrame, spec: Specification) -> None:
        self.spec = spec
        self.from_posterior = spec.volatility == "posterior"
        self.large = len(solved) > LARGE
        histories = solved.groupby(history_keys(solved))
        self.sigma = histories["sigma"].first().to_numpy()
        self.rows = solved_rows(solved)
        self.firm = histories.ngroup()[self.rows.index].to_numpy()
        self.counted = self.rows["member"].to_numpy() if "member" in self.rows else slice(None)
        self.market = Cells(self.rows[self.counted])
        self.sectors = Cells(self.rows[self.counted], by="sector")
        self._vintages = [solved]
        if spec.real_time:
            self._vintages = [vintage for _, vintage in solved.groupby("as_of")]

    @cached_property
    def growth(self) -> list[Array]:
        """Compute a firm × year matrix of growth for each vintage; just one with hindsight."""
        matrices = []
        for vintage in self._vintages:
            flows = vintage.pivot(index="firm", columns="year", values="state_variable")
            matrices.append(np.log(flows).diff(axis=1).dropna(axis=1, how="all").to_numpy())
        return matrices

    def mbar(self, sigma: Array) -> Array:
        """Solve every row for m̄, given a σ for each history along the last axis."""
        return mbar_at(self.rows, sigma[..., self.firm])

    def series(self, sigma: Array, interpolated: bool = False) -> dict[str, Array]:
        """Compute the market's and the sectors' index and CV, for each row of `sigma`."""
        mbar = self._curves.mbar(sigma) if interpolated else self.mbar(sigma)
        mbar = mbar[:, self.counted]
        series = {}
        for scope, cells in (("market", self.market), ("sector", self.sectors)):
            series[f"{scope}_mbar"] = cells.index(mbar, self.spec.index)
            series[f"{scope}_cv"] = cells.dispersion(mbar)
        return series

    def draw(self, seed: int, numbers: range) -> Array:
        """Draw σ for the replicates with these numbers, as a replicate × history matrix."""
        if self.from_posterior:
            return np.vstack([self._draw_from_posteriors(seed, number) for number in numbers])
        by_vintage = []
        for growth in self.growth:
            redrawn = redraw(growth, seed, numbers, quick=self.large)
            by_vintage.append(estimate_volatilities(redrawn, self.spec.volatility, self.large))
        return np.hstack(by_vintage)

    def _draw_from_posteriors(self, seed: int, number: int) -> Array:
        return np.concatenate(
            [
                posterior.draw(np.random.default_rng([seed, number]))
                for posterior in self._posteriors
            ]
        )

    @cached_property
    def _posteriors(self) -> list[Posterior]:
        return [
            Posterior(collect_histories(vintage, pd.Index(vintage["firm"].unique())), self.spec)
            for vintage in self._vintages
        ]

    @cached_property
    def _curves(self) -> Curves:
        return Curves(self.rows, self.firm, self.sigma)


def estimate_volatilities(growth: Array, estimator: str, quick: bool = False) -> Array:
    """Estimate σ along the last axis of `growth`, where NaN marks the years that a firm lacks.

    The axis before holds the firms of one panel. `quick` finds Huber's σ to a few digits only.
    """
    if estimator == "shrunk":
        sample_std = estimate_volatility_with_gaps(growth, "sample_std")
        freedom = np.isfinite(growth).sum(axis=-1) - 1.0
        is_kept = np.ones(sample_std.shape[-1], bool)
        panels = zip(np.atleast_2d(sample_std), np.atleast_2d(freedom), strict=True)
        return np.reshape([shrink(*panel, is_kept) for panel in panels], sample_std.shape)

    if quick and estimator != "sample_std":
        return quick_volatility(growth, estimator)
    return estimate_volatility_with_gaps(growth, estimator)


def redraw(growth: Array, seed: int, numbers: range, quick: bool = False) -> Array:
    """Bootstrap a firm × year matrix of growth, less its mean, as replicate × firm × year.

    Each year is replaced by one drawn with replacement, the same for every firm, plus normal noise
    with the firms' sample covariance. Shocks that firms share thus stay shared. Without the noise,
    repeated years collapse the robust scale and the bands come out far too wide. A firm that lacks
    the drawn year gets noise alone, so every firm keeps its own number of years.

    `quick` works in single precision, and with BLAS, whose rounding differs between machines.
    """
    precision = np.float32 if quick else np.float64
    year_count = growth.shape[1]
    absent = np.isnan(growth)
    centred = np.where(absent, 0.0, growth - np.nanmean(growth, axis=1, keepdims=True))
    # Multiplying independent normal draws by this gives them the firms' sample covariance.
    loadings = (centred / np.sqrt((~absent).sum(axis=1, keepdims=True))).astype(precision)

    def by_year(matrix: Array) -> Array:
        """Make each year a row, so that drawing it is one copy."""
        return np.ascontiguousarray(matrix.T, precision)

    observed = by_year(np.sqrt(1 - NOISE_SHARE) * centred)
    noise_scale = by_year(np.where(absent, 1.0, np.sqrt(NOISE_SHARE)))
    gaps = by_year(np.where(absent, np.nan, 0.0))
    redrawn = np.empty((len(numbers), *gaps.shape), precision)
    for position, number in enumerate(numbers):
        rng = np.random.default_rng([seed, number])
        years = rng.integers(year_count, size=year_count)
        normal: Array = rng.standard_normal((year_count, year_count)).astype(precision)
        noise = normal.T @ loadings.T if quick else np.einsum("ij,jk->ik", loadings, normal).T
        redrawn[position] = observed[years] + noise_scale[years] * noise + gaps
    return redrawn.swapaxes(1, 2)


def replicate(sample: Sample, seed: int, numbers: range) -> dict[str, Array]:
    """Compute `sigma` and each of `Sample.series` for these replicates, one to a row."""
    batch_size = _choose_batch_size(len(sample.rows))
    interpolated = sample.large or sample.from_posterior
    batches = []
    for start in tracked(range(0, len(numbers), batch_size), "Bootstrap batches"):
        sigma = sample.draw(seed, numbers[start : start + batch_size])
        batches.append({"sigma": sigma, **sample.series(sigma, interpolated)})
    return gather(batches)


def _choose_batch_size(firm_years: int) -> int:
    usual = BATCH_ROWS // firm_years
    for_large_panel = min(FEWEST_IN_BATCH, MOST_BATCH_ROWS // firm_years)
    return max(usual, for_large_panel, 1)


def gather(batches: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Join the replicates of several batches or jobs, of which the later ones may have had none."""
    if not batches:
        return {}
    return {
        name: np.concatenate([batch[name] for batch in batches if batch]) for name in batches[0]
    }
