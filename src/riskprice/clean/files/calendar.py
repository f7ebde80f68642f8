"""The month and the year to which a period belongs, given the day on which it ends.

Days are NumPy's or pandas' dates, or counts of days since 1970. Results are NaN where they are
missing.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

OVERRUN = 7  # days by which a year of 52 or 53 weeks may run into the next month
HALF_A_MONTH = 15  # days
JUNE = 5  # counted from 0, as all months are here


def ending_years(days: Any) -> NDArray[np.float64]:
    """The year in which each period ends. One that ends on 3 January ends the year before."""
    return _months(days, OVERRUN) // 12


def fiscal_years(days: Any) -> NDArray[np.float64]:
    """Compustat's fyear: a period that ends in January to May counts to the year before."""
    return (_months(days, OVERRUN) - JUNE) // 12


def ending_months(days: Any) -> NDArray[np.float64]:
    """The month whose end is nearest, on which a vendor that rounds and one that does not agree."""
    return _months(days, HALF_A_MONTH)


def year_ends(years: Any) -> NDArray[np.float64]:
    """31 December of each year, in days since 1970."""
    next_years = np.asarray(years - 1969).astype("datetime64[Y]")
    return next_years.astype("datetime64[D]").astype(float) - 1


def _months(days: Any, earlier: int) -> NDArray[np.float64]:
    """Months since the year 0, at so many days `earlier`."""
    dates = np.asarray(days).astype("datetime64[D]") - np.timedelta64(earlier, "D")
    return np.where(
        np.isnat(dates), np.nan, dates.astype("datetime64[M]").astype(float) + 1970 * 12
    )
