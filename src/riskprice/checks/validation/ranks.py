"""Spearman's correlation within years, with intervals from resampling whole firms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskprice.models.firm import Array

FEWEST_FIRMS = 5  # in a year, for its correlation to count
REPLICATES = 400
SEED = 2018
SAMPLE = 0  # the sample itself comes before its replicates


def rank_agreement(
    rows: pd.DataFrame, target: str, measures: list[str], rivals: Sequence[str] = ()
) -> pd.DataFrame:
    """Average each measure's yearly rank correlation with `target`, on rows that have them all.

    Years are weighted by their numbers of firms. `gain` is a measure's correlation less the first
    measure's. `lead` is the same against `best_rival`, the one of `rivals` that does best. The 95%
    intervals resample firms, since a firm's years are much alike.
    """
    rows = rows.dropna(subset=[target, *measures])
    rows = rows[rows.groupby("year")[target].transform("size") >= FEWEST_FIRMS]
    correlations, years = _mean_correlations(rows, target, measures)
    table = pd.DataFrame(
        {
            "measure": measures,
            "firms": rows["firm"].nunique(),
            "firm_years": len(rows),
            "years": years,
        }
    )
    compared = {"correlation": correlations, "gain": correlations - correlations.iloc[0]}
    of_rivals = correlations[SAMPLE][table["measure"].isin(rivals)].dropna()
    best_rival = ""
    if len(of_rivals):
        best_rival = measures[of_rivals.idxmax()]
        compared["lead"] = correlations - correlations.loc[of_rivals.idxmax()]
    for name, values in compared.items():
        resampled = values.drop(columns=SAMPLE)
        table[name] = values[SAMPLE]
        table[f"{name}_low"] = resampled.quantile(0.025, axis=1)
        table[f"{name}_high"] = resampled.quantile(0.975, axis=1)
    return table.assign(best_rival=best_rival)


def _mean_correlations(
    rows: pd.DataFrame, target: str, measures: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """Compute a measure × sample table of mean correlations, and count each measure's years."""
    firm, firms = pd.factorize(rows["firm"])
    times_drawn = np.ones((1 + REPLICATES, len(firms)))
    count = len(firms)
    if count:
        rng = np.random.default_rng(SEED)
        times_drawn[SAMPLE + 1 :] = rng.multinomial(count, [1 / count] * count, REPLICATES)

    totals, weights, years = np.zeros((3, len(measures), len(times_drawn)))
    for positions in rows.groupby("year").indices.values():
        copies, year = times_drawn[:, firm[positions]], rows.iloc[positions]
        target_scores = _rank_scores(year[target].to_numpy(), copies)
        scores = np.stack([_rank_scores(year[measure].to_numpy(), copies) for measure in measures])
        correlation = (copies * scores * target_scores).sum(axis=2)
        is_defined = np.isfinite(correlation)
        totals += len(year) * np.nan_to_num(correlation)
        weights += np.where(is_defined, len(year), 0)
        years += is_defined
    means = totals / np.where(years > 0, weights, np.nan)
    return pd.DataFrame(means), years[:, SAMPLE].astype(int)


def _rank_scores(values: Array, copies: Array) -> Array:
    """Rank the values in each sample, where `copies` says how often that sample holds each value.

    Ties share their mean rank. Ranks are centred and scaled to a sum of squares of one, so that
    the sum of products of two such scores is their correlation.
    """
    order = np.argsort(values)
    running_count = np.pad(copies[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    count_below = running_count[:, np.searchsorted(values[order], values, "left")]
    count_up_to = running_count[:, np.searchsorted(values[order], values, "right")]
    ranks = count_below + count_up_to - running_count[:, -1:]  # twice the centred rank
    length = np.sqrt((copies * ranks**2).sum(axis=1, keepdims=True))
    return ranks / np.where(length > 0, length, np.nan)
