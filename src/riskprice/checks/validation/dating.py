"""Tying market data to the panel's firm-years by date."""

import pandas as pd

from riskprice.settings.files import NUMBERINGS

QUOTE_AGE = pd.Timedelta(days=31)
RATING_AGE = pd.Timedelta(days=365)
DATES = ["period_end", "cap_date"]


def with_dates(rows: pd.DataFrame, dates: pd.DataFrame) -> pd.DataFrame:
    """Firm-years with their ids, `period_end` and `cap_date`; 31 December if it is unknown."""
    if "cap_date" not in rows:
        rows = rows.merge(dates[["firm", "year", *DATES]], how="left")
        for ids in dates.columns.intersection(["ticker", *NUMBERINGS]):
            rows[ids] = rows["firm"].map(dates.groupby("firm")[ids].last()).fillna("")
    december = pd.to_datetime(rows["year"].astype(str) + "-12-31")
    end, cap = (rows[column].astype("datetime64[s]") for column in DATES)
    cap = cap.fillna(end).fillna(december)
    return rows.assign(period_end=end.fillna(cap), cap_date=cap).reset_index(drop=True)


def quotes_at_caps(rows: pd.DataFrame, quotes: pd.DataFrame) -> pd.DataFrame:
    """`quote` and `quote_date` for each row: the last one in the month up to its cap's date."""
    found = _last_before(rows[["firm", "cap_date"]], quotes, ["firm"], QUOTE_AGE)
    return pd.DataFrame({"quote": found["spread"], "quote_date": found["date"]})


def ratings_at_caps(rows: pd.DataFrame, ratings: pd.DataFrame) -> pd.Series:
    """The mean over agencies of each one's last notch in the year up to the cap's date."""
    wanted = rows[["firm", "cap_date"]].join(
        ratings[["firm", "agency"]].drop_duplicates().set_index("firm"), on="firm", how="inner"
    )
    found = _last_before(wanted, ratings, ["firm", "agency"], RATING_AGE)
    return found["notch"].groupby(level=0).mean().reindex(rows.index)


def _last_before(
    rows: pd.DataFrame, dated: pd.DataFrame, keys: list[str], age: pd.Timedelta
) -> pd.DataFrame:
    kinds = dict.fromkeys(keys, "str")
    rows = rows.astype(kinds | {"cap_date": "datetime64[s]"}).sort_values("cap_date")
    dated = dated.astype(kinds | {"date": "datetime64[s]"}).sort_values("date", kind="stable")
    found = pd.merge_asof(rows, dated, left_on="cap_date", right_on="date", by=keys, tolerance=age)
    return found.set_axis(rows.index)
