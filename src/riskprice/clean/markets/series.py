"""One value a year from a dated series: the last of each year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.cells import as_text, mostly
from riskprice.clean.files.dates import parse_dates
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.grid import is_figure
from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table, normal
from riskprice.clean.markets.dated_table import (
    DIVISORS,
    combine_year_and_month,
    find_date_column,
    open_dated_table,
    tenor_months,
)
from riskprice.clean.repeats import find_repeats
from riskprice.clean.statements.layouts import Layout, candidate_layouts
from riskprice.errors import InputError
from riskprice.settings.files import SeriesFile
from riskprice.wording import some

LAST_DAYS = 23  # a daily series must reach this day of December; markets close for a week at most
WEEKLY, MONTHLY, QUARTERLY = 10, 80, 300  # days between values, below which a series is that
MOST_SERIES = 200  # a column with more distinct values does not name series
REPEATED_DATES = 0.2  # share of rows; two series of like length make it a half
PERCENT = re.compile(r"%|per ?cent|prozent|pct", re.IGNORECASE)


@dataclass(frozen=True)
class YearlySeries:
    values: pd.Series  # by year
    column: str
    in_fractions: bool  # by % signs or the key `unit`; if not, the values are as they were written
    says_percent: bool  # in the column's title, a row below it, or a column of units
    months: float | None  # the tenor, if the file gives one
    by_day: pd.Series  # every value, by its date, in the unit of `values`


def read_yearly(
    file: SeriesFile, setting: str, usual: Sequence[str] = (), chooser: str = ""
) -> YearlySeries:
    """Read the series that `file.column` names, or a `usual` one, or else the only one.

    A name is a column's title, or a value in a column that tells series apart, such as a tenor.
    A series that stops before the year's end has no value for that year. `setting` names the
    file, and `chooser` is how the user names a series, if that is not the file's key `column`.
    """
    declaration = Declaration(file, setting, file)
    chooser = chooser or declaration.advice("column", "NAME")
    names = [file.column] if file.column else list(usual)
    layouts = candidate_layouts("series", file)
    table, layout = open_dated_table(layouts, declaration, "value", list(map(normal, names)), False)
    if not table.header:
        raise InputError(
            f"{table.name}: no row of titles stands above the figures. Save the series as two "
            "titled columns, one of dates or years and one of values."
        )
    dates = find_date_column(table, layout, table.cells)
    if dates is not None:
        dates = combine_year_and_month(table, layout, dates)
    column, is_named = _value_column(table, layout, dates, names)
    if dates and column:
        is_named = _choose_rows(table, layout, [dates, column], names, chooser) or is_named
    if dates is None or column is None or (file.column and not is_named):
        tenors = (
            f" Its {title} is {some(as_text(table.cells[title]).unique(), 12)}."
            for title in layout.present("item", table.cells)
        )
        how = chooser if dates else declaration.advice("columns.date", "NAME")
        raise InputError(
            f"{table.name}: needs a column of dates or years, and a column of values. The file "
            f"has: {some(table.header, 30)}.{''.join(tenors)} Name it with the "
            f"setting {how}."
        )

    # Descriptions above the values, and summaries below them, have no date.
    dated = as_text(table.cells[dates]).str.contains(r"\d")
    described = [table.title(column), *as_text(table.cells[column][dated.cumsum() == 0])]
    table.cells = table.cells.loc[dated.idxmax() : dated[::-1].idxmax()]
    described += [cell for c in table.cells.filter(like="unit") for cell in table.cells[c][:1]]
    series = _dated_values(table, dates, column)
    signs = as_text(table.cells.loc[series.index, column]).str.endswith("%")
    if signs.any() and not signs.all():
        raise InputError(
            f"{table.locate(signs.idxmin(), column)}: no % sign, though others have one."
        )
    divisor = 1.0 if signs.any() else DIVISORS.get(file.unit, 1.0)
    series["value"] = series["value"] * layout.scale.get("value", 1.0) / divisor
    tenors_named = [as_text(table.cells[c]).iloc[0] for c in layout.present("item", table.cells)]
    return YearlySeries(
        values=_year_ends(series),
        column=column,
        in_fractions=bool(signs.any()) or file.unit != "auto",
        says_percent=any(PERCENT.search(str(text)) for text in described),
        months=next(filter(None, map(tenor_months, [*tenors_named, column])), None),
        by_day=series.set_index("day")["value"],
    )


def _value_column(
    table: Table, layout: Layout, dates: str | None, names: list[str]
) -> tuple[str | None, bool]:
    """The column of values, and whether one of the `names` is its title or its tenor."""
    declared = "value" in table.declaration.given.columns
    labels = layout.titles(["period_end", "year", "item"])
    if declared:
        figures = layout.present("value", table.cells)[:1]
    else:
        figures = [
            c
            for c in table.cells
            if c not in (dates, *labels) and mostly(table.cells[c], is_figure)
        ]
        if titled := [c for c in map(normal, names) if c in table.cells and c != dates]:
            return titled[0], True
    tenors = [column for column in figures if _key(column) in map(_key, names)]
    if len(figures) > 1:
        figures = tenors or layout.present("value", figures)
    return (figures[0] if len(figures) == 1 else None), bool(tenors)


def _key(name: str) -> float | str:
    """What 10Y and '10 years' have in common, and any other name in its plain spelling."""
    return tenor_months(name) or tenor_months(normal(name)) or normal(name)


def _choose_rows(
    table: Table, layout: Layout, taken: list[str], names: list[str], chooser: str
) -> bool:
    """Keep the named series of those that share a column. Say whether a name chose it.

    `taken` are the columns of the dates and the values.
    """
    tenors = layout.present("item", table.cells)
    declared = "item" in table.declaration.given.columns
    text = {
        c: as_text(table.cells[c]) for c in (tenors if declared else table.cells) if c not in taken
    }
    kinds = {
        column: cells
        for column, cells in text.items()
        if column in tenors or (cells.nunique() <= MOST_SERIES and not mostly(cells, is_figure))
    }
    for name in map(_key, names):
        for cells in kinds.values():
            if matching := [cell for cell in cells.unique() if _key(cell) == name]:
                table.cells = table.cells[cells.isin(matching)]
                return True
    several = [column for column, cells in kinds.items() if cells.nunique() > 1]
    if several and table.cells[taken[0]].duplicated().mean() > REPEATED_DATES:
        column = min(several, key=lambda column: column not in tenors)
        raise InputError(
            f"{table.name}: holds several series, by '{table.title(column)}': "
            f"{some(kinds[column].unique(), 12)}. Name one with the setting {chooser}."
        )
    return False


def _dated_values(table: Table, dates: str, column: str) -> pd.DataFrame:
    """`day, value`, in order of time, with one value a day."""
    days, values = parse_dates(table, dates), parse_numbers(table, [column], [column])[column]
    series = pd.DataFrame({"day": days, "value": values}).dropna()
    if series.empty:
        raise InputError(f"{table.name}: the column '{table.title(column)}' has no dated value.")
    repeats = find_repeats(series, ["day"])
    repeats.refuse_conflicts(
        table.name,
        describe=lambda row: f"column '{table.title(column)}' at {days[row]:%Y-%m-%d}",
        place=lambda row: table.row_places()[row],
        advice="Give one value for each day.",
    )
    return repeats.kept.sort_values("day")


def _year_ends(series: pd.DataFrame) -> pd.Series:
    """The last value of each year that the series covers to its end."""
    last = series.groupby(series["day"].dt.year.astype(int)).last()
    # Annual and quarterly series are often dated at the start of their periods.
    step = series["day"].diff().dt.days.median()
    complete = last["day"].dt.month >= (12 if step < MONTHLY else 10 if step < QUARTERLY else 1)
    at_month_ends = step < MONTHLY and series["day"].dt.day.median() >= LAST_DAYS
    if step < WEEKLY or at_month_ends:
        complete &= last["day"].dt.day >= LAST_DAYS
    return last.loc[complete, "value"].rename_axis("year")
