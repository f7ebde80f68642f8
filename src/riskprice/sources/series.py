"""One value a year from a dated series: the last of each year."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import Dialect
from riskprice.tables.cells import as_text
from riskprice.tables.dates import parse_dates
from riskprice.tables.grid import normal
from riskprice.tables.numbers import parse_numbers
from riskprice.tables.reading import read_table

DATE_COLUMNS = ("observationdate", "date", "year")


@dataclass(frozen=True)
class YearlySeries:
    values: pd.Series  # by year
    column: str
    percent_signs: bool  # the cells had % signs, so the values are fractions


def read_yearly(path: Path, columns: list[str], dialect: Dialect, setting: str) -> YearlySeries:
    """Read the first of `columns` that the file has, or else the only one beside its dates.

    A series that stops before December has no value for that year. `setting` is the one with
    which the user names a column; if they have, `columns` holds that name alone.
    """
    wanted = [normal(column) for column in columns]
    table = read_table(path, {*DATE_COLUMNS, *wanted}, dialect)
    others = [title for title in table.header if title and normal(title) not in DATE_COLUMNS]
    if len(columns) != 1 and len(others) == 1 and normal(others[0]) not in wanted:
        return read_yearly(path, others, dialect, setting)
    dates = next((column for column in DATE_COLUMNS if column in table.cells), None)
    column = next((column for column in wanted if column in table.cells), None)
    if dates is None or column is None:
        raise InputError(
            f"{table.name}: needs a column named date or year, and a column of values, named "
            f"with the setting {setting}. The file has: {', '.join(table.header)}."
        )

    # Summaries under the table have no date of their own.
    dated = as_text(table.cells[dates]).str.contains(r"\d")
    table.cells = table.cells.loc[: dated[::-1].idxmax()]
    days = parse_dates(table, dates, dialect.date_order)
    values = parse_numbers(table, [column], dialect.decimal, [column])[column]
    series = pd.DataFrame({"day": days, "value": values}).dropna().drop_duplicates()
    if (clash := series.duplicated("day")).any():
        row = clash.idxmax()
        raise InputError(f"{table.at(row, column)}: a second value for {days[row]:%Y-%m-%d}.")
    series = series.sort_values("day")
    by_year = series.groupby(series["day"].dt.year.astype(int))
    last = by_year.last()
    # Annual and quarterly series are often dated at the start of their periods.
    step = series["day"].diff().dt.days.median()
    complete = last["day"].dt.month >= (12 if step < 80 else 10 if step < 300 else 1)
    signs = as_text(table.cells.loc[series.index, column]).str.endswith("%")
    if signs.any() and not signs.all():
        raise InputError(f"{table.at(signs.idxmin(), column)}: no % sign, though others have one.")
    return YearlySeries(last.loc[complete, "value"].rename_axis("year"), column, bool(signs.any()))
