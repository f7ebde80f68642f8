"""Which layout a source has, or what keeps it from having one."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.files.reading import Tables
from riskprice.clean.files.table import Table, normal
from riskprice.clean.statements.amounts import spell_formula
from riskprice.clean.statements.layouts import AMOUNTS, MARKET_FIELDS, STATEMENT_FIELDS, Layout
from riskprice.errors import InputError
from riskprice.settings.files import LONG_TABLE
from riskprice.settings.source import SourceSettings
from riskprice.wording import some

GENERIC = "statements"


class _Misfit(NamedTuple):
    """What speaks against a layout, the weightiest first."""

    has_hardly_a_field: bool
    missing_fields: int
    lacks_the_vendors_marks: bool
    is_a_vendors: bool
    minus_fields_found: int


def how_to_map(declaration: Declaration, missing: Iterable[str]) -> str:
    """Advice on fields that are missing, which are also entered as gaps."""
    for field in missing:
        declaration.gaps[f"columns.{field}"] = "the name of its column, row or sheet"
    advice = declaration.advice("columns.FIELD", "NAME")
    return f"If they are there under other names, map them with the setting {advice}."


def is_dated(table: Table, layout: Layout) -> bool:
    return layout.has("year", table.cells) or layout.has("period_end", table.cells)


def offered(tables: list[Table], layout: Layout) -> set[str]:
    """The columns on offer. An amount without a date is a snapshot, not a figure of every year."""
    dated = [table for table in tables if is_dated(table, layout)]
    columns = {column for table in tables for column in table.cells}
    amounts = set(layout.titles(AMOUNTS)) if dated else set()
    return (columns - amounts) | {column for table in dated for column in table.cells}


def recognise(tables: Tables, layouts: dict[str, Layout], settings: SourceSettings) -> Layout:
    """The layout that the columns fit, or an error that lists all that are missing."""
    seen = tables.usable or tables.unused

    def misfit(name: str) -> _Misfit:
        layout = layouts[name]
        present = offered(seen, layout)
        found = sum(layout.has(field, present) for field in layout.amounts)
        missing = len(list(_missing(layout, present, settings))) if found > 1 else 0
        return _Misfit(
            has_hardly_a_field=found <= 1,
            missing_fields=missing,
            lacks_the_vendors_marks=layout.marks.isdisjoint(present),
            is_a_vendors=name != GENERIC,
            minus_fields_found=-found,
        )

    name = min(layouts, key=misfit)
    layout, declaration = layouts[name], seen[0].declaration
    declaration.detect("layout", name)
    present = offered(seen, layout)
    missing = dict(_missing(layout, present, settings))
    if missing or not tables.usable:
        for table in seen:  # one of the two may be what is missing
            refuse_repeated_titles(table, layout.titles(layout.amounts))
        for field in ("firm", "year", "period_end", *layout.amounts):
            for title in _titles_found(seen, layout, field, present)[:1]:
                declaration.detect(f"columns.{field}", title)
        raise InputError(_explain(tables, name, missing, settings))
    return layout


def _titles_found(
    tables: list[Table], layout: Layout, field: str, present: Collection[str]
) -> list[str]:
    if field in AMOUNTS:
        return [spell_formula(formula, tables) for formula in layout.usable(field, present)]
    return [t.title(c) for t in tables if not t.shape for c in layout.present(field, t.cells)]


def _missing(
    layout: Layout, present: Collection[str], settings: SourceSettings
) -> Iterator[tuple[str, str]]:
    """Each field that is lacking, and the columns that would give it."""
    elsewhere = set(LONG_TABLE)  # they are gone once the items stand across
    if settings.market_caps:
        elsewhere |= MARKET_FIELDS
    if settings.sectors:
        elsewhere |= {"sector", "industry", "sic"}
    if layout.has("price", present) and layout.has("shares", present):
        elsewhere |= {"market_cap"} - set(settings.columns)

    def has(field: str) -> bool:
        if "item" in settings.columns and field in AMOUNTS:  # a number is then an item's code
            return any(f.columns or f.text == "0" for f in layout.usable(field, present))
        return layout.has(field, present)

    for field in dict.fromkeys(("year", *layout.amounts, *settings.columns)):
        either = field == "year" and field not in settings.columns
        fields = ("year", "period_end") if either else (field,)
        if field in elsewhere or any(map(has, fields)):
            continue
        titles = [title for each in fields for title in _plainest(layout, each)]
        yield field, field if field in titles or not titles else f"{' or '.join(titles)} ({field})"
    for title in settings.keep:
        if normal(title) not in present:
            yield title, f"{title} (keep)"


def _plainest(layout: Layout, field: str) -> list[str]:
    choices = layout.choices(field)
    plain = [text for text in choices if not re.search(r"[+*]| - ", text)]
    return [field] if field in choices else [*plain, *choices][:1]


def _explain(tables: Tables, name: str, missing: dict[str, str], settings: SourceSettings) -> str:
    seen = tables.usable or tables.unused
    declaration = seen[0].declaration
    if len(tables.faults) > len(seen) and not tables.usable:
        return tables.describe_faults()
    if list(missing) == ["market_cap"] and "market_cap" not in settings.columns:
        declaration.gaps["market_caps"] = "a file of market caps, or of share prices"
        sentences = [
            f"{tables.name}: missing columns: market_cap. The rest fits the layout {name}. Give "
            "market caps, or share prices if the statements have shares, in a file of their own "
            "with the setting market_caps; or name their column with columns.market_cap=NAME."
        ]
    else:
        declaration.comments["columns"] = describe(seen)
        sentences = [
            f"{seen[0].name if len(seen) == 1 else tables.name}: missing columns for the nearest "
            f"layout, {name}: {'; '.join(missing.values())}. {describe(seen)}",
            how_to_map(declaration, (field for field in missing if field not in settings.keep)),
        ]
        if len(seen) == 1 and seen[0].header and not seen[0].shape:
            if len(missing) < len(STATEMENT_FIELDS) - 1:
                sentences.append("If they are in other files, give all the files, or their folder.")
            else:
                if "columns.firm" not in declaration.found:
                    declaration.detect("columns.firm", None, "the column of ids")
                declaration.detect("columns.item", None, "in a long table, the column of items")
                declaration.detect("columns.value", None, "and that of their figures")
                sentences.append(
                    "If one column names the items and another holds the figures, set "
                    "columns.item=NAME and columns.value=NAME too."
                )
    if tables.usable and tables.unused:
        sentences.append(not_read(tables.unused))
    return " ".join([*sentences, tables.describe_faults()]).strip()


def not_read(tables: list[Table]) -> str:
    parts = dict.fromkeys(part for table in tables for part in table.part_names())
    return f"Not read, for want of columns that are needed: {some(parts, 3, '; ')}."


def describe(tables: list[Table]) -> str:
    """The shape that was found, with the titles of the fullest table."""
    table = max(tables, key=lambda each: (len(each.cells.columns), bool(each.header)))
    titles = some([title[:40] for title in dict.fromkeys(table.header) if title], 30)
    subject = "The file"
    if len(tables) > 1:
        subject = f"Of {len(tables):,} tables, the nearest"
        subject += f" ({table.name})" if table.places is None else ""
    if not table.header:
        return f"{subject} has no row of column names above its figures; add one."
    if table.shape and not len(table.cells.columns):
        return (
            f"{subject} has {table.shape}, and names no item that is known: {titles}. A table of "
            "one item can be a file or sheet named for it, such as cfo.csv, beside the others."
        )
    return f"{subject} has{f' {table.shape}, with' if table.shape else ':'} {titles}."
