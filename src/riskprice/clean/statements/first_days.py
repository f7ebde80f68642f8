"""Decide what market caps mean if all are dated 1 January, or all on a quarter's first day.

Datastream means that very day, so a cap of 1 January 2013 belongs to the year 2012. Stata and
pandas write the whole year 2013 so, and that is how `period_columns` has read it.
"""

import pandas as pd

from riskprice.clean.files.calendar import ending_years
from riskprice.clean.files.declaration import Declaration

REMEDY = "If the caps are of that very day, date them a day earlier."


def date_caps_of_first_days(
    name: str, caps: pd.DataFrame, statements: pd.DataFrame, end: str, declaration: Declaration
) -> None:
    """Give each cap of 1 January to the year that has just ended, in place, and tell the user.

    That is left undone if the statements have years alone, and no more of them would get a
    cap. `end` is the name that both tables have for the column of period ends.
    """
    if "first_day" not in caps or "first_day" in statements:  # then both mean the same by it
        return
    # A column of years may have settled it already, with 2012 beside 1 January 2013.
    days = caps["first_day"][caps["first_day"].dt.year == caps["year"]]
    if days.empty:
        return
    if (days.dt.month != 1).any():
        sentence = (
            f"{name} dates every cap on a quarter's first day, such as 1 January, which is taken "
            f"to stand for the quarter that begins then. {REMEDY}"
        )
    elif statements[end].isna().all() and not _fit_better_a_year_earlier(days, statements):
        sentence = (
            f"{name} dates every cap 1 January, which is taken to stand for the year that begins "
            f"then. {REMEDY}"
        )
    else:
        caps.loc[days.index, end] = days
        caps.loc[days.index, "year"] = ending_years(days)
        if "has_year_label" in caps:
            caps.loc[days.index, "has_year_label"] = False
        sentence = (
            f"{name} dates every cap 1 January, so each goes to the year that has just ended. If "
            "that day stands for the year that begins, write the year alone."
        )
    declaration.assume("columns.period_end", None, sentence)


def _fit_better_a_year_earlier(days: pd.Series, statements: pd.DataFrame) -> bool:
    years = days.dt.year.unique()
    return bool(statements["year"].isin(years - 1).sum() > statements["year"].isin(years).sum())
