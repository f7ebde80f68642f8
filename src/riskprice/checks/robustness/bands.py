"""Bands from replicates.

With the posterior σ a band holds the true value, at the stated level, if the model holds. With any
other it is for the median of its estimator: what the same method would give, in the middle, had the
same firms at the same prices had other histories of growth. That leaves the estimator's bias in.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from riskprice.checks.robustness.resampling import Sample
from riskprice.models.firm import Array
from riskprice.solve.firm_years import as_first_known

MOST_RESAMPLES, BATCH = 2000, 100  # of the firms


def compute_interval(
    estimate: Array, replicates: Array, level: float, from_posterior: bool, logs: bool = True
) -> tuple[Array, Array]:
    """Draws from the posterior give their own quantiles.

    Bootstrap replicates give the basic interval about their median, in logs where all is positive.
    They sit off-centre, because m̄ is convex in σ and the robust σ is biased, so it is their
    distance from their own median that carries over to the estimate.
    """
    low, middle, high = np.quantile(replicates, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    if from_posterior:
        return low, high
    positive = (estimate > 0) & (low > 0) & logs
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            np.where(positive, estimate * middle / high, estimate + middle - high),
            np.where(positive, estimate * middle / low, estimate + middle - low),
        )


def compute_bands(
    sample: Sample, replicates: Mapping[str, Array], level: float, seed: int = 0
) -> dict[str, pd.DataFrame]:
    """The tables `market_bands`, `change_bands`, `sector_bands` and `firm_bands`."""
    estimates, from_posterior = sample.series(sample.sigma[None]), sample.from_posterior
    if from_posterior:
        # Estimates of σ are pulled together, so their own CV would understate the firms'.
        estimates |= {
            name: np.median(replicates[name], axis=0)[None] for name in ("market_cv", "sector_cv")
        }
    tables = {}
    for scope, cells in (("market", sample.market), ("sector", sample.sectors)):
        table = cells.keys.copy()
        for name in ("mbar", "cv"):
            table[name] = estimate = estimates[f"{scope}_{name}"][0]
            limits = compute_interval(
                estimate, replicates[f"{scope}_{name}"], level, from_posterior
            )
            table[f"{name}_low"], table[f"{name}_high"] = limits
        tables[f"{scope}_bands"] = table

    market, index = tables["market_bands"], estimates["market_mbar"][0]
    others = _other_firms(sample, min(len(replicates["sigma"]), MOST_RESAMPLES), seed)
    market["firms_low"], market["firms_high"] = _quantiles(others, level)
    start, end = np.triu_indices(len(market), 1)
    years, change = market["year"].to_numpy(), index[end] - index[start]
    drawn = replicates["market_mbar"][:, end] - replicates["market_mbar"][:, start]
    low, high = compute_interval(change, drawn, level, from_posterior, logs=False)
    changes = pd.DataFrame({"from_year": years[start], "to_year": years[end], "change": change})
    # In real time each year's σ is drawn apart, which says nothing of the errors that years share.
    changes["change_low"], changes["change_high"] = (
        (np.nan, np.nan) if sample.spec.real_time else (low, high)
    )
    changes["firms_low"], changes["firms_high"] = _quantiles(
        others[:, end] - others[:, start], level
    )

    # m̄ nearly always falls in σ, but not for a firm that is almost all option, so look inside too.
    sigmas = np.geomspace(
        *compute_interval(sample.sigma, replicates["sigma"], level, from_posterior), 5
    )
    mbar = sample.mbar(sigmas if from_posterior else np.vstack([sigmas, sample.sigma]))
    firms = sample.rows.filter(["firm", "year", "mbar", "as_of"])
    firms = as_first_known(firms.assign(mbar_low=mbar.min(axis=0), mbar_high=mbar.max(axis=0)))
    return tables | {"change_bands": changes, "firm_bands": firms}


def _other_firms(sample: Sample, count: int, seed: int) -> Array:
    """The index of firms drawn with replacement, each with its own m̄ and market caps."""
    cells, rng = sample.market, np.random.default_rng(seed)
    parts, firms = cells.by_firm(sample.rows["mbar"].to_numpy()[sample.counted]), len(cells.firms)
    # einsum sums in the same order on any machine. BLAS does not, but it is far quicker.
    weigh = np.matmul if sample.large else partial(np.einsum, "ri,iy")
    batches = []
    for done in range(0, count, BATCH):
        times = rng.multinomial(firms, np.full(firms, 1 / firms), min(BATCH, count - done))
        times = times.astype(float)
        sums = [(weigh(times, top), weigh(times, bottom)) for top, bottom in parts]
        batches.append(cells.index_of_sums(sums, sample.spec.index))
    return np.vstack(batches)


def _quantiles(draws: Array, level: float) -> Array:
    """A draw may lack a thin year."""
    return pd.DataFrame(draws).quantile([(1 - level) / 2, (1 + level) / 2]).to_numpy()
