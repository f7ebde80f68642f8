"""Apply the setting `carry`, which takes columns of the source through to the results as text.

With ``carry: [Country]``, the source's column is copied to "carried:Country". Under that name it
passes through cleaning and estimation, where it can be taken for no other column. It gets its own
title back when a table is published.
"""

from collections.abc import Iterable, Sequence

import pandas as pd

from riskprice.clean.files.cells import labels
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import CARRIED_PREFIX, list_carried
from riskprice.clean.statements.layouts import candidate_layouts
from riskprice.errors import InputError
from riskprice.settings.base import suggest
from riskprice.settings.source import SourceSettings

SOURCE_PREFIX = "source_"  # sets a carried title apart from one of riskprice's own
# Cleaning has summed quarters and converted units by these fields. If panel.csv had them under
# their usual titles, that would be done again when it is read as a source.
APPLIED_FIELDS = ("year", "period_end", "period", "form", "unit", "cap_date", "cap_currency")
# The filings have no columns, but the reader gives these labels.
SEC_LABELS = ("cik", "ticker", "name", "sic")


def copy_carried_columns(name: str, tables: Sequence[Table], titles: Iterable[str]) -> None:
    """Copy each of these columns, as text, in every table that has it."""
    for title in titles:
        column = normal(title)
        with_column = [table for table in tables if column in table.cells]
        if not with_column:
            known = [each for table in tables for each in table.header if each]
            raise _absent_column(name, title, known)
        for table in with_column:
            refuse_repeated_titles(table, [column])
            # Only an empty cell is missing: NA is Namibia.
            table.cells[CARRIED_PREFIX + title] = labels(table.cells[column], missing="")


def copy_carried_labels(name: str, rows: pd.DataFrame, titles: Iterable[str]) -> None:
    """Do as `copy_carried_columns` does, for the rows that were read from the SEC's filings."""
    for title in titles:
        if normal(title) not in SEC_LABELS:
            raise _absent_column(name, title, SEC_LABELS)
        rows[CARRIED_PREFIX + title] = rows[normal(title)]


def title_carried_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Give a result's carried columns their titles: "carried:country" becomes "country".

    If the table has that title already, as it has "sector", it becomes "source_sector". So does a
    title of `APPLIED_FIELDS`, such as "datadate".
    """
    carried = list_carried(table)
    if not carried:
        return table
    layouts = candidate_layouts("sources", SourceSettings()).values()
    taken = {title for layout in layouts for title in layout.titles(APPLIED_FIELDS)}
    taken |= set(map(normal, table.columns))
    taken |= {"origin", "marketcapbasis", "member"}  # which a panel may have
    titles = {}
    for column in carried:
        title = column.removeprefix(CARRIED_PREFIX)
        while normal(title) in taken:
            title = SOURCE_PREFIX + title
        taken.add(normal(title))
        titles[column] = title
    return table.rename(columns=titles)


def _absent_column(name: str, title: str, known: Iterable[str]) -> InputError:
    return InputError(
        f"{name}: the setting carry names the column '{title}', which the source lacks. "
        f"{suggest(title, known)} A column of another file can be carried if that file is given "
        "as a part of the source."
    )
