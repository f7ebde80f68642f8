"""Read the user's own file of yields, such as FRED's DGS10.csv, which the setting `rate` names."""

import re

import pandas as pd

from riskprice.clean.markets.rate_units import yield_divisor
from riskprice.clean.markets.series import YearlySeries, read_yearly
from riskprice.clean.statements.layouts import pooled_names
from riskprice.errors import InputError
from riskprice.settings.files import series_file
from riskprice.settings.specification import Specification


def read_yields(spec: Specification) -> pd.Series:
    """Read the yield at the end of each year, as fractions indexed by year."""
    series = read_yield_series(spec)
    yields = series.values
    if not series.in_fractions:
        said_to_be_percent = series.says_percent or _is_published_in_percent(series.column)
        yields = yields / yield_divisor(str(spec.rate), yields, said_to_be_percent)
    if (yields >= 1).any():
        raise InputError(
            f"{spec.rate}: the yield for {yields.idxmax()} would be {yields.max():.0%}. "
            "Check the settings rate_unit and rate_column."
        )
    return yields


def read_yield_series(spec: Specification) -> YearlySeries:
    """Read the series that `rate_column` names, or else the ten-year yield, or the only one."""
    file = series_file(str(spec.rate))
    if spec.rate_column:
        file = file.model_copy(update={"column": spec.rate_column})
    if spec.rate_unit != "auto":
        file = file.model_copy(update={"unit": spec.rate_unit})
    usual_names = pooled_names("series", "ten_year_yield")
    return read_yearly(file, "rate", usual_names, choosing_setting="rate_column")


def _is_published_in_percent(column: str) -> bool:
    return any(re.fullmatch(pattern, column) for pattern in pooled_names("series", "in_percent"))
