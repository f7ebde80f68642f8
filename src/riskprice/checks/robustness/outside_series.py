"""The index beside outside series, such as an implied equity premium or the VIX."""

from collections.abc import Mapping

import pandas as pd

from riskprice.aggregate.series import yearly_change
from riskprice.checks.robustness.diagnostics import correlation
from riskprice.clean import MONTHLY, YearlySeries, read_yearly
from riskprice.settings.robustness import Comparison

JUNE = 6
RATE_SETTINGS = frozenset({"rate", "rate_column", "rate_unit"})


def read_series(comparisons: Mapping[str, Comparison]) -> dict[str, YearlySeries]:
    return {name: read_yearly(file, f"comparisons.{name}") for name, file in comparisons.items()}


def tabulate_by_year(series: Mapping[str, YearlySeries], at_mid_year: bool = False) -> pd.DataFrame:
    """Tabulate `series, year, value` at each year's end, or at the end of each June."""
    values = {
        name: _mid_year_values(outside) if at_mid_year else outside.values
        for name, outside in series.items()
    }
    return _stack(values, "year")


def tabulate_by_month(series: Mapping[str, YearlySeries]) -> pd.DataFrame:
    """Tabulate `series, month, value` at each month's end, for the monthly and daily series."""
    values = {
        name: _month_end_values(outside).rename(str)
        for name, outside in series.items()
        if _is_monthly(outside)
    }
    return _stack(values, "month")


def _stack(values: Mapping[str, pd.Series], period: str) -> pd.DataFrame:
    if not values:
        return pd.DataFrame(columns=["series", period, "value"])
    return pd.concat(values, names=["series", period]).reset_index()


def _is_monthly(series: YearlySeries) -> bool:
    """Check whether a series has a value every month, or more often."""
    days_apart = series.by_day.index.diff().days
    return days_apart.to_series().median() < MONTHLY


def _month_end_values(series: YearlySeries) -> pd.Series:
    return series.by_day.groupby(series.by_day.index.to_period("M")).last()


def _mid_year_values(series: YearlySeries) -> pd.Series:
    """Take June's last value, or for a yearly series the mean of the year-ends on either side."""
    if _is_monthly(series):
        months = _month_end_values(series)
        return months[months.index.month == JUNE].rename(lambda month: month.year)
    midpoints = series.values - yearly_change(series.values) / 2
    return midpoints[midpoints.notna()]


def correlate_with_outside(scenarios: pd.DataFrame, outside: pd.DataFrame) -> pd.DataFrame:
    """Correlate each outside series with the index, in levels and in yearly changes.

    `scenarios` is the sensitivity table. The index is taken under its base, and under each scenario
    that changes the rate and nothing else.
    """
    changes_only_the_rate = scenarios["changes"].str.split().map(RATE_SETTINGS.issuperset)
    indices = scenarios[changes_only_the_rate.astype(bool)].dropna(subset="year")
    rows = []
    for name, series in outside.groupby("series", sort=False):
        values = series.set_index("year")["value"]
        for (scenario, rate), market in indices.groupby(["scenario", "rate"], sort=False):
            index = market.set_index("year")["mbar"]
            years = len(index.index.intersection(values.index))
            in_levels = correlation(index, values)
            in_changes = correlation(yearly_change(index), yearly_change(values))
            rows.append((name, scenario, rate, years, in_levels, in_changes))
    return pd.DataFrame(rows, columns=["series", "scenario", "rate", "years", "levels", "changes"])
