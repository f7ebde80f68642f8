"""Open any of the user's files as tables that hold the columns which its layouts name.

Statements, side files and market data all come this way. The caller says what the file holds, as
`Contents`, and which layouts it may have. From those comes the `Search` that tells clean/files
where the header is, which columns to keep, and how to turn a wide table into a long one.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import Tables, Tabular, read_table, read_tables
from riskprice.clean.files.table import Roles, Search, Table
from riskprice.clean.statements.fiscal_years import add_years_from_names
from riskprice.clean.statements.layouts import Layout, item_qualifiers


@dataclass(frozen=True)
class Contents:
    """What a kind of file holds, and how it may be shaped."""

    fields: Collection[str]  # what it measures, such as ["return"]
    default_item: str | None = None  # the title for a wide table's cells, if it names none
    extra_titles: Collection[str] = ()  # of measured columns, beside those in the layouts
    label_titles: Collection[str] = ()  # of columns of text, beside those in the layouts
    may_be_wide: bool = True  # with a column for each firm or each period
    keeps_all_columns: bool = False  # also those that no layout names
    min_columns: int = 2  # that a table must have of the named ones, to be of use


def open_tables(
    source: Tabular,
    layouts: Collection[Layout],
    declaration: Declaration,
    contents: Contents,
    skipped_files: Collection[Path] = (),
) -> Tables:
    """Read every table of a source or side file. Each may hold other fields than the next."""
    tables = read_tables(source, _build_search(layouts, declaration, contents), skipped_files)
    add_years_from_names(tables, layouts)
    return tables


def open_one_table(
    source: Tabular, layouts: Collection[Layout], declaration: Declaration, contents: Contents
) -> Table:
    """Read market data as one table. Like files or sheets are stacked, and none may be faulty."""
    return read_table(source, _build_search(layouts, declaration, contents))


def _build_search(
    layouts: Collection[Layout], declaration: Declaration, contents: Contents
) -> Search:
    other_titles = ("firm", "date", *contents.extra_titles, *contents.label_titles)
    wanted = frozenset((*_titles_in(layouts), *other_titles))
    return Search(
        wanted,
        declaration,
        roles=_assign_roles(layouts, contents) if contents.may_be_wide else None,
        keeps_all_columns=contents.keeps_all_columns,
        min_columns=contents.min_columns,
    )


def _assign_roles(layouts: Collection[Layout], contents: Contents) -> Roles:
    """Say which titles stand for firms, periods and items, so that a wide table can be melted."""
    keep_titles = {title for layout in layouts for title in layout.keep}
    # Unlike a column of ids, these do not tell one firm's or period's figures from another's.
    attributes = set(_titles_in(layouts, ["unit", "form"])) - keep_titles
    attributes |= set(contents.label_titles) - set(_titles_in(layouts))
    return Roles(
        firm=("firm", *_titles_in(layouts, ["firm", "ticker"])),
        period=("date", *_titles_in(layouts, ["year", "period_end"])),
        items=frozenset((*_titles_in(layouts, contents.fields), *contents.extra_titles)),
        default_item=contents.default_item,
        item_column=next(iter(_titles_in(layouts, ["item"])), None),
        value_column=next(iter(_titles_in(layouts, ["value"])), None),
        attributes=frozenset(attributes),
        qualifiers=item_qualifiers(),
    )


def _titles_in(layouts: Collection[Layout], fields: Collection[str] | None = None) -> list[str]:
    return list(dict.fromkeys(title for layout in layouts for title in layout.titles(fields)))
