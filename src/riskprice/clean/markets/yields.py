"""Give the risk-free rate of each year, as the setting `rate` defines it.

`rate` is a constant, the name of a bundled series of Treasury yields, or the user's own file.
"""

from functools import cache

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import YEAR_END_YIELDS
from riskprice.settings.files import series_file
from riskprice.settings.specification import BUNDLED_YIELDS, Specification
from riskprice.wording import all_years

SHORTEST_TENOR = 120  # months, for a yield to stand for that of a perpetuity


def risk_free_rates(spec: Specification, years: pd.Series) -> pd.Series:
    """Return r for each of the `years`, or raise an error that names those without a usable one."""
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
    """Return the year-end yields that `spec.rate` names, as fractions indexed by year."""
    if spec.rate in BUNDLED_YIELDS:
        return _read_bundled_yields()[spec.rate]
    # Imported late, so that a job with a bundled rate does not load the readers of files.
    from riskprice.clean.markets.yield_files import read_yields

    return read_yields(spec)


def tenor_note(spec: Specification) -> str:
    """Warn of a short yield that is used only because the file has no other; else return ""."""
    if not isinstance(spec.rate, str) or spec.rate in BUNDLED_YIELDS:
        return ""
    file = series_file(spec.rate)
    user_chose_the_column = spec.rate_column or file.column or "value" in file.columns
    if user_chose_the_column:
        return ""
    from riskprice.clean.markets.yield_files import read_yield_series

    months = read_yield_series(spec).tenor_months
    if months is None or months >= SHORTEST_TENOR:
        return ""
    tenor = f"{months / 12:g}-year" if months % 12 == 0 else f"{months:g}-month"
    return (
        f"rate: {spec.rate} holds the {tenor} yield alone, so that is used. The model discounts "
        "perpetual charges, which calls for ten years or more."
    )


@cache
def _read_bundled_yields() -> pd.DataFrame:
    return pd.read_csv(YEAR_END_YIELDS, index_col="year") / 100
