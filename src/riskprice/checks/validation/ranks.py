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
    """Each measure's mean yearly rank correlation with `target`, on the rows that have them all.

    A year weighs as many as its firms. `gain` is the lead over the first measure, and `lead` that
    over `best_rival`, the one of `rivals` that does best. The 95% intervals resample firms, since a
    firm's years are much alike.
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
    """The mean over years, with measures down and samples across; and each measure's years."""
    firm, firms = pd.factorize(rows["firm"])
    times_drawn = np.ones((1 + REPLICATES, len(firms)))
    if count := len(firms):
        rng = np.random.default_rng(SEED)
        times_drawn[SAMPLE + 1 :] = rng.multinomial(count, [1 / count] * count, REPLICATES)

    total, weight, years = np.zeros((3, len(measures), len(times_drawn)))
    for positions in rows.groupby("year").indices.values():
        copies, year = times_drawn[:, firm[positions]], rows.iloc[positions]
        theirs = _scores(year[target].to_numpy(), copies)
        ours = np.stack([_scores(year[measure].to_numpy(), copies) for measure in measures])
        correlation = (copies * ours * theirs).sum(axis=2)
        total += len(year) * np.nan_to_num(correlation)
        weight += len(year) * np.isfinite(correlation)
        years += np.isfinite(correlation)
    return pd.DataFrame(total / np.where(years > 0, weight, np.nan)), years[:, SAMPLE].astype(int)


def _scores(values: Array, copies: Array) -> Array:
    """Centred mid-ranks of unit length, in each sample that holds `copies` of the values."""
    order = np.argsort(values)
    below = np.pad(copies[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
    ranks = below[:, first] + below[:, last] - below[:, -1:]
    length = np.sqrt((copies * ranks**2).sum(axis=1, keepdims=True))
    return ranks / np.where(length > 0, length, np.nan)
