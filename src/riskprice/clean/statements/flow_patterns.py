"""Measure how a flow, such as SG&A, typically moves through the quarters or halves of a year.

    Q1   Q2   Q3    Q4
    25   50   75   100   Pattern.RUNNING
    25   25   25   100   Pattern.WHOLE_LAST
    24   26   25    25   Pattern.LEVEL

Rows must have their `year` and `months_to_year_end`, which is 0 in a year's last row.
"""

from collections.abc import Iterable
from enum import Enum, auto

import pandas as pd

from riskprice.clean.files.calendar import HALF

Flows = dict[str, str]  # the field of each column of flows, such as {"=xsga": "sga"}

FIRM_YEAR = ["firm", "year"]
COSTS = ("sga", "interest", "fixed_costs")  # they vary little by season, unlike cash flows

# Ranges for an interim row as a share of its year's last. Each lies about the share that an even
# flow would have. Those of running totals are listed by the months to the year's end.
RUNNING_SHARES = {9: (0.1, 0.35), 6: (0.35, 0.62), 3: (0.62, 0.87)}
QUARTER_OF_THE_YEAR = (0.1, 0.35)
LIKE_THE_LAST = (0.5, 2.0)


class Pattern(Enum):
    RUNNING = auto()  # totals for the year to date
    WHOLE_LAST = auto()  # three single quarters, and then the whole year
    LEVEL = auto()  # a quarter, a half, or twelve months in each row
    UNCLEAR = auto()


def find_patterns(rows: pd.DataFrame, flows: Flows) -> dict[str, Pattern]:
    """Find the pattern of each column of flows that has enough figures to show one."""
    return {column: _classify(shares) for column, shares in shares_of_last_row(rows, flows).items()}


def patterns_of_halves(patterns: dict[str, Pattern], flows: Flows) -> set[Pattern]:
    """Pick the patterns that are evidence in half-yearly rows: those of costs, if there are any.

    One half's cash flow may be twice the other's by season, and so pass for a running total.
    """
    of_costs = {pattern for column, pattern in patterns.items() if flows[column] in COSTS}
    return of_costs or set(patterns.values())


def cost_columns(flows: Flows) -> list[str]:
    return [column for column, field in flows.items() if field in COSTS]


def shares_of_last_row(rows: pd.DataFrame, columns: Iterable[str]) -> dict[str, pd.Series]:
    """Divide each figure by that in its year's last row, and take medians over firms and years.

    Each column gets a Series by months to the year's end: {9: 0.25, 6: 0.5, 3: 0.75} for a running
    total. A column is left out unless it has a share for every period before the last.
    """
    figures = rows[list(columns)]
    in_last_rows = figures.where(rows["months_to_year_end"] == 0, axis=0)
    last = in_last_rows.groupby([rows[key] for key in FIRM_YEAR]).transform("max")
    shares = figures / last.where(last != 0)
    medians = shares.groupby(rows["months_to_year_end"]).median()
    earlier_periods = [HALF] if (rows["months"] == HALF).all() else list(RUNNING_SHARES)
    return dict(medians.reindex(earlier_periods).dropna(axis=1))


def _classify(shares: pd.Series) -> Pattern:
    ranges = [RUNNING_SHARES[months_to_year_end] for months_to_year_end in shares.index]
    if all(low < share < high for share, (low, high) in zip(shares, ranges, strict=True)):
        return Pattern.RUNNING
    if shares.between(*LIKE_THE_LAST).all():
        return Pattern.LEVEL
    if shares.between(*QUARTER_OF_THE_YEAR).all():
        return Pattern.WHOLE_LAST
    return Pattern.UNCLEAR
