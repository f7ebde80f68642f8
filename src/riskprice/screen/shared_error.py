"""The error in σ that all firms share, because they lived through the same years.

Those years may have brought unusually mild or violent shocks to the whole market, or an unusual
level of every firm's own volatility. Averaging over firms removes neither, so the posterior's
draws must include both. `growth` is always firm × year, with NaN where a firm lacks the year.
"""

import numpy as np

from riskprice.models.firm import Array
from riskprice.screen.volatility import standardise

FEWEST_FIRMS = 10  # in a year, for what they have in common to be told from chance
FEWEST_YEARS = 3  # with that many firms; with fewer, no shared error is measured
# The log of the level of firms' own variance follows a first-order autoregression. Its standard
# deviation and its persistence have a flat prior on this grid.
DEVIATIONS, PERSISTENCES = np.meshgrid(np.linspace(0, 0.6, 31), np.linspace(0.2, 0.8, 7))


def remove_common_shocks(growth: Array) -> Array:
    """Standardise each firm's growth, and subtract the mean of each year that has enough firms."""
    shocks = standardise(growth)
    firm_counts = np.isfinite(shocks).sum(axis=0)
    yearly_means = np.nansum(shocks, axis=0) / firm_counts.clip(min=1)
    return shocks - np.where(firm_counts >= FEWEST_FIRMS, yearly_means, 0)


class SharedError:
    """The distribution of what to add to every firm's ln σ². For a few firms it is always zero."""

    def __init__(self, growth: Array) -> None:
        is_present = np.isfinite(growth)
        self._usual_length = int(np.median(is_present.sum(axis=1)))
        self._common_share = 0.0  # of a firm's variance, the part from market-wide shocks
        # At each point of the grid: its probability, and the standard error that it implies for
        # the mean level of volatility over a history.
        self._probabilities, self._level_errors = np.ones(1), np.zeros(1)

        years = np.flatnonzero(is_present.sum(axis=0) >= FEWEST_FIRMS)
        if len(years) < FEWEST_YEARS:
            return
        shocks = standardise(growth)[:, years]
        firm_counts = is_present.sum(axis=0)[years]
        common_shock = np.nanmean(shocks, axis=0)
        own_variance = np.nanvar(shocks, axis=0, ddof=1)
        common_variance = common_shock**2 - own_variance / firm_counts  # less sampling error
        self._common_share = max(np.average(common_variance, weights=firm_counts), 0.0)

        if own_variance.min() > 0:  # otherwise the firms are copies of one another
            kurtosis = np.nanmean((shocks - common_shock) ** 4 / own_variance**2)
            noise = max(kurtosis - 1, 1) / firm_counts  # the variance of a log sample variance
            # A violent year raises the σ by which it is standardised, and so looks milder.
            damping = (self._usual_length - np.nanmean(shocks**4)) / (self._usual_length - 1)
            log_variances = np.log(own_variance) / damping
            self._probabilities = _weigh_grid(years, log_variances, noise / damping**2)
            usual_history = _autocovariances(np.arange(self._usual_length))
            self._level_errors = np.sqrt(usual_history.mean(axis=(1, 2)))

    def draw(self, rng: np.random.Generator) -> float:
        # The common shocks' sample variance is a χ² multiple of the true one.
        freedom = self._usual_length - 1
        from_common_shocks = np.log1p(self._common_share * (freedom / rng.chisquare(freedom) - 1))
        level_error = rng.choice(self._level_errors, p=self._probabilities)
        return from_common_shocks + rng.normal(0, level_error)


def _weigh_grid(years: np.ndarray, log_variances: Array, noise: Array) -> Array:
    """Find the probability of each point of the grid, from the years' log variances.

    Each of those is measured with the variance `noise`. Their mean is unknown, so the likelihood is
    the restricted one. In the subscripts, g is a point of the grid, and s and t are years.
    """
    covariance = _autocovariances(years) + np.diag(noise)
    inverse = np.linalg.inv(covariance)
    precision_of_mean = inverse.sum(axis=(1, 2))
    squares = np.einsum("gst,s,t->g", inverse, log_variances, log_variances)
    squares -= np.einsum("gst,t->g", inverse, log_variances) ** 2 / precision_of_mean
    deviance = squares + np.linalg.slogdet(covariance).logabsdet + np.log(precision_of_mean)
    likelihoods = np.exp((deviance.min() - deviance) / 2)
    return likelihoods / likelihoods.sum()


def _autocovariances(years: np.ndarray) -> Array:
    """Build the autoregression's year × year covariance matrix at each point of the grid."""
    deviation, persistence = DEVIATIONS.reshape(-1, 1, 1), PERSISTENCES.reshape(-1, 1, 1)
    return deviation**2 * persistence ** np.abs(years[:, None] - years)
