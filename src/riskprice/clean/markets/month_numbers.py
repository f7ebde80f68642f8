"""Count months as whole numbers, so that they can be added and compared."""

import pandas as pd


def month_number(dates: pd.Series) -> pd.Series:
    """Count the months from January of the year 0 to each date: January 2001 is 24012."""
    return 12 * dates.dt.year + dates.dt.month - 1


def month_label(month: int) -> str:
    """Write a month's number as its year and month.

    >>> month_label(24012)
    '2001-01'
    """
    year, months_since_january = divmod(month, 12)
    return f"{year}-{months_since_january + 1:02d}"
