"""The error in σ that all firms share, because they lived through the same years.

Those years may have brought unusually mild or violent shocks to the whole market, or an unusual
level of every firm's own volatility. Averaging over firms removes neither.
"""

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.volatility import standardise

FEWEST_FIRMS = 10  # in a year, for what they have in common to be told from chance
FEWEST_YEARS = 3
# The log of the variance that firms share is an autoregression, with a flat prior on this grid.
SPREADS, PERSISTENCES = np.meshgrid(np.linspace(0, 0.6, 31), np.linspace(0.2, 0.8, 7))


def without_common_shocks(growth: Array) -> Array:
    """Standardised shocks less each year's mean. `growth` is firm × year, with NaN for no value."""
    shocks = standardise(growth)
    firms = np.isfinite(shocks).sum(axis=0)
    return shocks - np.where(firms >= FEWEST_FIRMS, np.nansum(shocks, axis=0) / firms.clip(1), 0)


class SharedError:
    """Draws of what to add to every firm's ln σ². A panel of a few firms gets zero."""

    def __init__(self, growth: Array) -> None:
        present = np.isfinite(growth)
        years = np.flatnonzero(present.sum(axis=0) >= FEWEST_FIRMS)
        self._length = int(np.median(present.sum(axis=1)))
        self._common_share, self._errors, self._chances = 0.0, np.zeros(1), np.ones(1)
        if len(years) < FEWEST_YEARS:
            return

        shocks, firms = standardise(growth)[:, years], present.sum(axis=0)[years]
        common, own = np.nanmean(shocks, axis=0), np.nanvar(shocks, axis=0, ddof=1)
        self._common_share = max(np.average(common**2 - own / firms, weights=firms), 0.0)
        if own.min() > 0:  # otherwise the firms are copies of one another
            kurtosis = np.nanmean((shocks - common) ** 4 / own**2)
            # A violent year raises the spread by which it is standardised, and so looks milder.
            response = (self._length - np.nanmean(shocks**4)) / (self._length - 1)
            noise = max(kurtosis - 1, 1) / firms
            self._weigh(years, np.log(own) / response, noise / response**2)

    def draw(self, rng: np.random.Generator) -> float:
        # The common shocks' sample variance is a χ² multiple of the true one.
        freedom = self._length - 1
        by_shocks = np.log1p(self._common_share * (freedom / rng.chisquare(freedom) - 1))
        return by_shocks + rng.normal(0, rng.choice(self._errors, p=self._chances))

    def _weigh(self, years: np.ndarray, logs: Array, noise: Array) -> None:
        """The chance of each spread and persistence, and the error of a history's mean under it.

        `logs` are the years' log variances, each measured with the variance `noise`. Their level is
        unknown, so the likelihood is the restricted one.
        """
        covariance = _autocovariances(years) + np.diag(noise)
        inverse = np.linalg.inv(covariance)
        precision = inverse.sum(axis=(1, 2))
        squares = np.einsum("gst,s,t->g", inverse, logs, logs)
        squares -= np.einsum("gst,t->g", inverse, logs) ** 2 / precision
        deviance = squares + np.linalg.slogdet(covariance)[1] + np.log(precision)
        chances = np.exp((deviance.min() - deviance) / 2)
        self._chances = chances / chances.sum()
        self._errors = np.sqrt(_autocovariances(np.arange(self._length)).mean(axis=(1, 2)))


def _autocovariances(years: np.ndarray) -> Array:
    """A year × year matrix for each point of the grid."""
    spread, persistence = SPREADS.reshape(-1, 1, 1), PERSISTENCES.reshape(-1, 1, 1)
    return spread**2 * persistence ** np.abs(years[:, None] - years)
