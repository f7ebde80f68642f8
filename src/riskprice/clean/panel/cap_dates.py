"""Which of a side file's market caps belongs to a period."""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import OVERRUN, ending_years, fiscal_years, year_ends
from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.whole_years import SHORTEST_YEAR
from riskprice.wording import some

# In days.
SAME_DATE = 20  # a 52-week year's end, against the month's end that a vendor rounds it to
HOLIDAYS = 10  # the longest that a daily series may be silent
MONTH = 35
FAR = 45  # from the period's end; such a cap gets a remark
YEAR_APART = 345  # such a cap is another period's, whatever its year


def pick_caps(
    ledger: Ledger, side: Ledger, wanted: pd.DataFrame, quotes: pd.DataFrame, cap_date: str
) -> pd.DataFrame:
    """`row, series, source` for each quote that fits one of the `wanted` (`row, series`).

    `quotes` has `source`, a row of the side file, and `series`, the security that it prices.
    """
    wanted = wanted.assign(
        year=ledger["year"][wanted["row"]], end=ledger["period_end"][wanted["row"]]
    )
    quotes = quotes.assign(
        year=side["year"][quotes["source"]], day=side["period_end"][quotes["source"]]
    )
    dated = quotes["day"].notna()
    ours_fiscal, theirs_fiscal = (each.records.year_basis == "fiscal" for each in (ledger, side))
    if ours_fiscal and not theirs_fiscal:
        quotes["year"] = quotes["year"].mask(dated, fiscal_years(quotes["day"].to_numpy()))

    by_date = _by_date(wanted, quotes[dated], cap_date).merge(quotes, on=["series", "day"])
    if theirs_fiscal and not ours_fiscal:
        converted = fiscal_years(wanted["end"].to_numpy())
        wanted["year"] = wanted["year"].mask(wanted["end"].notna(), converted)
    by_year = wanted[~wanted["row"].isin(by_date["row"])].merge(
        quotes[~dated], on=["series", "year"]
    )
    picks = pd.concat([by_date, by_year.assign(frequent=False)], ignore_index=True)
    picks["frequent"] = picks["frequent"].astype(bool)
    _warn(ledger, side, picks, cap_date, ours_fiscal, theirs_fiscal)
    return picks[["row", "series", "source"]]


def _by_date(wanted: pd.DataFrame, quotes: pd.DataFrame, cap_date: str) -> pd.DataFrame:
    days = quotes[["series", "day", "year"]].drop_duplicates(["series", "day"])
    days = days.sort_values("day").rename(columns={"year": "their_year"})
    spacing = days.groupby("series")["day"].diff().groupby(days["series"])
    # Not the median: a cap for November and one for December make as many long steps as short.
    spacing = spacing.quantile(0.4, interpolation="lower")
    spacing = wanted["series"].map(spacing.fillna(spacing.dropna().median()))
    frequent = spacing < SHORTEST_YEAR

    december = pd.Series(year_ends(wanted["year"].to_numpy()), index=wanted.index)
    target = wanted["end"].fillna(december).mask(frequent & (cap_date == "december"), december)
    wanted = wanted.assign(target=target, spacing=spacing, frequent=frequent)
    wanted = wanted.sort_values("target", ignore_index=True)
    before, after = (
        pd.merge_asof(wanted, days, left_on="target", right_on="day", by="series", direction=way)
        for way in ("backward", "forward")
    )
    age, wait = wanted["target"] - before["day"], after["day"] - wanted["target"]
    frequent, yearly = wanted["frequent"], ~wanted["frequent"]
    fresh = frequent & (age <= np.maximum(wanted["spacing"] + 5, HOLIDAYS))
    dated = wanted["end"].notna()

    def same_year(found: pd.DataFrame, distance: pd.Series) -> pd.Series:
        return yearly & (found["their_year"] == wanted["year"]) & ~(dated & (distance > YEAR_APART))

    # The first that fits. A year to 29 December takes that quarter's cap, and not September's.
    quarterly = frequent & (wanted["spacing"] > MONTH)
    choices = [
        (fresh & (age <= MONTH), before),
        (quarterly & (wanted["target"] == wanted["end"]) & (wait <= OVERRUN), after),
        (fresh, before),
        (yearly & dated & (age <= SAME_DATE), before),
        (yearly & dated & (wait <= SAME_DATE), after),
        (same_year(before, age), before),
        (same_year(after, wait), after),
    ]
    day = np.select([fits for fits, _ in choices], [found["day"] for _, found in choices], np.nan)
    return wanted[["row", "series", "end", "frequent"]].assign(day=day).dropna(subset="day")


def _warn(
    ledger: Ledger,
    side: Ledger,
    picks: pd.DataFrame,
    cap_date: str,
    ours_fiscal: bool,
    theirs_fiscal: bool,
) -> None:
    rows, end, day = (picks[column].to_numpy() for column in ("row", "end", "day"))
    frequent, ours_dated, theirs_dated = (
        picks["frequent"].to_numpy(),
        ~np.isnan(end),
        ~np.isnan(day),
    )
    if cap_date == "period_end":
        far = np.abs(day - end) > FAR
        ledger.remark(rows[far], f"market cap dated over {FAR} days from the period's end")
        if (frequent & ~ours_dated).any():
            ledger.notes.append(
                f"{side.name} has several caps a year. Where {ledger.name} gives no period end, "
                "the calendar year's last is used."
            )
    elif (other := theirs_dated & ~frequent & (year_ends(ending_years(day)) - day > MONTH)).any():
        ledger.notes.append(
            f"cap_date=december changes nothing for {some(ledger.firm.distinct(rows[other]))}: "
            f"{side.name} has one cap a year, from another month."
        )

    known = np.where(ours_dated, end, day)
    early = fiscal_years(known) < ending_years(known)
    converted = np.where(ours_dated, theirs_fiscal, ours_fiscal)
    if (doubtful := early & (ours_dated != theirs_dated) & ~converted & ~frequent).any():
        ledger.notes.append(
            f"{side.name} is joined on the year, since only one side has dates. Periods of "
            f"{some(ledger.firm.distinct(rows[doubtful]))} end in January to May, which "
            "Compustat's fyear and many firms count to the year before, so their caps may be a "
            "year off. Give both files a date."
        )
    elif ours_fiscal != theirs_fiscal and (~ours_dated & ~theirs_dated).any():
        ledger.notes.append(
            f"{side.name} is joined on the year, but only {(ledger if ours_fiscal else side).name} "
            "has Compustat's fyear, which counts a period that ends in January to May to the year "
            "before. Such firms' caps may be a year off. Give both files a date."
        )
