"""Bands, or intervals, for the index and its parts, from the replicates of `resampling`.

With the posterior σ, a band holds the true value at the stated level, if the model holds.

With any other σ, the band is a bootstrap interval for the estimator's median: the typical result of
the same method, had the same firms at the same prices had other histories of growth. The
estimator's bias stays in it.

The columns `firms_low` and `firms_high` answer another question: how much the index would vary over
other samples of firms, with each firm's m̄ taken as known.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.checks.robustness.resampling import Sample
from riskprice.models.firm import Array
from riskprice.solve.firm_years import as_first_known

MOST_RESAMPLES = 2000  # of the firms
RESAMPLES_IN_BATCH = 100  # bounds memory
SIGMAS_IN_BAND = 5  # the values of σ at which a firm's m̄ is tried, from one limit to the other

Replicates = Mapping[str, Array]


def compute_bands(
    sample: Sample, replicates: Replicates, level: float, seed: int = 0
) -> dict[str, pd.DataFrame]:
    """Build the tables `market_bands`, `sector_bands`, `change_bands` and `firm_bands`."""
    estimates = {name: values[0] for name, values in sample.series(sample.sigma[None]).items()}
    if sample.from_posterior:
        # Estimates of σ are pulled together, so their own CV would understate the firms'.
        for name in ("market_cv", "sector_cv"):
            estimates[name] = np.median(replicates[name], axis=0)

    def tabulate(scope: str, cells: Cells) -> pd.DataFrame:
        table = cells.keys.copy()
        for name in ("mbar", "cv"):
            estimate, drawn = estimates[f"{scope}_{name}"], replicates[f"{scope}_{name}"]
            low, high = compute_interval(estimate, drawn, level, sample.from_posterior)
            table[name], table[f"{name}_low"], table[f"{name}_high"] = estimate, low, high
        return table

    market = tabulate("market", sample.market)
    resampled = _resample_firms(sample, min(len(replicates["sigma"]), MOST_RESAMPLES), seed)
    market["firms_low"], market["firms_high"] = _central_quantiles(resampled, level)
    return {
        "market_bands": market,
        "sector_bands": tabulate("sector", sample.sectors),
        "change_bands": _bound_changes(sample, market, replicates["market_mbar"], resampled, level),
        "firm_bands": _bound_firm_years(sample, replicates["sigma"], level),
    }


def compute_interval(
    estimate: Array, replicates: Array, level: float, from_posterior: bool, logs: bool = True
) -> tuple[Array, Array]:
    """Compute the lower and upper limits from replicates, which run along the first axis.

    Draws from the posterior give their own quantiles. Bootstrap replicates give the basic interval
    about their median, in logs where all is positive. They sit off-centre, because m̄ is convex in σ
    and the robust σ is biased, so it is their distance from their own median that carries over to
    the estimate.
    """
    low, middle, high = np.quantile(replicates, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    if from_posterior:
        return low, high
    in_logs = (estimate > 0) & (low > 0) & logs
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            np.where(in_logs, estimate * middle / high, estimate + middle - high),
            np.where(in_logs, estimate * middle / low, estimate + middle - low),
        )


def _bound_changes(
    sample: Sample, market: pd.DataFrame, replicates: Array, resampled: Array, level: float
) -> pd.DataFrame:
    """Tabulate the index's change between every two years, with both kinds of band."""
    years, index = market["year"].to_numpy(), market["mbar"].to_numpy()
    start, end = np.triu_indices(len(market), 1)
    change = index[end] - index[start]
    table = pd.DataFrame({"from_year": years[start], "to_year": years[end], "change": change})
    if sample.spec.real_time:
        # Each year's σ is drawn apart, which says nothing of the errors that years share.
        table["change_low"] = table["change_high"] = np.nan
    else:
        drawn = replicates[:, end] - replicates[:, start]
        limits = compute_interval(change, drawn, level, sample.from_posterior, logs=False)
        table["change_low"], table["change_high"] = limits
    resampled_change = resampled[:, end] - resampled[:, start]
    table["firms_low"], table["firms_high"] = _central_quantiles(resampled_change, level)
    return table


def _bound_firm_years(sample: Sample, drawn_sigma: Array, level: float) -> pd.DataFrame:
    """Tabulate each firm-year's lowest and highest m̄ within the band of its σ."""
    low, high = compute_interval(sample.sigma, drawn_sigma, level, sample.from_posterior)
    # m̄ nearly always falls in σ, but not for a firm that is almost all option, so look inside too.
    sigmas = np.geomspace(low, high, SIGMAS_IN_BAND)
    if not sample.from_posterior:
        sigmas = np.vstack([sigmas, sample.sigma])
    mbar = sample.mbar(sigmas)
    rows = sample.rows.filter(["firm", "year", "mbar", "as_of"])
    return as_first_known(rows.assign(mbar_low=mbar.min(axis=0), mbar_high=mbar.max(axis=0)))


def _resample_firms(sample: Sample, count: int, seed: int) -> Array:
    """Draw the firms with replacement `count` times, and return each draw's index as a row."""
    cells, rng = sample.market, np.random.default_rng(seed)
    by_firm = cells.sums_by_firm(sample.rows["mbar"].to_numpy()[sample.counted])
    firm_count = len(cells.firms)
    chances = np.full(firm_count, 1 / firm_count)
    # einsum sums in the same order on any machine. BLAS does not, but it is far quicker.
    multiply = np.matmul if sample.large else partial(np.einsum, "ri,iy")
    batches = []
    for done in range(0, count, RESAMPLES_IN_BATCH):
        size = min(RESAMPLES_IN_BATCH, count - done)
        copies = rng.multinomial(firm_count, chances, size).astype(float)  # draw × firm
        sums = [(multiply(copies, weighted), multiply(copies, caps)) for weighted, caps in by_firm]
        batches.append(cells.index_of_sums(sums, sample.spec.index))
    return np.vstack(batches)


def _central_quantiles(draws: Array, level: float) -> Array:
    # pandas passes over NaN, which a draw has if it lacks all the firms of a thin year.
    return pd.DataFrame(draws).quantile([(1 - level) / 2, (1 + level) / 2]).to_numpy()
