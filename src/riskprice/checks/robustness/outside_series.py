"""The index beside outside series, such as an implied equity premium or the VIX."""

from collections.abc import Mapping

import pandas as pd

from riskprice.aggregate.series import yearly_change
from riskprice.checks.robustness.diagnostics import correlation
from riskprice.clean import MONTHLY, YearlySeries, read_yearly
from riskprice.settings.robustness import Comparison

JUNE = 6


def read_series(comparisons: Mapping[str, Comparison]) -> dict[str, YearlySeries]:
    return {name: read_yearly(file, f"comparisons.{name}") for name, file in comparisons.items()}


def tabulate_by_year(series: Mapping[str, YearlySeries], at_mid_year: bool = False) -> pd.DataFrame:
    """`series, year, value` at each year's end, or at the end of June."""
    values = {n: _mid_years(each) if at_mid_year else each.values for n, each in series.items()}
    return _stacked(values, "year")


def tabulate_by_month(series: Mapping[str, YearlySeries]) -> pd.DataFrame:
    """`series, month, value` at each month's end, of the series that have a value every month."""
    values = {name: _month_ends(each) for name, each in series.items() if _is_monthly(each)}
    return _stacked({name: each.rename(str) for name, each in values.items()}, "month")


def _stacked(values: Mapping[str, pd.Series], period: str) -> pd.DataFrame:
    if not values:
        return pd.DataFrame(columns=["series", period, "value"])
    return pd.concat(values, names=["series", period]).reset_index()


def _is_monthly(series: YearlySeries) -> bool:
    return series.by_day.index.diff().days.to_series().median() < MONTHLY


def _month_ends(series: YearlySeries) -> pd.Series:
    return series.by_day.groupby(series.by_day.index.to_period("M")).last()


def _mid_years(series: YearlySeries) -> pd.Series:
    """June's last value. A series without one has the mean of the year-ends on either side."""
    if not _is_monthly(series):
        return (series.values - yearly_change(series.values) / 2).loc[lambda mean: mean.notna()]
    months = _month_ends(series)
    return months[months.index.month == JUNE].rename(lambda month: month.year)


def correlate_with_outside(scenarios: pd.DataFrame, outside: pd.DataFrame) -> pd.DataFrame:
    """Correlations in levels and in one-year changes, for the base and each other rate."""
    rows = []
    changes = scenarios["changes"]
    indices = scenarios[(changes == "") | changes.str.startswith("rate")].dropna(subset="year")
    for name, series in outside.groupby("series", sort=False):
        theirs = series.set_index("year")["value"]
        for (scenario, rate), market in indices.groupby(["scenario", "rate"], sort=False):
            ours = market.set_index("year")["mbar"]
            years = len(ours.index.intersection(theirs.index))
            both = (
                correlation(ours, theirs),
                correlation(yearly_change(ours), yearly_change(theirs)),
            )
            rows.append((name, scenario, rate, years, *both))
    return pd.DataFrame(rows, columns=["series", "scenario", "rate", "years", "levels", "changes"])
