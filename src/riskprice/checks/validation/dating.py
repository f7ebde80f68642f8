"""Tying market data to firm-years by date: each takes what was known on its market cap's date."""

import pandas as pd

from riskprice.settings.files import NUMBERINGS

# Anything older than this on the cap's date is stale, and is not used.
QUOTE_AGE = pd.Timedelta(days=31)
RATING_AGE = pd.Timedelta(days=365)
DATES = ["period_end", "cap_date"]


def with_dates(rows: pd.DataFrame, dates: pd.DataFrame) -> pd.DataFrame:
    """Add `period_end`, `cap_date` and the firms' other ids, from the panel's table of dates.

    If one of the two dates is unknown, the other stands for it. If both are, 31 December does.
    """
    if "cap_date" not in rows:
        undated = rows.drop(columns="period_end", errors="ignore")
        rows = undated.merge(dates[["firm", "year", *DATES]], how="left")
        for column in dates.columns.intersection(["ticker", *NUMBERINGS]):
            rows[column] = rows["firm"].map(dates.groupby("firm")[column].last()).fillna("")
    december = pd.to_datetime(rows["year"].astype(str) + "-12-31")
    period_end = rows["period_end"].astype("datetime64[s]")
    cap_date = rows["cap_date"].astype("datetime64[s]").fillna(period_end).fillna(december)
    rows = rows.assign(period_end=period_end.fillna(cap_date), cap_date=cap_date)
    return rows.reset_index(drop=True)


def quotes_at_caps(rows: pd.DataFrame, quotes: pd.DataFrame) -> pd.DataFrame:
    """Find each row's `quote` and `quote_date`: the last in the month up to its cap's date."""
    latest = _find_latest(rows[["firm", "cap_date"]], quotes, ["firm"], QUOTE_AGE)
    return pd.DataFrame({"quote": latest["spread"], "quote_date": latest["date"]})


def ratings_at_caps(rows: pd.DataFrame, ratings: pd.DataFrame) -> pd.Series:
    """Average, over the agencies, each one's last notch in the year up to the cap's date."""
    agencies = ratings[["firm", "agency"]].drop_duplicates().set_index("firm")
    row_per_agency = rows[["firm", "cap_date"]].join(agencies, on="firm", how="inner")
    latest = _find_latest(row_per_agency, ratings, ["firm", "agency"], RATING_AGE)
    return latest["notch"].groupby(level=0).mean().reindex(rows.index)


def _find_latest(
    rows: pd.DataFrame, market_data: pd.DataFrame, keys: list[str], age: pd.Timedelta
) -> pd.DataFrame:
    """Join to each row the last record with its keys, at most `age` before its cap's date."""
    key_types = dict.fromkeys(keys, "str")
    rows = rows.astype(key_types | {"cap_date": "datetime64[s]"}).sort_values("cap_date")
    records = market_data.astype(key_types | {"date": "datetime64[s]"})
    records = records.sort_values("date", kind="stable")
    joined = pd.merge_asof(
        rows, records, left_on="cap_date", right_on="date", by=keys, tolerance=age
    )
    return joined.set_axis(rows.index)
