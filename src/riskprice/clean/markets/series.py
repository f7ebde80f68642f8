"""Read one dated series, such as a yield, growth or the VIX, and take its value at each year's end.

    DATE        DGS10
    2020-12-30  0.93          year  value
    2020-12-31  .        ->   2020  0.93
    2021-01-04  1.10

A year that the series does not cover to its end, as 2021 here, gets no value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.archives import find_files
from riskprice.clean.files.cells import as_text
from riskprice.clean.files.dates import parse_dates
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table, normal
from riskprice.clean.markets.dated_table import open_dated_table
from riskprice.clean.markets.rate_units import DIVISORS, mentions_percent, uses_percent_signs
from riskprice.clean.markets.series_choice import choose_series
from riskprice.clean.markets.tenors import tenor_months
from riskprice.clean.repeats import find_repeats
from riskprice.clean.statements.layouts import Layout, candidate_layouts
from riskprice.errors import InputError
from riskprice.settings.files import SeriesFile, named_files
from riskprice.storage import sha256

# Upper limits on the median days between values. Each lies below the next frequency's step: a
# series with fewer than 80 days between values is monthly or more frequent, as a quarter has 91.
WEEKLY, MONTHLY, QUARTERLY = 10, 80, 300
LAST_WEEK_BEGINS = 23  # the day of December to reach; markets close for a week at most


@dataclass(frozen=True)
class YearlySeries:
    values: pd.Series  # by year
    by_day: pd.Series  # every value, by its date, in the same unit
    column: str
    in_fractions: bool  # by % signs or the key `unit`; if not, the values are as they were written
    says_percent: bool  # in the column's title, a row below it, or a column of units
    tenor_months: float | None  # if the file gives a tenor


# The scenarios and the grid ask for one series hundreds of times, so it is parsed again only once
# its file has changed. Callers share it, and must not write into it.
_ALREADY_READ: dict[str, YearlySeries] = {}


def read_yearly(
    file: SeriesFile, setting: str, usual_names: Sequence[str] = (), choosing_setting: str = ""
) -> YearlySeries:
    """Read the series that `file.column` names, or one of the `usual_names`, or the only one.

    For messages, `setting` is the one that names the file, and `choosing_setting` the one by which
    the user picks a series, if that is not the file's key `column`.
    """
    hashes = {path: sha256(path) for path in find_files(named_files(file.path, file))}
    request = repr((file, hashes, setting, usual_names, choosing_setting))
    if request not in _ALREADY_READ:
        _ALREADY_READ[request] = _read_anew(file, setting, usual_names, choosing_setting)
    return _ALREADY_READ[request]


def _read_anew(
    file: SeriesFile, setting: str, usual_names: Sequence[str], choosing_setting: str
) -> YearlySeries:
    declaration = Declaration(file, setting, file)
    names = [file.column] if file.column else list(usual_names)
    layouts = candidate_layouts("series", file)
    titles = [normal(name) for name in names]
    table, layout = open_dated_table(layouts, declaration, "value", titles, may_be_wide=False)
    if not table.header:
        raise InputError(
            f"{table.name}: no row of titles stands above the figures. Save the series as two "
            "titled columns, one of dates or years and one of values."
        )
    date_column, column = choose_series(
        table,
        layout,
        names,
        must_match=bool(file.column),
        choosing_setting=choosing_setting or declaration.advice("column", "NAME"),
    )
    descriptions = _strip_descriptions(table, date_column, column)
    series = _parse_series(table, date_column, column)

    is_signed = as_text(table.cells.loc[series.index, column]).str.endswith("%")
    has_signs = uses_percent_signs(table, is_signed.to_frame(column))
    stated_unit = "fraction" if has_signs else file.unit
    divisor = DIVISORS.get(stated_unit, 1.0)
    series["value"] = series["value"] * layout.scale.get("value", 1.0) / divisor
    return YearlySeries(
        values=_take_year_ends(series),
        by_day=series.set_index("day")["value"],
        column=column,
        in_fractions=stated_unit != "auto",
        says_percent=mentions_percent(descriptions),
        tenor_months=_find_tenor(table, layout, column),
    )


def _strip_descriptions(table: Table, date_column: str, column: str) -> list[object]:
    """Cut the undated rows above and below the values, and return what may state their unit.

    That is the column's title, the cells between it and the values, and any column of units.
    """
    is_dated = as_text(table.cells[date_column]).str.contains(r"\d")
    is_above = is_dated.cumsum() == 0
    descriptions = [table.title(column), *as_text(table.cells[column][is_above])]

    first_row, last_row = is_dated.idxmax(), is_dated[::-1].idxmax()
    table.cells = table.cells.loc[first_row:last_row]
    for unit_column in table.cells.filter(like="unit"):
        descriptions.extend(table.cells[unit_column].head(1))
    return descriptions


def _parse_series(table: Table, date_column: str, column: str) -> pd.DataFrame:
    """Parse the columns into `day, value`, in order of time and with one value a day."""
    days = parse_dates(table, date_column)
    values = parse_numbers(table, [column], [column])[column]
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


def _take_year_ends(series: pd.DataFrame) -> pd.Series:
    """Take the last value of each year that the series covers to its end.

    Monthly, quarterly and yearly series are often dated at the start of each period, so their last
    value may be of 1 December, 1 October or 1 January.
    """
    days = series["day"]
    days_apart = days.diff().dt.days.median()
    if days_apart < MONTHLY:
        month_to_reach = 12
    elif days_apart < QUARTERLY:
        month_to_reach = 10
    else:
        month_to_reach = 1

    last = series.groupby(days.dt.year.astype(int)).last()
    is_covered = last["day"].dt.month >= month_to_reach
    is_dated_at_month_ends = days_apart < MONTHLY and days.dt.day.median() >= LAST_WEEK_BEGINS
    if days_apart < WEEKLY or is_dated_at_month_ends:
        is_covered &= last["day"].dt.day >= LAST_WEEK_BEGINS
    return last.loc[is_covered, "value"].rename_axis("year")


def _find_tenor(table: Table, layout: Layout, column: str) -> float | None:
    """Read the series' tenor in months from a column of tenors, or else from its own title."""
    tenor_columns = layout.present("item", table.cells)
    names = [as_text(table.cells[each]).iloc[0] for each in tenor_columns]
    for name in [*names, column]:
        if months := tenor_months(name):
            return months
    return None
