"""Refuse a file that lacks columns, in one form for statements, side files and market data.

The message says what is missing, what the file has instead, and which setting mends it:

    caps.csv: missing columns: date. The file has: firm, Tag, market_cap. If they are there under
    other names, map them with the setting market_caps={path: caps.csv, columns: {FIELD: NAME}}.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from riskprice.clean.files.dated_titles import RELATIVE_PERIOD
from riskprice.clean.files.table import Table, normal
from riskprice.clean.statements.layouts import Layout
from riskprice.errors import InputError
from riskprice.settings.files import Reading
from riskprice.wording import some

MOST_TITLES = 30  # in one message
TITLE_LENGTH = 70  # characters; in a folder of mixed files, a "title" may be a line of prose


class MissingColumn(NamedTuple):
    field: str  # empty if it is the setting `keep` that names the column
    label: str  # how the message names it, such as "oancf (cfo)"

    @classmethod
    def for_field(cls, field: str) -> "MissingColumn":
        """Name a field of a side file or of market data, where `period_end` is called `date`."""
        name = "date" if field == "period_end" else field
        return cls(name, name)


def find_absent_declared(
    table: Table, layout: Layout, exempt_fields: Collection[str]
) -> list[MissingColumn]:
    """List the columns that the settings `columns` and `keep` name, and that the table lacks."""
    given = table.declaration.given
    absent = [
        MissingColumn.for_field(field)
        for field in given.columns
        if field not in exempt_fields and not layout.has(field, table.cells)
    ]
    return absent + find_absent_keep_columns(given, table.cells)


def find_absent_keep_columns(given: Reading, columns: Collection[str]) -> list[MissingColumn]:
    return [
        MissingColumn("", f"{title} (keep)") for title in given.keep if normal(title) not in columns
    ]


def missing_columns_error(
    name: str,
    tables: Sequence[Table],
    missing: Sequence[MissingColumn],
    hints: Iterable[str] = (),
    nearest_layout: str = "",
    title_length: int | None = TITLE_LENGTH,
) -> InputError:
    """Build the refusal of the file `name`, and enter what it lacks for `riskprice inspect`.

    `tables` are those that were seen in it, and `hints` are sentences to end the message with.
    """
    declaration = tables[0].declaration
    description = _describe_columns(tables, title_length)
    declaration.comments["columns"] = description
    for column in missing:
        if column.field:
            declaration.needed[f"columns.{column.field}"] = "the name of its column, row or sheet"

    labels = [column.label for column in missing]
    if nearest_layout:  # a vendor's titles may hold commas
        problem = f"missing columns for the nearest layout, {nearest_layout}: {'; '.join(labels)}"
    else:
        problem = f"missing columns: {', '.join(labels)}"
    setting = declaration.advice("columns.FIELD", "NAME")
    remedy = f"If they are there under other names, map them with the setting {setting}."
    if any(RELATIVE_PERIOD.search(title) for table in tables for title in table.header):
        remedy += " Columns for the latest or a relative year are not read: export absolute years."
    return InputError(" ".join([f"{name}: {problem}.", description, remedy, *hints]).strip())


def note_unread_tables(tables: Iterable[Table]) -> str:
    names = dict.fromkeys(name for table in tables for name in table.part_names())
    return f"Not read, for want of columns that are needed: {some(names, 3, '; ')}."


def _describe_columns(tables: Sequence[Table], title_length: int | None) -> str:
    """Say what shape and titles the table has that came nearest to being read."""
    table = max(tables, key=lambda each: (len(each.cells.columns), bool(each.header)))
    subject = "The file"
    if len(tables) > 1:
        subject = f"Of {len(tables):,} tables, the nearest"
        if table.places is None:
            subject += f" ({table.name})"
    if not table.header:
        return f"{subject} has no row of column names above its figures; add one."

    on_one_line = (" ".join(title.split()) for title in table.header)
    distinct = [title[:title_length] for title in dict.fromkeys(on_one_line) if title]
    titles = some(distinct, MOST_TITLES)
    if not table.shape:
        return f"{subject} has: {titles}."
    if len(table.cells.columns):
        return f"{subject} has {table.shape}, with {titles}."
    return (
        f"{subject} has {table.shape}, and names no item that is known: {titles}. A table of "
        "one item can be a file or sheet named for it, such as cfo.csv, beside the others."
    )
