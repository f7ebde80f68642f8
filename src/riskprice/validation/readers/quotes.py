"""CDS quotes: one in each row, or a curve in each row as Markit gives them."""

import re
from collections.abc import Collection
from itertools import product

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.validation import RatesFile
from riskprice.tables.cells import as_text, labels
from riskprice.tables.dates import parse_dates
from riskprice.tables.reading import read_table
from riskprice.tables.table import Roles, Table
from riskprice.validation.readers import units
from riskprice.validation.readers.columns import IDS, complete, firm_ids, first_of, once, require

STANDARD_TENOR = 5.0
DATES = ("date", "quotedate", "tradedate", "day", "month", "year")
TENORS = ("tenor", "term", "maturity")
STEMS = ("spread", "parspread", "cdsspread", "cds", "quote", "mid", "pxlast")
SPREADS = tuple(map("".join, product(STEMS, units.SUFFIXES)))
TERMS = {"6m": 0.5} | {f"{years}y": float(years) for years in range(1, 31)}
CURVE = {
    stem + term + unit: years
    for stem, (term, years), unit in product(("spread", "cds", ""), TERMS.items(), units.SUFFIXES)
}
CONTRACT = ("tier", "ccy", "currency", "docclause", "contributor")
SENIOR = "SNRFOR"
ROLES = Roles(IDS, DATES, "spread", frozenset((*SPREADS, *CURVE)))
SIZES = {"fraction": (0.0, 0.05), "percent": (0.2, 3.0), "bp": (15.0, 1e4)}


def read_quotes(file: RatesFile, known: Collection[str] = ()) -> tuple[pd.DataFrame, list[str]]:
    """`firm, date, tenor, spread`, in years and fractions, and notes on the reading."""
    table = read_table(
        locate(file.path), {*IDS, *DATES, *TENORS, *SPREADS, *CURVE, *CONTRACT}, file, ROLES
    )
    _, date, spread = require(table, ticker=IDS, date=DATES, spread=(*CURVE, *SPREADS))
    columns = [column for column in table.cells if column in CURVE] or [spread]
    values, unit = units.read_rates(table, columns, file)
    keys = pd.DataFrame(
        {"firm": firm_ids(table, known), "date": parse_dates(table, date, file.date_order)}
    )
    keys = _one_contract(table, complete(table, keys[values.notna().any(axis=1)]))
    quotes = pd.concat(
        keys.assign(tenor=CURVE.get(column) or _tenors(table), spread=values[column])
        for column in columns
    ).dropna(subset="spread")
    if (void := quotes["spread"] <= 0).all():
        raise InputError(f"{table.name}: no spread is positive.")
    if void.any():
        table.notes.append(
            f"{table.name}: {void.sum():,} spread(s) are not positive and are not used, from "
            f"{table.where()[quotes.index[void].min()]} on."
        )
    quotes = once(table, quotes[~void], ["firm", "date", "tenor"], "Keep one contract for each.")
    quotes["spread"] /= units.divisor(table, quotes["spread"], unit, SIZES, "quotes", usual="")
    return quotes.sort_values(["firm", "date", "tenor"], ignore_index=True), table.notes


def _tenors(table: Table) -> pd.Series | float:
    if (column := first_of(table, TENORS)) is None:
        table.notes.append(f"{table.name} names no tenor, so its quotes are taken as five-year.")
        return STANDARD_TENOR
    text, years = as_text(table.cells[column]), {}
    for row, cell in text.drop_duplicates().items():
        found = re.fullmatch(
            r"(\d+(?:[.,]\d+)?)[ -]?(?:(m)(?:o|onths?)?|y(?:ea)?r?s?)?", cell.lower()
        )
        years[cell] = float(found[1].replace(",", ".")) / (12 if found[2] else 1) if found else 0
        if not 0 < years[cell] <= 50:
            raise InputError(f"{table.at(row, column)}: {cell!r} is not a tenor such as 5 or 6M.")
    return text.map(years).astype(float)


def _one_contract(table: Table, keys: pd.DataFrame) -> pd.DataFrame:
    """Of several contracts on a firm and day, the senior one that the firm has most quotes for."""
    terms = {column: labels(table.cells[column]) for column in CONTRACT if column in table.cells}
    if not terms:
        return keys
    rows = keys.join(pd.DataFrame(terms))
    contract = rows.groupby(["firm", *terms])
    junior = rows["tier"].str.upper() != SENIOR if "tier" in terms else False
    rows = rows.assign(junior=junior, rarity=-contract["date"].transform("size"))
    rows["contract"] = contract.ngroup()
    ranked = rows.sort_values(["junior", "rarity", "contract"])
    other = (
        rows["contract"]
        != ranked.groupby(["firm", "date"])["contract"].transform("first")[rows.index]
    )
    if other.any():
        table.notes.append(
            f"{table.name}: {other.sum():,} row(s) quote a second contract on the same firm and "
            f"day, from {table.where()[other.idxmax()]} on. The most quoted senior one is used."
        )
    return keys[~other]
