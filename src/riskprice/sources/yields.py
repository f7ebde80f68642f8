"""The risk-free rate of each year."""

import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import YEAR_END_YIELDS, locate
from riskprice.settings.source import Dialect
from riskprice.settings.specification import BUNDLED_YIELDS, Specification

if TYPE_CHECKING:
    from riskprice.sources.series import YearlySeries

USUAL_COLUMNS = ["DGS10", "10 Yr", "ten_year", "yield", "rate"]
# FRED's Treasury series and the Treasury's own file are always in percent.
IN_PERCENT = r"d?gs\d+(mo)?|\d+(yr|mo)|.*(percent|pct).*"


def risk_free_rates(spec: Specification, years: pd.Series) -> pd.Series:
    """r for each of `years`, or an error that names the years without a usable yield."""
    if not isinstance(spec.rate, str):
        return pd.Series(spec.rate, index=years.index)
    rates = years.map(yields(spec))
    if rates.isna().any():
        raise InputError(
            f"rate: {spec.rate} has no year-end yield for {_list(years[rates.isna()])}."
        )
    if (rates <= 0).any():
        raise InputError(
            f"rate: {spec.rate} is not positive in {_list(years[rates <= 0])}, so perpetual fixed "
            "charges have no finite value. Use a longer maturity or a constant rate."
        )
    return rates


def yields(spec: Specification) -> pd.Series:
    """The yield series that `spec.rate` names, as fractions by year."""
    if spec.rate in BUNDLED_YIELDS:
        return _bundled()[spec.rate]
    return _read_yields(locate(str(spec.rate)), spec.rate_column, spec.rate_unit)


def tenor_note(spec: Specification) -> str:
    """A word on a short yield that was read only because the file has no other."""
    if not isinstance(spec.rate, str) or spec.rate in BUNDLED_YIELDS or spec.rate_column:
        return ""
    months = _series(locate(spec.rate), None).months
    if months is None or months >= 120:
        return ""
    tenor = f"{months}-month" if months % 12 else f"{months // 12}-year"
    return (
        f"rate: {spec.rate} holds the {tenor} yield alone, so that is used. The model discounts "
        "perpetual charges, which calls for ten years or more."
    )


def _series(path: Path, column: str | None) -> "YearlySeries":
    from riskprice.sources.series import read_yearly

    return read_yearly(path, [column] if column else USUAL_COLUMNS, Dialect(), "rate_column")


@cache
def _bundled() -> pd.DataFrame:
    return pd.read_csv(YEAR_END_YIELDS, index_col="year") / 100


def _read_yields(path: Path, column: str | None, unit: str) -> pd.Series:
    series = _series(path, column)
    values = series.values
    if series.percent_signs:
        return values
    if unit == "auto":
        if not re.fullmatch(IN_PERCENT, series.column) and not (values.abs() >= 1).any():
            raise InputError(
                f"{path}: every yield is below 1, so they could be in percent or fractions. "
                "Set rate_unit=fraction or rate_unit=percent."
            )
        if re.fullmatch(IN_PERCENT, series.column) and len(values) > 2 and values.max() < 0.2:
            raise InputError(
                f"{path}: this column is published in percent, but its values look like "
                "fractions. Set rate_unit=fraction or rate_unit=percent."
            )
    values = values if unit == "fraction" else values / 100
    if (values >= 1).any():
        raise InputError(
            f"{path}: the yield for {values.idxmax()} would be {values.max():.0%}. "
            "Check the settings rate_unit and rate_column."
        )
    return values


def _list(years: pd.Series) -> str:
    return ", ".join(map(str, sorted(years.unique())))
