"""How closely two estimates agree: those of two datasets, or in real time and with hindsight."""

import numpy as np
import pandas as pd

from riskprice.checks.robustness.diagnostics import correlation
from riskprice.clean import match_ids
from riskprice.screen.verdicts import KEPT

COMPARED = {"state_variable": "δ", "market_cap": "Market cap", "mbar": "m̄"}
CLOSE = 0.05
Side = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]  # a panel, its dates and its firm-years


def shared_firm_years(ours: Side, theirs: Side) -> pd.DataFrame:
    """δ, market cap and m̄ on both sides, for the firm-years that the two panels share.

    Their amounts are put in our unit, by the power of a thousand that brings the two nearest.
    """
    left, right = (
        panel[["firm", "year", "state_variable", "market_cap"]]
        .assign(id=panel["firm"].mask(dates["ticker"] != "", panel["firm"] + "|" + dates["ticker"]))
        .merge(firm_years[["firm", "year", "mbar"]], "left", ["firm", "year"])
        for panel, dates, firm_years in (ours, theirs)
    )
    left["id"] = left["id"].map(match_ids(left["id"].unique(), right["id"].unique())).astype("str")
    both = left.merge(right, on=["id", "year"], suffixes=("", "_other")).drop(columns="id")
    # A company that is listed twice counts once, under the id that is kept.
    both = both.sort_values("mbar", key=pd.isna, kind="stable")
    both = both.drop_duplicates(["firm_other", "year"]).sort_index().reset_index(drop=True)
    if len(both):
        gap = np.log10(both["state_variable"] / both["state_variable_other"]).median()
        both[["state_variable_other", "market_cap_other"]] *= 1000.0 ** round(gap / 3)
    return both


def measure_agreement(shared: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for column, name in COMPARED.items():
        both = shared[[column, f"{column}_other"]].dropna()
        ours, theirs = both[column], both[f"{column}_other"]
        gap = (ours - theirs) / theirs.abs()
        close, ranks = (gap.abs() <= CLOSE).mean(), correlation(ours.rank(), theirs.rank())
        rows.append((name, len(both), gap.median(), gap.abs().median(), close, ranks))
    columns = ["firm_years", "median_gap", "median_absolute_gap", "share_close", "rank_correlation"]
    return pd.DataFrame(rows, columns=["quantity", *columns])


def differing_verdicts(real_time: pd.DataFrame, hindsight: pd.DataFrame) -> pd.Series:
    """By year, the share of the firms then present that one of the two keeps and the other not."""
    real_time = real_time[real_time["last_year"] == real_time["as_of"]]
    later = real_time["firm"].isin(hindsight["firm"][hindsight["verdict"] == KEPT])
    return ((real_time["verdict"] == KEPT) != later).groupby(real_time["as_of"]).mean()
