"""Read quotes of credit default swaps (CDS).

A file has one quote in each row, as on the left, or a whole curve in each row, as Markit's has.

    ticker  date        tenor  spread_bp          Ticker  Date       Spread1y  Spread5y
    A       2010-12-31  5Y     120                A       31-Dec-10  0.50%     1.20%
"""

from collections.abc import Collection, Mapping
from itertools import product

import pandas as pd

from riskprice.clean.files.cells import as_text
from riskprice.clean.files.table import normal
from riskprice.clean.ids import Ids
from riskprice.clean.markets.cds_contracts import keep_best_contracts
from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import (
    SPREAD_RANGES,
    UNIT_ENDINGS,
    parse_rates,
    typical_size_divisor,
)
from riskprice.clean.markets.tenors import tenor_months
from riskprice.clean.statements.layouts import pooled_names
from riskprice.errors import InputError
from riskprice.settings.validation import CONTRACT_TERMS, RatesFile

# In years.
STANDARD_TENOR = 5.0
LONGEST_TENOR = 50.0
CURVE_TENORS = {"6m": 0.5} | {f"{years}y": float(years) for years in range(1, 31)}


def read_quotes(
    file: RatesFile, panel_ids: Collection[Ids] = (), currencies: Mapping[str, str] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Read a table of `firm, date, tenor, spread`, in years and fractions, and notes.

    `currencies` has the currency of each panel firm's statements, where it is known.
    """
    is_column_declared = "spread" in file.columns or "value" in file.columns
    may_be_curve = "item" in file.columns or not is_column_declared
    tenor_by_title = _list_curve_titles()
    curve_titles = list(tenor_by_title) if may_be_curve else []
    market = MarketTable(file, "quotes", "spread", panel_ids, curve_titles)
    curve_columns = [column for column in market.table.cells if column in curve_titles]
    columns = curve_columns or [str(market.column("spread"))]
    spreads, stated_unit = parse_rates(market.table, columns, file.unit)
    spreads *= market.layout.scale.get("spread", 1.0)

    keys = market.read_keys(market.read_days(), detail_fields=[*CONTRACT_TERMS, "tenor"])
    keys = market.drop_incomplete(keys[spreads.notna().any(axis=1)])
    keys = keep_best_contracts(market, keys, currencies or {})

    quotes_by_column = []
    for column in columns:
        tenors = tenor_by_title[column] if column in tenor_by_title else _read_tenors(market)
        quotes_by_column.append(keys.assign(tenor=tenors, spread=spreads[column]))
    quotes = pd.concat(quotes_by_column).dropna(subset="spread")
    quotes = _drop_non_positive(market, quotes)
    keep_setting = market.declaration.advice("keep.COLUMN", "VALUE")
    advice = f"Keep one contract for each, as with {keep_setting}."
    quotes = market.drop_repeats(quotes, ["firm", "date", "tenor"], advice)

    divisor = typical_size_divisor(market.table, quotes["spread"], stated_unit, SPREAD_RANGES)
    quotes["spread"] /= divisor
    quotes = quotes.sort_values(["firm", "date", "tenor"])
    return market.to_panel_ids(quotes), market.notes


def _list_curve_titles() -> dict[str, float]:
    """Map every title that a curve's column may have, such as spread5y or 6mbp, to its tenor."""
    prefixes = map(normal, pooled_names("quotes", "curve_prefixes"))
    return {
        prefix + tenor + unit: CURVE_TENORS[tenor]
        for prefix, tenor, unit in product(prefixes, CURVE_TENORS, ("", *UNIT_ENDINGS))
    }


def _read_tenors(market: MarketTable) -> pd.Series | float:
    """Read the column of tenors, in years. Without one, all quotes have the standard tenor."""
    column = market.column("tenor")
    if column is None:
        market.notes.append(f"{market.name} names no tenor, so its quotes are taken as five-year.")
        return STANDARD_TENOR
    names = as_text(market.table.cells[column])
    years_by_name = {}
    for row, name in names.drop_duplicates().items():
        months = tenor_months(name)
        if months is None or not 0 < months / 12 <= LONGEST_TENOR:
            place = market.table.locate(row, column)
            raise InputError(f"{place}: {name!r} is not a tenor such as 5 or 6M.")
        years_by_name[name] = months / 12
    return names.map(years_by_name).astype(float)


def _drop_non_positive(market: MarketTable, quotes: pd.DataFrame) -> pd.DataFrame:
    is_void = quotes["spread"] <= 0
    if is_void.all():
        raise InputError(f"{market.name}: no spread is positive.")
    if is_void.any():
        market.notes.append(
            f"{market.name}: {is_void.sum():,} spread(s) are not positive and are not used, from "
            f"{market.place(quotes.index[is_void].min())} on."
        )
    return quotes[~is_void]
