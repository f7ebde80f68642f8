"""Read what a table says of each row's period: when it ends, and whether it is a whole year.

    date         period        end          months   months_to_year_end   form     drop_reason
    2020-03-31   Q1            2020-03-31   3        9
    2020-12-31   FY       ->   2020-12-31                                 annual
    2021-03-31   TTM           2021-03-31                                          trailing ...

`fiscal_years` then chooses each row's year from the years and dates that are read here.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import HALF, QUARTER, YEAR, ending_years
from riskprice.clean.files.cells import by_value, matches, mostly, repeated
from riskprice.clean.files.dates import (
    Ambiguous,
    UnknownOrigin,
    is_period,
    names_a_year,
    parse_dates,
    period_year,
)
from riskprice.clean.files.table import Table
from riskprice.clean.statements.fiscal_years import YearsOrDates, assign_years
from riskprice.clean.statements.layouts import Layout

# Reasons for dropping a row.
TRAILING = "trailing twelve months, not a year"
RUNNING_TOTAL = "a running total for part of a year"
PART_OF_A_YEAR = "part of a year"

# What a cell in a column such as `period` may say: the row's months, or a reason to drop it.
# A pattern's group, if it has one, is the period's number within its year.
# Sharadar writes ARQ or MRQ for a quarter, ARY or MRY for a year, and ART or MRT for TTM.
TRAILING_CELL = r"(?:[tl]tm|[tl]12m|trailing|last twelve|[am]rt\b).*"
OPTIONAL_YEAR = r"(?:(?:fy ?)?\d{4}\W?)?"
PERIOD_CELLS: dict[str, int | str] = {
    rf"{OPTIONAL_YEAR}f?q([1-4])|([1-4])q": QUARTER,
    r"q|qtr|quarter(?:ly)?|3 ?m|[am]rq": QUARTER,
    rf"{OPTIONAL_YEAR}[hs]([12])|([12])h|[hs]([12])\W+(?:fy ?)?\d{{4}}": HALF,
    TRAILING_CELL: TRAILING,
    r"ytd|year.to.date|cumulative": RUNNING_TOTAL,
    r"[69] ?m|semi.*|interim": PART_OF_A_YEAR,
    rf"{OPTIONAL_YEAR}fy|[ay]|annual|year(?:ly)?|12 ?m|[am]ry": YEAR,
}
# What a cell in a column of forms or of lengths may say.
FORM_CELLS = {
    "annual": r"(10-?k|20-?f|40-?f).*|annual.*|(12|twelve)\W?m(onths?)?",
    "interim": r"(10-?q|6-?k).*|(quarterly|interim).*|[369]\W?m(onths?)?",
}
MONTHS_IN_A_UNIT = {"months": 1, "periodlength": 1, "duration": 1, "qtrs": QUARTER}  # by title
YEAR_OR_LONGER = r"(1[2-9]|2[0-4])\W?m(?:onths?|ths?|os?)?\.?"  # no period lasts over two years
TRAILING_DATE = r".*(\b[tl]tm|trailing).*"
TRAILING_NAME = r"(.*[\W_])?[tl]tm([\W_].*)?|.*(trailing|last)[\W_]*(twelve|12).*"
# In a heading, TTM may be a firm: it counts alone on its line, at the end of one, or in brackets.
TRAILING_HEADING = r"(?m)(^|[-_ (])[tl]tm(\)|$)|(trailing|last)[\W_]*(twelve|12)|^[tl]tm[-_]"
FILE_WITH_SHEETS = re.compile(r"\.(xls\w?|ods|json)$", re.IGNORECASE)
VAGUE_TITLES = ("period", "quarter", "month")  # such a column may hold dates, words or counts
# These titles do not say "end", so the dates under them may be periods' first days.
TITLES_WITHOUT_END = ("date", "dates", *VAGUE_TITLES)
FIRST_MONTHS_OF_QUARTERS = {1, 4, 7, 10}


def read_periods(table: Table, layout: Layout) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """Read each row's period, and list the (field, column) pairs that were used for it.

    The rows have these columns:

    - `year`, and `has_year_label`, which is true if the table gives that year itself;
    - `end`, the period's last day;
    - `months`, if the row says that it is a quarter or a half;
    - `months_to_year_end`, if it has a number too: 9 for Q1, and 0 for Q4 or H2;
    - `form`, which is "annual", "interim" or "";
    - `drop_reason`, for a row that can be no year and no quarter or half of one.

    Two more are there only if they apply: `stated_months`, for a row that says that it is a year
    long or longer, and `first_day`, for a date that was taken to begin a year or a quarter.
    """
    cells = table.cells
    rows = pd.DataFrame(np.nan, cells.index, ["months", "months_to_year_end", "year"])
    rows["end"] = _no_dates(table)
    rows["drop_reason"] = rows["form"] = repeated("", cells.index)
    used = []
    for column in layout.present("period", cells):
        meanings = _read_period_column(cells[column], column)
        _enter_period_column(rows, meanings)
        _enter_stated_months(rows, cells[column])
        if meanings:
            used.append(("period", column))
    for column in layout.present("form", cells):
        forms = _spell_out_lengths(cells[column], column)
        _enter_form_column(rows, forms)
        _enter_stated_months(rows, forms)
        if matches(forms, f"{TRAILING_CELL}|{FORM_CELLS['interim']}").any():
            used.append(("form", column))

    nothing = YearsOrDates(pd.Series(np.nan, cells.index), _no_dates(table))
    parsed = {"year": nothing, "period_end": nothing}
    for field in ("year", "period_end"):
        column = _find_date_column(table, layout, field)
        if not column:
            continue
        _drop_rows_dated_as_trailing(rows, table, column)
        are_ends = field == "period_end" and column not in TITLES_WITHOUT_END
        try:
            parsed[field], first_days = _parse_years_or_dates(table, column, are_ends)
        except UnknownOrigin as doubt:
            if parsed["year"].years.isna().all():
                raise
            note = f"{doubt} Until then only the year is used."
            table.declaration.assume("date_origin", None, note)
        else:
            used.append((field, column))
            if field == "period_end" and first_days is not None:
                rows["first_day"] = first_days
    return assign_years(rows, parsed["year"], parsed["period_end"]), used


def is_named_as_trailing(origin: str, caption: str, firm: str) -> bool:
    """Tell whether a table's folder, file, sheet or heading says that it holds trailing figures.

    `firm` is the firm that the name stands for, if any: TTM.csv may hold a firm of that ticker.
    """
    path = origin.split("/")
    is_sheet = len(path) > 1 and FILE_WITH_SHEETS.search(path[-2])
    names = path[-2:] if is_sheet else path[-1:]
    folders = path[: -len(names)]
    parent = path[-2] if len(path) > 1 else ""
    if folders and folders[-1].lower() in ("ttm", "ltm") and parent != firm:
        return True
    if any(re.fullmatch(TRAILING_NAME, name.replace(firm, "", 1), re.I) for name in names):
        return True
    if firm.lower() in ("ttm", "ltm"):
        return False
    lines = [line for line in caption.lower().splitlines() if "annual" not in line]
    return bool(re.search(TRAILING_HEADING, "\n".join(lines)))


def _read_period_column(column: pd.Series, title: str) -> dict[str, pd.Series]:
    """Translate cells such as Q1 or TTM into those columns of `read_periods` that they bear on."""
    prefix = _prefix_for_numbers(title)
    text = by_value(column, lambda cell: prefix + cell if cell.isdigit() else cell.lower(), "str")
    by_field: dict[str, dict[str, Any]] = {}
    for cell in text.unique():
        for field, value in _interpret_period_cell(cell).items():
            by_field.setdefault(field, {})[cell] = value
    return {field: text.map(values) for field, values in by_field.items()}


def _prefix_for_numbers(title: str) -> str:
    """Say what a bare 1 means under this title: q1 under `fqtr`, and h1 under `half`."""
    if "q" in title:
        return "q"
    return "h" if title.startswith(("half", "semester")) else ""


def _interpret_period_cell(cell: str) -> dict[str, Any]:
    """Interpret one cell: 'q1' gives {"months": 3, "months_to_year_end": 9}."""
    for pattern, meaning in PERIOD_CELLS.items():
        match = re.fullmatch(pattern, cell)
        if not match:
            continue
        if isinstance(meaning, str):
            return {"drop_reason": meaning}
        if meaning == YEAR:
            return {"form": "annual"}
        if match.lastindex is None:
            return {"months": meaning}
        number = int(match[match.lastindex])
        return {"months": meaning, "months_to_year_end": YEAR - meaning * number}
    return {}


def _enter_period_column(rows: pd.DataFrame, meanings: dict[str, pd.Series]) -> None:
    """Fill in the rows on which no earlier column has decided."""
    is_undecided = rows["months"].isna() & (rows["drop_reason"] == "")
    for field, values in meanings.items():
        rows[field] = rows[field].mask(is_undecided & values.notna(), values)


def _spell_out_lengths(column: pd.Series, title: str) -> pd.Series:
    """Write a bare number as months: 4 under the title `qtrs` becomes '12m'."""
    unit = MONTHS_IN_A_UNIT.get(title, 0)

    def spell_out(cell: str) -> str:
        return f"{unit * int(cell)}m" if cell.isdecimal() else cell

    return by_value(column, spell_out, "category")


def _enter_form_column(rows: pd.DataFrame, forms: pd.Series) -> None:
    for form, pattern in FORM_CELLS.items():
        rows["form"] = rows["form"].mask(matches(forms, pattern) & (rows["form"] == ""), form)
    rows["drop_reason"] = rows["drop_reason"].mask(matches(forms, TRAILING_CELL), TRAILING)


def _enter_stated_months(rows: pd.DataFrame, lengths: pd.Series) -> None:
    """Enter the months of each row whose cell says "12M", "18 months" or the like."""

    def read_months(cell: str) -> float:
        match = re.fullmatch(YEAR_OR_LONGER, cell, re.IGNORECASE)
        return float(match[1]) if match else np.nan

    months = by_value(lengths, read_months, "float64")
    if months.notna().any():
        rows["stated_months"] = rows.get("stated_months", months).fillna(months)


def _find_date_column(table: Table, layout: Layout, field: str) -> str:
    """Find the best column for `year` or `period_end`, or ''. One titled vaguely needs dates."""
    is_declared = field in table.declaration.given.columns
    for column in layout.present(field, table.cells):
        if is_declared or column not in VAGUE_TITLES or mostly(table.cells[column], is_period):
            return column
    return ""


def _drop_rows_dated_as_trailing(rows: pd.DataFrame, table: Table, column: str) -> None:
    """Drop rows that have a word such as TTM for a date, and blank that cell in the table."""
    is_trailing = matches(table.cells[column], TRAILING_DATE)
    if is_trailing.any():
        rows["drop_reason"] = rows["drop_reason"].mask(is_trailing, TRAILING)
        table.cells[column] = table.cells[column].mask(is_trailing)


def _parse_years_or_dates(
    table: Table, column: str, are_ends: bool
) -> tuple[YearsOrDates, pd.Series | None]:
    """Parse each cell as a bare year, or else as the date on which its period ends.

    Programs store a year or a quarter as its first day. A column that holds only such days is read
    so, unless its title says that they `are_ends`, and the days are then the second result. Dates
    that could be day-first or month-first give only their years.
    """
    try:
        dates = parse_dates(table, column)
    except Ambiguous as doubt:
        dates = parse_dates(table, column, period_year)
        table.declaration.assume("date_order", None, f"{doubt} Until then only the year is used.")
        return YearsOrDates(pd.Series(ending_years(dates), dates.index), _no_dates(table)), None
    is_bare_year = names_a_year(table.cells[column])
    years = dates.dt.year.astype(float)
    distinct = pd.DatetimeIndex(dates[~is_bare_year].dropna().unique())
    labels, days = years.where(is_bare_year), dates.mask(is_bare_year)
    if not are_ends and (distinct.day == 1).all():
        if set(distinct.month) == {1}:
            return YearsOrDates(years, _no_dates(table)), days
        if set(distinct.month) == FIRST_MONTHS_OF_QUARTERS:
            ends = (days + pd.offsets.QuarterEnd()).astype("datetime64[s]")
            return YearsOrDates(labels, ends), days
    return YearsOrDates(labels, days), None


def _no_dates(table: Table) -> pd.Series:
    return pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]")
