"""Find the month and the year to which a period belongs, from the day on which it ends.

`days` are NumPy's or pandas' dates, or counts of days since 1970. A missing day gives NaN.
A month is numbered ``12 * year + month - 1``, so ``number // YEAR`` is its year, and
``number % YEAR`` runs from 0 for January to 11 for December.

    day          ending_months   ending_years   compustat_years
    2020-03-28   March 2020      2020           2019
    2021-01-02   December 2020   2020           2020
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

QUARTER, HALF, YEAR = 3, 6, 12  # in months
JUNE, DECEMBER = 5, 11  # January is 0
OVERRUN = 7  # days by which a year of 52 or 53 weeks may run into the next month
HALF_A_MONTH = 15  # days
EPOCH = 1970  # the year from which NumPy counts


def ending_years(days: Any) -> NDArray[np.float64]:
    """Find the year in which each period ends. One that ends on 3 January ends the year before."""
    return _month_numbers(days, days_earlier=OVERRUN) // YEAR


def compustat_years(days: Any) -> NDArray[np.float64]:
    """Find Compustat's fyear: a period that ends in January to May counts to the year before."""
    return (_month_numbers(days, days_earlier=OVERRUN) - JUNE) // YEAR


def ending_months(days: Any) -> NDArray[np.float64]:
    """Number the month whose end is nearest to each day.

    A vendor that rounds period ends to a month's end then agrees with one that does not.
    """
    return _month_numbers(days, days_earlier=HALF_A_MONTH)


def year_ends(years: Any) -> NDArray[np.float64]:
    """Give 31 December of each year, in days since 1970."""
    next_years = np.asarray(years + 1 - EPOCH).astype("datetime64[Y]")
    return next_years.astype("datetime64[D]").astype(float) - 1


def _month_numbers(days: Any, days_earlier: int) -> NDArray[np.float64]:
    dates = np.asarray(days).astype("datetime64[D]") - np.timedelta64(days_earlier, "D")
    months_since_epoch = dates.astype("datetime64[M]").astype(float)
    return np.where(np.isnat(dates), np.nan, months_since_epoch + EPOCH * YEAR)
