"""Draws of the firms' true σ, given their growth: the error that is left after shrinkage.

A firm's z (see `estimation.volatility`) is its ln σ² plus three errors: its own sampling error; one
that firms share, because their shocks are partly common; and a bias, if shocks have fat tails.
Averaging over firms removes only the first.
"""

from functools import cache

import numpy as np

from riskprice.estimation.shapiro import shapiro_wilk
from riskprice.estimation.volatility import log_variances
from riskprice.models.firm import Array

SPREADS = np.linspace(0.01, 3, 150)  # the grid for τ, the spread of ln σ² across firms
FIRMS_FOR_SIZE = 30  # with fewer, σ is not related to size
TAILS = (8, 5, 4, 3)  # degrees of freedom of Student's t, in order of fatness
HISTORIES = 20_000  # simulated for each


class Posterior:
    """`growth` is firm × year, with NaN where a firm lacks the year; `size` is its log weight.

    `alpha` is the level at which the firms passed a test of normal growth, or 0.
    """

    def __init__(self, growth: Array, size: Array, alpha: float) -> None:
        lengths = (~np.isnan(growth)).sum(axis=1)
        self._z, self._noise = log_variances(np.nanstd(growth, axis=1, ddof=1), lengths - 1.0)
        self._common, self._length = common_share(growth), int(np.bincount(lengths).argmax())

        usual = growth[lengths == self._length]
        self._kurtosis = kurtosis(usual[~np.isnan(usual)].reshape(len(usual), -1)).mean()
        self._tails, self._bias, variance, spread = _tail_curve(self._length, alpha)
        self._noise *= np.interp(self._kurtosis, self._tails, variance) / variance[1]
        self._kurtosis_error = np.interp(self._kurtosis, self._tails, spread) / np.sqrt(len(usual))

        # The index weights firms by size, so it matters if large firms have a lower σ.
        sized = len(size) >= FIRMS_FOR_SIZE and size.std() > 0
        self._design = np.column_stack([np.ones_like(size), size - size.mean()][: 1 + sized])
        # At each τ: the weighted fit of the prior mean, and the likelihood over all such fits.
        weights = 1 / (self._noise + SPREADS[:, None] ** 2)
        covariance = np.linalg.inv(np.einsum("ti,ij,ik->tjk", weights, self._design, self._design))
        self._fit = np.einsum("tjk,ti,ik,i->tj", covariance, weights, self._design, self._z)
        self._root = np.linalg.cholesky(covariance)
        squares = (self._z - self._fit @ self._design.T) ** 2
        logs = (np.log(weights) - weights * squares).sum(axis=1) + np.linalg.slogdet(covariance)[1]
        chances = np.exp((logs - logs.max()) / 2)
        self._chances = chances / chances.sum()

    def draw(self, rng: np.random.Generator) -> Array:
        # The common shocks' sample variance is a χ² multiple of the true one.
        freedom, odds = self._length - 1, self._common / (1 - self._common)
        shared = np.log1p(odds * freedom / rng.chisquare(freedom)) - np.log1p(odds)
        bias = np.interp(rng.normal(self._kurtosis, self._kurtosis_error), self._tails, self._bias)

        point = rng.choice(len(SPREADS), p=self._chances)
        fit = self._fit[point] + self._root[point] @ rng.standard_normal(self._design.shape[1])
        prior, between = self._design @ fit, SPREADS[point] ** 2
        weight = between / (between + self._noise)
        own = np.sqrt(weight * self._noise) * rng.standard_normal(len(weight))
        return np.exp((prior + weight * (self._z - prior) + own + shared - bias) / 2)


def kurtosis(samples: Array) -> Array:
    squares = (samples - samples.mean(axis=1, keepdims=True)) ** 2
    return (squares**2).mean(axis=1) / squares.mean(axis=1) ** 2


@cache
def _tail_curve(length: int, alpha: float) -> Array:
    """Over the histories that pass: mean kurtosis, z's bias and variance, and kurtosis's spread.

    Each is simulated for normal shocks and ever fatter ones, and runs on a little way to thinner
    ones, since under normal shocks the measured kurtosis is too low as often as too high.
    """
    rng, points = np.random.default_rng(length), []
    normal = rng.standard_normal((HISTORIES, length))
    scales = [np.sqrt((tail - 2) / rng.chisquare(tail, normal.shape)) for tail in TAILS]
    for shocks in (normal, *(normal * scale for scale in scales)):
        passed = shocks[shapiro_wilk(shocks)[1] > alpha] if alpha else shocks
        z, _ = log_variances(passed.std(axis=1, ddof=1), np.array(length - 1.0))
        points.append(
            np.array([kurtosis(passed).mean(), z.mean(), z.var(), kurtosis(passed).std()])
        )
    curve = np.array([2 * points[0] - points[1], *points]).T
    return np.vstack([np.maximum.accumulate(curve[0]), curve[1:]])


def common_share(growth: Array) -> float:
    """The share of the variance of growth that is common, from the firms' squared correlations.

    Independent firms have a mean squared correlation of 1/k on k degrees of freedom.
    """
    present = ~np.isnan(growth)
    centred = np.where(present, growth - np.nanmean(growth, axis=1, keepdims=True), 0.0)
    units = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    count, lengths = len(growth), present.sum(axis=1, keepdims=True)
    if count < 2:
        return 0.0
    # Sums over all pairs of firms, by way of year × year matrices. `expected` is what
    # independence would give, given the years that each firm has.
    freedom, level = lengths - 1, present / np.sqrt(lengths * (lengths - 1))
    expected = np.diag((present / freedom).sum(axis=0)) - level.T @ level
    excess = ((units.T @ units) ** 2).sum() - count - (expected**2).sum() + (1 / freedom).sum()
    k = freedom.mean()
    seen = np.sqrt(np.clip(excess / (count * (count - 1)) / (1 - 1 / k), 0, 0.81))
    # A correlation divides by the sample's own spread, which shrinks the odds by k / (k + 2).
    odds = seen / (1 - seen) * (k + 2) / k
    return float(odds / (1 + odds))
