"""The risk-free rate of each year."""

import re
from functools import cache
from typing import TYPE_CHECKING

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import YEAR_END_YIELDS
from riskprice.settings.files import series_file
from riskprice.settings.specification import BUNDLED_YIELDS, Specification
from riskprice.wording import all_years

if TYPE_CHECKING:
    from riskprice.clean.markets.series import YearlySeries

USUAL_COLUMNS = ["DGS10", "10 Yr", "ten_year", "yield", "rate"]
# FRED's Treasury series and the Treasury's own file are always in percent.
IN_PERCENT = r"d?gs\d+(mo)?|\d+(yr|mo)"
LOWEST_PERCENT = 0.2  # no long yield has stayed below it for years on end
SHORTEST_TENOR = 120  # months, to stand for a perpetuity


def risk_free_rates(spec: Specification, years: pd.Series) -> pd.Series:
    """r for each of `years`, or an error that names the years without a usable yield."""
    if not isinstance(spec.rate, str):
        return pd.Series(spec.rate, index=years.index)
    rates = years.map(yields(spec))
    if rates.isna().any():
        raise InputError(
            f"rate: {spec.rate} has no year-end yield for {all_years(years[rates.isna()])}."
        )
    if (rates <= 0).any():
        raise InputError(
            f"rate: {spec.rate} is not positive in {all_years(years[rates <= 0])}, so "
            "perpetual fixed charges have no finite value. Use a longer maturity or a constant "
            "rate."
        )
    return rates


def yields(spec: Specification) -> pd.Series:
    """The yield series that `spec.rate` names, as fractions by year."""
    if spec.rate in BUNDLED_YIELDS:
        return _bundled()[spec.rate]
    series = _series(spec)
    values = series.values if series.in_fractions else _from_percent(str(spec.rate), series)
    if (values >= 1).any():
        raise InputError(
            f"{spec.rate}: the yield for {values.idxmax()} would be {values.max():.0%}. "
            "Check the settings rate_unit and rate_column."
        )
    return values


def tenor_note(spec: Specification) -> str:
    """A word on a short yield that was read only because the file has no other."""
    if not isinstance(spec.rate, str) or spec.rate in BUNDLED_YIELDS or spec.rate_column:
        return ""
    file = series_file(spec.rate)
    months = None if file.column or "value" in file.columns else _series(spec).months
    if months is None or months >= SHORTEST_TENOR:
        return ""
    tenor = f"{months:g}-month" if months % 12 else f"{months / 12:g}-year"
    return (
        f"rate: {spec.rate} holds the {tenor} yield alone, so that is used. The model discounts "
        "perpetual charges, which calls for ten years or more."
    )


def _series(spec: Specification) -> "YearlySeries":
    from riskprice.clean.markets.series import read_yearly

    file = series_file(str(spec.rate))
    if spec.rate_column:
        file = file.model_copy(update={"column": spec.rate_column})
    if spec.rate_unit != "auto":
        file = file.model_copy(update={"unit": spec.rate_unit})
    return read_yearly(file, "rate", USUAL_COLUMNS, "rate_column")


@cache
def _bundled() -> pd.DataFrame:
    return pd.read_csv(YEAR_END_YIELDS, index_col="year") / 100


def _from_percent(name: str, series: "YearlySeries") -> pd.Series:
    """Yields with no declared unit, which must plainly be in percent."""
    values, advice = series.values, "Set rate_unit=fraction or rate_unit=percent."
    is_published_so = series.says_percent or re.fullmatch(IN_PERCENT, series.column)
    if not is_published_so and not (values.abs() >= 1).any():
        raise InputError(
            f"{name}: every yield is below 1, so they could be in percent or fractions. {advice}"
        )
    if is_published_so and len(values) > 2 and values.max() < LOWEST_PERCENT:
        raise InputError(
            f"{name}: this column is published in percent, but its values look like fractions. "
            f"{advice}"
        )
    return values / 100
