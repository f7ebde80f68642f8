"""Factor returns, as in the files of Kenneth French's data library."""

import pandas as pd

from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import (
    RETURN_RANGES,
    parse_rates,
    typical_size_divisor,
)
from riskprice.clean.markets.returns import MISSING_CODES
from riskprice.settings.validation import FACTORS, RatesFile

MARKET, RISK_FREE = "Mkt-RF", "RF"  # as French names them


def read_factors(file: RatesFile) -> tuple[pd.DataFrame, list[str]]:
    """As `read_returns`, with a factor for each firm. Of French's tables, the first is read."""
    market = MarketTable(file, "factors", MARKET)
    factors = {column: factor for factor in FACTORS if (column := market.column(factor))}
    values, unit = parse_rates(market.table, list(factors), file.unit)
    values = values.mask(values.isin(MISSING_CODES)).rename(columns=factors)
    values *= [file.scale.get(factor, 1.0) for factor in values]
    rows = values.assign(firm="the factors", date=market.month_ends())
    rows = market.complete(rows.dropna(subset=MARKET))
    rows = market.once(rows, ["date"], "Give the monthly file, not the daily or weekly one.")
    month, months = market.periods(rows)
    values = rows[values.columns].set_axis(month)
    scale = typical_size_divisor(
        market.table, values[MARKET], unit, RETURN_RANGES[months], usual_unit="percent"
    )
    long = (values / scale).rename_axis(index="month", columns="firm").stack().dropna()
    return long.rename("return").reset_index().assign(months=months), market.notes
