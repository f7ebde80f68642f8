"""Read a side file: market caps, prices, sectors or index members, given apart from the source.

A side file's *kind* is the setting that names it, such as `market_caps`. It takes the same route to
records as a source does (see assembly.py), but keeps every dated row and is not summed to years.
clean/panel then joins it to the statements.
"""

from collections.abc import Collection

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import SECTOR_LABELS, Records
from riskprice.clean.statements.amounts import drop_rival_columns, find_formulas
from riskprice.clean.statements.assembly import read_statements
from riskprice.clean.statements.file_names import match_firm_pattern
from riskprice.clean.statements.layouts import (
    MARKET_FIELDS,
    Columns,
    Layout,
    candidate_layouts,
    declared_columns,
)
from riskprice.clean.statements.missing_columns import (
    MissingColumn,
    find_absent_declared,
    missing_columns_error,
)
from riskprice.clean.statements.opening import Contents, open_tables
from riskprice.clean.statements.recognition import choose_layout, is_dated
from riskprice.clean.statements.record_building import build_records
from riskprice.clean.statements.source import locate_source
from riskprice.errors import InputError
from riskprice.settings.files import LONG_TABLE, Dialect
from riskprice.settings.source import SideFile, SourceSettings

# A file of each kind must give one of these fields.
FIELDS_BY_KIND = {
    "market_caps": ("market_cap", "price"),
    "prices": ("price",),
    "sectors": SECTOR_LABELS,
    "members": ("firm",),
}
DATED_KINDS = ("market_caps", "prices")  # they share the section `market_caps` of layouts.yaml
ASSUMED_TITLE = "marketcap"  # for the cells of a wide table that does not say what they are
# A column that is declared for one of these in the source says nothing about its side files.
NOT_INHERITED = (*LONG_TABLE, "cap_date", "cap_currency", "start", "end")


def declare_side(kind: str, file: SideFile, source: SourceSettings) -> Declaration:
    """Settle how a side file is read: by its own keys, and else in the same way as its source."""
    inherited = {
        key: getattr(source, key)
        for key in Dialect.model_fields
        if key != "sheet" and key not in file.model_fields_set
    }
    given = file.model_copy(update={**inherited, "scale": source.scale | file.scale})
    main_field = FIELDS_BY_KIND[kind][0]
    return Declaration(given.with_sole_item(main_field), kind, file)


def read_side(declaration: Declaration, source: SourceSettings) -> Records:
    """Read every row of the side file that `declare_side` has declared, with dates and currency.

    Market caps come as `market_cap`, or as `price` where the shares are in the statements.
    Members have `start` and `end` if the file gives spells of membership.
    """
    kind, given = declaration.setting, declaration.given
    assert declaration.file
    inherited = {
        field: titles
        for field, titles in declared_columns(source).items()
        if field not in NOT_INHERITED
    }
    declared = declared_columns(given)
    if MARKET_FIELDS.isdisjoint(declared):
        declared = inherited  # what the user has said of caps, prices and shares, if anything

    layouts = candidate_layouts("market_caps" if kind in DATED_KINDS else kind, given, inherited)
    paths = locate_source(declaration.file.path)
    tables = open_tables(paths, layouts.values(), declaration, _describe_contents(kind, declared))
    columns = {column for table in tables.usable or tables.unused for column in table.cells}
    layout_name, layout = choose_layout(layouts, columns, FIELDS_BY_KIND[kind])
    declaration.detect("layout", layout_name)

    fields = _choose_amount_fields(kind, layout, columns, declared)
    amounts = find_formulas(layout, fields, columns)
    used_tables = [table for table in tables.usable if not _find_missing(table, layout, fields)]
    if not used_tables:
        raise _side_file_error(tables, layout, columns, fields)
    _inherit_firm_from(used_tables, layout, source)
    rivals = drop_rival_columns([used_tables], layout, amounts)
    (statement,) = read_statements(tables.name, [used_tables], layout, amounts)
    _declare_assumed_caps(used_tables, declaration)

    records = build_records(tables, used_tables, statement, layout, amounts, rivals)
    if kind == "market_caps" and "market_cap" not in records.rows:
        records.rows["market_cap"] = float("nan")
    if fields == ["market_cap"]:
        _refuse_scaled_factors(records.name, given.scale)
    return records


