"""CDS quotes: one in each row, or a curve in each row as Markit gives them."""

from collections.abc import Collection, Mapping
from itertools import product

import pandas as pd

from riskprice.clean.files.cells import as_text
from riskprice.clean.ids import Ids
from riskprice.clean.markets.market_table import MarketTable
from riskprice.clean.markets.rate_units import (
    SPREAD_RANGES,
    UNIT_ENDINGS,
    parse_rates,
    typical_size_divisor,
)
from riskprice.clean.markets.tenors import tenor_months
from riskprice.errors import InputError
from riskprice.settings.validation import CONTRACT_TERMS, RatesFile
from riskprice.wording import some

STANDARD_TENOR, LONGEST_TENOR = 5.0, 50.0  # years
TERMS = {"6m": 0.5} | {f"{years}y": float(years) for years in range(1, 31)}
CURVE = {
    stem + term + unit: TERMS[term]
    for stem, term, unit in product(("spread", "cds", ""), TERMS, ("", *UNIT_ENDINGS))
}
SENIOR = ("SNRFOR", "SNR", "SENIOR", "SENIOR UNSECURED")
# The model's firm defaults and does not restructure, so the narrowest clause comes first.
CLAUSES = ("XR", "MR", "MM", "CR")


def read_quotes(
    file: RatesFile, ours: Collection[Ids] = (), currencies: Mapping[str, str] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """`firm, date, tenor, spread`, in years and fractions, and notes on the reading.

    `currencies` has that of each of our firms' statements, if it is known.
    """
    named = {"spread", "value"}.intersection(file.columns) and "item" not in file.columns
    market = MarketTable(file, "quotes", "spread", ours, () if named else CURVE)
    curve = [] if named else [column for column in market.table.cells if column in CURVE]
    columns = curve or [str(market.column("spread"))]
    values, unit = parse_rates(market.table, columns, file.unit)
    values *= file.scale.get("spread", 1.0)
    keys = market.keys(market.days(), [*CONTRACT_TERMS, "tenor"])
    keys = market.complete(keys[values.notna().any(axis=1)])
    keys = _one_contract(market, keys, currencies or {})
    quotes = pd.concat(
        keys.assign(tenor=CURVE.get(column) or _tenors(market), spread=values[column])
        for column in columns
    ).dropna(subset="spread")
    if (void := quotes["spread"] <= 0).all():
        raise InputError(f"{market.name}: no spread is positive.")
    if void.any():
        market.notes.append(
            f"{market.name}: {void.sum():,} spread(s) are not positive and are not used, from "
            f"{market.place(quotes.index[void].min())} on."
        )
    keep = market.table.declaration.advice("keep.COLUMN", "VALUE")
    advice = f"Keep one contract for each, as with {keep}."
    quotes = market.once(quotes[~void], ["firm", "date", "tenor"], advice)
    quotes["spread"] /= typical_size_divisor(market.table, quotes["spread"], unit, SPREAD_RANGES)
    return market.under_our_ids(quotes.sort_values(["firm", "date", "tenor"]))


def _tenors(market: MarketTable) -> pd.Series | float:
    if (column := market.column("tenor")) is None:
        market.notes.append(f"{market.name} names no tenor, so its quotes are taken as five-year.")
        return STANDARD_TENOR
    text, years = as_text(market.table.cells[column]), {}
    for row, cell in text.drop_duplicates().items():
        years[cell] = (tenor_months(cell) or 0) / 12
        if not 0 < years[cell] <= LONGEST_TENOR:
            place = market.table.locate(row, column)
            raise InputError(f"{place}: {cell!r} is not a tenor such as 5 or 6M.")
    return text.map(years).astype(float)


def _one_contract(
    market: MarketTable, keys: pd.DataFrame, currencies: Mapping[str, str]
) -> pd.DataFrame:
    """Of several contracts on a firm and day, keep the one that comes first on these counts.

    It is senior; it is in the firm's currency; the firm has most quotes for it; it is in dollars;
    and its clause is the narrowest.
    """
    terms = [term for term in CONTRACT_TERMS if market.column(term)]
    if not terms:
        return keys
    rows = keys.assign(**{term: market.labels(term) for term in CONTRACT_TERMS})
    contracts = rows.groupby(["firm", *terms])
    own = {ids[0]: currencies.get(firm, "") for firm, ids in market.links.items()}
    currency = rows["currency"].str.upper()
    ranks = pd.DataFrame(
        {
            "junior": ~rows["tier"].str.upper().isin(SENIOR),
            "foreign": (currency != rows["firm"].map(own)) | (currency == ""),
            "rarity": -contracts["date"].transform("size"),
            "not_in_dollars": currency != "USD",
            "clause": rows["clause"].str.upper().str[:2].map({c: n for n, c in enumerate(CLAUSES)}),
            "contract": contracts.ngroup(),
        }
    )
    ranked = ranks.sort_values(list(ranks))["contract"]
    other = (
        ranks["contract"]
        != ranked.groupby([rows["firm"], rows["date"]]).transform("first")[rows.index]
    )
    if other.any():
        chosen = rows.loc[~other & rows["firm"].isin(rows["firm"][other]), ["firm", *terms]]
        named = (" ".join(filter(None, row)) for row in chosen.drop_duplicates().to_numpy())
        market.notes.append(
            f"{market.name}: {other.sum():,} row(s) quote a second contract on the same firm and "
            f"day, from {market.place(other.idxmax())} on. These are used: {some(named, 4, '; ')}. "
            f"To choose, set {market.table.declaration.advice('keep.COLUMN', 'VALUE')}."
        )
    return keys[~other]
