"""Read factor returns, as in the files of Kenneth French's data library."""

import pandas as pd

from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import RETURN_RANGES, parse_rates, typical_size_divisor
from riskprice.clean.markets.returns import FRENCH_CODES
from riskprice.settings.validation import FACTORS, RatesFile

MARKET, RISK_FREE = "Mkt-RF", "RF"  # as French names them


def read_factors(file: RatesFile) -> tuple[pd.DataFrame, list[str]]:
    """Read the same table as `read_returns` does, with a factor's name in place of each firm.

    French's files have a monthly table and then a yearly one. Only the first is read.
    """
    market = MarketTable(file, "factors", MARKET, may_be_wide=False)
    factor_by_column = {}
    for factor in FACTORS:
        if column := market.column(factor):
            factor_by_column[column] = factor
    values, stated_unit = parse_rates(market.table, list(factor_by_column), file.unit)
    values = values.mask(values.isin(FRENCH_CODES)).rename(columns=factor_by_column)
    values *= [market.layout.scale.get(factor, 1.0) for factor in values]

    # The checks on rows go by firm, so the whole file passes for one.
    rows = values.assign(firm="the factors", date=market.read_period_ends())
    rows = market.drop_incomplete(rows.dropna(subset=MARKET))
    advice = "Give the monthly file, not the daily or weekly one."
    rows = market.drop_repeats(rows, ["date"], advice)
    months, period_months = market.number_months(rows)

    by_month = rows[values.columns].set_axis(months).rename_axis(index="month", columns="firm")
    ranges = RETURN_RANGES[period_months]
    divisor = typical_size_divisor(
        market.table, by_month[MARKET], stated_unit, ranges, usual_unit="percent"
    )
    returns = (by_month / divisor).stack().dropna().rename("return")
    return returns.reset_index().assign(months=period_months), market.notes
