"""From a source's tables to one table of records."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables, Tabular, read_tables
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import ID_FROM_FILE_NAME, RAW_PREFIX, SECTOR_LABELS, Records
from riskprice.clean.statements import amounts as figures
from riskprice.clean.statements.annualising import annualise
from riskprice.clean.statements.fiscal_years import add_years_from_names, relabel_by_ending_year
from riskprice.clean.statements.joining import is_market_series, join_statements
from riskprice.clean.statements.layouts import (
    AMOUNTS,
    MARKET_FIELDS,
    Layout,
    candidate_layouts,
    own_columns,
    search_for,
)
from riskprice.clean.statements.recognition import is_dated, not_read, offered, recognise
from riskprice.clean.statements.stated_units import convert_to_one_unit
from riskprice.clean.statements.statement import OTHER_DATES, Statement, read_statement
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.wording import some

PERIOD_DETAILS = [
    "source",
    "months",
    "months_to_year_end",
    "form",
]  # of no use once the rows are years
MOST_NOTES = 10


def read_records(
    source: Tabular,
    settings: SourceSettings,
    declaration: Declaration,
    leave: Collection[Path] = (),
) -> Records:
    """Read tables of any shape, in any known layout. The files of `leave` are no part of them."""
    layouts = candidate_layouts("sources", settings)
    tables = read_tables(source, search_for(layouts.values(), declaration, AMOUNTS), leave)
    add_years_from_names(tables, layouts.values())
    layout = recognise(tables, layouts, settings)
    amounts = _amounts(tables, layout, settings)
    used = _useful(tables.usable, layout, amounts)
    kinds = figures.group_by_statement(used, amounts)
    passed = figures.drop_rival_columns(kinds, layout, amounts)

    parts = read_parts(tables.name, kinds, layout, amounts)
    annualise(tables.name, parts, layout, amounts, declaration)
    whole = _joined(tables.name, parts, settings, declaration)
    if all(table.shape for table in used):  # a wide table has a cell for every firm and period
        whole.rows = whole.rows.dropna(how="all", subset=whole.rows.filter(like=RAW_PREFIX).columns)
    if layout.own_years and "year" not in settings.columns:
        whole.rows = relabel_by_ending_year(whole.rows)
        whole.chosen = [choice for choice in whole.chosen if choice[0] != "year"]
        for field in ("year", "period_end"):  # naming either would change how years are counted
            declaration.detect(f"columns.{field}", None, "a year is that in which its period ends")
    if not whole.rows["order"].is_monotonic_increasing:
        whole.rows = whole.rows.sort_values("order", kind="stable")
    return to_records(tables, used, whole, layout, amounts, passed)


def check_scales(name: str, settings: SourceSettings, fields: Collection[str]) -> None:
    if idle := [field for field in settings.scale if field not in fields]:
        raise InputError(
            f"{name}: scale.{idle[0]} would have no effect, as this source has no {idle[0]}. Its "
            f"amounts are {', '.join(field for field in AMOUNTS if field in fields)}."
        )


def read_parts(
    name: str, kinds: list[list[Table]], layout: Layout, amounts: figures.Amounts
) -> list[Statement]:
    """A part for each kind of table, the fullest statement first, in one unit and numbered."""
    every = [table for kind in kinds for table in kind]
    shared_ids = [t for t in layout.titles(["firm"]) if all(t in table.cells for table in every)]
    fields = {c: field for field, each in amounts.items() for f in each for c in f.columns}
    figures.declare_amounts(amounts, every)
    parts = []
    for kind in kinds:
        own = {field for table in kind for field in figures.find_fields(table, amounts)}
        parts.append(read_statement(kind, layout, fields, own, shared_ids))
    parts.sort(key=lambda p: (p.fields <= MARKET_FIELDS, not p.fields, -len(p.fields)))
    start = 0
    for part in parts:
        part.rows["order"] = start + np.arange(len(part.rows))
        start += len(part.rows)

    per_share = {*layout.titles(["price", "coupon_rate"])} | {
        formula.columns[-1] for formula in amounts.get("market_cap", ()) if len(formula.columns) > 1
    }
    sized = {column: field for column, field in fields.items() if column not in per_share}
    convert_to_one_unit(name, [part.rows for part in parts], sized, every[0].declaration)
    return parts


def to_records(
    tables: Tables,
    used: list[Table],
    whole: Statement,
    layout: Layout,
    amounts: figures.Amounts,
    passed: dict[str, str],
) -> Records:
    """The records, with an account of the columns and files that were and were not read."""
    name = used[0].name if len(used) == 1 else tables.name
    rows = whole.rows.reset_index(drop=True)
    values, sums, cautions = figures.compute_amounts(rows, layout, amounts, used, passed)
    if "price" in values and "shares" in values and not amounts.get("market_cap"):
        cap = values["price"] * values["shares"]
        values["market_cap"] = cap * layout.scale.get("market_cap", 1.0)
    columns = list({choice[0]: choice for choice in reversed([*whole.chosen, *sums])}.values())
    order = ["firm", "year", "period_end", *AMOUNTS]
    columns.sort(key=lambda choice: order.index(choice[0]) if choice[0] in order else len(order))

    notes = [*(note for table in used for note in table.notes), *whole.notes, *cautions]
    notes += [
        f"{name}: {field} is read from '{column}', not from '{rival}'. The setting "
        f"columns.{field} chooses."
        for field, column, rival in columns
        if rival and field not in ("price", "shares")
    ]
    if not any(field == "firm" for field, _, _ in columns):
        firms = some(filter(None, rows["firm"].unique()), 3)
        notes.append(
            f"{name} has no column of ids, so a file or sheet stands for a firm: {firms}. The "
            "setting firm_from says which part of its name is the firm."
        )
        columns.insert(0, ("firm", ID_FROM_FILE_NAME, ""))
    if idle := [t for t in (*tables.usable, *tables.unused) if not any(t is each for each in used)]:
        notes.append(not_read(idle))
    _declare_tables(used, layout)

    spent = [*rows.filter(like=RAW_PREFIX), *PERIOD_DETAILS, "has_year_label", "order"]
    names = {"end": "period_end"} | {f"<{field}>": field for field in OTHER_DATES}
    rows = pd.concat(
        [rows.drop(columns=spent, errors="ignore").rename(columns=names), values], axis=1
    )
    if tables.faults:
        notes.append(f"Skipped {tables.describe_faults()}")
        skipped = pd.DataFrame({"place": list(tables.faults), "drop_reason": "unreadable file"})
        rows = pd.concat([rows, skipped])
    fiscal = {normal(title) for title in layout.fiscal_year}
    has_fyear = any(field == "year" and normal(column) in fiscal for field, column, _ in columns)
    basis = "fiscal" if has_fyear and _is_fiscal(rows) else ""
    return Records(name, rows, _shortened(notes), frozenset(layout.scale), basis, columns)


def _amounts(tables: Tables, layout: Layout, settings: SourceSettings) -> figures.Amounts:
    """The formulas for the layout's amounts, and for prices and shares if they are needed."""
    present, fields = offered(tables.usable, layout), list(layout.amounts)
    price_is_apart = "price" in own_columns(settings) and len(tables.usable) > 1
    if settings.market_caps:
        fields += ["shares"] if layout.has("shares", present) else []
    elif price_is_apart or not layout.has("market_cap", present):
        fields += ["price", "shares"]
    check_scales(tables.name, settings, {*fields, *(MARKET_FIELDS if settings.market_caps else ())})
    return figures.find_formulas(layout, fields, present)


