"""Recognise which layout a file has, from the titles of its columns.

A source of statements must give every amount, so `recognise_source` takes the layout that lacks the
fewest and refuses the source if any is lacking. A side file or market data holds one thing only,
and `choose_layout` takes the first layout that finds it.
"""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.files.reading import Tables
from riskprice.clean.files.table import Table
from riskprice.clean.statements.amounts import spell_formula
from riskprice.clean.statements.layouts import AMOUNTS, MARKET_FIELDS, STATEMENT_FIELDS, Layout
from riskprice.clean.statements.missing_columns import (
    MissingColumn,
    find_absent_keep_columns,
    missing_columns_error,
    note_unread_tables,
)
from riskprice.errors import InputError
from riskprice.settings.files import LONG_TABLE
from riskprice.settings.source import SourceSettings

GENERIC_LAYOUT = "statements"  # plain names, of no vendor
OPERATOR = re.compile(r"[+*]| - ")  # in a formula


class _Misfit(NamedTuple):
    """What speaks against a layout. Layouts are sorted by these, in this order."""

    has_hardly_an_amount: bool
    missing_columns: int
    lacks_its_vendors_columns: bool
    belongs_to_a_vendor: bool
    minus_amounts_found: int


def recognise_source(
    tables: Tables, layouts: dict[str, Layout], settings: SourceSettings
) -> Layout:
    """Return the layout that fits a source best, or refuse it and list every missing column."""
    seen = tables.usable or tables.unused
    name = min(layouts, key=lambda name: _measure_misfit(name, layouts[name], seen, settings))
    layout = layouts[name]
    seen[0].declaration.detect("layout", name)

    columns = available_columns(seen, layout)
    missing = _find_missing(layout, columns, settings)
    if tables.usable and not missing:
        return layout
    for table in seen:  # of two columns with one title, the second may be the missing one
        refuse_repeated_titles(table, layout.titles(layout.required_amounts))
    _declare_found_columns(seen, layout, columns)
    raise _source_error(tables, name, missing, settings)


def choose_layout(
    layouts: dict[str, Layout],
    columns: Collection[str],
    fields: Iterable[str],
    extra_titles: Iterable[str] = (),
) -> tuple[str, Layout]:
    """Return the first layout that finds one of the `fields` among the `columns`, and its name.

    A layout whose `known_by` columns are there goes before the others. If no layout finds a field,
    the first is returned, and the caller says what is missing. A column with one of the
    `extra_titles` gives the field in every layout.
    """
    has_extra_title = any(title in columns for title in extra_titles)
    fitting = [
        name
        for name, layout in layouts.items()
        if has_extra_title or any(layout.has(field, columns) for field in fields)
    ]
    known = [name for name in fitting if layouts[name].is_known_by(columns)]
    name = [*known, *fitting, *layouts][0]
    return name, layouts[name]


def is_dated(table: Table, layout: Layout) -> bool:
    return layout.has("year", table.cells) or layout.has("period_end", table.cells)


def available_columns(tables: list[Table], layout: Layout) -> set[str]:
    """Collect the columns of all the tables, less amounts that only undated tables have.

    Such an amount is a snapshot, like today's market cap in a list of firms, and is not a figure
    for every year.
    """
    columns = {column for table in tables for column in table.cells}
    dated_tables = [table for table in tables if is_dated(table, layout)]
    if not dated_tables:
        return columns
    dated_columns = {column for table in dated_tables for column in table.cells}
    return columns.difference(layout.titles(AMOUNTS)) | dated_columns


def _measure_misfit(
    name: str, layout: Layout, tables: list[Table], settings: SourceSettings
) -> _Misfit:
    columns = available_columns(tables, layout)
    amounts_found = sum(layout.has(field, columns) for field in layout.required_amounts)
    has_hardly_an_amount = amounts_found <= 1
    missing = [] if has_hardly_an_amount else _find_missing(layout, columns, settings)
    return _Misfit(
        has_hardly_an_amount=has_hardly_an_amount,
        missing_columns=len(missing),
        lacks_its_vendors_columns=not layout.is_known_by(columns),
        belongs_to_a_vendor=name != GENERIC_LAYOUT,
        minus_amounts_found=-amounts_found,
    )


