"""Market caps, sectors and index members from files of their own."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources import amounts as figures
from riskprice.sources.assembly import stacked_fields, to_records
from riskprice.sources.layouts import Layout, built_in, own_columns, search_for
from riskprice.sources.naming import years_from_names
from riskprice.sources.reading import Source, located
from riskprice.sources.recognition import HOW_TO_MAP, describe, is_dated
from riskprice.sources.records import SECTOR_LABELS, Records
from riskprice.tables.cells import matches
from riskprice.tables.dates import parse_dates
from riskprice.tables.reading import read_tables
from riskprice.tables.table import Search, Table, normal

Kind = Literal["market_caps", "sectors", "members"]
HOLDS = {"market_caps": ("market_cap", "price"), "sectors": SECTOR_LABELS, "members": ("firm",)}
TWO_FILES = "Name its price with columns.price, and the statements' shares with columns.shares."
ONLY_SHARES = "If the prices are in the statements, give this file as a part of the source instead."
DATES_FIRST = "A table with a column for each firm needs its dates in the first."
UNNAMED = "marketcap"  # what a wide table holds, if it does not say
STILL_OPEN = r".*\b(9999|2999).*|99991231|present|current|now|today|open"


def read_side(source: Source, kind: Kind, settings: SourceSettings) -> Records:
    """Every row of a side file, with its dates and currency.

    Market caps come as `market_cap`, or as `price` where the shares are in the statements.
    Members have `start` and `end` if the file gives spells.
    """
    layouts = [_adapted(layout, settings) for layout in built_in(kind).values()]
    dialect = settings.model_copy(update={"sheet": None})
    tables = read_tables(located(source), _search(kind, layouts, settings), dialect)
    years_from_names(tables, layouts)
    seen = tables.found or tables.unused
    present = {column for table in seen for column in table.cells}
    layout = max(
        layouts,
        key=lambda each: bool(present.intersection(each.marks)) and each.has("market_cap", present),
    )

    fields = _cap_fields(layout, present, settings) if kind == "market_caps" else []
    amounts = figures.usable_amounts(layout, fields, present)
    used = [table for table in tables.found if not _lacks(table, kind, layout, fields)]
    if not used:
        missing = min((_lacks(table, kind, layout, fields) for table in seen), key=len)
        advice = _advice(layout, present, settings) if fields else HOW_TO_MAP
        raise InputError(
            f"{tables.name}: missing columns: {', '.join(missing or HOLDS[kind][:1])}. "
            f"{describe(seen)} {advice} {tables.trouble()}".strip()
        )
    passed = figures.pass_over_rivals([used], layout, amounts)
    rows, chosen = stacked_fields(used, used, layout, amounts, settings)
    for field in ("start", "end") if kind == "members" else ():
        if layout.has(field, present):
            days = pd.concat([_spell(table, layout, field, settings) for table in used])
            rows[f"<{field}>"] = days.to_numpy()
    rows = rows.drop(columns=["source", "period"])
    notes = [
        f"{table.name} does not say what its figures are; they are read as market caps. If they "
        "are prices, set columns.market_cap='Price * Shares'."
        for table in used
        if table.shape and table.header[0] == UNNAMED
    ]
    side = to_records(tables, used, rows, layout, amounts, chosen, passed, notes)
    side.rows = side.rows.rename(columns={"<start>": "start", "<end>": "end"})
    if kind == "market_caps" and "market_cap" not in side.rows:
        side.rows["market_cap"] = float("nan")
    if fields == ["market_cap"] and (idle := sorted(settings.scale.keys() & {"price", "shares"})):
        raise InputError(
            f"{side.name}: scale.{idle[0]} would have no effect, as the file gives whole market "
            "caps. Set scale.market_cap."
        )
    return side


def _advice(layout: Layout, present: Collection[str], settings: SourceSettings) -> str:
    if layout.has("shares", present) and not layout.has("price", present):
        return f"{HOW_TO_MAP} {ONLY_SHARES}"
    advice = TWO_FILES if "price" in own_columns(settings) else HOW_TO_MAP
    return advice if layout.has("firm", present) else f"{advice} {DATES_FIRST}"


def _adapted(layout: Layout, settings: SourceSettings) -> Layout:
    """The user's names come first, but they may be meant for the statements alone."""
    own: dict[Any, str] = own_columns(settings)
    columns = layout.columns | {f: (title, *layout.choices(f)) for f, title in own.items()}
    return layout.model_copy(update={"columns": columns, "scale": settings.scale})


def _search(kind: Kind, layouts: list[Layout], settings: SourceSettings) -> Search:
    if kind == "market_caps":
        own = own_columns(settings)
        value = normal(own["price"]) if "price" in own else UNNAMED
        return search_for(layouts, ["market_cap", "price", "shares"], value)
    search = search_for(layouts, SECTOR_LABELS)
    return search if kind == "sectors" else replace(search, roles=None, fewest=1)


def _cap_fields(layout: Layout, present: Collection[str], settings: SourceSettings) -> list[str]:
    own = own_columns(settings)
    whole = layout.usable("market_cap", present)
    asks_price = "price" in own and not (whole and whole[0].text == own.get("market_cap"))
    if (whole and not (asks_price and layout.has("price", present))) or not layout.has(
        "price", present
    ):
        return ["market_cap"]
    return ["price", "shares"] if layout.has("shares", present) else ["price"]


def _lacks(table: Table, kind: Kind, layout: Layout, fields: list[str]) -> list[str]:
    holds = fields[:1] or HOLDS[kind]
    needs = {holds[0]: any(layout.has(field, table.cells) for field in holds)}
    if kind == "market_caps":
        needs["year or date"] = is_dated(table, layout)
    else:
        needs["firm"] = layout.has("firm", table.cells)
    return [need for need, met in needs.items() if not met]


def _spell(table: Table, layout: Layout, field: str, settings: SourceSettings) -> pd.Series:
    """The first or last day of each row's spell in the index, NaT where that is open."""
    days = pd.Series(dtype="datetime64[s]")
    for column in layout.present(field, table.cells)[:1]:
        still = matches(table.cells[column], STILL_OPEN)
        table.cells[column] = table.cells[column].mask(still)
        days = parse_dates(table, column, settings.date_order)
    return days.reindex(table.where().index)
