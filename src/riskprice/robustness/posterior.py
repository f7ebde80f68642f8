"""Draws of the firms' true σ, given their growth: the error that is left after shrinkage.

A firm's z (see `estimation.volatility`) is its ln σ², plus its own sampling error, plus one that all
firms share because their shocks are partly common. Averaging over firms removes only the first.
"""

import numpy as np

from riskprice.estimation.volatility import log_variances
from riskprice.models.firm import Array

SPREADS = np.linspace(0.01, 3, 300)  # the grid for τ, the spread of ln σ² across firms
FIRMS_FOR_SIZE = 30  # with fewer, σ is not related to size


class Posterior:
    """`growth` is firm × year, with NaN where a firm lacks the year; `size` is its log weight."""

    def __init__(self, growth: Array, size: Array) -> None:
        self._freedom = (~np.isnan(growth)).sum(axis=1) - 1.0
        self._z, self._noise = log_variances(np.nanstd(growth, axis=1, ddof=1), self._freedom)
        self._common = common_share(growth)
        # The index weights firms by size, so it matters if large firms have a lower σ.
        columns = [np.ones_like(size), size - size.mean()]
        self._design = np.column_stack(
            columns[: 1 + (len(size) >= FIRMS_FOR_SIZE and size.std() > 0)]
        )
        fits = [self._fit(spread) for spread in SPREADS]
        self._fits, logs = [fit[:2] for fit in fits], np.array([fit[2] for fit in fits])
        chances = np.exp(logs - logs.max())
        self._cumulative = np.cumsum(chances) / chances.sum()

    def _fit(self, spread: float) -> tuple[Array, Array, float]:
        """At one τ: the prior mean's coefficients, a root of their covariance, the likelihood."""
        weights = 1 / (self._noise + spread**2)
        weighted = self._design.T * weights
        covariance = np.linalg.inv(weighted @ self._design)
        coefficients = covariance @ weighted @ self._z
        residuals = self._z - self._design @ coefficients
        root = np.linalg.cholesky(covariance)
        likelihood = (np.log(weights).sum() - weights @ residuals**2) / 2 + np.log(
            root.diagonal()
        ).sum()
        return coefficients, root, likelihood

    def draw(self, rng: np.random.Generator) -> Array:
        point = min(np.searchsorted(self._cumulative, rng.random()), len(SPREADS) - 1)
        # The common shocks' sample variance is a χ² multiple of the true one.
        years = float(np.median(self._freedom))
        odds = self._common / (1 - self._common)
        shared = np.log1p(odds * years / rng.chisquare(years)) - np.log1p(odds)

        (coefficients, root), between = self._fits[point], SPREADS[point] ** 2
        prior = self._design @ (coefficients + root @ rng.standard_normal(len(root)))
        weight = between / (between + self._noise)
        own = np.sqrt(weight * self._noise) * rng.standard_normal(len(weight))
        return np.exp((prior + weight * (self._z - prior) + own + shared) / 2)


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
    return float(
        np.sqrt(np.clip(excess / (count * (count - 1)) / (1 - 1 / freedom.mean()), 0, 0.81))
    )
