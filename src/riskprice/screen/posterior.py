"""The Bayesian posterior of the firms' σ, from which the debiased index and its band both come.

A short history measures σ badly, so each firm's estimate is combined with what all firms show:

    a firm's estimate of ln σ² = its true ln σ² + bias + its own error + an error that firms share
    its true ln σ²             = a + b × its size + a normal term with standard deviation τ

`departures` gives the bias, and `shared_error` the shared error. The prior's line (a, b) and τ have
flat priors. Given τ everything is normal, so results are averaged over a grid of values of τ.

In the subscripts of `einsum`, i is a firm, t a value of τ, and j and k the line's coefficients.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.models.firm import Array
from riskprice.screen.departures import Departures
from riskprice.screen.shared_error import SharedError
from riskprice.screen.volatility import estimate_log_variance
from riskprice.settings.specification import Specification

TAU_GRID = np.linspace(0.01, 3, 150)
LEAST_LIKELIHOOD = 1e-12  # a τ this much less likely than the best is left out
FIRMS_FOR_SIZE = 30  # with fewer, σ is not related to size
LEAST_SIZE_RANGE = 1e-6  # firms whose sizes differ by less give the line no slope


class Histories(NamedTuple):
    """What the posterior knows of some firms."""

    growth: Array  # firm × year, with NaN where a firm lacks the year
    size: Array  # the log of a firm's mean market cap, in multiples of each year's average cap

    def select(self, is_chosen: np.ndarray) -> "Histories":
        return Histories(self.growth[is_chosen], self.size[is_chosen])


class _Observations(NamedTuple):
    """What each firm's own history says of its ln σ²."""

    log_variance: Array  # the estimate, less its bias
    noise: Array  # the variance of its error
    design: Array  # firm × regressor of the prior's line: a constant, and perhaps size


def collect_histories(
    rows: pd.DataFrame, firms: pd.Index, is_kept: np.ndarray | None = None
) -> Histories:
    """Arrange a panel's rows in the order of `firms`. Size is relative to kept firms, or all."""
    year = rows["year"].to_numpy() - rows["year"].min()
    firm = firms.get_indexer(rows["firm"])
    flows, caps = np.full((2, len(firms), year.max() + 1), np.nan)
    flows[firm, year] = rows["state_variable"]
    caps[firm, year] = rows["market_cap"]

    average_cap = pd.DataFrame(caps if is_kept is None else caps[is_kept]).mean()
    # A dropped firm may share no year with the kept ones, and then counts as an average one.
    relative_cap = (pd.DataFrame(caps) / average_cap).mean(axis=1).fillna(1)
    return Histories(growth=np.diff(np.log(flows)), size=np.log(relative_cap.to_numpy()))


