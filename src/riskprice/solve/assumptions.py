"""The growth and the rates that a specification assumes in each year."""

import pandas as pd

from riskprice.clean import risk_free_rates, yields
from riskprice.errors import InputError
from riskprice.locations import SURVEY_GROWTH
from riskprice.settings.files import series_file
from riskprice.settings.specification import BUNDLED_GROWTH, Specification
from riskprice.wording import all_years


def rates(spec: Specification, years: pd.Series) -> pd.Series:
    """r for each of `years`. It must exceed the growth of charges, or they have no finite value."""
    if isinstance(spec.rate, str):
        _require(f"rate: {spec.rate} has no year-end yield", yields(spec), years)
    rate = risk_free_rates(spec, years)
    if (low := rate <= spec.charge_growth).any():
        raise InputError(
            f"charge_growth: {spec.charge_growth:g} is not below the rate in "
            f"{all_years(years[low])}, so the charges have no finite value. Lower it."
        )
    return rate


def growth(spec: Specification, rows: pd.DataFrame) -> pd.Series | float:
    """μ for firm-years that have their `rate` and their firm's own `mu`."""
    if not isinstance(spec.growth, str):
        return spec.growth
    if spec.growth in ("estimated", "rate"):
        return rows["mu" if spec.growth == "estimated" else "rate"]
    series = yearly_growth(spec)
    _require(f"growth: {spec.growth} has no value", series, rows["year"])
    return rows["year"].map(series)


def yearly_growth(spec: Specification) -> pd.Series:
    """The series that `spec.growth` names, as fractions by year."""
    if spec.growth == BUNDLED_GROWTH:
        return pd.read_csv(SURVEY_GROWTH, index_col="year")["growth_percent"] / 100
    from riskprice.clean import read_growth  # late, as it loads the readers of files

    return read_growth(series_file(spec.growth_file))


def years_not_covered(spec: Specification, years: set[int]) -> list[int]:
    """The years that the specification's yields or yearly growth lack."""
    series = [yields(spec)] if isinstance(spec.rate, str) else []
    series += [yearly_growth(spec)] if spec.growth_file else []
    return sorted({year for each in series for year in years - set(each.index)})


def _require(problem: str, series: pd.Series, years: pd.Series) -> None:
    lacking = years[~years.isin(series.index)]
    if lacking.empty:
        return
    remedies = []
    if (lacking < series.index.min()).any():
        remedies.append(f"first_year={series.index.min()}")
    if (lacking > series.index.max()).any():
        remedies.append(f"last_year={series.index.max()}")
    remedy = f"Set {' and '.join(remedies)}, or give" if remedies else "Give"
    raise InputError(
        f"{problem} for {all_years(lacking)}. {remedy} a file that covers those years."
    )
