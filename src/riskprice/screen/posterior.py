"""The Bayesian posterior of the firms' σ, from which the debiased index and its band both come.

A short history measures σ badly, so each firm's estimate is combined with what all firms show:

    a firm's estimate of ln σ² = its true ln σ² + bias + its own error + an error that firms share

`prior` says what to expect of the true ln σ², `departures` gives the bias, and `shared_error` the
shared error. In the subscripts of `einsum`, i is a firm and p a point of the prior's grid.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.models.firm import Array
from riskprice.screen.departures import Departures
from riskprice.screen.prior import Observations, Prior
from riskprice.screen.shared_error import SharedError
from riskprice.screen.volatility import estimate_log_variance
from riskprice.settings.specification import Specification

FIRMS_FOR_SIZE = 30  # with fewer, σ is not related to size
LEAST_SIZE_RANGE = 1e-6  # firms whose sizes differ by less give the line no slope


class Histories(NamedTuple):
    """What the posterior knows of some firms."""

    growth: Array  # firm × year, with NaN where a firm lacks the year
    size: Array  # the log of a firm's mean market cap, in multiples of each year's average cap
    sector: pd.Categorical  # that of a firm's last year

    def select(self, is_chosen: np.ndarray) -> "Histories":
        return Histories(self.growth[is_chosen], self.size[is_chosen], self.sector[is_chosen])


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
    last_rows = rows[["firm", "sector"]].drop_duplicates("firm", keep="last").set_index("firm")
    return Histories(
        growth=np.diff(np.log(flows)),
        size=np.log(relative_cap.to_numpy()),
        sector=pd.Categorical(last_rows.loc[firms, "sector"].to_numpy()),
    )


class Posterior:
    """The model above, fitted to the firms that the filters of `spec` keep."""

    def __init__(self, kept: Histories, spec: Specification) -> None:
        self._growth = kept.growth
        alpha = spec.alpha if spec.normality == "growth" else 0.0
        self.departures = Departures.measure(kept.growth, alpha)
        # The index weights firms by size, so it matters if large firms have a lower σ.
        self._uses_size = len(kept.size) >= FIRMS_FOR_SIZE and np.ptp(kept.size) > LEAST_SIZE_RANGE
        self._observations = self._observe(kept)
        self._prior = Prior(self._observations)

    def sigma(self, firms: Histories) -> Array:
        """Estimate each firm's σ as 1 / E[1/σ], since m̄ is nearly linear in 1/σ.

        The firms need not be the kept ones. The errors that firms share count only in `draw`.
        """
        observed = self._observe(firms)
        centre, centre_error = self._prior.predict(observed)
        tau_squared = self._prior.tau_squared[:, None]
        own_weight = tau_squared / (tau_squared + observed.noise)
        mean = centre + own_weight * (observed.log_variance - centre)
        variance = own_weight * observed.noise + (1 - own_weight) ** 2 * centre_error
        mean_inverse_sigma = np.exp(variance / 8 - mean / 2)  # at each point, 1/σ is lognormal
        return 1 / np.einsum("p,pi->i", self._prior.probabilities, mean_inverse_sigma)

    def draw(self, rng: np.random.Generator) -> Array:
        """Draw all the kept firms' σ together: the prior, their own errors, the shared ones."""
        log_variance, noise, _, _ = self._observations
        centre, tau_squared = self._prior.draw(self._observations, rng)
        own_weight = tau_squared / (tau_squared + noise)
        mean = centre + own_weight * (log_variance - centre)
        own_error = np.sqrt(own_weight * noise) * rng.standard_normal(len(own_weight))

        # The bias that was taken off is itself an estimate, with an error that all firms share.
        lengths, position = self._lengths
        removed_bias = self.departures.bias(lengths, self.departures.mean)
        remaining_bias = self.departures.bias(lengths, self.departures.draw(rng)) - removed_bias
        shared_error = self._shared_error.draw(rng) - remaining_bias
        return np.exp((mean + own_error + shared_error[position]) / 2)

    def _observe(self, firms: Histories) -> Observations:
        lengths, position = _find_distinct_lengths(firms.growth)
        sample_std = np.nanstd(firms.growth, axis=1, ddof=1)
        log_variance, noise = estimate_log_variance(sample_std, lengths[position] - 1.0)
        log_variance -= self.departures.bias(lengths, self.departures.mean)[position]
        noise += self.departures.added_variance(lengths)[position]
        constant = np.ones(len(log_variance))
        regressors = [constant, firms.size] if self._uses_size else [constant]
        return Observations(log_variance, noise, np.column_stack(regressors), firms.sector)

    @cached_property
    def _lengths(self) -> tuple[np.ndarray, np.ndarray]:
        return _find_distinct_lengths(self._growth)

    @cached_property
    def _shared_error(self) -> SharedError:
        return SharedError(self._growth)


def _find_distinct_lengths(growth: Array) -> tuple[np.ndarray, np.ndarray]:
    """Find the numbers of growth rates that occur, and the position of each firm's among them."""
    return np.unique(np.isfinite(growth).sum(axis=1), return_inverse=True)
