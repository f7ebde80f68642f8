"""Open a file of market data as one table, and find its column of dates.

Returns, factors, quotes, ratings and single series all begin here.
"""

from collections.abc import Iterable, Sequence

from riskprice.clean.files.cells import as_text, mostly
from riskprice.clean.files.dates import DAY_COUNT, is_period
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.table import Table
from riskprice.clean.statements.keep_setting import find_unwanted_rows
from riskprice.clean.statements.layouts import Layout
from riskprice.clean.statements.missing_columns import (
    MissingColumn,
    find_absent_declared,
    missing_columns_error,
)
from riskprice.clean.statements.opening import Contents, open_one_table
from riskprice.clean.statements.recognition import choose_layout
from riskprice.errors import InputError
from riskprice.locations import locate_all
from riskprice.settings.files import LONG_TABLE

BARE_MONTH = r"\d\d?|[A-Za-z]+\.?"  # 3 or Mar., without a year


def open_dated_table(
    layouts: dict[str, Layout],
    declaration: Declaration,
    field: str,
    extra_titles: Sequence[str] = (),
    may_be_wide: bool = True,
) -> tuple[Table, Layout]:
    """Read a file whose main column is `field`: the rows that `keep` allows, and the layout.

    `extra_titles` may also head that column. A wide table, with a column for each firm or period,
    is made long. If the file cannot be wide, all its columns are read as they stand.
    """
    assert declaration.file
    titles = [title for layout in layouts.values() for title in layout.titles([field])]
    contents = Contents(
        fields=[field],
        default_item=titles[0],
        extra_titles=extra_titles,
        may_be_wide=may_be_wide,
        keeps_all_columns=not may_be_wide,
    )
    paths = locate_all(declaration.file.path)
    table = open_one_table(paths, layouts.values(), declaration, contents)
    _, layout = choose_layout(layouts, table.cells, [field], extra_titles)
    pivoted_fields = LONG_TABLE if may_be_wide else ()
    if absent := find_absent_declared(table, layout, exempt_fields=pivoted_fields):
        raise market_file_error(table, absent)

    drop_reasons = find_unwanted_rows(table, layout)
    is_kept = drop_reasons == ""
    for reason, count in drop_reasons[~is_kept].value_counts().items():
        table.notes.append(f"{table.name}: {count:,} row(s) are not used: {reason}.")
    table.cells = table.cells[is_kept]
    return table, layout


def market_file_error(table: Table, missing: Sequence[MissingColumn]) -> InputError:
    """Refuse a market file for missing columns. Its titles are shown whole, as they run long."""
    return missing_columns_error(table.name, [table], missing, title_length=None)


def find_date_column(table: Table, layout: Layout, other_columns: Iterable[str] = ()) -> str | None:
    """Find the column of dates: one that the layout names, or else one of the `other_columns`.

    If no column holds dates, the layout's best is returned, so that its cells get the blame.
    """
    named = layout.present("period_end", table.cells) + layout.present("year", table.cells)
    for column in named:
        if mostly(table.cells[column], _may_be_date):
            return column
    if "period_end" not in table.declaration.given.columns:
        for column in other_columns:
            if mostly(table.cells[column], is_period):
                return column
    return named[0] if named else None


def combine_year_and_month(table: Table, layout: Layout, date_column: str) -> str:
    """Put dates such as 2001-3 into the column `month`, if the table has the two parts apart.

    Return the column that holds the dates from now on.
    """
    if date_column not in layout.titles(["year"]) or "month" not in table.cells:
        return date_column
    years, months = as_text(table.cells[date_column]), as_text(table.cells["month"])
    table.cells["month"] = months.mask(months.str.fullmatch(BARE_MONTH), years + "-" + months)
    return "month"


def _may_be_date(cell: object) -> bool:
    return is_period(cell) or bool(DAY_COUNT.fullmatch(str(cell)))
