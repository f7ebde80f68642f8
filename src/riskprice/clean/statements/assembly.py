"""Assemble a source's tables into records, with one row for each firm and fiscal year.

`read_records` lists the steps. Take a folder with income.csv, balance.csv and cashflow.csv, each
with a row for every firm and quarter. The three are opened and their layout is recognised. Each
becomes a `Statement`, its quarters are summed to years, and the three are joined on firm and year.
"""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables, Tabular
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import (
    NOT_DATA,
    SECTOR_LABELS,
    Records,
    list_carried,
    list_raw_figures,
)
from riskprice.clean.statements.amounts import (
    Amounts,
    declare_amounts,
    drop_rival_columns,
    find_fields,
    find_formulas,
    group_by_statement,
)
from riskprice.clean.statements.annualising import annualise
from riskprice.clean.statements.carried_columns import copy_carried_columns
from riskprice.clean.statements.first_days import date_caps_of_first_days
from riskprice.clean.statements.fiscal_years import relabel_by_ending_year
from riskprice.clean.statements.joining import is_market_series, join_statements
from riskprice.clean.statements.layouts import (
    AMOUNTS,
    MARKET_FIELDS,
    Layout,
    candidate_layouts,
    declared_columns,
)
from riskprice.clean.statements.opening import Contents, open_tables
from riskprice.clean.statements.recognition import available_columns, is_dated, recognise_source
from riskprice.clean.statements.record_building import PERIOD_DETAILS, build_records
from riskprice.clean.statements.stated_currencies import settle_dollar_signs
from riskprice.clean.statements.stated_units import convert_to_one_unit
from riskprice.clean.statements.statement import Statement, read_statement
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

PRICE_WORDS = re.compile("price|prc|px|clos|kurs|cours|preco|precio")  # in a column's title


def read_records(
    source: Tabular,
    settings: SourceSettings,
    declaration: Declaration,
    skipped_files: Collection[Path] = (),
) -> Records:
    """Read tables of any shape, in any known layout, but for the `skipped_files` among them."""
    layouts = candidate_layouts("sources", settings)
    contents = Contents(AMOUNTS, label_titles=list(map(normal, settings.carry)))
    tables = open_tables(source, layouts.values(), declaration, contents, skipped_files)
    layout = recognise_source(tables, layouts, settings)
    copy_carried_columns(tables.name, tables.usable, settings.carry)
    amounts = _choose_amounts(tables, layout, settings)
    _drop_undated_amounts(tables.usable, layout)
    used_tables = [table for table in tables.usable if _is_useful(table, layout, amounts)]
    tables_by_statement = group_by_statement(used_tables, amounts)
    rivals = drop_rival_columns(tables_by_statement, layout, amounts)

    statements = read_statements(tables.name, tables_by_statement, layout, amounts)
    _date_tables_of_caps(tables.name, statements, declaration)
    annualise(tables.name, statements, layout, amounts, declaration)
    joined = _join(tables.name, statements, settings, declaration)

    if all(table.shape for table in used_tables):
        # A wide table has a cell for every firm and period, so an empty one is not a row of data.
        has_figures = joined.rows[list_raw_figures(joined.rows)].notna().any(axis=1)
        joined.rows = joined.rows[has_figures | (joined.rows["drop_reason"] == NOT_DATA)]
    if layout.own_years and "year" not in settings.columns:
        _use_ending_years(joined, declaration)
    if not joined.rows["order"].is_monotonic_increasing:
        joined.rows = joined.rows.sort_values("order", kind="stable")
    return build_records(tables, used_tables, joined, layout, amounts, rivals)


def read_statements(
    name: str, tables_by_statement: list[list[Table]], layout: Layout, amounts: Amounts
) -> list[Statement]:
    """Read each group of tables as one statement, and bring all their figures to one unit.

    The statement with most amounts comes first, and any of market data alone come last. The column
    `order` numbers the rows of all of them, so that a join can be put back in the files' order.
    """
    all_tables = [table for group in tables_by_statement for table in group]
    shared_id_columns = [
        column
        for column in layout.titles(["firm"])
        if all(column in table.cells for table in all_tables)
    ]
    field_by_column = {
        column: field
        for field, formulas in amounts.items()
        for formula in formulas
        for column in formula.columns
    }
    declare_amounts(amounts, all_tables)

    statements = []
    for group in tables_by_statement:
        fields = {field for table in group for field in find_fields(table, amounts)}
        statements.append(read_statement(group, layout, field_by_column, fields, shared_id_columns))
    statements.sort(key=_rank_statement)
    first_number = 0
    for statement in statements:
        statement.rows["order"] = first_number + np.arange(len(statement.rows))
        first_number += len(statement.rows)

    unscaled = _find_prices_and_rates(layout, amounts)
    scaled = {column: field for column, field in field_by_column.items() if column not in unscaled}
    frames = [statement.rows for statement in statements]
    convert_to_one_unit(name, frames, scaled, all_tables[0].declaration)
    settle_dollar_signs(frames)
    return statements