class Posterior:
    """The model above, fitted to the firms that the filters of `spec` keep."""

    def __init__(self, kept: Histories, spec: Specification) -> None:
        self._growth = kept.growth
        alpha = spec.alpha if spec.normality == "growth" else 0.0
        self.departures = Departures.measure(kept.growth, alpha)
        # The index weights firms by size, so it matters if large firms have a lower σ.
        self._uses_size = len(kept.size) >= FIRMS_FOR_SIZE and np.ptp(kept.size) > LEAST_SIZE_RANGE
        self._observations = self._observe(kept)

        lines, line_covariances, likelihoods = _fit_prior_lines(self._observations)
        is_likely = likelihoods > LEAST_LIKELIHOOD
        self._tau_squared = TAU_GRID[is_likely] ** 2
        self._probabilities = likelihoods[is_likely] / likelihoods[is_likely].sum()
        self._lines, self._line_covariances = lines[is_likely], line_covariances[is_likely]

    def sigma(self, firms: Histories) -> Array:
        """Estimate each firm's σ as 1 / E[1/σ], since m̄ is nearly linear in 1/σ.

        The firms need not be the kept ones. The errors that firms share count only in `draw`.
        """
        log_variance, noise, design = self._observe(firms)
        prior = np.einsum("tj,ij->ti", self._lines, design)
        prior_error = np.einsum("ij,tjk,ik->ti", design, self._line_covariances, design)
        own_weight = self._tau_squared[:, None] / (self._tau_squared[:, None] + noise)
        mean = prior + own_weight * (log_variance - prior)
        variance = own_weight * noise + (1 - own_weight) ** 2 * prior_error
        mean_inverse_sigma = np.exp(variance / 8 - mean / 2)  # at each τ, 1/σ is lognormal
        return 1 / np.einsum("t,ti->i", self._probabilities, mean_inverse_sigma)

    def draw(self, rng: np.random.Generator) -> Array:
        """Draw all the kept firms' σ together: τ, the line, their own errors, the shared ones."""
        log_variance, noise, design = self._observations
        point = rng.choice(len(self._probabilities), p=self._probabilities)
        cholesky = np.linalg.cholesky(self._line_covariances[point])
        line = self._lines[point] + cholesky @ rng.standard_normal(len(cholesky))
        prior = np.einsum("ij,j->i", design, line)
        own_weight = self._tau_squared[point] / (self._tau_squared[point] + noise)
        mean = prior + own_weight * (log_variance - prior)
        own_error = np.sqrt(own_weight * noise) * rng.standard_normal(len(own_weight))

        # The bias that was taken off is itself an estimate, with an error that all firms share.
        lengths, position = self._lengths
        removed_bias = self.departures.bias(lengths, self.departures.mean)
        remaining_bias = self.departures.bias(lengths, self.departures.draw(rng)) - removed_bias
        shared_error = self._shared_error.draw(rng) - remaining_bias
        return np.exp((mean + own_error + shared_error[position]) / 2)

    def _observe(self, firms: Histories) -> _Observations:
        lengths, position = _find_distinct_lengths(firms.growth)
        sample_std = np.nanstd(firms.growth, axis=1, ddof=1)
        log_variance, noise = estimate_log_variance(sample_std, lengths[position] - 1.0)
        log_variance -= self.departures.bias(lengths, self.departures.mean)[position]
        noise += self.departures.added_variance(lengths)[position]
        constant = np.ones(len(log_variance))
        regressors = [constant, firms.size] if self._uses_size else [constant]
        return _Observations(log_variance, noise, np.column_stack(regressors))

    @cached_property
    def _lengths(self) -> tuple[np.ndarray, np.ndarray]:
        return _find_distinct_lengths(self._growth)

    @cached_property
    def _shared_error(self) -> SharedError:
        return SharedError(self._growth)


def _fit_prior_lines(observations: _Observations) -> tuple[Array, Array, Array]:
    """Fit the prior's line by weighted least squares, at each τ of the grid.

    Returns the lines, their covariances, and the likelihood of each τ relative to the best. The
    likelihood is the restricted one, which integrates over all lines.
    """
    log_variance, noise, design = observations
    weights = 1 / (noise + TAU_GRID[:, None] ** 2)
    outer_products = design[:, :, None] * design[:, None, :]
    covariances = np.linalg.inv(np.einsum("ti,ijk->tjk", weights, outer_products))
    moments = np.einsum("ti,ij->tj", weights, design * log_variance[:, None])
    lines = np.einsum("tjk,tk->tj", covariances, moments)

    total_squares = np.einsum("ti,i->t", weights, log_variance**2)
    residual_squares = total_squares - np.einsum("tj,tj->t", lines, moments)
    log_determinant = np.linalg.slogdet(covariances).logabsdet
    deviance = residual_squares - np.log(weights).sum(axis=1) - log_determinant
    return lines, covariances, np.exp((deviance.min() - deviance) / 2)


def _find_distinct_lengths(growth: Array) -> tuple[np.ndarray, np.ndarray]:
    """Find the numbers of growth rates that occur, and the position of each firm's among them."""
    return np.unique(np.isfinite(growth).sum(axis=1), return_inverse=True)
