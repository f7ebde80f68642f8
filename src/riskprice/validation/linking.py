"""Tying market data to the panel's firm-years, by id and by date."""

import pandas as pd

from riskprice.panel.ids import SEPARATOR, match_ids

QUOTE_AGE = pd.Timedelta(days=31)
RATING_AGE = pd.Timedelta(days=365)
DATES = ["period_end", "cap_date"]


def with_dates(rows: pd.DataFrame, dates: pd.DataFrame) -> pd.DataFrame:
    """Firm-years with `ticker`, `period_end` and `cap_date`; 31 December where no date is known."""
    if "cap_date" not in rows:
        rows = rows.merge(dates[["firm", "year", *DATES]], how="left")
        tickers = dates.groupby("firm")["ticker"].last()
        rows["ticker"] = rows["firm"].map(tickers).fillna("")
    december = pd.to_datetime(rows["year"].astype(str) + "-12-31")
    end, cap = (rows[column].astype("datetime64[s]") for column in DATES)
    cap = cap.fillna(end).fillna(december)
    return rows.assign(period_end=end.fillna(cap), cap_date=cap).reset_index(drop=True)


def aliases(rows: pd.DataFrame) -> pd.Series:
    """By firm, its id and tickers in the form that `match_ids` takes."""
    tickers = rows.groupby("firm")["ticker"].last().fillna("")
    return tickers.index.to_series() + SEPARATOR + tickers


def under_our_ids(
    table: pd.DataFrame, names: pd.Series, file: str
) -> tuple[pd.DataFrame, list[str]]:
    """The rows of `table` whose `firm` is one of ours, renamed so. `names` are `aliases`."""
    theirs = table["firm"].unique()
    ids = names.map(match_ids(names, theirs)).dropna().astype("str")
    pairs = pd.DataFrame({"ours": ids.index, "firm": ids.array})
    linked = pairs.merge(table).drop(columns="firm").rename(columns={"ours": "firm"})
    if len(ids):
        return linked, []
    return linked, [
        f"{file}: none of its {len(theirs):,} id(s) matches a firm, so it is not used. Its first "
        f"is {theirs[0]!r}, and the panel's is {names.index[0]!r}."
    ]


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
