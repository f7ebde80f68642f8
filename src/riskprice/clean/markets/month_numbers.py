"""Months as whole numbers."""

import pandas as pd


def month_number(dates: pd.Series) -> pd.Series:
    """Months since the year 0, so that they can be added and compared."""
    return 12 * dates.dt.year + dates.dt.month - 1


def month_label(month: int) -> str:
    return f"{month // 12}-{month % 12 + 1:02d}"
