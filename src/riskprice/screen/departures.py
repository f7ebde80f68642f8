"""How firms' growth departs from the model, and what that does to their estimates of σ.

Fat tails and drifting volatility both make a short history look calmer than the firm is in the long
run. Transitory noise makes it look wilder. One history says little about any of the three, so they
are measured over all firms together.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.histories import Index, split_without_gaps
from riskprice.screen.shapiro import shapiro_wilk
from riskprice.screen.shared_error import without_common_shocks
from riskprice.screen.volatility import NEGLIGIBLE, log_variances, standardise

# One unit of fat tails is Student's t with this many degrees of freedom.
UNIT_TAIL = 5
# One unit of drift is a log volatility with this spread and autocorrelation, much as in the
# thesis's panel. A short panel cannot measure the autocorrelation, so it is assumed.
UNIT_DRIFT, PERSISTENCE = 0.45, 0.75
# Each correction assumes a form: Student's t, that persistence, noise that lasts one year. Other
# forms, such as a persistence of 0.5 or 0.9, call for more of it or less, by about this share.
FORM_ERROR = 0.35
# Before the data, tails, drift and the autocorrelation of growth are normal about zero.
PRIOR_SPREADS = np.array([1.5, 1.5, 0.15])
MOST_UNITS = 3  # of tails or drift; a line through none and one says little beyond that
MOST_AUTOCORRELATION = 0.45  # at −0.5 all growth would be transitory, and σ zero
# With less than this, a correction adds more error than it removes.
FEWEST_FIRMS, FEWEST_GROWTH_RATES = 30, 7
SIMULATED_SHOCKS = 300_000  # for each simulated length of history
SIMULATED_LENGTHS = np.round(3 * np.sqrt(2) ** np.arange(16)).astype(int)  # 3, 4, 6, 8, 12, 17, …


class Effects(NamedTuple):
    """Means over simulated histories of one length: with normal shocks, and what a unit adds."""

    peakedness: Array
    clustering: Array
    bias: Array  # of z
    variance: Array  # of z


@dataclass(frozen=True)
class Departures:
    """The posterior of tails, drift and autocorrelation, in that order, which is taken as normal.

    `alpha` is the level at which the firms passed a test of normal growth, or 0.
    """

    mean: Array
    root: Array  # of the covariance
    alpha: float

    @classmethod
    def measure(cls, growth: Array, alpha: float) -> Self:
        """From a firm × year matrix. A small or very short panel is taken to follow the model."""
        shocks, lengths = without_common_shocks(growth), np.isfinite(growth).sum(axis=1)
        # Copies of one firm have no shocks of their own.
        telling = (lengths >= FEWEST_GROWTH_RATES) & (np.nanstd(shocks, axis=1) >= NEGLIGIBLE)
        if telling.sum() < FEWEST_FIRMS:
            return cls(np.zeros(3), np.zeros((3, 3)), alpha)

        lengths, own = lengths[telling], np.empty((telling.sum(), 3))
        for firms, histories in split_without_gaps(shocks[telling]):
            own[firms] = _own_departures(histories, alpha)
        # A history's precision grows about as the square of its length beyond three.
        weights = (lengths - 3.0) ** 2 / ((lengths - 3.0) ** 2).sum()
        measured = np.einsum("i,ij->j", weights, own)
        errors = weights[:, None] * (own - measured)
        noise, prior = np.einsum("ij,ik->jk", errors, errors), np.diag(PRIOR_SPREADS**2)

        gain = prior @ np.linalg.inv(prior + noise)
        mean, covariance = (gain @ measured).clip(-MOST_UNITS, MOST_UNITS), gain @ noise
        covariance += np.diag((FORM_ERROR * mean) ** 2)
        variances, axes = np.linalg.eigh(covariance)
        return cls(mean, axes * np.sqrt(np.maximum(variances, 0)), alpha)

    def draw(self, rng: np.random.Generator) -> Array:
        return self.mean + self.root @ rng.standard_normal(3)

    def bias(self, lengths: Index, departures: Array) -> Array:
        """The mean of z less ln σ², for histories with these numbers of growth rates."""
        if not departures.any():
            return np.zeros(len(lengths))
        by_shape = [_effects(n, self.alpha).bias[1:] @ departures[:2] for n in lengths.tolist()]
        # However thin the tails, ln s² cannot exceed ln σ² on average.
        ceiling, _ = log_variances(np.ones(len(lengths)), lengths.astype(float) - 1)
        rho = np.clip(departures[2], -MOST_AUTOCORRELATION, MOST_AUTOCORRELATION)
        return np.minimum(by_shape, ceiling) - np.log((1 + 2 * rho) / (1 - 2 * rho / lengths))

    def added_variance(self, lengths: Index) -> Array:
        """What the variance of z has beyond its value under normal shocks."""
        if not self.mean.any():
            return np.zeros(len(lengths))
        added = [_effects(n, self.alpha).variance[1:] @ self.mean[:2] for n in lengths.tolist()]
        return np.maximum(added, 0.0)


def _own_departures(histories: Array, alpha: float) -> Array:
    """Each history's own unbiased, and very noisy, measure of the three departures."""
    length, shocks = histories.shape[1], standardise(histories)
    effects = _effects(length, alpha)
    drift = _clustering(shocks) / effects.clustering[2]
    normal, by_tails, by_drift = effects.peakedness
    tails = (_peakedness(shocks) - normal - by_drift * drift) / by_tails
    # A sample autocorrelation is too low by about (1 + 3ρ)/n.
    autocorrelation = (shocks[:, 1:] * shocks[:, :-1]).sum(axis=1) / length
    return np.column_stack([tails, drift, (autocorrelation + 1 / length) / (1 - 3 / length)])


