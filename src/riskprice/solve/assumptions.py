"""The risk-free rate r and the expected growth μ that a specification assumes in each year."""

from functools import cache

import pandas as pd

from riskprice.clean import risk_free_rates, yields
from riskprice.errors import InputError
from riskprice.locations import SURVEY_GROWTH
from riskprice.settings.files import series_file
from riskprice.settings.specification import BUNDLED_GROWTH, Specification
from riskprice.wording import all_years


def rates(spec: Specification, years: pd.Series) -> pd.Series:
    """Find r for each of `years`, and check that it exceeds the growth of charges."""
    if isinstance(spec.rate, str):
        _require_years(f"rate: {spec.rate} has no year-end yield", yields(spec), years)
    rate = risk_free_rates(spec, years)
    is_too_low = rate <= spec.charge_growth
    if is_too_low.any():
        raise InputError(
            f"charge_growth: {spec.charge_growth:g} is not below the rate in "
            f"{all_years(years[is_too_low])}, so the charges have no finite value. Lower it."
        )
    return rate


def growth(spec: Specification, rows: pd.DataFrame) -> pd.Series | float:
    """Find μ for firm-years that have their `rate` and their firm's own `mu`."""
    if not isinstance(spec.growth, str):
        return spec.growth
    if spec.growth == "estimated":
        return rows["mu"]
    if spec.growth == "rate":
        return rows["rate"]
    series = yearly_growth(spec)
    _require_years(f"growth: {spec.growth} has no value", series, rows["year"])
    return rows["year"].map(series)


def yearly_growth(spec: Specification) -> pd.Series:
    """Read the series that `spec.growth` names, as fractions by year."""
    if spec.growth == BUNDLED_GROWTH:
        return _read_survey_percent() / 100
    from riskprice.clean import read_growth  # late, as it loads the readers of files

    return read_growth(series_file(spec.growth_file))


@cache  # the grid asks for it hundreds of times
def _read_survey_percent() -> pd.Series:
    return pd.read_csv(SURVEY_GROWTH, index_col="year")["growth_percent"]


def years_not_covered(spec: Specification, years: set[int]) -> list[int]:
    """List the years that the specification's yields or yearly growth lack."""
    lacking: set[int] = set()
    if isinstance(spec.rate, str):
        lacking |= years - set(yields(spec).index)
    if spec.growth_file:
        lacking |= years - set(yearly_growth(spec).index)
    return sorted(lacking)


def _require_years(problem: str, series: pd.Series, years: pd.Series) -> None:
    """Refuse years that the series lacks, and suggest the settings that would leave them out."""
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
