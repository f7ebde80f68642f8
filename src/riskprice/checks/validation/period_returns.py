"""Returns over months or years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean import RISK_FREE
from riskprice.errors import InputError


@dataclass(frozen=True)
class Returns:
    """Simple returns as fractions: a column for each firm or factor, and a row for each period.

    A row is indexed by the `month_number` of its period's last month. No period is skipped.
    """

    values: pd.DataFrame
    months: int  # in a period: 1 or 12

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "Returns | None":
        """From a reader's `firm, month, return, months`; None if that has no rows."""
        if table.empty:
            return None
        values = table.pivot(index="month", columns="firm", values="return")
        months = int(table["months"].iloc[0])
        return cls(values.reindex(range(values.index[0], values.index[-1] + 1, months)), months)

    @property
    def a_year(self) -> int:
        return 12 // self.months

    def year_after(self, month: int) -> range:
        """The rows, present or not, of the first year of periods that start after `month` ends."""
        first = month + self.months
        first += (self.values.index[0] - first) % self.months
        return range(first, first + 12, self.months)

    def logarithms(self) -> pd.DataFrame:
        """ln(1 + return), kept finite for a total loss."""
        return np.log1p(self.values.clip(-1 + 1e-12))

    def trailing_year(self) -> pd.DataFrame:
        """The return over the year that ends in each period; NaN unless all of it is there."""
        return np.expm1(self.logarithms().rolling(self.a_year).sum())


def over_periods(factors: Returns, returns: Returns) -> Returns:
    """The factors over the periods of `returns`.

    A year's excess return is that of the factor plus the risk-free rate, compounded, less that of
    the risk-free rate.
    """
    if factors.months == returns.months:
        return factors
    if factors.months > returns.months:
        raise InputError("factors: the file is yearly, but the returns are monthly.")
    return Returns(yearly_excess(factors).reindex(returns.values.index), returns.months)


def yearly_excess(factors: Returns) -> pd.DataFrame:
    """Each factor's return over the year that ends in each period."""
    values = factors.values.drop(columns=RISK_FREE, errors="ignore")
    safe = factors.values.get(RISK_FREE, pd.Series(0.0, values.index))
    total, safe = (
        Returns(table, factors.months).trailing_year()
        for table in (values.add(safe, axis=0), safe.to_frame())
    )
    return total.sub(safe.iloc[:, 0], axis=0)
