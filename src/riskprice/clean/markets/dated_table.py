"""What files of returns, quotes, ratings and yields share: one table, its dates and its tenors."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from riskprice.clean.files.cells import as_text, mostly
from riskprice.clean.files.dates import DAY_COUNT, is_period
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.reading import read_table
from riskprice.clean.files.table import Search, Table, normal
from riskprice.clean.statements.keep_setting import find_unwanted_rows
from riskprice.clean.statements.layouts import Layout, choose_layout, search_for
from riskprice.clean.statements.recognition import how_to_map
from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.files import LONG_TABLE
from riskprice.wording import some

DIVISORS = {"fraction": 1.0, "percent": 100.0, "bp": 1e4}
TENOR = re.compile(r"(?:d?gs)?(\d+(?:[.,]\d+)?)[ _-]?(?:(m)(?:o|onths?)?|y(?:ea)?r?s?)?")


def open_table(
    layouts: dict[str, Layout],
    declaration: Declaration,
    holds: str,
    more: Collection[str] = (),
    any_shape: bool = True,
) -> tuple[Table, Layout]:
    """The rows that `keep` leaves of a file that `holds` a field, and the file's layout.

    `more` are further titles of that field. Without `any_shape`, every column is read as it is.
    """
    assert declaration.file
    first_title = next(title for each in layouts.values() for title in each.titles([holds]))
    search = search_for(layouts.values(), declaration, [holds], first_title)
    assert search.roles
    roles = replace(search.roles, items=search.roles.items.union(more)) if any_shape else None
    search = Search(search.wanted.union(more), declaration, roles, keeps_all_columns=not any_shape)
    table = read_table(locate(declaration.file.path), search)
    _, layout = choose_layout(layouts, table.cells, [holds])
    named = declaration.given.columns.keys() - (LONG_TABLE if any_shape else set())
    absent = [field for field in named if not layout.has(field, table.cells)]
    absent += [title for title in declaration.given.keep if normal(title) not in table.cells]
    if absent:
        raise missing_columns(table, absent)
    reasons = find_unwanted_rows(table, layout)
    for reason, count in reasons[reasons != ""].value_counts().items():
        table.notes.append(f"{table.name}: {count:,} row(s) are not used: {reason}.")
    table.cells = table.cells[reasons == ""]
    return table, layout


def missing_columns(table: Table, fields: Iterable[str]) -> InputError:
    fields = ["date" if field == "period_end" else field for field in fields]
    return InputError(
        f"{table.name}: missing columns: {', '.join(fields)}. The file has: "
        f"{some(table.header, 30) or 'no header'}. {how_to_map(table.declaration, fields)}"
    )


def date_column(table: Table, layout: Layout, others: Iterable[str] = ()) -> str | None:
    """The first of the layout's columns, or of `others`, that holds dates.

    A year and a month that have a column each are put together in the month's.
    """
    named = layout.present("period_end", table.cells) + layout.present("year", table.cells)
    if "period_end" in table.declaration.given.columns:
        others = ()
    dated = (column for column in named if mostly(table.cells[column], _may_be_date))
    unnamed = (column for column in others if mostly(table.cells[column], is_period))
    column = next(dated, None) or next(unnamed, named[0] if named else None)
    if column in layout.titles(["year"]) and "month" in table.cells:
        year, month = (as_text(table.cells[title]) for title in (column, "month"))
        table.cells["month"] = month.mask(
            month.str.fullmatch(r"\d\d?|[A-Za-z]+\.?"), year + "-" + month
        )
        return "month"
    return column


def tenor_months(name: str) -> float | None:
    """120 for 10, 10Y, 10 years, 120M or DGS10; None for a name that is no tenor."""
    found = TENOR.fullmatch(name.strip().lower())
    return float(found[1].replace(",", ".")) * (1 if found[2] else 12) if found else None


def _may_be_date(cell: object) -> bool:
    return is_period(cell) or bool(DAY_COUNT.fullmatch(str(cell)))