def _useful(tables: list[Table], layout: Layout, amounts: figures.Amounts) -> list[Table]:
    """The tables with dated amounts or with sectors. Undated amounts are taken out of them."""
    useful = []
    for table in tables:
        if not is_dated(table, layout):
            table.cells = table.cells.drop(columns=layout.titles(AMOUNTS), errors="ignore")
        has_sectors = any(layout.has(label, table.cells) for label in SECTOR_LABELS)
        if has_sectors or (is_dated(table, layout) and figures.find_fields(table, amounts)):
            useful.append(table)
    return useful


def _joined(
    name: str, parts: list[Statement], settings: SourceSettings, declaration: Declaration
) -> Statement:
    if len(parts) == 1:
        return parts[0]
    notes, yearly = [note for part in parts for note in part.notes], []
    for part in parts:
        place = f"{name}, {part.rows['place'].iloc[0]}"
        if not is_market_series(part):
            part.rows = part.rows.drop(columns=PERIOD_DETAILS)
            yearly.append(part)
        elif settings.market_caps:
            notes.append(f"{place}: this table of prices or caps gives way to market_caps.")
        else:
            declaration.gaps["market_caps"] = (
                "the file of prices or caps, or {path: FILE, sheet: NAME}"
            )
            raise InputError(
                f"{place}: this table has several prices or market caps a year. Name it with the "
                "setting market_caps, which picks the right one: market_caps=FILE, or "
                "market_caps={path: FILE, sheet: NAME}."
            )
    rows, differences = join_statements(name, yearly, MARKET_FIELDS if settings.market_caps else ())
    chosen = [choice for part in yearly for choice in part.chosen]
    return Statement(rows, set(), chosen, notes + differences)


def _declare_tables(used: list[Table], layout: Layout) -> None:
    declaration = used[0].declaration
    for table in used:
        declaration.detect("shape", table.shape or "a row for each firm and period")
        for sheet in table.sheets:
            declaration.detect("sheet", sheet)
    for field, factor in layout.scale.items():
        declaration.detect(f"scale.{field}", factor)


def _shortened(notes: list[str]) -> list[str]:
    notes, half = list(dict.fromkeys(notes)), MOST_NOTES // 2
    if len(notes) <= MOST_NOTES + 1:
        return notes
    return [*notes[:half], f"{len(notes) - MOST_NOTES} more notes of these kinds.", *notes[-half:]]


def _is_fiscal(rows: pd.DataFrame) -> bool:
    """Whether early year-ends count to the year before, as far as the dates can tell."""
    early = rows[rows["period_end"].dt.month.between(2, 5)]
    return 2 * (early["year"] == early["period_end"].dt.year).sum() <= len(early)
