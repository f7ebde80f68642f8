"""Years from quarters.

Rows have `entity`, `year`, `end` (a date or NaT), `place`, `dropped` and their figures.
"""

from collections.abc import Collection

import pandas as pd

from riskprice.tables.dates import ending_months

YEAR = ["entity", "year"]
# Where the first three quarters of a running total lie, as shares of the fourth.
RUNNING = {1: (0.1, 0.35), 2: (0.35, 0.62), 3: (0.62, 0.87)}


def come_quarterly(rows: pd.DataFrame) -> pd.Series:
    """Which rows belong to an entity whose dates are mostly three months apart.

    Rows from a `source` in which the entity's dates are mostly a year apart are not among them.
    """
    short, yearly = _gaps(rows, rows.groupby(["entity", "source"]).ngroup())
    rest = rows[yearly <= short]
    short, yearly = _gaps(rest, rest["entity"])
    quarterly = (short >= 3) & (short > yearly)
    if quarterly.sum() > len(rest) / 2:  # then so are those with too few rows to tell
        quarterly = short >= yearly
    return quarterly.reindex(rows.index, fill_value=False)


def _gaps(rows: pd.DataFrame, group: pd.Series) -> tuple[pd.Series, pd.Series]:
    """For each row, how many of its group's dates are three months apart, and how many twelve."""
    gap = ending_months(rows["end"]).sort_values().groupby(group).diff().reindex(rows.index)
    return (gap == 3).groupby(group).transform("sum"), (gap == 12).groupby(group).transform("sum")


def number_quarters(rows: pd.DataFrame, given: pd.Series, labelled: pd.Series) -> pd.DataFrame:
    """The rows with a `quarter` from 1 to 4, and the `year` that it is part of.

    A quarter without a number counts within its year's label, or else within the calendar year.
    """
    month = ending_months(rows["end"])
    last = month.groupby([rows["entity"], rows["year"]]).transform("max")
    counted = (4 - (last - month) / 3).where(labelled, month % 12 // 3 + 1)
    quarter = given.fillna(counted)
    ends = (month + 3 * (4 - given.fillna(4))) // 12
    return rows.assign(quarter=quarter, year=rows["year"].where(labelled, ends))


def number_by_restart(rows: pd.DataFrame, flows: Collection[str]) -> pd.Series:
    """Quarters counted from the season in which each entity's flows fall most.

    Where nothing else says when a year starts, that is where running totals start again.
    """
    ordered = rows.sort_values("end")
    season, sizes = ending_months(ordered["end"]) % 12 // 3, ordered[list(flows)].abs()
    kept = (sizes / sizes.groupby(ordered["entity"]).shift()).clip(upper=1).mean(axis=1)
    by_season = kept.groupby([ordered["entity"], season]).median().dropna().sort_values()
    first = by_season.index.to_frame().groupby(level=0).first().iloc[:, 1]
    return ((season - ordered["entity"].map(first)) % 4 + 1).reindex(rows.index)


def is_running_total(rows: pd.DataFrame, column: str) -> bool:
    """Whether a flow rises through each year as a total for the year to date would."""
    fourth = rows[column].where(rows["quarter"] == 4).groupby([rows[key] for key in YEAR])
    shares = (rows[column] / fourth.transform("max")).groupby(rows["quarter"]).median()
    return all(low < shares.get(quarter, 0) < high for quarter, (low, high) in RUNNING.items())


def sum_quarters(
    rows: pd.DataFrame, flows: Collection[str], sparse: Collection[str]
) -> pd.DataFrame:
    """A row for each whole year, with `flows` summed and all else as in the fourth quarter.

    A flow is missing if a quarter's is, unless it is `sparse`. Other years' rows are dropped.
    """
    rows = rows.copy()
    repeats = rows.duplicated(rows.columns.drop(["place", "order"]))
    rows.loc[repeats, "dropped"] = "repeats an earlier row"
    live = rows[~repeats]
    years = live.groupby(YEAR)
    distinct = live["quarter"].where(live["quarter"].isin([1, 2, 3, 4]))
    distinct = distinct.groupby([live[key] for key in YEAR]).transform("nunique")
    twice = years["quarter"].transform("size") > distinct
    faults = {"the year lacks a quarter": distinct < 4, "the year has a quarter twice": twice}
    if "currency" in live:
        faults["the quarters are in different currencies"] = (
            years["currency"].transform("nunique") > 1
        )
    for reason, fault in faults.items():
        rows.loc[live.index[fault], "dropped"] = reason

    whole = rows[rows["dropped"] == ""].sort_values([*YEAR, "quarter"])
    quarters = [whole.iloc[start::4].reset_index(drop=True) for start in range(4)]
    summed = quarters[3].copy()
    for column in flows:
        parts = pd.concat([quarter[column] for quarter in quarters], axis=1)
        summed[column] = parts.sum(axis=1, min_count=1 if column in sparse else 4)
    for quarter in reversed(quarters[:3]):
        summed["place"] = quarter["place"] + " + " + summed["place"]
    return pd.concat([summed, rows[rows["dropped"] != ""]], ignore_index=True).drop(
        columns="quarter"
    )
