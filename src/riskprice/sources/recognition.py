"""Which layout a source has, or what keeps it from having one."""

import re
from collections.abc import Collection, Iterator

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources.layouts import AMOUNTS, Layout
from riskprice.tables.grid import refuse_namesakes
from riskprice.tables.reading import Tables
from riskprice.tables.table import Table, normal, some

GENERIC = "statements"
HOW_TO_MAP = "If they are there under other names, map them with the setting columns.FIELD=NAME."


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
    seen = tables.found or tables.unused

    def misfit(name: str) -> tuple[int, bool, bool, int]:
        layout = layouts[name]
        present = offered(seen, layout)
        known = bool(present.intersection(layout.marks))
        missing = len(list(_missing(layout, present, settings)))
        found = sum(layout.has(field, present) for field in layout.amounts)
        return missing if found > 1 else 99, not known, name != GENERIC, -found

    name = min(layouts, key=misfit)
    layout = layouts[name]
    missing = dict(_missing(layout, offered(seen, layout), settings))
    if missing or not tables.found:
        for table in seen:  # one of the two may be what is missing
            refuse_namesakes(table, layout.titles(layout.amounts))
        raise InputError(_explain(tables, name, missing, settings))
    return layout


def _missing(
    layout: Layout, present: Collection[str], settings: SourceSettings
) -> Iterator[tuple[str, str]]:
    """Each field that is lacking, and the columns that would give it."""
    elsewhere = {"market_cap", "price", "shares"} if settings.market_caps else set()
    elsewhere |= {"sector", "industry", "sic"} if settings.sectors else set()
    if layout.has("price", present) and layout.has("shares", present):
        elsewhere |= {"market_cap"} - set(settings.columns)
    for field in dict.fromkeys(("year", *layout.amounts, *settings.columns)):
        either = field == "year" and field not in settings.columns
        fields = ("year", "period_end") if either else (field,)
        if field not in elsewhere and not any(layout.has(each, present) for each in fields):
            titles = [title for each in fields for title in _plainest(layout, each)]
            yield (
                field,
                field if field in titles or not titles else f"{' or '.join(titles)} ({field})",
            )
    yield from (
        (title, f"{title} (keep)") for title in settings.keep if normal(title) not in present
    )


def _plainest(layout: Layout, field: str) -> list[str]:
    choices = layout.choices(field)
    plain = [text for text in choices if not re.search(r"[+*]| - ", text)]
    return [field] if field in choices else [*plain, *choices][:1]


def _explain(tables: Tables, name: str, missing: dict[str, str], settings: SourceSettings) -> str:
    seen = tables.found or tables.unused
    if len(tables.faults) > len(seen) and not tables.found:
        return tables.trouble()
    if list(missing) == ["market_cap"] and "market_cap" not in settings.columns:
        said = (
            f"{tables.name}: missing columns: market_cap. The rest fits the layout {name}. Give "
            "market caps, or share prices if the statements have shares, in a file of their own "
            "with the setting market_caps; or name their column with columns.market_cap=NAME."
        )
    else:
        said = (
            f"{seen[0].name if len(seen) == 1 else tables.name}: missing columns for the nearest "
            f"layout, {name}: {'; '.join(missing.values())}. {describe(seen)} {HOW_TO_MAP}"
        )
        if len(seen) == 1 and seen[0].header and len(missing) < 7:
            said += " If they are in other files, give all the files, or their folder."
    return f"{said} {tables.trouble()}".strip()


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
