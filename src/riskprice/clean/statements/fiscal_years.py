"""Give each row of a table its fiscal year. Every rule that decides `year` is in this module.

There are four steps, in this order. A row's *label* is a year that the table itself gives it.

1. `add_years_from_names`. Files that hold no dates, such as screen_2019.csv and screen_2020.csv,
   get a column of years from their names.
2. `assign_years`. Every row takes its label, or else the year in which its period ends.
   For an annual statement that is usually all. (`period_columns` parses the cells beforehand: it
   takes FY2020 and 2019-20 for the label 2020.)
3. `place_in_fiscal_years`. A quarter or a half takes the year of which it is a part. That year's
   end is known from the first of these that applies:

   a. the row's own number: Q1 ends nine months before its year does;
   b. the month in which the firm's year ends, if `find_year_end_months` finds one;
   c. the row's label: the year ends with the last row that has the same label;
   d. the calendar: the year ends in its last quarter, or its second half.

   The row keeps its label, unless it has no number and its firm's month is known: the label may
   then be a calendar year. Such a row, or one without a label, takes the label of its year's last
   row, or else the calendar year in which its fiscal year ends.
4. `relabel_by_ending_year`. In a layout with `own_years`, where each firm labels years in its own
   way, labels give way to the year in which the period ends. This follows the summing and joining,
   and is skipped if the user names the column of years.

For example, a firm's year ends in June, and its quarters have neither labels nor numbers. Its cash
flow is a running total that starts afresh after June, so case b applies:

    end          cfo   year after step 2   months_to_year_end   year after step 3
    2019-09-30    10   2019                9                    2020
    2019-12-31    20   2019                6                    2020
    2020-03-31    30   2020                3                    2020
    2020-06-30    40   2020                0                    2020
    2020-09-30    11   2020                9                    2021

The SEC's company facts are not tables, and get their years in `riskprice.clean.sec`.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import DECEMBER, HALF, YEAR, ending_months, ending_years
from riskprice.clean.files.reading import Tables
from riskprice.clean.statements.flow_patterns import (
    FIRM_YEAR,
    Flows,
    Pattern,
    find_patterns,
    patterns_of_halves,
)
from riskprice.clean.statements.layouts import Layout
from riskprice.wording import some

YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
DATING_FIELDS = ("year", "period_end", "start", "end")


class YearsOrDates(NamedTuple):
    """A column as it was parsed. Each cell gave a bare year, such as FY2020, or else a date."""

    years: pd.Series
    dates: pd.Series


class InterimFlows(NamedTuple):
    """A statement's quarters or halves, as evidence of when firms' years end."""

    rows: pd.DataFrame
    flows: Flows
    may_be_totals: bool  # the user or the file says that flows run on through the year


# Step 1


def add_years_from_names(tables: Tables, layouts: Iterable[Layout]) -> None:
    """Add a column of years to an undated table whose files or sheets are named for years.

    Each name must hold one year, and not all the same one.
    """
    date_titles = {title for layout in layouts for title in layout.titles(DATING_FIELDS)}
    for table in tables.usable:
        if isinstance(table.origin, str):  # all rows are from one file or sheet
            continue
        if date_titles.intersection(table.cells):
            continue
        years = {origin: _find_year_in_name(origin) for origin in table.origin.unique()}
        if all(years.values()) and len(set(years.values())) > 1:
            table.cells["year"] = table.origin.map(years)
            table.notes.append(
                f"{tables.name} has no column of years, so a file or sheet stands for the year in "
                f"its name: {some(sorted(set(years.values())), 3)}."
            )


def _find_year_in_name(origin: str) -> str:
    """Search the sheet's, the file's and then the folders' names. '2010-2014' gives no year."""
    for name in reversed(origin.split("/")):
        years = set(YEAR_IN_NAME.findall(name))
        if years:
            return years.pop() if len(years) == 1 else ""
    return ""


# Step 2


def assign_years(
    rows: pd.DataFrame, year_column: YearsOrDates, end_column: YearsOrDates
) -> pd.DataFrame:
    """Add `year`, `end` and `has_year_label`, from a table's columns of years and of period ends.

    Either column may hold years, dates or nothing. The label is the first of these:

    - a year in the column of years;
    - the year of a date in that column, if the other column gives the period's end;
    - a year in the column of period ends.
    """
    year_of_date = year_column.dates.dt.year.where(end_column.dates.notna())
    label = year_column.years.fillna(year_of_date).fillna(end_column.years)
    end = end_column.dates.fillna(year_column.dates)
    year = label.mask(label.isna(), ending_years(end))
    return rows.assign(year=year, end=end, has_year_label=label.notna())


# Step 3


def place_in_fiscal_years(rows: pd.DataFrame, year_end_months: pd.Series) -> pd.DataFrame:
    """Give quarters or halves their `months_to_year_end` and their `year`.

    `year_end_months` is by firm, from 0 for January, and may lack firms. Two new columns mark
    the rows that came with a number such as Q1, `is_numbered`, and those for which nothing but the
    calendar says when the year ends, `is_by_calendar`.
    """
    month = _end_months(rows)
    length = rows["months"]
    has_label = rows["has_year_label"]
    is_numbered = rows["months_to_year_end"].notna()

    to_firms_year_end = (rows["firm"].map(year_end_months).astype(float) - month) % YEAR
    to_labels_end = (_find_last_months_of_labels(rows, month) - month) % YEAR
    to_calendars_end = (DECEMBER - month % YEAR) // length * length
    knows_year_end = to_firms_year_end.notna()
    # A year can only end a whole number of quarters, or of halves, after the row does.
    fits_firms_year_end = to_firms_year_end % length == 0
    fits_label = has_label & (to_labels_end % length == 0)
    months_to_year_end = _first_match(
        (is_numbered, rows["months_to_year_end"]),
        (fits_firms_year_end, to_firms_year_end),
        (fits_label & ~knows_year_end, to_labels_end),
        otherwise=to_calendars_end,
    )

    year_end = month + months_to_year_end
    last_rows_label = rows["year"].where(has_label & (months_to_year_end == 0))
    last_rows_label = last_rows_label.groupby([rows["firm"], year_end]).transform("max")
    year = _first_match(
        (has_label & is_numbered, rows["year"]),
        (has_label & ~knows_year_end, rows["year"]),
        (last_rows_label.notna(), last_rows_label),
        otherwise=year_end // YEAR,
    )
    return rows.assign(
        months_to_year_end=months_to_year_end,
        year=year,
        is_numbered=is_numbered,
        is_by_calendar=~(is_numbered | fits_firms_year_end | has_label),
    )