def _peakedness(shocks: Array) -> Array:
    """One less the mean size of standardised shocks. Fat tails and drift both raise it."""
    return 1 - np.abs(shocks).mean(axis=1)


def _clustering(shocks: Array) -> Array:
    """How much more alike in size shocks are in neighbouring years than in any two years.

    Its mean is zero if the order of the years is immaterial, however fat the tails.
    """
    length, sizes = shocks.shape[1], np.abs(shocks)
    sizes -= sizes.mean(axis=1, keepdims=True)
    neighbours = np.einsum("ij,ij->i", sizes[:, 1:], sizes[:, :-1])
    any_two = -np.einsum("ij,ij->i", sizes, sizes) / length  # since the sizes now sum to zero
    return (neighbours - any_two) / (length - 1)


@cache
def _effects(length: int, alpha: float) -> Effects:
    """Interpolated between two simulated lengths, in 1/n, in which they are nearly linear."""
    above = np.searchsorted(SIMULATED_LENGTHS, length).clip(1, len(SIMULATED_LENGTHS) - 1)
    short, long = SIMULATED_LENGTHS[above - 1 : above + 1].tolist()
    share = (1 / short - 1 / length) / (1 / short - 1 / long)
    normal, *others = (1 - share) * _means(short, alpha) + share * _means(long, alpha)
    return Effects(*np.transpose([normal, *(other - normal for other in others)]))


def _means(length: int, alpha: float) -> Array:
    """The fields of `Effects` over the histories that pass the test, a row for each kind."""
    rows = []
    for p_value, peakedness, clustering, z in _simulated(length):
        passed = p_value >= alpha
        rows.append([peakedness[passed].mean(), clustering[passed].mean()])
        rows[-1] += [z[passed].mean(), z[passed].var()]
    return np.array(rows)


@cache
def _simulated(length: int) -> list[tuple[Array, Array, Array, Array]]:
    """The statistics of simulated histories. Their seed is fixed, so σ depends on no setting's."""
    found = []
    for growth in _unit_shocks(np.random.default_rng(length), length):
        shocks = standardise(growth)
        z, _ = log_variances(growth.std(axis=1, ddof=1), np.array(length - 1.0))
        found.append((shapiro_wilk(growth)[1], _peakedness(shocks), _clustering(shocks), z))
    return found


def _unit_shocks(rng: np.random.Generator, length: int) -> Iterator[Array]:
    """Shocks of unit variance: normal, with a unit of fat tails, and with a unit of drift."""
    # Each year's values lie together in memory, which makes sums along short rows much quicker.
    shape = length, SIMULATED_SHOCKS // length
    normal = rng.standard_normal(shape).T
    yield normal
    yield normal * np.sqrt((UNIT_TAIL - 2) / rng.chisquare(UNIT_TAIL, shape).T)
    logs = rng.standard_normal(shape).T
    for year in range(1, length):
        news = np.sqrt(1 - PERSISTENCE**2) * logs[:, year]
        logs[:, year] = PERSISTENCE * logs[:, year - 1] + news
    yield normal * np.exp(UNIT_DRIFT * logs - UNIT_DRIFT**2)
