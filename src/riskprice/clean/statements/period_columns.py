"""The period that each row of a table is for."""

import re
from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import ending_years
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
from riskprice.clean.statements.layouts import Layout

QUARTER, HALF, YEAR = 3, 6, 12  # months
TRAILING = "trailing twelve months, not a year"
RUNNING = "a running total for part of a year"
PART = "part of a year"

# What a column such as `period` may say: a row's months, or why it is set aside. A pattern's
# group, if it has one, is the period's number within its year.
TRAILING_CELL = r"(?:[tl]tm|[tl]12m|trailing|last twelve|[am]rt\b).*"
IN_YEAR = r"(?:(?:fy ?)?\d{4}\W?)?"
PERIODS: dict[str, int | str] = {
    rf"{IN_YEAR}f?q([1-4])|([1-4])q": QUARTER,
    r"q|qtr|quarter(?:ly)?|3 ?m|[am]rq": QUARTER,
    rf"{IN_YEAR}[hs]([12])|([12])h|[hs]([12])\W+(?:fy ?)?\d{{4}}": HALF,
    TRAILING_CELL: TRAILING,
    r"ytd|year.to.date|cumulative": RUNNING,
    r"[69] ?m|semi.*|interim": PART,
    rf"{IN_YEAR}fy|[ay]|annual|year(?:ly)?|12 ?m|[am]ry": YEAR,
}
# What a column of forms or of lengths may say.
FORMS = {
    "annual": r"(10-?k|20-?f|40-?f).*|annual.*|(12|twelve)\W?m(onths?)?",
    "interim": r"(10-?q|6-?k).*|(quarterly|interim).*|[369]\W?m(onths?)?",
}
MONTHS_IN_A_UNIT = {"months": 1, "periodlength": 1, "duration": 1, "qtrs": QUARTER}  # by title
TRAILING_NAME = r"(.*[\W_])?[tl]tm([\W_].*)?|.*(trailing|last)[\W_]*(twelve|12).*"
# In a title, TTM may be a firm: it counts alone on its line, at the end of one, or in brackets.
TRAILING_TITLE = r"(?m)(^|[-_ (])[tl]tm(\)|$)|(trailing|last)[\W_]*(twelve|12)|^[tl]tm[-_]"
LOOSE_TITLES = ("period", "quarter", "month")  # they may hold dates, kinds or counts
OPEN_TITLES = ("date", "dates", *LOOSE_TITLES)  # they do not say "end"


def read_periods(table: Table, layout: Layout) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """Each row's period, and the fields and columns that gave it.

    The columns are `year`; `labelled`, if the table gives that year itself; `end`; `months`, if
    the row says that it is a quarter or a half; `left`, the months from its end to that of its
    year, if it has a number; `form`, which is annual, interim or ''; and `drop_reason`.
    """
    cells, declared = table.cells, table.declaration.given.columns
    rows = pd.DataFrame(
        {"months": np.nan, "months_to_year_end": np.nan, "year": np.nan}, cells.index
    )
    rows["end"] = pd.Series(dtype="datetime64[s]")
    rows["drop_reason"] = rows["form"] = repeated("", cells.index)
    used = []
    for column in layout.present("period", cells):
        if _read_kinds(rows, cells[column], column):
            used.append(("period", column))
    for column in layout.present("form", cells):
        if _read_forms(rows, cells[column], column):
            used.append(("form", column))

    for field in ("year", "period_end"):
        columns = layout.present(field, cells)
        if field not in declared:
            columns = [c for c in columns if c not in LOOSE_TITLES or mostly(cells[c], is_period)]
        for column in columns[:1]:
            if _read_dates(rows, table, column, field):
                used.append((field, column))
    rows["has_year_label"] = rows["year"].notna()
    rows["year"] = rows["year"].mask(~rows["has_year_label"], ending_years(rows["end"]))
    return rows, used


def says_trailing(origin: str, caption: str, firm: str) -> bool:
    """Whether a table's file, sheet, folder or title says that it holds trailing twelve months."""
    *folders, outer, name = ["", "", *origin.split("/")]
    in_workbook = re.search(r"\.(xls\w?|ods|json)$", outer, re.I)
    names = [name, outer] if in_workbook else [name]
    names = [each.replace(firm, "", 1) for each in names]  # TTM.csv is a firm
    if (folders[-1] if in_workbook else outer).lower() in ("ttm", "ltm") and outer != firm:
        return True
    if any(re.fullmatch(TRAILING_NAME, each, re.I) for each in names):
        return True
    lines = [line for line in caption.lower().splitlines() if "annual" not in line]
    return firm.lower() not in ("ttm", "ltm") and bool(re.search(TRAILING_TITLE, "\n".join(lines)))


