"""A table of monthly or yearly returns, and how to compound it from months to years."""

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
        """Pivot a reader's rows of `firm, month, return, months`; None if there are none."""
        if table.empty:
            return None
        values = table.pivot(index="month", columns="firm", values="return")
        months = int(table["months"].iloc[0])
        return cls(values.reindex(range(values.index[0], values.index[-1] + 1, months)), months)

    @property
    def periods_per_year(self) -> int:
        return 12 // self.months

    def year_after(self, month: int) -> range:
        """List the rows, present or not, of the first full year that starts after `month` ends."""
        earliest_end = month + self.months
        months_to_period_end = (self.values.index[0] - earliest_end) % self.months
        first_end = earliest_end + months_to_period_end
        return range(first_end, first_end + 12, self.months)

    def logarithms(self) -> pd.DataFrame:
        """Compute ln(1 + return), kept finite for a total loss."""
        return np.log1p(self.values.clip(-1 + 1e-12))

    def trailing_year(self) -> pd.DataFrame:
        """Compound the year that ends in each period; NaN unless all of it is there."""
        return np.expm1(self.logarithms().rolling(self.periods_per_year).sum())


def over_periods(factors: Returns, returns: Returns) -> Returns:
    """Compound monthly factors into years, if `returns` are yearly."""
    if factors.months == returns.months:
        return factors
    if factors.months > returns.months:
        raise InputError("factors: the file is yearly, but the returns are monthly.")
    return Returns(yearly_excess(factors).reindex(returns.values.index), returns.months)


def yearly_excess(factors: Returns) -> pd.DataFrame:
    """Compute each factor's excess return over the year that ends in each period.

    That is the factor plus the risk-free rate, compounded, less the compounded risk-free rate.
    """
    excess = factors.values.drop(columns=RISK_FREE, errors="ignore")
    risk_free = factors.values.get(RISK_FREE, pd.Series(0.0, excess.index))
    yearly_total = Returns(excess.add(risk_free, axis=0), factors.months).trailing_year()
    yearly_risk_free = Returns(risk_free.to_frame(), factors.months).trailing_year().iloc[:, 0]
    return yearly_total.sub(yearly_risk_free, axis=0)
