"""Stock returns, monthly or yearly, long or wide."""

from collections.abc import Collection
from itertools import product

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.validation import RatesFile
from riskprice.tables.reading import read_table
from riskprice.tables.table import Roles, Table
from riskprice.validation.readers import units
from riskprice.validation.readers.calendar import DATES, period_ends, period_length
from riskprice.validation.readers.columns import IDS, complete, firm_ids, once, require

STEMS = ["return", "returns", "totalreturn", "monthlyreturn", "yearlyreturn", "annualreturn"]
STEMS += ["ret", "mthret", "trt1m"]  # CRSP and Compustat
RETURNS = tuple(map("".join, product(STEMS, units.SUFFIXES)))
SIZES = {
    1: {"fraction": (0.0, 0.25), "percent": (0.75, 25.0)},
    12: {"fraction": (0.0, 0.75), "percent": (3.0, 75.0)},
}
CRSP_LETTERS = list("ABCDE")
CRSP_CODES = (-44, -55, -66, -77, -88, -99)
MISSING_CODES = (-99.99, -999)
ENOUGH = 24  # returns, to judge them by their signs or size


def read_returns(file: RatesFile, known: Collection[str] = ()) -> tuple[pd.DataFrame, list[str]]:
    """`firm, month, return` in fractions, with the `months` in a period (1 or 12), and notes."""
    table = read_table(
        locate(file.path), {*IDS, *DATES, *RETURNS}, file, Roles(IDS, DATES, "return")
    )
    *_, column = require(table, ticker=IDS, date=DATES, **{"return": RETURNS})
    lettered = table.cells[column].isin(CRSP_LETTERS)
    table.cells[column] = table.cells[column].mask(lettered)
    values, unit = units.read_rates(table, [column], file)
    rows = pd.DataFrame(
        {"firm": firm_ids(table, known), "date": period_ends(table, file), "return": values[column]}
    )
    coded = rows["return"].isin(MISSING_CODES)
    rows = complete(table, rows[rows["return"].notna() & ~coded])
    rows = once(table, rows, ["firm", "date"], "Give one return for each month, or for each year.")
    month, months = period_length(table, rows["date"], rows["firm"])

    if len(rows) >= ENOUGH and (rows["return"] > 0).all() and rows["return"].median() > 0.75:
        raise InputError(
            f"{table.name}: no value is negative, so these look like prices or gross returns. "
            "Give net returns: 0.02 or 2% for a gain of 2%."
        )
    scale = units.divisor(table, rows["return"], unit, SIZES[months], "returns")
    # In percent, CRSP's codes would be real losses.
    crsp = rows["return"].isin(CRSP_CODES) & (scale == 1)
    if count := lettered.sum() + coded.sum() + crsp.sum():
        table.notes.append(f"{table.name}: {count:,} code(s) for a missing return are not used.")
    rows = rows.assign(month=month, **{"return": rows["return"] / scale})[~crsp]
    _check_sizes(table, column, rows)
    return rows[["firm", "month", "return"]].assign(months=months).reset_index(
        drop=True
    ), table.notes


def _check_sizes(table: Table, column: str, rows: pd.DataFrame) -> None:
    """Catch a unit that changes within the file."""
    if (impossible := rows["return"] < -1).any():
        row = impossible.idxmax()
        raise InputError(
            f"{table.at(row, column)}: {rows.at[row, 'firm']} would lose "
            f"{-rows.at[row, 'return']:.0%}. Give simple returns, not logarithms, all in one unit."
        )
    moved = rows[rows["return"] != 0]
    sizes = moved["return"].abs().groupby(moved["firm"]).agg(["median", "size"])
    ratio = sizes.loc[sizes["size"] >= ENOUGH, "median"] / sizes["median"].median()
    if len(odd := ratio[~ratio.between(1 / 30, 30)]):
        table.notes.append(
            f"{table.name}: {len(odd):,} firm(s) may be in another unit than the rest. The "
            f"typical return of {odd.index[0]} is {odd.iloc[0]:.2g} times theirs."
        )