def _find_missing(
    layout: Layout, columns: Collection[str], settings: SourceSettings
) -> list[MissingColumn]:
    """List what a source lacks of the year, the layout's amounts and the declared columns."""
    not_needed = _fields_not_needed(layout, columns, settings)
    missing = []
    for field in dict.fromkeys(("year", *layout.required_amounts, *settings.columns)):
        if field in not_needed:
            continue
        date_will_do = field == "year" and "year" not in settings.columns
        accepted = ["year", "period_end"] if date_will_do else [field]
        if any(_gives_field(layout, each, columns, settings) for each in accepted):
            continue
        titles = [title for each in accepted if (title := _plainest_title(layout, each))]
        label = field if field in titles or not titles else f"{' or '.join(titles)} ({field})"
        missing.append(MissingColumn(field, label))
    return missing + find_absent_keep_columns(settings, columns)


def _fields_not_needed(
    layout: Layout, columns: Collection[str], settings: SourceSettings
) -> set[str]:
    fields = set(LONG_TABLE)  # a long table's two columns are gone once it has been pivoted
    if settings.market_caps:
        fields |= MARKET_FIELDS
    if settings.sectors:
        fields |= {"sector", "industry", "sic"}
    can_compute_caps = layout.has("price", columns) and layout.has("shares", columns)
    if can_compute_caps and "market_cap" not in settings.columns:
        fields.add("market_cap")
    return fields


def _gives_field(
    layout: Layout, field: str, columns: Collection[str], settings: SourceSettings
) -> bool:
    if "item" in settings.columns and field in AMOUNTS:
        # In a long table, a number such as 6.01 is an item's code. Only 0 may be a constant.
        formulas = layout.usable(field, columns)
        return any(formula.columns or formula.text == "0" for formula in formulas)
    return layout.has(field, columns)


def _plainest_title(layout: Layout, field: str) -> str:
    """Pick the alternative by which a message names a field: one column rather than a formula."""
    alternatives = layout.alternatives(field)
    if field in alternatives:
        return field
    single_columns = [text for text in alternatives if not OPERATOR.search(text)]
    return next(iter(single_columns or alternatives), "")


def _declare_found_columns(tables: list[Table], layout: Layout, columns: Collection[str]) -> None:
    """Enter the fields that were found, so that `riskprice inspect` leaves only the rest open."""
    for field in ("firm", "year", "period_end", *layout.required_amounts):
        if field in AMOUNTS:
            titles = [spell_formula(formula, tables) for formula in layout.usable(field, columns)]
        else:
            titles = [
                table.title(column)
                for table in tables
                if not table.shape
                for column in layout.present(field, table.cells)
            ]
        if titles:
            tables[0].declaration.detect(f"columns.{field}", titles[0])


def _source_error(
    tables: Tables, layout_name: str, missing: list[MissingColumn], settings: SourceSettings
) -> InputError:
    seen = tables.usable or tables.unused
    declaration = seen[0].declaration
    if not tables.usable and len(tables.faults) > len(seen):
        # Most files are unreadable, which is the real cause.
        return InputError(tables.describe_faults())

    on_other_tables = [tables.describe_faults()]
    if tables.usable and tables.unused:
        on_other_tables.insert(0, note_unread_tables(tables.unused))

    lacks_only_caps = [column.field for column in missing] == ["market_cap"]
    if lacks_only_caps and "market_cap" not in settings.columns:
        declaration.needed["market_caps"] = "a file of market caps, or of share prices"
        problem = (
            f"{tables.name}: missing columns: market_cap. The rest fits the layout {layout_name}. "
            "Give market caps, or share prices if the statements have shares, in a file of their "
            "own with the setting market_caps; or name their column with columns.market_cap=NAME."
        )
        return InputError(" ".join([problem, *on_other_tables]).strip())

    hints = []
    is_one_plain_table = len(seen) == 1 and seen[0].header and not seen[0].shape
    lacks_nearly_all = len(missing) >= len(STATEMENT_FIELDS) - 1
    if is_one_plain_table and lacks_nearly_all:
        _declare_long_table_keys(declaration)
        hints.append(
            "If one column names the items and another holds the figures, set "
            "columns.item=NAME and columns.value=NAME too."
        )
    elif is_one_plain_table:
        hints.append("If they are in other files, give all the files, or their folder.")
    name = seen[0].name if len(seen) == 1 else tables.name
    return missing_columns_error(name, seen, missing, hints + on_other_tables, layout_name)


def _declare_long_table_keys(declaration: Declaration) -> None:
    """Have `riskprice inspect` offer the keys that a table with one row for each item needs."""
    if "columns.firm" not in declaration.detected:
        declaration.detect("columns.firm", None, "the column of ids")
    declaration.detect("columns.item", None, "in a long table, the column of items")
    declaration.detect("columns.value", None, "and that of their figures")
