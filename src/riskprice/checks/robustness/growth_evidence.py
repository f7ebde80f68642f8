"""Whether expected growth should move with the rate, by what forecasters believed.

Setting μ = r can move the index's peak. A survey of forecasters shows whether expected growth truly
moved with the rate in the year of that peak. `sensitivity` is the table of `scenarios`.
"""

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
    """Gather the evidence for a year; None unless a scenario has the survey's growth at this rate.

    The rate must be a bundled yield, and the scenario must cover the year.
    """
    rows = _select_moving_growth(sensitivity)
    rows = rows[(rows["growth"] == BUNDLED_GROWTH) & (rows["rate"] == rate)]
    if rate not in BUNDLED_YIELDS or rows.empty:
        return None
    first_scenario = rows[rows["scenario"] == rows["scenario"].iloc[0]]
    index = well_covered(first_scenario)["mbar"]
    spec = Specification.parse({"growth": BUNDLED_GROWTH, "rate": rate})
    growth_change = yearly_change(yearly_growth(spec)).get(year)
    rate_change = yearly_change(yields(spec)).get(year)
    if year not in index.index or pd.isna(growth_change) or pd.isna(rate_change):
        return None
    return GrowthEvidence(index, growth_change, rate_change)


def growth_correlations(
    sensitivity: pd.DataFrame, outside: pd.DataFrame, years: pd.Index
) -> pd.DataFrame:
    """Correlate the outside series, over `years`, with each scenario in which μ moves."""
    rows = _select_moving_growth(sensitivity)
    # Blanking `changes` makes `correlate_with_outside` take every one of them.
    table = correlate_with_outside(rows[rows["year"].isin(years)].assign(changes=""), outside)
    return table.assign(growth=table["scenario"].map(rows.groupby("scenario")["growth"].first()))


def _select_moving_growth(sensitivity: pd.DataFrame) -> pd.DataFrame:
    """Select the scenarios in which μ is the rate or the survey's, and only μ and r are changed."""
    changes_nothing_else = sensitivity["changes"].str.fullmatch(r"((growth|rate) ?)+")
    growth_moves = sensitivity["growth"].isin(["rate", BUNDLED_GROWTH])
    rows = sensitivity[changes_nothing_else & growth_moves]
    return rows.dropna(subset="year").astype({"year": int, "firms": int})
