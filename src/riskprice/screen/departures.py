"""How firms' growth departs from the model, and the bias that this puts in their estimates of σ.

The model's shocks are normal, independent, and of constant volatility. Three departures count:

- Fat tails, which make a short history look calmer than the firm is in the long run.
- Drifting volatility ("drift" below), which does the same.
- Autocorrelation. Transitory noise gives growth a negative one, and makes a firm look wilder.

One history says little about any of the three, so they are measured over all firms together. Tails
and drift are measured in units, and simulation shows what one unit of each does to an estimate of
ln σ². A history's length is its number of growth rates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.histories import Index, split_without_gaps
from riskprice.screen.shapiro import shapiro_wilk
from riskprice.screen.shared_error import remove_common_shocks
from riskprice.screen.volatility import NEGLIGIBLE, estimate_log_variance, standardise

# One unit of fat tails is Student's t with this many degrees of freedom.
UNIT_TAIL = 5
# One unit of drift is a log volatility with this standard deviation and autocorrelation, much as in
# the thesis's panel. A short panel cannot measure the autocorrelation, so it is assumed.
UNIT_DRIFT, PERSISTENCE = 0.45, 0.75
# Each correction assumes a form: Student's t, that persistence, noise that lasts one year. Other
# forms, such as a persistence of 0.5 or 0.9, call for more of it or less, by about this share.
FORM_ERROR = 0.35
# Before the data, tails, drift and the autocorrelation of growth are normal about zero.
PRIOR_DEVIATIONS = np.array([1.5, 1.5, 0.15])
MOST_UNITS = 3  # of tails or drift; a line through none and one says little beyond that
MOST_AUTOCORRELATION = 0.45  # at −0.5 all growth would be transitory, and σ zero
# With less than this, a correction adds more error than it removes.
FEWEST_FIRMS, FEWEST_GROWTH_RATES = 30, 7
SIMULATED_SHOCKS = 300_000  # for each simulated length of history
SIMULATED_LENGTHS = np.round(3 * np.sqrt(2) ** np.arange(16)).astype(int)  # 3, 4, 6, 8, 12, 17, …

TAILS, DRIFT, AUTOCORRELATION = range(3)  # positions in a vector of departures


@dataclass(frozen=True)
class Departures:
    """The posterior of tails, drift and autocorrelation, in that order, taken as normal."""

    mean: Array
    covariance_root: Array
    alpha: float  # the level at which the firms passed a test of normal growth, or 0 without one

    @classmethod
    def measure(cls, growth: Array, alpha: float) -> Self:
        """Measure them on a firm × year matrix. A small or very short panel is given none."""
        shocks = remove_common_shocks(growth)
        lengths = np.isfinite(growth).sum(axis=1)
        has_own_shocks = np.nanstd(shocks, axis=1) >= NEGLIGIBLE  # copies of one firm have none
        is_usable = has_own_shocks & (lengths >= FEWEST_GROWTH_RATES)
        if is_usable.sum() < FEWEST_FIRMS:
            return cls(np.zeros(3), np.zeros((3, 3)), alpha)

        by_firm = np.empty((is_usable.sum(), 3))
        for firms, histories in split_without_gaps(shocks[is_usable]):
            by_firm[firms] = _measure_each_history(histories, alpha)
        # A history's precision grows about as the square of its length beyond three.
        precisions = (lengths[is_usable] - 3.0) ** 2
        weights = precisions / precisions.sum()
        measured = np.einsum("i,ij->j", weights, by_firm)
        errors = weights[:, None] * (by_firm - measured)
        noise = np.einsum("ij,ik->jk", errors, errors)

        # Combine the normal prior with that measurement, whose covariance is `noise`.
        prior = np.diag(PRIOR_DEVIATIONS**2)
        gain = prior @ np.linalg.inv(prior + noise)
        mean = (gain @ measured).clip(-MOST_UNITS, MOST_UNITS)
        covariance = gain @ noise + np.diag((FORM_ERROR * mean) ** 2)
        variances, axes = np.linalg.eigh(covariance)
        return cls(mean, axes * np.sqrt(np.maximum(variances, 0)), alpha)

    def draw(self, rng: np.random.Generator) -> Array:
        return self.mean + self.covariance_root @ rng.standard_normal(3)

    def bias(self, lengths: Index, departures: Array) -> Array:
        """Compute the bias of the estimate of ln σ² at each length, under these departures."""
        if not departures.any():
            return np.zeros(len(lengths))
        units = departures[[TAILS, DRIFT]]
        from_units = [_find_effects(n, self.alpha).bias @ units for n in lengths.tolist()]
        # However thin the tails, the log of the sample variance cannot exceed ln σ² on average.
        ceiling, _ = estimate_log_variance(np.ones(len(lengths)), lengths.astype(float) - 1)
        rho = np.clip(departures[AUTOCORRELATION], -MOST_AUTOCORRELATION, MOST_AUTOCORRELATION)
        long_run_over_sample_variance = (1 + 2 * rho) / (1 - 2 * rho / lengths)
        return np.minimum(from_units, ceiling) - np.log(long_run_over_sample_variance)

    def added_variance(self, lengths: Index) -> Array:
        """Compute what tails and drift add to that estimate's variance, at each length."""
        if not self.mean.any():
            return np.zeros(len(lengths))
        units = self.mean[[TAILS, DRIFT]]
        added = [_find_effects(n, self.alpha).variance @ units for n in lengths.tolist()]
        return np.maximum(added, 0.0)


