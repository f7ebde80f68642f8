"""How closely two estimates agree: those of two datasets, or in real time and with hindsight."""

import numpy as np
import pandas as pd

from riskprice.checks.robustness.diagnostics import correlation
from riskprice.clean import match_ids
from riskprice.screen.verdicts import KEPT

COMPARED = {"state_variable": "δ", "market_cap": "Market cap", "mbar": "m̄"}
CLOSE = 0.05  # two values within this share of each other count as agreeing
Dataset = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]  # its panel, dates and firm-years


def shared_firm_years(dataset: Dataset, other_dataset: Dataset) -> pd.DataFrame:
    """Set δ, market cap and m̄ side by side, for the firm-years that both panels have.

    The other dataset's columns end in `_other`. Its amounts are put in the first one's unit, by the
    power of a thousand that brings the two nearest.
    """
    rows, other_rows = _select_compared(*dataset), _select_compared(*other_dataset)
    other_ids = match_ids(rows["id"].unique(), other_rows["id"].unique())
    rows["id"] = rows["id"].map(other_ids).astype("str")
    shared = rows.merge(other_rows, on=["id", "year"], suffixes=("", "_other")).drop(columns="id")

    # A company that is listed twice counts once, under the id that is kept and so has an m̄.
    solved_first = shared.sort_values("mbar", key=pd.isna, kind="stable")
    shared = solved_first.drop_duplicates(["firm_other", "year"])
    shared = shared.sort_index().reset_index(drop=True)
    if len(shared):
        digits_apart = np.log10(shared["state_variable"] / shared["state_variable_other"]).median()
        shared[["state_variable_other", "market_cap_other"]] *= 1000.0 ** round(digits_apart / 3)
    return shared


def _select_compared(
    panel: pd.DataFrame, dates: pd.DataFrame, firm_years: pd.DataFrame
) -> pd.DataFrame:
    """Select the compared columns, with an `id` that adds any ticker, as in "320193|AAPL"."""
    ids = panel["firm"].mask(dates["ticker"] != "", panel["firm"] + "|" + dates["ticker"])
    rows = panel[["firm", "year", "state_variable", "market_cap"]].assign(id=ids)
    return rows.merge(firm_years[["firm", "year", "mbar"]], how="left", on=["firm", "year"])


def measure_agreement(shared: pd.DataFrame) -> pd.DataFrame:
    """Summarise the gaps in each quantity of `shared_firm_years`, as shares of the other value."""
    rows = []
    for column, name in COMPARED.items():
        pairs = shared[[column, f"{column}_other"]].dropna()
        values, other_values = pairs[column], pairs[f"{column}_other"]
        gap = (values - other_values) / other_values.abs()
        rows.append(
            {
                "quantity": name,
                "firm_years": len(pairs),
                "median_gap": gap.median(),
                "median_absolute_gap": gap.abs().median(),
                "share_close": (gap.abs() <= CLOSE).mean(),
                "rank_correlation": correlation(values.rank(), other_values.rank()),
            }
        )
    return pd.DataFrame(rows)


def differing_verdicts(real_time: pd.DataFrame, hindsight: pd.DataFrame) -> pd.Series:
    """Find each year's share of firms kept in real time or with hindsight, but not both."""
    present = real_time[real_time["last_year"] == real_time["as_of"]]
    is_kept_then = present["verdict"] == KEPT
    is_kept_later = present["firm"].isin(hindsight.loc[hindsight["verdict"] == KEPT, "firm"])
    return (is_kept_then != is_kept_later).groupby(present["as_of"]).mean()
