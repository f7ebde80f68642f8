"""Stock returns, monthly or yearly, long or wide."""

from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table
from riskprice.clean.ids import Ids
from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import (
    RETURN_RANGES,
    parse_rates,
    typical_size_divisor,
)
from riskprice.errors import InputError
from riskprice.settings.validation import RatesFile

CRSP_LETTERS = list("ABCDEPST")
CRSP_CODES = (-44, -55, -66, -77, -88, -99)
MISSING_CODES = (-99.99, -999)
LEAST_GROSS = 0.75  # a median above it, with no loss, is that of gross returns or prices
OTHER_UNIT = 30  # a factor between firms' typical returns; percent against fractions is 100
ENOUGH = 24  # returns, to judge them by their signs or size


def read_returns(file: RatesFile, ours: Collection[Ids] = ()) -> tuple[pd.DataFrame, list[str]]:
    """`firm, month, return` in fractions, with the `months` in a period (1 or 12), and notes."""
    market = MarketTable(file, "returns", "return", ours)
    table, column = market.table, str(market.column("return"))
    lettered = table.cells[column].isin(CRSP_LETTERS)
    table.cells[column] = table.cells[column].mask(lettered)
    values, unit = parse_rates(table, [column], file.unit)
    coded = values[column].isin(MISSING_CODES)
    rows = market.keys(market.month_ends())
    rows["return"] = values[column].mask(coded) * file.scale.get("return", 1.0)
    rows["delisting"] = _delisting_returns(market) * file.scale.get("delisting_return", 1.0)
    rows = market.complete(rows.dropna(how="all", subset=["return", "delisting"]))
    rows = market.once(rows, ["firm", "date"], "Give one return for each month, or for each year.")
    rows["month"], months = market.periods(rows)

    known = rows["return"].dropna()
    if len(known) >= ENOUGH and (known > 0).all() and known.median() > LEAST_GROSS:
        raise InputError(
            f"{table.name}: no value is negative, so these look like prices or gross returns. "
            "Give net returns: 0.02 or 2% for a gain of 2%."
        )
    scale = typical_size_divisor(table, known, unit, RETURN_RANGES[months], "fraction")
    figures = rows[["return", "delisting"]]
    crsp = figures.isin(CRSP_CODES) & (scale == 1)  # in percent, these would be real losses
    if count := lettered.sum() + coded.sum() + crsp["return"].sum():
        table.notes.append(f"{table.name}: {count:,} code(s) for a missing return are not used.")
    fractions = figures.mask(crsp) / scale
    traded, delisting = fractions["return"], fractions["delisting"]
    if delisting.count():
        table.notes.append(
            f"{table.name}: {delisting.count():,} delisting return(s) are compounded with the "
            "return of their month. If that includes them already, set "
            f"{table.declaration.advice('scale.delisting_return', 0)}."
        )
    rows["return"] = ((1 + traded.fillna(0)) * (1 + delisting) - 1).fillna(traded)
    rows = rows.dropna(subset="return")
    _check_sizes(table, column, rows)
    return market.under_our_ids(rows[["firm", "month", "return"]].assign(months=months))


def _delisting_returns(market: MarketTable) -> pd.Series | float:
    """What a holder got on top of the last traded price. Without it, failures cost nothing."""
    if (column := market.column("delisting_return")) is None:
        return float("nan")
    cells = market.table.cells
    cells[column] = cells[column].mask(cells[column].isin(CRSP_LETTERS))
    return parse_numbers(market.table, [column], [column])[column]


def _check_sizes(table: Table, column: str, rows: pd.DataFrame) -> None:
    """Catch a unit that changes within the file."""
    if (impossible := rows["return"] < -1).any():
        row = impossible.idxmax()
        raise InputError(
            f"{table.locate(row, column)}: {rows.at[row, 'firm']} would lose "
            f"{-rows.at[row, 'return']:.0%}. Give simple returns, not logarithms, all in one unit."
        )
    moved = rows[rows["return"] != 0]
    sizes = moved["return"].abs().groupby(moved["firm"]).agg(["median", "size"])
    ratio = sizes.loc[sizes["size"] >= ENOUGH, "median"] / sizes["median"].median()
    if len(odd := ratio[~ratio.between(1 / OTHER_UNIT, OTHER_UNIT)]):
        table.notes.append(
            f"{table.name}: {len(odd):,} firm(s) may be in another unit than the rest. The "
            f"typical return of {odd.index[0]} is {odd.iloc[0]:.2g} times theirs."
        )
