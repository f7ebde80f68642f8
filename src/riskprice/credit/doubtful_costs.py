"""What firms with doubtful costs, or fixed charges over twice their cash flow, do to the index."""

from dataclasses import dataclass

import pandas as pd

from riskprice.aggregate.series import counted_rows, market_series, well_covered
from riskprice.credit.spreads import costs_doubtful
from riskprice.screen.histories import select_as_of_years

NOTABLE_WEIGHT = 0.05  # of a year's index; less than this cannot move it much


@dataclass(frozen=True)
class DoubtfulCosts:
    """The firms with doubtful costs in one year.

    That is the year of the index's low if their weight is notable then, or else of its peak if it
    is notable then, or else the year in which they weigh most.
    """

    year: int
    weight: float  # their share of that year's market cap
    largest_firm: str
    index_without: pd.Series  # by year, without that year's doubtful firms; empty if none is left


def weigh_doubtful_costs(
    solved: pd.DataFrame, market: pd.DataFrame, method: str
) -> DoubtfulCosts | None:
    """Find a year in which firms with doubtful costs weigh much, and the index without them.

    Returns None if they have no notable weight in any well-covered year. The other firms keep
    their m̄.
    """
    counted = counted_rows(solved)
    index = well_covered(market)["mbar"]
    rows = select_as_of_years(counted)
    doubtful = rows[costs_doubtful(rows)]
    weights = _cap_by_year(doubtful) / _cap_by_year(rows)
    weights = weights.reindex(index.index)
    notable = weights[weights >= NOTABLE_WEIGHT]
    if notable.empty:
        return None
    preferred_years = (index.idxmin(), index.idxmax(), notable.idxmax())
    year = next(year for year in preferred_years if year in notable)
    caps = doubtful[doubtful["year"] == year].set_index("firm")["market_cap"]

    others = counted[~counted["firm"].isin(caps.index)]
    index_without = pd.Series(dtype=float)
    if len(select_as_of_years(others)):
        index_without = market_series(others, method).set_index("year")["mbar"]
        index_without = index_without.filter(index.index).dropna()
    return DoubtfulCosts(int(year), notable[year], caps.idxmax(), index_without)


def _cap_by_year(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("year")["market_cap"].sum()
