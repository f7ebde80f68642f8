"""One value a year from a dated series: the last of each year."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import Dialect
from riskprice.tables.cells import as_text, is_missing
from riskprice.tables.dates import is_period, parse_dates
from riskprice.tables.grid import is_figure
from riskprice.tables.numbers import parse_numbers
from riskprice.tables.reading import read_table
from riskprice.tables.table import Table, normal, some

DATE_COLUMNS = ("observationdate", "date", "year", "timeperiod", "time", "period", "month", "day")
VALUE_COLUMNS = ("obsvalue", "value")
TENOR_COLUMNS = ("tenor", "maturity", "term")
TENOR = re.compile(r"(?:d?gs)?(\d+)(?:(m)(?:o|onths?)?|y|yrs?|years?|)")
LAST_DAYS = 23  # a daily series must reach this day of December; markets close for a week at most


@dataclass(frozen=True)
class YearlySeries:
    values: pd.Series  # by year
    column: str
    percent_signs: bool  # the cells had % signs, so the values are fractions
    months: int | None  # the tenor, if the file gives one


def read_yearly(path: Path, columns: list[str], dialect: Dialect, setting: str) -> YearlySeries:
    """Read the series that the first of `columns` names, or else the only one that there is.

    A name is a column's title, or a value in a column that tells series apart, such as a tenor.
    A series that stops before the year's end has no value for that year. `setting` is the one with
    which the user names a series; if they have, `columns` holds that name alone.
    """
    wanted = [normal(column) for column in columns]
    table = read_table(path, {*DATE_COLUMNS, *VALUE_COLUMNS, *wanted}, dialect, whole=True)
    dates = _date_column(table)
    figures = [c for c in table.cells if c != dates and _mostly(table.cells[c], is_figure)]
    column = next((c for c in wanted if c in table.cells and c != dates), None)
    titled = column is not None
    others = [c for c in figures if c not in (*DATE_COLUMNS, *TENOR_COLUMNS)]
    if len(others) > 1:
        tenors = [c for c in others if _tenor(c) in map(_tenor, wanted)]
        titled = titled or bool(tenors)
        others = tenors or [c for c in others if c in VALUE_COLUMNS]
    column = column or (others[0] if len(others) == 1 else None)
    if dates and column:
        titled = _choose_rows(table, dates, column, wanted, setting) or titled
    if (
        dates is None
        or column is None
        or (len(wanted) == 1 and not titled and _tenor(column) != _tenor(wanted[0]))
    ):
        tenors = [
            f" Its {c} is {some(as_text(table.cells[c]).unique(), 12)}."
            for c in TENOR_COLUMNS
            if c in table.cells
        ]
        raise InputError(
            f"{table.name}: needs a column of dates or years, and a column of values, named "
            f"with the setting {setting}. The file has: {some(table.header, 30) or 'no header'}."
            + "".join(tenors)
        )

    # Summaries under the table have no date of their own.
    dated = as_text(table.cells[dates]).str.contains(r"\d")
    table.cells = table.cells.loc[: dated[::-1].idxmax()]
    days = parse_dates(table, dates, dialect.date_order)
    values = parse_numbers(table, [column], dialect.decimal, [column])[column]
    series = pd.DataFrame({"day": days, "value": values}).dropna().drop_duplicates()
    if series.empty:
        raise InputError(f"{table.name}: the column '{table.title(column)}' has no dated value.")
    if (clash := series.duplicated("day")).any():
        row = clash.idxmax()
        raise InputError(f"{table.at(row, column)}: a second value for {days[row]:%Y-%m-%d}.")
    series = series.sort_values("day")
    by_year = series.groupby(series["day"].dt.year.astype(int))
    last = by_year.last()
    # Annual and quarterly series are often dated at the start of their periods.
    step = series["day"].diff().dt.days.median()
    complete = last["day"].dt.month >= (12 if step < 80 else 10 if step < 300 else 1)
    month_ends = step < 80 and series["day"].dt.day.median() >= LAST_DAYS
    if step < 10 or month_ends:
        complete &= last["day"].dt.day >= LAST_DAYS
    signs = as_text(table.cells.loc[series.index, column]).str.endswith("%")
    if signs.any() and not signs.all():
        raise InputError(f"{table.at(signs.idxmin(), column)}: no % sign, though others have one.")
    yearly = last.loc[complete, "value"].rename_axis("year")
    return YearlySeries(yearly, column, bool(signs.any()), _months(table, column))


def _months(table: Table, column: str) -> int | None:
    names = [as_text(table.cells[c]).iloc[0] for c in TENOR_COLUMNS if c in table.cells]
    tenors = [_tenor(normal(name)) for name in (*names, column)]
    return next((int(tenor[:-1]) for tenor in tenors if re.fullmatch(r"\d+m", tenor)), None)


def _date_column(table: Table) -> str | None:
    named = [column for column in DATE_COLUMNS if column in table.cells]
    dated = (column for column in (*named, *table.cells) if _mostly(table.cells[column], is_period))
    return next(dated, named[0] if named else None)


def _mostly(column: pd.Series, test: Callable[[object], bool]) -> bool:
    text = as_text(column)
    text = text[~is_missing(text)].iloc[:50]
    return bool(2 * sum(map(test, text)) > len(text))


def _tenor(name: str) -> str:
    """One spelling for 10, 10Y, 10 years and 120M; any other name stays as it is."""
    found = TENOR.fullmatch(name)
    return f"{int(found[1]) * (1 if found[2] else 12)}m" if found else name


def _choose_rows(table: Table, dates: str, values: str, wanted: list[str], setting: str) -> bool:
    """Keep the wanted series of those that share a column. Say whether a name chose it."""
    text = {c: as_text(table.cells[c]) for c in table.cells if c not in (dates, values)}
    kinds = {c: cells for c, cells in text.items() if cells.nunique() <= 200}
    kinds = {c: k for c, k in kinds.items() if c in TENOR_COLUMNS or not _mostly(k, is_figure)}
    repeats = table.cells[dates].duplicated().mean() > 0.2
    for name in map(_tenor, wanted):
        for cells in kinds.values():
            if (chosen := cells.map(normal).map(_tenor) == name).any():
                table.cells = table.cells[chosen]
                return True
    if repeats and (several := [c for c, cells in kinds.items() if cells.nunique() > 1]):
        column = min(several, key=lambda c: c not in TENOR_COLUMNS)
        raise InputError(
            f"{table.name}: holds several series, by '{table.title(column)}': "
            f"{some(kinds[column].unique(), 12)}. Name one with the setting {setting}."
        )
    return False
