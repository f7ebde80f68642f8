"""Carry the yearly index through the months, by way of share prices."""

from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.monthly import monthly_series
from riskprice.clean import NoMatch, NoMonths, name_filers, read_firm_months
from riskprice.errors import InputError
from riskprice.messages import Routine, warn
from riskprice.settings.setup import NamedSource
from riskprice.settings.source import PriceFile
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import publishes

FIRM_MONTH_TYPES = {"firm": "str", "year": "int64", "month": "int64", "price_change": "float64"}


class Priced(NamedTuple):
    firm_months: pd.DataFrame


def month_end_prices(
    periods: pd.DataFrame,
    source_firms: pd.DataFrame,
    source: NamedSource,
    downloaded_prices: pd.DataFrame | None = None,
) -> Priced:
    """Find each firm's latest public statement in each month, and its price's change since."""
    source = source.with_downloads(prices=downloaded_prices)
    prices = source.settings.prices
    if "prices" not in source.settings.side_files():
        absent = f"{prices.path} was not found. " if isinstance(prices, PriceFile) else ""
        raise InputError(
            f"prices: the monthly index needs closing prices. {absent}Set prices=yahoo, or "
            "prices=FILE with a firm, a date and a price, adjusted for splits, in each row."
        )
    try:
        firm_months, notes = read_firm_months(periods, source.settings)
    except (NoMatch, NoMonths) as error:
        is_optional = isinstance(prices, PriceFile) and prices.optional
        if not is_optional:
            raise
        firm_months = pd.DataFrame(columns=list(FIRM_MONTH_TYPES)).astype(FIRM_MONTH_TYPES)
        notes = [f"There is no monthly index. {error}"]
    warn(*name_filers(notes, source_firms))
    return Priced(firm_months)


class Monthly(NamedTuple):
    monthly: pd.DataFrame
    monthly_causes: pd.DataFrame
    monthly_notes: pd.DataFrame


@publishes("monthly", "monthly_causes", per_spec=True, part="monthly")
def monthly(
    firm_years: pd.DataFrame,
    firm_months: pd.DataFrame,
    source_firms: pd.DataFrame,
    spec: Specification,
) -> Monthly:
    """Solve and aggregate again at each month's end, with the market caps that prices imply."""
    table, causes, notes = monthly_series(firm_years, firm_months, spec)
    notes = name_filers(notes, source_firms)
    warn(*map(Routine, notes))
    return Monthly(table, causes, pd.DataFrame({"note": notes}, dtype="str"))
