"""From a source's tables to one table of records."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources import amounts as figures
from riskprice.sources.fields import RAW, read_fields
from riskprice.sources.layouts import AMOUNTS, Layout, candidate_layouts, own_columns, search_for
from riskprice.sources.naming import years_from_names
from riskprice.sources.partners import MARKET, join_statements
from riskprice.sources.recognition import is_dated, offered, recognise
from riskprice.sources.records import SECTOR_LABELS, Choice, Records
from riskprice.sources.years import by_ending_year, yearly_rows
from riskprice.tables.reading import Tables, Tabular, read_tables
from riskprice.tables.table import Table, normal, some


def read_records(
    source: Tabular, settings: SourceSettings, leave: Collection[Path] = ()
) -> Records:
    """Read tables of any shape, in any known layout. The files of `leave` are no part of them."""
    layouts = candidate_layouts(settings)
    tables = read_tables(source, search_for(layouts.values(), AMOUNTS), settings, leave)
    years_from_names(tables, layouts.values())
    layout = recognise(tables, layouts, settings)
    present = offered(tables.found, layout)
    fields = list(layout.amounts)
    if settings.market_caps:
        fields += ["shares"] * layout.has("shares", present)
    elif not layout.has("market_cap", present) or (
        "price" in own_columns(settings) and len(tables.found) > 1
    ):
        fields += ["price", "shares"]
    check_scales(tables.name, settings, {*fields, *(MARKET if settings.market_caps else ())})
    amounts = figures.usable_amounts(layout, fields, present)

    useful = [
        table
        for table in tables.found
        if (is_dated(table, layout) and figures.fields_of(table, amounts))
        or any(layout.has(label, table.cells) for label in SECTOR_LABELS)
    ]
    for table in useful:
        if not is_dated(table, layout):
            table.cells = table.cells.drop(columns=layout.titles(AMOUNTS), errors="ignore")
    kinds = figures.sort_into_kinds(useful, amounts)
    passed = figures.pass_over_rivals(kinds, layout, amounts)
    has = [set().union(*(figures.fields_of(table, amounts) for table in kind)) for kind in kinds]
    ranked = sorted(range(len(kinds)), key=lambda i: (has[i] <= MARKET, not has[i], -len(has[i])))
    parts: list[pd.DataFrame] = []
    chosen: list[Choice] = []
    notes: list[str] = []
    for i in ranked:
        rows, labels = stacked_fields(kinds[i], useful, layout, amounts, settings)
        rows["order"] = np.arange(len(rows)) + (parts[-1]["order"].max() + 1 if parts else 0)
        # Prices are quarters only if they say so, or if the statements were.
        if notes or not has[i] <= MARKET or rows["period"].notna().any():
            rows, said = yearly_rows(rows, layout, amounts, settings)
            notes += said
        parts.append(rows.drop(columns=["source", "period"]))
        chosen += labels
    if len(parts) > 1:
        parts = [join_statements(tables.name, parts, [has[i] for i in ranked], settings, notes)]
    if all(table.shape for table in useful):  # a wide table has a cell for every firm and period
        parts = [parts[0].dropna(how="all", subset=parts[0].filter(like=RAW).columns)]
    own_years = layout.own_years and "year" not in settings.columns
    rows = by_ending_year(parts[0]) if own_years else parts[0]
    chosen = [choice for choice in chosen if not (own_years and choice[0] == "year")]
    if not rows["order"].is_monotonic_increasing:
        rows = rows.sort_values("order", kind="stable")
    rows = rows.drop(columns="order").reset_index(drop=True)
    return to_records(tables, useful, rows, layout, amounts, chosen, passed, notes)


def check_scales(name: str, settings: SourceSettings, fields: Collection[str]) -> None:
    if idle := [field for field in settings.scale if field not in fields]:
        raise InputError(
            f"{name}: scale.{idle[0]} would have no effect, as this source has no {idle[0]}. Its "
            f"amounts are {', '.join(field for field in AMOUNTS if field in fields)}."
        )


def stacked_fields(
    kind: list[Table],
    every: list[Table],
    layout: Layout,
    amounts: figures.Amounts,
    settings: SourceSettings,
) -> tuple[pd.DataFrame, list[Choice]]:
    """The rows of these tables, by a column of ids that `every` table has if there is one."""
    columns = dict.fromkeys(
        c for each in amounts.values() for formula in each for c in formula.columns
    )
    ids = [title for title in layout.titles(["firm"]) if all(title in t.cells for t in every)]
    read = [read_fields(table, layout, columns, settings, ids) for table in kind]
    rows = pd.concat([rows for rows, _ in read], ignore_index=True)
    return rows, [choice for _, chosen in read for choice in chosen]


def to_records(
    tables: Tables,
    used: list[Table],
    rows: pd.DataFrame,
    layout: Layout,
    amounts: figures.Amounts,
    chosen: list[Choice],
    passed: dict[str, str],
    notes: list[str],
) -> Records:
    """The records, with an account of the columns and files that were and were not read."""
    name = used[0].name if len(used) == 1 else tables.name
    values, sums, cautions = figures.evaluate(rows, layout, amounts, used, passed)
    if "price" in values and "shares" in values and not amounts.get("market_cap"):
        cap = values["price"] * values["shares"]
        values["market_cap"] = cap * layout.scale.get("market_cap", 1.0)
    columns = list({c[0]: c for c in reversed([*chosen, *sums])}.values())
    order = ["firm", "year", "period_end", *AMOUNTS]
    columns.sort(key=lambda c: order.index(c[0]) if c[0] in order else len(order))
    notes = [*(note for table in used for note in table.notes), *notes, *cautions]
    notes += [
        f"{name}: {field} is read from '{column}', not from '{rival}'. The setting "
        f"columns.{field} chooses."
        for field, column, rival in columns
        if rival and field not in ("price", "shares")
    ]
    if not any(field == "firm" for field, _, _ in columns):
        firms = some(filter(None, rows["entity"].unique()))
        notes.append(f"{name} has no column of ids, so a file or sheet stands for a firm: {firms}.")
        columns.insert(0, ("firm", "(the name of the file or sheet)", ""))
    idle = [t for t in (*tables.found, *tables.unused) if not any(t is each for each in used)]
    if idle:
        where = dict.fromkeys(part for table in idle for part in table.parts())
        notes.append(f"Not read, for want of columns that are needed: {some(where, 3, '; ')}.")

    fiscal = {normal(title) for title in layout.fiscal_year}
    basis = any(field == "year" and normal(column) in fiscal for field, column, _ in columns)
    rows = rows.drop(columns=[column for column in rows if column.startswith(RAW)])
    rows = pd.concat([rows.drop(columns="labelled"), values], axis=1)
    rows = rows.rename(columns={"entity": "firm", "end": "period_end"})
    if tables.faults:
        notes.append(f"Skipped {tables.trouble()}")
        skipped = pd.DataFrame({"place": list(tables.faults), "dropped": "unreadable file"})
        rows = pd.concat([rows, skipped])
    notes = list(dict.fromkeys(notes))
    notes = (
        notes
        if len(notes) < 12
        else [*notes[:5], f"{len(notes) - 10} more notes of these kinds.", *notes[-5:]]
    )
    return Records(
        name, rows, notes, frozenset(layout.scale), "fiscal" * (basis and _is_fiscal(rows)), columns
    )


def _is_fiscal(rows: pd.DataFrame) -> bool:
    """Whether early year-ends count to the year before, as far as the dates can tell."""
    early = rows[rows["period_end"].dt.month.between(2, 5)]
    return not (early["year"] == early["period_end"].dt.year).mean() > 0.5