def _describe_contents(kind: str, declared: Columns) -> Contents:
    if kind == "members":  # a bare list of ids will do
        return Contents(FIELDS_BY_KIND[kind], may_be_wide=False, min_columns=1)
    if kind == "sectors":
        return Contents(SECTOR_LABELS)
    if "price" in declared:
        return Contents(MARKET_FIELDS, default_item=normal(declared["price"][0]))
    return Contents(MARKET_FIELDS, default_item="price" if kind == "prices" else ASSUMED_TITLE)


def _choose_amount_fields(
    kind: str, layout: Layout, columns: Collection[str], declared: Columns
) -> list[str]:
    """Choose the amounts to read. Whole caps go before prices, unless the user named a price."""
    if kind == "prices":
        return ["price"]
    if kind != "market_caps":
        return []
    if not layout.has("price", columns):
        return ["market_cap"]

    cap_formulas = layout.usable("market_cap", columns)
    if cap_formulas:
        user_named_the_caps = cap_formulas[0].text in declared.get("market_cap", ())
        if user_named_the_caps or "price" not in declared:
            return ["market_cap"]
    return ["price", "shares"] if layout.has("shares", columns) else ["price"]


def _find_missing(table: Table, layout: Layout, amount_fields: list[str]) -> list[MissingColumn]:
    """List the columns that a table would need to be of use."""
    kind = table.declaration.setting
    accepted = amount_fields[:1] or FIELDS_BY_KIND[kind]
    fields = []
    if not any(layout.has(field, table.cells) for field in accepted):
        fields.append(accepted[0])
    if kind in DATED_KINDS and not is_dated(table, layout):
        fields.append("period_end")
    if kind not in DATED_KINDS and not layout.has("firm", table.cells):
        fields.append("firm")
    missing = [MissingColumn.for_field(field) for field in fields]
    missing += find_absent_declared(table, layout, exempt_fields={*LONG_TABLE, *MARKET_FIELDS})
    return list(dict.fromkeys(missing))


def _side_file_error(
    tables: Tables, layout: Layout, columns: Collection[str], amount_fields: list[str]
) -> InputError:
    """Refuse a side file by what its most complete table lacks."""
    seen = tables.usable or tables.unused
    kind = seen[0].declaration.setting
    missing = min((_find_missing(table, layout, amount_fields) for table in seen), key=len)
    if not missing:  # the table has its columns, but no rows
        missing = [MissingColumn.for_field(FIELDS_BY_KIND[kind][0])]

    hints = []
    has_only_shares = layout.has("shares", columns) and not layout.has("price", columns)
    if kind == "market_caps" and has_only_shares:
        hints.append(
            "If the prices are in the statements, give this file as a part of the source instead."
        )
    elif amount_fields and not layout.has("firm", columns):
        hints.append("A table with a column for each firm needs its dates in the first.")
    return missing_columns_error(tables.name, seen, missing, [*hints, tables.describe_faults()])


def _inherit_firm_from(tables: list[Table], layout: Layout, source: SourceSettings) -> None:
    """Apply the source's `firm_from` to side files that have no ids, if all their names fit it."""
    declaration, pattern = tables[0].declaration, source.firm_from
    if not pattern or declaration.given.firm_from:
        return
    if any(layout.has("firm", table.cells) for table in tables):
        return
    origins = (origin for table in tables for origin in table.row_origins().unique())
    if all(match_firm_pattern(origin, pattern) for origin in origins):
        declaration.given = declaration.given.model_copy(update={"firm_from": pattern})
        declaration.detect("firm_from", pattern)


def _declare_assumed_caps(tables: list[Table], declaration: Declaration) -> None:
    """Tell the user of each wide table whose cells were taken for market caps without proof."""
    for table in tables:
        if table.shape and table.header[0] == ASSUMED_TITLE:
            declaration.assume(
                "columns.market_cap",
                None,
                f"{table.name} does not say what its figures are; they are read as market caps. "
                f"If they are prices, set {declaration.advice('columns.price', 'Price')}.",
            )


def _refuse_scaled_factors(name: str, scaled_fields: Collection[str]) -> None:
    for field in ("price", "shares"):
        if field in scaled_fields:
            raise InputError(
                f"{name}: scale.{field} would have no effect, as the file gives whole market "
                "caps. Set scale.market_cap."
            )