def _read_kinds(rows: pd.DataFrame, column: pd.Series, title: str) -> bool:
    """Enter what a column says of each row's kind of period. False if it says nothing."""
    letter = "q" if "q" in title else "h" if title.startswith(("half", "semester")) else ""
    text = by_value(column, lambda cell: letter + cell if cell.isdigit() else cell.lower(), "str")
    months, left, reasons, forms = {}, {}, {}, {}
    for cell in text.unique():
        for pattern, kind in PERIODS.items():
            if not (match := re.fullmatch(pattern, cell)):
                continue
            if isinstance(kind, str):
                reasons[cell] = kind
            elif kind == YEAR:
                forms[cell] = "annual"
            else:
                months[cell] = kind
                for number in filter(None, match.groups()):
                    left[cell] = YEAR - kind * int(number)
    open_rows = rows["months"].isna() & (rows["drop_reason"] == "")  # an earlier column comes first
    said: dict[str, dict[str, Any]] = {
        "months": months,
        "months_to_year_end": left,
        "drop_reason": reasons,
        "form": forms,
    }
    for field, values in said.items():
        if values:
            rows[field] = rows[field].mask(open_rows & text.isin(list(values)), text.map(values))
    return bool(months or reasons or forms)


def _read_forms(rows: pd.DataFrame, column: pd.Series, title: str) -> bool:
    """Enter what a column says of each row's form or length. False if all may be years."""
    unit = MONTHS_IN_A_UNIT.get(title, 0)
    text = by_value(column, lambda c: f"{unit * int(c)}m" if c.isdecimal() else c, "category")
    for form, pattern in FORMS.items():
        rows["form"] = rows["form"].mask(matches(text, pattern) & (rows["form"] == ""), form)
    trailing = matches(text, TRAILING_CELL)
    rows["drop_reason"] = rows["drop_reason"].mask(trailing, TRAILING)
    return bool(trailing.any() or matches(text, FORMS["interim"]).any())


def _read_dates(rows: pd.DataFrame, table: Table, column: str, field: str) -> bool:
    """Enter a column of years or of period ends. False if it is left unread."""
    if (trailing := matches(table.cells[column], r".*(\b[tl]tm|trailing).*")).any():
        rows["drop_reason"] = rows["drop_reason"].mask(trailing, TRAILING)
        table.cells[column] = table.cells[column].mask(trailing)
    try:
        years, days = _parse(table, column, field == "period_end" and column not in OPEN_TITLES)
    except UnknownOrigin as doubt:
        if rows["year"].isna().all():
            raise
        table.declaration.assume("date_origin", None, f"{doubt} Until then only the year is used.")
        return False
    if field == "period_end":  # a date in the year's column is then its label
        rows["year"] = rows["year"].fillna(rows["end"].dt.year.where(days.notna()))
    rows["year"], rows["end"] = rows["year"].fillna(years), days.fillna(rows["end"])
    return True


def _parse(table: Table, column: str, are_ends: bool) -> tuple[pd.Series, pd.Series]:
    """The year that each cell names, or else the date on which its period ends.

    Programs store a year or a quarter as its first day. A column that holds only such days is
    read so, unless its title says that they are ends.
    """
    no_dates = pd.Series(pd.NaT, index=table.cells.index, dtype="datetime64[s]")
    try:
        days = parse_dates(table, column)
    except Ambiguous as doubt:
        days = parse_dates(table, column, period_year)
        table.declaration.assume("date_order", None, f"{doubt} Until then only the year is used.")
        return pd.Series(ending_years(days), days.index), no_dates
    bare = names_a_year(table.cells[column])
    dated = pd.DatetimeIndex(days[~bare].dropna().unique())
    if not are_ends and (dated.day == 1).all():
        if set(dated.month) == {1}:
            return days.dt.year.astype(float), no_dates
        if set(dated.month) == {1, 4, 7, 10}:
            days = days.where(bare, days + pd.offsets.QuarterEnd()).astype("datetime64[s]")
    return days.dt.year.astype(float).where(bare), days.mask(bare)
