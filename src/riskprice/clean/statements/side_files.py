"""Market caps, prices, sectors and index members from files of their own."""

from collections.abc import Collection
from dataclasses import replace

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables, read_tables
from riskprice.clean.files.table import Search, Table, normal
from riskprice.clean.records import SECTOR_LABELS, Records
from riskprice.clean.statements import amounts as figures
from riskprice.clean.statements.assembly import read_parts, to_records
from riskprice.clean.statements.file_names import match_firm_pattern
from riskprice.clean.statements.fiscal_years import add_years_from_names
from riskprice.clean.statements.layouts import (
    MARKET_FIELDS,
    Columns,
    Layout,
    candidate_layouts,
    choose_layout,
    own_columns,
    search_for,
)
from riskprice.clean.statements.reading import locate_source
from riskprice.clean.statements.recognition import describe, how_to_map, is_dated
from riskprice.errors import InputError
from riskprice.settings.files import LONG_TABLE, Dialect, Reading
from riskprice.settings.source import SideFile, SourceSettings

HOLDS = {
    "market_caps": ("market_cap", "price"),
    "prices": ("price",),
    "sectors": SECTOR_LABELS,
    "members": ("firm",),
}
QUOTED = ("market_caps", "prices")  # the kinds that hold dated amounts, in the same layouts
ONLY_SHARES = "If the prices are in the statements, give this file as a part of the source instead."
DATES_FIRST = "A table with a column for each firm needs its dates in the first."
UNNAMED = "marketcap"  # what a wide table holds, if it does not say
NOT_INHERITED = (*LONG_TABLE, "cap_date", "cap_currency", "start", "end")


def declare_side(kind: str, file: SideFile, source: SourceSettings) -> Declaration:
    """A side file is taken to be saved and scaled as its source is, but for its own keys."""
    inherited = {key: getattr(source, key) for key in Dialect.model_fields if key != "sheet"}
    inherited = {key: value for key, value in inherited.items() if key not in file.model_fields_set}
    given = file.model_copy(update={**inherited, "scale": source.scale | file.scale})
    return Declaration(given.with_sole_item(HOLDS[kind][0]), kind, file)


def read_side(declaration: Declaration, source: SourceSettings) -> Records:
    """Every row of a side file, with its dates and currency.

    Market caps come as `market_cap`, or as `price` where the shares are in the statements.
    Members have `start` and `end` if the file gives spells.
    """
    kind, given = declaration.setting, declaration.given
    assert declaration.file
    inherited = {f: c for f, c in own_columns(source).items() if f not in NOT_INHERITED}
    layouts = candidate_layouts("market_caps" if kind in QUOTED else kind, given, inherited)
    named = _named_amounts(given, inherited)
    search = _search(kind, layouts.values(), declaration, named)
    tables = read_tables(locate_source(declaration.file.path), search)
    add_years_from_names(tables, layouts.values())
    present = {column for table in tables.usable or tables.unused for column in table.cells}
    name, layout = choose_layout(layouts, present, HOLDS[kind])
    declaration.detect("layout", name)

    fields = _amount_fields(kind, layout, present, named)
    amounts = figures.find_formulas(layout, fields, present)
    used = [table for table in tables.usable if not _lacks(table, kind, layout, fields)]
    if not used:
        raise _refusal(tables, layout, present, fields)
    _inherit_firm_from(used, layout, source)
    passed = figures.drop_rival_columns([used], layout, amounts)
    (part,) = read_parts(tables.name, [used], layout, amounts)
    for table in used:
        if table.shape and table.header[0] == UNNAMED:
            declaration.assume(
                "columns.market_cap",
                None,
                f"{table.name} does not say what its figures are; they are read as market caps. "
                f"If they are prices, set {declaration.advice('columns.price', 'Price')}.",
            )
    side = to_records(tables, used, part, layout, amounts, passed)
    if kind == "market_caps" and "market_cap" not in side.rows:
        side.rows["market_cap"] = float("nan")
    if fields == ["market_cap"] and (idle := sorted(given.scale.keys() & {"price", "shares"})):
        raise InputError(
            f"{side.name}: scale.{idle[0]} would have no effect, as the file gives whole market "
            "caps. Set scale.market_cap."
        )
    return side