def find_year_end_months(
    interim: Iterable[InterimFlows], annual: Iterable[pd.DataFrame]
) -> pd.Series:
    """Find the month in which each firm's year ends, from 0 for January, where the source shows it.

    What one statement shows holds for the others, so that a balance sheet's quarters are placed
    like those of the cash flows. The first evidence on a firm counts: for each statement with
    `interim` rows, the numbers of its rows and then its running totals; after those, the dates of
    the `annual` statements.
    """
    evidence = []
    for rows, flows, may_be_totals in interim:
        for _, equally_long in rows.groupby("months"):
            evidence.append(_year_end_months_by_numbers(equally_long))
            evidence.append(_year_end_months_by_totals(equally_long, flows, may_be_totals))
    evidence += [year_end_months_by_dates(rows) for rows in annual]
    if not evidence:
        return pd.Series(dtype=float)
    months = pd.concat(evidence)
    return months[~months.index.duplicated()]


def year_end_months_by_dates(annual: pd.DataFrame) -> pd.Series:
    """Give the month in which each firm's last annual row ends."""
    return (_end_months(annual) % YEAR).groupby(annual["firm"]).last().dropna()


def _year_end_months_by_numbers(rows: pd.DataFrame) -> pd.Series:
    """Count on from each firm's last numbered row: a Q1 that ends in September gives June."""
    year_end = _end_months(rows) + rows["months_to_year_end"]
    return (year_end % YEAR).groupby(rows["firm"]).last().dropna()


def _year_end_months_by_totals(rows: pd.DataFrame, flows: Flows, may_be_totals: bool) -> pd.Series:
    """Give the month after which each firm's running totals start afresh.

    Any flow has a month after which it falls most. That month is believed only if flows look like
    running totals once years are taken to end there; or if they `may_be_totals`, and none is level.
    """
    no_evidence = pd.Series(dtype=float)
    unnumbered = rows[rows["months_to_year_end"].isna() & rows["end"].notna()]
    if unnumbered.empty:
        return no_evidence
    candidates = _find_months_before_steepest_fall(unnumbered, flows)
    patterns = find_patterns(place_in_fiscal_years(unnumbered, candidates), flows)
    are_halves = (unnumbered["months"] == HALF).all()
    seen = patterns_of_halves(patterns, flows) if are_halves else set(patterns.values())
    if Pattern.RUNNING in seen:
        return candidates
    if may_be_totals and Pattern.LEVEL not in seen:
        return candidates
    return no_evidence


def _find_months_before_steepest_fall(rows: pd.DataFrame, flows: Flows) -> pd.Series:
    rows = rows.sort_values("end")
    sizes = rows[list(flows)].abs()
    previous_sizes = sizes.groupby(rows["firm"]).shift()
    share_of_previous = (sizes / previous_sizes).clip(upper=1).mean(axis=1)
    previous_month = ((_end_months(rows) - rows["months"]) % YEAR).rename("month")
    typical_share = share_of_previous.groupby([rows["firm"], previous_month]).median().dropna()
    steepest_first = typical_share.sort_values(kind="stable").reset_index("month")
    return steepest_first.groupby("firm")["month"].first()


def _find_last_months_of_labels(rows: pd.DataFrame, month: pd.Series) -> pd.Series:
    """Find the month in which the last row with the same firm and label ends.

    A year that lacks a row may lack its last, so it follows the firm's last complete year.
    """
    if not rows["has_year_label"].any():
        return pd.Series(np.nan, rows.index)
    by_year = month.groupby([rows[key] for key in FIRM_YEAR])
    last_month = by_year.transform("max")
    is_complete = by_year.transform("nunique") * rows["months"] >= YEAR
    of_complete_year = last_month.where(is_complete)
    usual_month = of_complete_year.groupby(rows["firm"]).transform("last")
    return _first_match(
        (is_complete, last_month), (usual_month.notna(), usual_month), otherwise=last_month
    )


def _end_months(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(ending_months(rows["end"]), rows.index)


def _first_match(*cases: tuple[pd.Series, pd.Series], otherwise: pd.Series) -> pd.Series:
    """Give each row the value of the first (condition, value) whose condition holds for it."""
    return otherwise.case_when(list(cases))


# Step 4


def relabel_by_ending_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Replace each dated row's label with the year in which its period ends.

    Two labels with one period end would become one year, so the earlier label's row is dropped.
    """
    dated = rows[rows["drop_reason"] == ""].dropna(subset="end")
    latest_label = dated.groupby(["firm", ending_months(dated["end"])])["year"].transform("max")
    superseded = dated.index[dated["year"] < latest_label]
    rows.loc[superseded, "drop_reason"] = "a later year has the same end"
    return rows.assign(year=rows["year"].mask(rows["end"].notna(), ending_years(rows["end"])))