def refuse_unused_scales(name: str, settings: SourceSettings, fields: Collection[str]) -> None:
    """Refuse a setting `scale` for an amount that is not among the source's `fields`."""
    for scaled in settings.scale:
        if scaled not in fields:
            raise InputError(
                f"{name}: scale.{scaled} would have no effect, as this source has no {scaled}. Its "
                f"amounts are {', '.join(field for field in AMOUNTS if field in fields)}."
            )


def _choose_amounts(tables: Tables, layout: Layout, settings: SourceSettings) -> Amounts:
    """Find the formulas for the layout's amounts, and for prices and shares if caps need them."""
    columns = available_columns(tables.usable, layout)
    fields = list(layout.required_amounts)
    price_may_be_apart = "price" in declared_columns(settings) and len(tables.usable) > 1
    if settings.market_caps:
        if layout.has("shares", columns):
            fields.append("shares")  # in case that file holds prices
    elif price_may_be_apart or not layout.has("market_cap", columns):
        fields += ["price", "shares"]

    side_file_fields = MARKET_FIELDS if settings.market_caps else ()
    refuse_unused_scales(tables.name, settings, {*fields, *side_file_fields})
    return find_formulas(layout, fields, columns)


def _drop_undated_amounts(tables: list[Table], layout: Layout) -> None:
    for table in tables:
        if not is_dated(table, layout):
            table.cells = table.cells.drop(columns=layout.titles(AMOUNTS), errors="ignore")


def _is_useful(table: Table, layout: Layout, amounts: Amounts) -> bool:
    """Tell whether a table gives sectors, carried columns or dated amounts."""
    if list_carried(table.cells):
        return True
    if any(layout.has(label, table.cells) for label in SECTOR_LABELS):
        return True
    return is_dated(table, layout) and bool(find_fields(table, amounts))


def _rank_statement(statement: Statement) -> tuple[bool, int]:
    is_market_data_or_sectors = statement.fields <= MARKET_FIELDS
    return is_market_data_or_sectors, -len(statement.fields)


def _find_prices_and_rates(layout: Layout, amounts: Amounts) -> set[str]:
    """Find the columns to which a unit such as "in millions" does not apply.

    These are prices and coupon rates. In a product such as `csho * prcc_f` the unit applies only
    to the shares, since converting both factors would apply it twice.
    """
    columns = set(layout.titles(["price", "coupon_rate"]))
    for formula in amounts.get("market_cap", ()):
        for term in formula.terms:
            factors = [factor.column for factor in term.factors]
            if len(factors) > 1:
                columns |= set(factors) - {_find_share_count(factors, layout)}
    return columns


def _find_share_count(factors: list[str], layout: Layout) -> str:
    """Pick the factor of a market cap that counts shares: the first that is not a price."""
    prices = layout.titles(["price"])
    others = [name for name in factors if name not in prices and not PRICE_WORDS.search(name)]
    known = [name for name in factors if name in layout.titles(["shares"])]
    return (known or others or factors)[0]


def _date_tables_of_caps(name: str, statements: list[Statement], declaration: Declaration) -> None:
    """Settle what 1 January means in each of the source's tables that has only market data."""
    main, *others = statements
    for statement in others:
        if statement.fields and statement.fields <= MARKET_FIELDS:
            place = f"The table of caps in {name}"
            date_caps_of_first_days(place, statement.rows, main.rows, "end", declaration)


def _join(
    name: str, statements: list[Statement], settings: SourceSettings, declaration: Declaration
) -> Statement:
    """Join the yearly statements. A series of prices or caps belongs under `market_caps`."""
    if len(statements) == 1:
        return statements[0]
    notes = [note for statement in statements for note in statement.notes]
    yearly = []
    for statement in statements:
        place = f"{name}, {statement.rows['place'].iloc[0]}"
        if not is_market_series(statement):
            statement.rows = statement.rows.drop(columns=PERIOD_DETAILS)
            yearly.append(statement)
        elif settings.market_caps:
            notes.append(f"{place}: this table of prices or caps gives way to market_caps.")
        else:
            declaration.needed["market_caps"] = (
                "the file of prices or caps, or {path: FILE, sheet: NAME}"
            )
            raise InputError(
                f"{place}: this table has several prices or market caps a year. Name it with the "
                "setting market_caps, which picks the right one: market_caps=FILE, or "
                "market_caps={path: FILE, sheet: NAME}."
            )
    side_file_fields = MARKET_FIELDS if settings.market_caps else ()
    rows, join_notes = join_statements(name, yearly, side_file_fields)
    chosen = [choice for statement in yearly for choice in statement.chosen]
    return Statement(rows, set(), chosen, notes + join_notes)


def _use_ending_years(statement: Statement, declaration: Declaration) -> None:
    """Replace the firms' own labels for years by the year in which each period ends."""
    statement.rows = relabel_by_ending_year(statement.rows)
    statement.chosen = [choice for choice in statement.chosen if choice[0] != "year"]
    for field in ("year", "period_end"):  # naming either would change how years are counted
        declaration.detect(f"columns.{field}", None, "a year is that in which its period ends")
