"""Market-cap weighted indices and dispersion, by year and by sector and year."""

import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.chain import is_thin, usual_count
from riskprice.errors import InputError
from riskprice.messages import Routine
from riskprice.screen.histories import select_as_of_years
from riskprice.solve.firm_years import SOLVED
from riskprice.wording import all_years

YEARS_LISTED = 5  # a note gives more thin years than this as ranges


def solved_rows(firm_years: pd.DataFrame) -> pd.DataFrame:
    return firm_years[firm_years["status"] == SOLVED]


def member_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the years in which a firm is in the index that `members` lists, or all without one."""
    return rows[rows["member"]] if "member" in rows else rows


def counted_rows(firm_years: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows that the aggregates rest on: those that are solved, and of members."""
    return member_rows(solved_rows(firm_years))


def market_series(firm_years: pd.DataFrame, method: str) -> pd.DataFrame:
    """Compute the market index and dispersion by year, and count the rows left out as unsolved."""
    rows = counted_rows(firm_years)
    if rows.empty:
        raise InputError("members: none of the kept firms is a member in any of its years.")
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    market = cells.keys.assign(
        mbar=cells.index(mbar, method),
        cv=cells.dispersion(mbar),
        linked=cells.linked,
        unsolved=0,  # holds the column's place, and is counted below
        sd=cells.moments(mbar)[1],
        link=cells.links(mbar, method),
    )
    # A year in which nothing solves stays in the table, so that its rows are still counted.
    present = select_as_of_years(member_rows(firm_years)).groupby("year").size()
    market = market.set_index("year").reindex(present.index)
    solved = market["firms"].fillna(0).astype(int)
    if "unfinished" in rows:
        market["unfinished"] = firm_years.groupby("year")["unfinished"].any()
    return market.assign(
        firms=solved, linked=market["linked"].eq(True), unsolved=present - solved
    ).reset_index()


def sector_series(firm_years: pd.DataFrame, method: str) -> pd.DataFrame:
    """Compute each sector's share of market cap, index and dispersion, by year."""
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
    """Leave out the years that are unfinished or have unusually few firms; index the rest by year.

    A peak, a low or a mean of the index is always taken over these years.
    """
    solved = market[market["firms"] > 0]
    covered = solved[~is_thin(solved["firms"].to_numpy())]
    finished = covered[~covered["year"].isin(list_unfinished_years(market))]
    # The filters may keep hardly any firms but those that are new in an unfinished year.
    return (finished if len(finished) else covered).set_index("year")


def list_unfinished_years(market: pd.DataFrame) -> list[int]:
    if "unfinished" not in market:
        return []
    return market.loc[market["unfinished"].eq(True) & (market["firms"] > 0), "year"].tolist()


def yearly_change(series: pd.Series) -> pd.Series:
    """Subtract the previous year's value in a series by year; NaN across a missing year."""
    return series - series.rename(lambda year: year + 1)


def index_notes(market: pd.DataFrame, method: str = "chained") -> list[str]:
    """Write notes on where the index starts afresh, rests on few firms, or cannot use a ratio."""
    solved, covered = market[market["firms"] > 0], well_covered(market)
    unlinked_years = solved.loc[~solved["linked"], "year"].iloc[1:]  # the first is never linked
    notes = [
        f"No solved firm is common to {year - 1} and {year}, so the index starts afresh in {year} "
        "at that year's weighted mean."
        for year in unlinked_years
    ]

    later = solved[solved["year"] > covered.index[0]]
    new_anchors = later.loc[later["linked"] & (later["link"] == "mean"), "year"]
    if len(new_anchors) and method in ("chained", "additive"):
        notes.append(
            f"Few firms carry over into {all_years(new_anchors)}, so the index is anchored anew "
            "there at the year's weighted mean."
        )

    thin = solved[is_thin(solved["firms"].to_numpy())]
    if len(thin):
        notes.append(Routine(_describe_thin_years(thin, usual_count(solved["firms"].to_numpy()))))

    by_difference = solved.loc[solved["link"] == "difference", "year"]
    if len(by_difference) and method == "chained":
        note = (
            f"The chain links {all_years(by_difference)} by the difference of means, not their "
            "ratio, which is unstable there: a mean is near zero, or it halves or doubles."
        )
        notes.append(Routine(note))
    return notes


def _describe_thin_years(thin: pd.DataFrame, usual_firms: int) -> str:
    if len(thin) > YEARS_LISTED:
        years = f"{all_years(thin['year'])} (at most {thin['firms'].max():,})"
    else:
        years = ", ".join(f"{row.year} ({row.firms:,})" for row in thin.itertuples())
    return (
        f"The index rests on few firms in {years}, against {usual_firms:,} in a usual year. "
        "Such years are left out of its peak, low and mean."
    )


def sector_means(firms: pd.DataFrame, firm_years: pd.DataFrame, column: str) -> pd.Series:
    """Average a column of `firms` by sector and year, unweighted, over the firms then present."""
    rows = member_rows(firm_years)
    values = rows["firm"].map(firms.set_index("firm")[column])
    return values.groupby([rows["sector"], rows["year"]]).mean()
