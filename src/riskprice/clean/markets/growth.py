"""Read the user's own file of expected growth, which the setting `growth` may name."""

import pandas as pd

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.markets.rate_units import growth_divisor
from riskprice.clean.markets.series import YearlySeries, read_yearly
from riskprice.clean.statements.layouts import pooled_names
from riskprice.settings.files import SeriesFile


def read_growth(file: SeriesFile) -> pd.Series:
    """Read the growth of each year, as fractions indexed by year."""
    series, divisor = _read_with_divisor(file)
    return series.values / divisor


def growth_title_note(file: SeriesFile) -> str:
    """Say if the values are read as fractions although their title says percent; else return ""."""
    series, divisor = _read_with_divisor(file)
    if series.in_fractions or not series.says_percent or divisor != 1 or not series.values.any():
        return ""
    size = series.values.abs().max()
    return (
        f"growth: {file.path} is titled as percent, but its values are so small that {size:g} is "
        f"read as {100 * size:g}%. Set growth.unit=fraction to confirm, or growth.unit=percent."
    )


def _read_with_divisor(file: SeriesFile) -> tuple[YearlySeries, float]:
    series = read_yearly(file, "growth", pooled_names("series", "growth"))
    if series.in_fractions:
        return series, 1.0
    declaration = Declaration(file, "growth", file)
    return series, growth_divisor(file.path, series.values, series.says_percent, declaration)