def _measure_each_history(histories: Array, alpha: float) -> Array:
    """Measure the three departures in each history alone: without bias, but with much noise."""
    length, shocks = histories.shape[1], standardise(histories)
    effects = _find_effects(length, alpha)
    drift = _measure_clustering(shocks) / effects.clustering[DRIFT]
    excess_peakedness = _measure_peakedness(shocks) - effects.normal_peakedness
    tails = (excess_peakedness - effects.peakedness[DRIFT] * drift) / effects.peakedness[TAILS]
    sample_autocorrelation = (shocks[:, 1:] * shocks[:, :-1]).sum(axis=1) / length
    # A sample autocorrelation is too low by about (1 + 3ρ)/n.
    autocorrelation = (sample_autocorrelation + 1 / length) / (1 - 3 / length)
    return np.column_stack([tails, drift, autocorrelation])


def _measure_peakedness(shocks: Array) -> Array:
    """Compute one less the mean size of standardised shocks. Fat tails and drift both raise it."""
    return 1 - np.abs(shocks).mean(axis=1)


def _measure_clustering(shocks: Array) -> Array:
    """Measure how much more alike in size shocks are in neighbouring years than in any two years.

    Its mean is zero if the order of the years is immaterial, however fat the tails.
    """
    length, sizes = shocks.shape[1], np.abs(shocks)
    sizes -= sizes.mean(axis=1, keepdims=True)
    neighbours = np.einsum("ij,ij->i", sizes[:, 1:], sizes[:, :-1])
    any_two = -np.einsum("ij,ij->i", sizes, sizes) / length  # since the sizes now sum to zero
    return (neighbours - any_two) / (length - 1)


class _Effects(NamedTuple):
    """What one unit adds to a statistic, for histories of one length. Arrays are (tails, drift)."""

    peakedness: Array
    clustering: Array
    bias: Array  # of the estimate of ln σ²
    variance: Array  # of that estimate
    normal_peakedness: float  # the mean with normal shocks


class _SimulatedHistories(NamedTuple):
    """Statistics of simulated histories whose true σ is one, with a value for each history."""

    normality_p: Array
    peakedness: Array
    clustering: Array
    log_variance: Array


@cache
def _find_effects(length: int, alpha: float) -> _Effects:
    """Interpolate between two simulated lengths. The effects are nearly linear in 1 / length."""
    above = np.searchsorted(SIMULATED_LENGTHS, length).clip(1, len(SIMULATED_LENGTHS) - 1)
    short, long = SIMULATED_LENGTHS[above - 1 : above + 1].tolist()
    share = (1 / short - 1 / length) / (1 / short - 1 / long)
    means = (1 - share) * _average_simulated(short, alpha) + share * _average_simulated(long, alpha)
    normal, departing = means[0], means[1:]
    peakedness, clustering, bias, variance = (departing - normal).T
    return _Effects(peakedness, clustering, bias, variance, normal_peakedness=normal[0])


def _average_simulated(length: int, alpha: float) -> Array:
    """Summarise the simulated histories that pass the test of normality, as the kept firms did.

    Rows are normal shocks, fat tails and drift. Columns are the first four fields of `_Effects`.
    """
    rows = []
    for simulated in _simulate_histories(length):
        is_kept = simulated.normality_p >= alpha
        peakedness, clustering = simulated.peakedness[is_kept], simulated.clustering[is_kept]
        log_variance = simulated.log_variance[is_kept]
        rows.append([peakedness.mean(), clustering.mean(), log_variance.mean(), log_variance.var()])
    return np.array(rows)


@cache
def _simulate_histories(length: int) -> list[_SimulatedHistories]:
    """Simulate each kind of shock. The seed is the length, so that no setting's seed changes σ."""
    simulated = []
    for growth in _draw_shocks(np.random.default_rng(length), length):
        shocks = standardise(growth)
        _, normality_p = shapiro_wilk(growth)
        log_variance, _ = estimate_log_variance(growth.std(axis=1, ddof=1), np.array(length - 1.0))
        peakedness, clustering = _measure_peakedness(shocks), _measure_clustering(shocks)
        simulated.append(_SimulatedHistories(normality_p, peakedness, clustering, log_variance))
    return simulated


def _draw_shocks(rng: np.random.Generator, length: int) -> Iterator[Array]:
    """Yield history × year shocks of variance one: normal, with a unit of tails, and of drift."""
    # Each year's values lie together in memory, which makes sums along short rows much quicker.
    shape = length, SIMULATED_SHOCKS // length
    normal = rng.standard_normal(shape).T
    yield normal
    yield normal * np.sqrt((UNIT_TAIL - 2) / rng.chisquare(UNIT_TAIL, shape).T)
    log_volatility = rng.standard_normal(shape).T
    for year in range(1, length):
        innovation = np.sqrt(1 - PERSISTENCE**2) * log_volatility[:, year]
        log_volatility[:, year] = PERSISTENCE * log_volatility[:, year - 1] + innovation
    yield normal * np.exp(UNIT_DRIFT * log_volatility - UNIT_DRIFT**2)
