"""The posterior of the firms' σ, from which the debiased index and its band both come.

A firm's z (see `volatility`) is its ln σ² plus a bias (see `departures`), an error of its own, and
one that all firms share (see `shared_error`). Before the data, ln σ² is normal about a line in the
firm's size, with a spread τ. The line and τ have flat priors.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.models.firm import Array
from riskprice.screen.departures import Departures
from riskprice.screen.shared_error import SharedError
from riskprice.screen.volatility import log_variances
from riskprice.settings.specification import Specification

SPREADS = np.linspace(0.01, 3, 150)  # the grid for τ
FIRMS_FOR_SIZE = 30  # with fewer, σ is not related to size
NO_CHANCE = 1e-12  # a τ this much less likely than the best is left out


class Histories(NamedTuple):
    """What the posterior knows of some firms."""

    growth: Array  # firm × year, with NaN where a firm lacks the year
    size: Array  # the log of its mean weight, where one is a year's average weight

    def of(self, chosen: np.ndarray) -> "Histories":
        return Histories(self.growth[chosen], self.size[chosen])


def histories(rows: pd.DataFrame, firms: pd.Index, kept: np.ndarray | None = None) -> Histories:
    """From the rows of a panel, in the order of `firms`. Weights are among those `kept`, or all."""
    year = rows["year"].to_numpy() - rows["year"].min()
    cell = firms.get_indexer(rows["firm"]), year
    flows, caps = np.full((2, len(firms), year.max() + 1), np.nan)
    flows[cell], caps[cell] = rows["state_variable"], rows["market_cap"]
    weights = pd.DataFrame(caps) / pd.DataFrame(caps if kept is None else caps[kept]).mean()
    # A dropped firm may share no year with the kept ones, and then counts as an average one.
    return Histories(np.diff(np.log(flows)), np.log(weights.mean(axis=1).fillna(1).to_numpy()))


class Posterior:
    """Fitted to the firms that the filters of `spec` keep."""

    def __init__(self, kept: Histories, spec: Specification) -> None:
        self._kept = kept
        alpha = spec.alpha if spec.normality == "growth" else 0.0
        self.departures = Departures.measure(kept.growth, alpha)
        # The index weights firms by size, so it matters if large firms have a lower σ.
        self._sized = len(kept.size) >= FIRMS_FOR_SIZE and np.ptp(kept.size) > 1e-6
        self._z, self._noise, self._design = z, noise, design = self._evidence(kept)

        # At each τ: the weighted fit of the line, and the likelihood over all such lines.
        weights = 1 / (noise + SPREADS[:, None] ** 2)
        products = design[:, :, None] * design[:, None, :]
        covariance = np.linalg.inv(np.einsum("ti,ijk->tjk", weights, products))
        moments = np.einsum("ti,ij->tj", weights, design * z[:, None])
        lines = np.einsum("tjk,tk->tj", covariance, moments)
        squares = np.einsum("ti,i->t", weights, z**2) - np.einsum("tj,tj->t", lines, moments)
        deviance = squares - np.log(weights).sum(axis=1) - np.linalg.slogdet(covariance)[1]
        chances = np.exp((deviance.min() - deviance) / 2)

        likely = chances > NO_CHANCE
        self._chances = chances[likely] / chances[likely].sum()
        self._between, self._lines = SPREADS[likely] ** 2, lines[likely]
        self._covariance = covariance[likely]

    def sigma(self, firms: Histories) -> Array:
        """1 / E[1/σ], since m̄ is nearly linear in 1/σ. The firms need not be the kept ones.

        The errors that firms share are left out of it, and count only in `draw`.
        """
        z, noise, design = self._evidence(firms)
        prior = np.einsum("tj,ij->ti", self._lines, design)
        line_error = np.einsum("ij,tjk,ik->ti", design, self._covariance, design)
        trust = self._between[:, None] / (self._between[:, None] + noise)
        mean = prior + trust * (z - prior)
        variance = trust * noise + (1 - trust) ** 2 * line_error
        return 1 / np.einsum("t,ti->i", self._chances, np.exp(variance / 8 - mean / 2))

    def draw(self, rng: np.random.Generator) -> Array:
        """One draw of all the kept firms' σ together."""
        point = rng.choice(len(self._chances), p=self._chances)
        root = np.linalg.cholesky(self._covariance[point])
        line = self._lines[point] + root @ rng.standard_normal(len(root))
        prior = np.einsum("ij,j->i", self._design, line)
        trust = self._between[point] / (self._between[point] + self._noise)
        own = np.sqrt(trust * self._noise) * rng.standard_normal(len(trust))

        lengths, position = self._lengths
        removed = self.departures.bias(lengths, self.departures.mean)
        left = self.departures.bias(lengths, self.departures.draw(rng)) - removed
        shared = self._shared_error.draw(rng) - left
        return np.exp((prior + trust * (self._z - prior) + own + shared[position]) / 2)

    def _evidence(self, firms: Histories) -> tuple[Array, Array, Array]:
        """z without its bias, the variance of its error, and the regressors of the prior's line."""
        lengths, position = _distinct_lengths(firms.growth)
        z, noise = log_variances(np.nanstd(firms.growth, axis=1, ddof=1), lengths[position] - 1.0)
        z -= self.departures.bias(lengths, self.departures.mean)[position]
        noise += self.departures.added_variance(lengths)[position]
        design = [np.ones(len(z)), firms.size] if self._sized else [np.ones(len(z))]
        return z, noise, np.column_stack(design)

    @cached_property
    def _lengths(self) -> tuple[np.ndarray, np.ndarray]:
        return _distinct_lengths(self._kept.growth)

    @cached_property
    def _shared_error(self) -> SharedError:
        return SharedError(self._kept.growth)


def _distinct_lengths(growth: Array) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of growth rates that occur, and the position of each firm's among them."""
    return np.unique(np.isfinite(growth).sum(axis=1), return_inverse=True)