def _named_amounts(given: Reading, inherited: Columns) -> Columns:
    """The columns that the user has named for caps, prices or shares: the file's own, if any."""
    own = own_columns(given)
    return own if MARKET_FIELDS.intersection(own) else inherited


def _search(
    kind: str, layouts: Collection[Layout], declaration: Declaration, named: Columns
) -> Search:
    if kind in QUOTED:
        unnamed = "price" if kind == "prices" else UNNAMED
        default = normal(named["price"][0]) if "price" in named else unnamed
        return search_for(layouts, declaration, MARKET_FIELDS, default)
    search = search_for(layouts, declaration, SECTOR_LABELS)
    return search if kind == "sectors" else replace(search, roles=None, min_columns=1)


def _amount_fields(
    kind: str, layout: Layout, present: Collection[str], named: Columns
) -> list[str]:
    """Market caps are whole, unless the file has only prices, or the user has named a price."""
    if kind != "market_caps":
        return ["price"] if kind == "prices" else []
    caps = layout.usable("market_cap", present)
    names_the_caps = bool(caps) and caps[0].text in named.get("market_cap", ())
    asks_for_price = "price" in named and not names_the_caps
    if not layout.has("price", present) or (caps and not asks_for_price):
        return ["market_cap"]
    return ["price", "shares"] if layout.has("shares", present) else ["price"]


def _lacks(table: Table, kind: str, layout: Layout, fields: list[str]) -> list[str]:
    """The fields that a table would need to be of use."""
    holds = fields[:1] or HOLDS[kind]
    needs = {holds[0]: any(layout.has(field, table.cells) for field in holds)}
    if kind in QUOTED:
        needs["date"] = is_dated(table, layout)
    else:
        needs["firm"] = layout.has("firm", table.cells)
    for field in table.declaration.given.columns.keys() - {*LONG_TABLE, *MARKET_FIELDS}:
        needs["date" if field == "period_end" else field] = layout.has(field, table.cells)
    for title in table.declaration.given.keep:
        needs[f"{title} (keep)"] = normal(title) in table.cells
    return [need for need, met in needs.items() if not met]


def _refusal(
    tables: Tables, layout: Layout, present: Collection[str], fields: list[str]
) -> InputError:
    seen = tables.usable or tables.unused
    declaration, kind = seen[0].declaration, seen[0].declaration.setting
    missing = min((_lacks(table, kind, layout, fields) for table in seen), key=len)
    missing = missing or list(HOLDS[kind][:1])
    declaration.comments["columns"] = describe(seen)
    sentences = [f"{tables.name}: missing columns: {', '.join(missing)}.", describe(seen)]
    sentences.append(how_to_map(declaration, (field for field in missing if "(" not in field)))
    has_only_shares = layout.has("shares", present) and not layout.has("price", present)
    if kind == "market_caps" and has_only_shares:
        sentences.append(ONLY_SHARES)
    elif fields and not layout.has("firm", present):
        sentences.append(DATES_FIRST)
    return InputError(" ".join([*sentences, tables.describe_faults()]).strip())


def _inherit_firm_from(used: list[Table], layout: Layout, source: SourceSettings) -> None:
    """The source's `firm_from` also serves side files that have no ids, if their names fit it."""
    declaration, pattern = used[0].declaration, source.firm_from
    if not pattern or declaration.given.firm_from or any(layout.has("firm", t.cells) for t in used):
        return
    if all(match_firm_pattern(o, pattern) for t in used for o in t.row_origins().unique()):
        declaration.given = declaration.given.model_copy(update={"firm_from": pattern})
        declaration.detect("firm_from", pattern)
