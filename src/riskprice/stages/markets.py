"""Read the market data that the index is compared with."""

from typing import NamedTuple

import pandas as pd

from riskprice.checks.robustness.outside_series import (
    read_series,
    tabulate_by_month,
    tabulate_by_year,
)
from riskprice.clean import Caveats, read_markets
from riskprice.messages import warn
from riskprice.settings.robustness import Comparison
from riskprice.settings.validation import Evidence


class OutsideSeries(NamedTuple):
    outside: pd.DataFrame
    outside_monthly: pd.DataFrame


def outside(panel: pd.DataFrame, comparisons: dict[str, Comparison]) -> OutsideSeries:
    """Read series such as the VIX, at the dates of the yearly and the monthly index."""
    series = read_series(comparisons)
    return OutsideSeries(
        tabulate_by_year(series, Caveats.of(panel).is_mid_year), tabulate_by_month(series)
    )


class MarketData(NamedTuple):
    returns: pd.DataFrame
    factors: pd.DataFrame
    quotes: pd.DataFrame
    ratings: pd.DataFrame
    market_notes: pd.DataFrame


def market_data(dates: pd.DataFrame, evidence: Evidence) -> MarketData:
    """Read the firms' stock returns, CDS quotes and ratings, and the factors' returns."""
    tables, notes = read_markets(evidence, dates)
    warn(*notes)
    rows = [("", note) for note in notes]  # a note has no topic in the report
    return MarketData(
        **tables, market_notes=pd.DataFrame(rows, columns=["topic", "text"], dtype="str")
    )
