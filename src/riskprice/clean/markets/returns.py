"""Read stock returns, monthly or yearly, from a long or a wide table."""

from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table
from riskprice.clean.ids import Ids
from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import (
    DIVISORS,
    RETURN_RANGES,
    parse_rates,
    typical_size_divisor,
)
from riskprice.errors import InputError
from riskprice.settings.validation import RatesFile

# How vendors write a missing return.
CRSP_LETTERS = list("ABCDEPST")
CRSP_CODES = (-44, -55, -66, -77, -88, -99)  # only among fractions: in percent they are real losses
FRENCH_CODES = (-99.99, -999)

LOWEST_GROSS_MEDIAN = 0.75  # a median above it, with no loss, is that of gross returns or prices
OTHER_UNIT_RATIO = 30  # between two firms' typical returns; percent against fractions makes it 100
ENOUGH_RETURNS = 24  # to judge them by their signs or size


def read_returns(
    file: RatesFile, panel_ids: Collection[Ids] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """Read a table of `firm, month, return, months`, and notes on the reading.

    `month` is the `month_number` of the period's end, and `months` its length, 1 or 12. `return` is
    a fraction, and includes any delisting return.
    """
    market = MarketTable(file, "returns", "return", panel_ids)
    table, column = market.table, str(market.column("return"))
    missing_count = _blank_crsp_letters(table, column)
    values, stated_unit = parse_rates(table, [column], file.unit)
    is_french_code = values[column].isin(FRENCH_CODES)
    missing_count += is_french_code.sum()

    rows = market.read_keys(market.read_period_ends())
    rows["return"] = values[column].mask(is_french_code) * market.layout.scale.get("return", 1.0)
    rows["delisting"] = _read_delisting_returns(market)
    rows = market.drop_incomplete(rows.dropna(how="all", subset=["return", "delisting"]))
    advice = "Give one return for each month, or for each year."
    rows = market.drop_repeats(rows, ["firm", "date"], advice)
    rows["month"], period_months = market.number_months(rows)

    written = rows["return"].dropna()
    _refuse_gross_returns(table.name, written)
    ranges = RETURN_RANGES[period_months]
    divisor = typical_size_divisor(table, written, stated_unit, ranges, usual_unit="fraction")
    returns = rows[["return", "delisting"]]
    if divisor == DIVISORS["fraction"]:
        is_crsp_code = returns.isin(CRSP_CODES)
        missing_count += is_crsp_code["return"].sum()
        returns = returns.mask(is_crsp_code)
    if missing_count:
        market.notes.append(
            f"{table.name}: {missing_count:,} code(s) for a missing return are not used."
        )

    rows["return"] = _compound_delistings(market, returns / divisor)
    rows = rows.dropna(subset="return")
    _refuse_impossible_losses(table, column, rows)
    _note_firms_in_another_unit(table, rows)
    rows = rows[["firm", "month", "return"]].assign(months=period_months)
    return market.to_panel_ids(rows), market.notes


def _blank_crsp_letters(table: Table, column: str) -> int:
    """Empty the cells in which a letter stands for a missing return, and count them."""
    is_letter = table.cells[column].isin(CRSP_LETTERS)
    table.cells[column] = table.cells[column].mask(is_letter)
    return int(is_letter.sum())


def _read_delisting_returns(market: MarketTable) -> pd.Series | float:
    """Read the return from a stock's last traded price to what its holders got on delisting.

    It is NaN if the file has no such column. A failed firm's final loss is then not counted. A
    scale of 0 leaves the column out too, so that a missing return does not become one of 0%.
    """
    column = market.column("delisting_return")
    scale = market.layout.scale.get("delisting_return", 1.0)
    if column is None or scale == 0:
        return float("nan")
    _blank_crsp_letters(market.table, column)
    return parse_numbers(market.table, [column], [column])[column] * scale


def _compound_delistings(market: MarketTable, fractions: pd.DataFrame) -> pd.Series:
    """Compound each delisting return with the traded return of its period."""
    traded, delisting = fractions["return"], fractions["delisting"]
    if delisting.count():
        market.notes.append(
            f"{market.name}: {delisting.count():,} delisting return(s) are compounded with the "
            "return of their month. If that includes them already, set "
            f"{market.declaration.advice('scale.delisting_return', 0)}."
        )
    compounded = (1 + traded.fillna(0)) * (1 + delisting) - 1
    return compounded.fillna(traded)


def _refuse_gross_returns(name: str, values: pd.Series) -> None:
    are_all_gains = len(values) >= ENOUGH_RETURNS and (values > 0).all()
    if are_all_gains and values.median() > LOWEST_GROSS_MEDIAN:
        raise InputError(
            f"{name}: no value is negative, so these look like prices or gross returns. "
            "Give net returns: 0.02 or 2% for a gain of 2%."
        )


def _refuse_impossible_losses(table: Table, column: str, rows: pd.DataFrame) -> None:
    loses_more_than_all = rows["return"] < -1
    if loses_more_than_all.any():
        row = loses_more_than_all.idxmax()
        raise InputError(
            f"{table.locate(row, column)}: {rows.at[row, 'firm']} would lose "
            f"{-rows.at[row, 'return']:.0%}. Give simple returns, not logarithms, all in one unit."
        )


def _note_firms_in_another_unit(table: Table, rows: pd.DataFrame) -> None:
    """Note the firms whose typical return is far larger or smaller than the typical firm's."""
    moves = rows[rows["return"] != 0]
    sizes = moves["return"].abs().groupby(moves["firm"]).agg(["median", "size"])
    has_enough = sizes["size"] >= ENOUGH_RETURNS
    ratios = sizes.loc[has_enough, "median"] / sizes["median"].median()
    outliers = ratios[~ratios.between(1 / OTHER_UNIT_RATIO, OTHER_UNIT_RATIO)]
    if not outliers.empty:
        table.notes.append(
            f"{table.name}: {len(outliers):,} firm(s) may be in another unit than the rest. The "
            f"typical return of {outliers.index[0]} is {outliers.iloc[0]:.2g} times theirs."
        )
