"""The periods of a file of returns: months or years."""

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import Dialect
from riskprice.tables.cells import as_text
from riskprice.tables.dates import parse_dates
from riskprice.tables.table import Table
from riskprice.validation.periods import month_number
from riskprice.validation.readers.columns import require

DATES = ("date", "mthcaldt", "datadate", "dateff", "yyyymm", "yearmonth", "period", "month", "year")


def period_ends(table: Table, dialect: Dialect) -> pd.Series:
    """The last day of each row's month, from a date or from a year and a month of their own."""
    (column,) = require(table, date=DATES)
    if column == "month" and "year" in table.cells:
        year, month = (as_text(table.cells[title]) for title in ("year", "month"))
        alone = month.str.fullmatch(r"\d\d?|[A-Za-z]+\.?")
        table.cells["month"] = month.mask(alone, year + "-" + month)
    days = parse_dates(table, column, dialect.date_order, lambda day: (day.year, day.month))
    # A year's return is often dated on its first day.
    starts = len(days.dropna().unique()) > 1 and (days.dropna().dt.is_year_start).all()
    return days + (pd.offsets.YearEnd(0) if starts else pd.offsets.MonthEnd(0))


def period_length(table: Table, ends: pd.Series, series: pd.Series) -> tuple[pd.Series, int]:
    """Each row's `month_number`, and the months in a period. `series` says whose each row is."""
    month = month_number(ends).astype(int)
    steps = month.sort_values().groupby(series).diff().dropna()
    if steps.empty:
        raise InputError(f"{table.name}: one period is too few to tell months from years.")
    step = int(steps.mode().iloc[0])
    if step not in (1, 12):
        raise InputError(
            f"{table.name}: the dates are mostly {step} months apart. Give months or years."
        )
    if step == 12 and (off := month % 12 != month.iloc[0] % 12).any():
        raise InputError(
            f"{table.name}, {table.where()[off.idxmax()]}: a year that ends in "
            f"{ends[off].iloc[0]:%B}, though the first ends in {ends.iloc[0]:%B}. Yearly returns "
            "must all end in the same month."
        )
    return month, step
