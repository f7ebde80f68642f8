"""Market-cap weighted indices and dispersion, by year and by sector and year."""

import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.chain import is_thin, usual_count
from riskprice.errors import InputError
from riskprice.messages import Routine
from riskprice.screen.histories import select_as_of_years
from riskprice.wording import all_years


def solved_rows(firm_years: pd.DataFrame) -> pd.DataFrame:
    return firm_years[firm_years["status"] == "solved"]


def member_rows(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["member"]] if "member" in rows else rows


def counted_rows(firm_years: pd.DataFrame) -> pd.DataFrame:
    """The rows that the aggregates rest on."""
    return member_rows(solved_rows(firm_years))


def market_series(firm_years: pd.DataFrame, method: str) -> pd.DataFrame:
    """The market index and dispersion by year, with the count of rows left out as unsolved."""
    if (rows := counted_rows(firm_years)).empty:
        raise InputError("members: none of the kept firms is a member in any of its years.")
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    market = cells.keys.assign(
        mbar=cells.index(mbar, method),
        cv=cells.dispersion(mbar),
        linked=cells.linked,
        unsolved=0,
        sd=cells.moments(mbar)[1],
        link=cells.links(mbar, method),
    )
    # A year in which nothing solves stays in the table, so that its rows are still counted.
    present = select_as_of_years(member_rows(firm_years)).groupby("year").size()
    market = market.set_index("year").reindex(present.index)
    solved = market["firms"].fillna(0).astype(int)
    return market.assign(
        firms=solved, linked=market["linked"].eq(True), unsolved=present - solved
    ).reset_index()


def sector_series(firm_years: pd.DataFrame, method: str) -> pd.DataFrame:
    """Each sector's share of market cap, index and dispersion, by year."""
    rows = counted_rows(firm_years)
    cells, mbar = Cells(rows, "sector"), rows["mbar"].to_numpy()
    cap = pd.Series(cells.market_cap)
    sectors = cells.keys[["year", "sector", "firms"]].assign(
        weight=cap / cap.groupby(cells.keys["year"]).transform("sum"),
        mbar=cells.index(mbar, method),
        cv=cells.dispersion(mbar),
    )
    return sectors.sort_values(["year", "sector"], ignore_index=True)


def well_covered(market: pd.DataFrame) -> pd.DataFrame:
    """By year, the rows of a market series that a peak, a low or a mean may rest on."""
    solved = market[market["firms"] > 0]
    return solved[~is_thin(solved["firms"].to_numpy())].set_index("year")


def yearly_change(series: pd.Series) -> pd.Series:
    """The change from the year before in a series by year; NaN across a missing year."""
    return series - series.rename(lambda year: year + 1)


def index_notes(market: pd.DataFrame, method: str = "chained") -> list[str]:
    """Where the index starts afresh, rests on unusually few firms, or cannot use a ratio."""
    solved, covered = market[market["firms"] > 0], well_covered(market)
    notes = [
        f"No solved firm is common to {year - 1} and {year}, so the index starts afresh in {year} "
        "at that year's weighted mean."
        for year in solved.loc[~solved["linked"], "year"].iloc[1:]
    ]
    later = solved[solved["year"] > covered.index[0]]
    anchors = later.loc[later["linked"] & (later["link"] == "mean"), "year"]
    if len(anchors) and method in ("chained", "additive"):
        notes.append(
            f"Few firms carry over into {all_years(anchors)}, so the index is anchored anew there "
            "at the year's weighted mean."
        )
    if len(thin := solved[~solved["year"].isin(covered.index)]):
        years = ", ".join(f"{row.year} ({row.firms:,})" for row in thin.itertuples())
        if len(thin) > 5:
            years = f"{all_years(thin['year'])} (at most {thin['firms'].max():,})"
        note = (
            f"The index rests on few firms in {years}, against "
            f"{usual_count(solved['firms'].to_numpy()):,} in a usual year. Such years are left out "
            "of its peak, low and mean."
        )
        notes.append(Routine(note))
    if method == "chained" and len(added := solved.loc[solved["link"] == "difference", "year"]):
        note = (
            f"The chain links {all_years(added)} by the difference of means, not their ratio, "
            "which is unstable there: a mean is near zero, or it halves or doubles."
        )
        notes.append(Routine(note))
    return notes


def sector_means(firms: pd.DataFrame, firm_years: pd.DataFrame, column: str) -> pd.Series:
    """The plain mean of a column of `firms` by sector and year, over the firms then present."""
    rows = member_rows(firm_years)
    values = rows["firm"].map(firms.set_index("firm")[column])
    return values.groupby([rows["sector"], rows["year"]]).mean()
