"""Read the user's own file of expected growth, which the setting `growth` may name."""

import pandas as pd

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.markets.rate_units import growth_divisor
from riskprice.clean.markets.series import read_yearly
from riskprice.clean.statements.layouts import pooled_names
from riskprice.settings.files import SeriesFile


def read_growth(file: SeriesFile) -> pd.Series:
    """Read the growth of each year, as fractions indexed by year."""
    series = read_yearly(file, "growth", pooled_names("series", "growth"))
    if series.in_fractions:
        return series.values
    declaration = Declaration(file, "growth", file)
    divisor = growth_divisor(file.path, series.values, series.says_percent, declaration)
    return series.values / divisor
