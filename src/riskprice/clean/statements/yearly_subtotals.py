"""Set aside a row that only sums or averages a firm's quarters, as a spreadsheet's subtotal does.

It looks like an annual statement, which would be preferred to the quarters. But it has added up
the balances too, or has averaged the flows::

    period   cfo   liabilities
    Q1        10   100
    ...
    Q4        15   100
    Total     48   400
"""

import numpy as np
import pandas as pd

from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.statements.amounts import Amounts
from riskprice.clean.statements.flow_patterns import FIRM_YEAR, Flows
from riskprice.clean.statements.statement import usable_rows

ROUNDING = 1e-3  # relative; a subtotal may have been rounded after it was computed


def drop_yearly_subtotals(
    rows: pd.DataFrame, interim: pd.DataFrame, flows: Flows, amounts: Amounts
) -> None:
    """Give a `drop_reason` to each of the yearly `rows` that sums up its year's `interim` rows."""
    formulas = amounts.get("liabilities", ())
    titles = {RAW_PREFIX + column for formula in formulas for column in formula.columns}
    balances = list(rows.columns.intersection(list(titles)))
    annual = usable_rows(rows)
    if annual.empty or not balances or not flows:
        return
    figures = [*balances, *flows]
    in_order = interim.sort_values("months_to_year_end", ascending=False)
    by_year = in_order.groupby(FIRM_YEAR)[figures]

    def agrees_with(summary: pd.DataFrame, columns: list[str]) -> np.ndarray:
        expected = annual[FIRM_YEAR].join(summary, on=FIRM_YEAR)[columns]
        is_close = np.isclose(annual[columns], expected, rtol=ROUNDING, equal_nan=True)
        return is_close.all(axis=1)

    last = by_year.last()  # a true annual row repeats its balances, and perhaps its flows
    is_sum = agrees_with(by_year.sum(min_count=1), figures) & ~agrees_with(last, balances)
    is_mean = agrees_with(by_year.mean(), figures) & ~agrees_with(last, figures)
    rows.loc[annual.index[is_sum | is_mean], "drop_reason"] = "sums up the year's other rows"
