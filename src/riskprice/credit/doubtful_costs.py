"""What firms with doubtful fixed costs do to the index."""

from dataclasses import dataclass

import pandas as pd

from riskprice.aggregate.series import counted_rows, market_series, well_covered
from riskprice.credit.spreads import costs_doubtful
from riskprice.screen.histories import select_as_of_years

NOTABLE_WEIGHT = 0.05  # of a year's index; less than this cannot move it much


@dataclass(frozen=True)
class DoubtfulCosts:
    year: int  # that of the low or the peak if they weigh much there, or else where they weigh most
    weight: float
    largest_firm: str
    index_without: pd.Series  # by year, without that year's doubtful firms; empty if none is left


def weigh_doubtful_costs(
    solved: pd.DataFrame, market: pd.DataFrame, method: str
) -> DoubtfulCosts | None:
    """None unless they have a notable weight in a well-covered year. Others keep their m̄."""
    counted, index = counted_rows(solved), well_covered(market)["mbar"]
    rows = select_as_of_years(counted)
    doubtful = rows[costs_doubtful(rows)]
    caps, all_caps = (each.groupby("year")["market_cap"].sum() for each in (doubtful, rows))
    weights = (caps / all_caps).reindex(index.index)
    if (weights := weights[weights >= NOTABLE_WEIGHT]).empty:
        return None
    year = next(y for y in (index.idxmin(), index.idxmax(), weights.idxmax()) if y in weights)
    firms = doubtful[doubtful["year"] == year].set_index("firm")["market_cap"]

    others = counted[~counted["firm"].isin(firms.index)]
    without = pd.Series(dtype=float)
    if len(select_as_of_years(others)):
        without = (
            market_series(others, method).set_index("year")["mbar"].filter(index.index).dropna()
        )
    return DoubtfulCosts(int(year), weights[year], firms.idxmax(), without)
