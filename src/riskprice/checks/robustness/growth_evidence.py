"""Whether expected growth should move with the rate, by what forecasters believed."""

from dataclasses import dataclass

import pandas as pd

from riskprice.aggregate.series import well_covered, yearly_change
from riskprice.checks.robustness.outside_series import correlate_with_outside
from riskprice.clean import yields
from riskprice.settings.specification import BUNDLED_GROWTH, BUNDLED_YIELDS, Specification
from riskprice.solve.assumptions import yearly_growth

# Forecasts speak against μ = r if they miss the rate's move by over this share of it.
MISS = 0.5


@dataclass(frozen=True)
class GrowthEvidence:
    """The index with the forecasters' growth, and how that growth and the rate moved in a year."""

    index: pd.Series
    growth_change: float
    rate_change: float

    @property
    def contradicts_rate(self) -> bool:
        return abs(self.growth_change - self.rate_change) > MISS * abs(self.rate_change)


def find_growth_evidence(
    sensitivity: pd.DataFrame, rate: object, year: int
) -> GrowthEvidence | None:
    """None unless a scenario has the forecasters' growth at this bundled yield, in that year."""
    rows = _moving_growth(sensitivity)
    rows = rows[(rows["growth"] == BUNDLED_GROWTH) & (rows["rate"] == rate)]
    if rate not in BUNDLED_YIELDS or rows.empty:
        return None
    index = well_covered(rows[rows["scenario"] == rows["scenario"].iloc[0]])["mbar"]
    spec = Specification.parse({"growth": BUNDLED_GROWTH, "rate": rate})
    changes = [yearly_change(series).get(year) for series in (yearly_growth(spec), yields(spec))]
    if year not in index.index or pd.isna(changes).any():
        return None
    return GrowthEvidence(index, *changes)


def growth_correlations(
    sensitivity: pd.DataFrame, outside: pd.DataFrame, years: pd.Index
) -> pd.DataFrame:
    """The table of `correlate` over `years`, for the scenarios in which μ moves, with `growth`."""
    rows = _moving_growth(sensitivity)
    # `correlate` takes only the scenarios that name no change but the rate.
    table = correlate_with_outside(rows[rows["year"].isin(years)].assign(changes=""), outside)
    return table.assign(growth=table["scenario"].map(rows.groupby("scenario")["growth"].first()))


def _moving_growth(sensitivity: pd.DataFrame) -> pd.DataFrame:
    """The scenarios in which μ is the rate or the forecasters', and only μ and r are changed."""
    only_those = sensitivity["changes"].str.fullmatch(r"((growth|rate) ?)+")
    moves = sensitivity["growth"].isin(["rate", BUNDLED_GROWTH])
    return sensitivity[only_those & moves].dropna(subset="year").astype({"year": int, "firms": int})
