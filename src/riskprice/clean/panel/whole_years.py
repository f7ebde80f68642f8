"""Keep only the rows that are whole years, within the years that the user asks for.

Quarters have been summed by now. What may remain is a *stub*: a short period after a change of
year's end, or the latest twelve months beside the annual figures. It shows by ending less than a
year from its neighbour, as March 2021 does after December 2019 and December 2020.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import ending_years
from riskprice.clean.panel.ledger import Floats, Ledger, Positions, is_group_start, to_dates
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

DAYS_A_YEAR = 365
SHORTEST_YEAR = 320  # days; vendors round period ends, and some give the day of filing
# With more than this share of stray dates, the others agree with their years only by chance.
MANY_STRAY_DATES = 0.25


def keep_whole_years(ledger: Ledger, settings: SourceSettings) -> None:
    """Drop rows that are empty, that cover part of a year, or that are outside the years asked."""
    ledger.drop(np.isnan(ledger["year"]), "no year")
    if settings.last_year is not None:
        ledger.drop(ledger["year"] > settings.last_year, "after last_year")
    forget_stray_dates(ledger)
    _drop_years_of_zeros(ledger)
    _drop_opening_rows(ledger)
    _drop_stubs(ledger, settings.conflicts)
    # This comes last, since a stub in the first year shows only beside the year before.
    if settings.first_year is not None:
        ledger.drop(ledger["year"] < settings.first_year, "before first_year")


def forget_stray_dates(ledger: Ledger) -> None:
    """Blank period ends that are over a year from their row's year, or all of them if many are.

    A column named `date` may hold the day of the download.
    """
    ends = ledger["period_end"]
    dated = np.flatnonzero(ledger.is_kept & ~np.isnan(ends))
    years_apart = np.abs(ending_years(ends[dated]) - ledger["year"][dated])
    stray = dated[years_apart > 1]
    if not len(stray):
        return
    ledger.notes.append(
        f"{ledger.name}: the date is over a year away from the year in {len(stray):,} of "
        f"{len(dated):,} rows, from {ledger.place(stray[0])} on, so only the year is used."
    )
    forgotten = dated if len(stray) > MANY_STRAY_DATES * len(dated) else stray
    ledger["period_end"] = np.where(ledger.kept_among(forgotten), np.nan, ends)


def _drop_years_of_zeros(ledger: Ledger) -> None:
    """Drop rows without any cash flow: vendors fill a statement that they lack with zeros."""
    inflow, outflow = ("cfo", "cfi") if "cfo" in ledger else ("state_variable", "fixed_costs")
    has_no_outflow = (ledger[outflow] == 0) | np.isnan(ledger[outflow])
    ledger.drop((ledger[inflow] == 0) & has_no_outflow, "no cash flow but zeros")


def _drop_opening_rows(ledger: Ledger) -> None:
    """Drop a row of 1 January that follows one of 31 December, as CSMAR's opening balances do."""
    rows = _dated_rows_in_order(ledger)
    ends = ledger["period_end"][rows]
    is_firms_first = is_group_start(ledger.firm.codes[rows])
    is_next_day = (np.diff(ends, prepend=np.nan) == 1) & ~is_firms_first
    is_new_years_day = pd.DatetimeIndex(to_dates(ends[is_next_day])).day_of_year == 1
    ledger.drop(rows[is_next_day][is_new_years_day], "opening figures, a day after the year's end")


def _drop_stubs(ledger: Ledger, conflicts: str) -> None:
    """Drop the short periods among whole years. If short ones are the rule, report that instead."""
    rows = _dated_rows_in_order(ledger)
    is_firms_first = is_group_start(ledger.firm.codes[rows])
    days_since_previous = np.diff(ledger["period_end"][rows], prepend=np.nan)
    days_since_previous[is_firms_first] = np.nan
    is_short = (days_since_previous > 0) & (days_since_previous < SHORTEST_YEAR)
    is_whole = days_since_previous >= SHORTEST_YEAR
    if not is_short.any():
        return
    # One short period for each firm proves nothing: it may be the firm's latest twelve months.
    has_more_than_one_a_firm = is_short.sum() > is_firms_first.sum()
    are_mostly_short = is_short.sum() > is_whole.sum()
    if has_more_than_one_a_firm and are_mostly_short:
        first_short = is_short.argmax()
        _report_interim_rows(ledger, conflicts, rows[first_short - 1], rows[first_short])
        return

    firm_has_short_period = ledger.rows_of_firms_with(rows[is_short])
    rows = rows[firm_has_short_period[rows]]
    firm_starts = np.flatnonzero(is_group_start(ledger.firm.codes[rows]))
    stubs = []
    for firms_rows in np.split(rows, firm_starts[1:]):
        ends = ledger["period_end"][firms_rows]
        stubs.append(firms_rows[~np.isin(ends, _pick_year_ends(ends))])
    ledger.drop(np.concatenate(stubs), "stub or trailing period, under a year from another")


def _dated_rows_in_order(ledger: Ledger) -> Positions:
    """List the kept rows that have a period end, by firm and then by that date."""
    rows = ledger.kept_in_order()
    rows = rows[~np.isnan(ledger["period_end"][rows])]
    return rows[np.lexsort((ledger["period_end"][rows], ledger.firm.codes[rows]))]


def _report_interim_rows(ledger: Ledger, conflicts: str, earlier: int, later: int) -> None:
    """Refuse a source in which most periods are short, unless `conflicts` picks one row a year."""
    if conflicts not in ("first", "last"):
        pair = f"{ledger.place(earlier)} and {ledger.place(later)}"
        raise InputError(
            f"{ledger.name}: most periods end less than a year apart, as {pair} do, so the rows "
            "are not yearly statements. If a column tells the yearly ones from the rest, choose "
            "them with keep.COLUMN=VALUE. If a year's last row holds all of it, set quarters=last."
        )
    ledger.assumptions.append(
        f"Most periods in {ledger.name} end less than a year apart. With conflicts="
        f"{conflicts}, one row a year is taken to hold the whole year's flows. The setting "
        "quarters says how interim rows make a year."
    )


def _pick_year_ends(ends: Floats) -> list[float]:
    """Pick, from one firm's sorted period ends, those that follow each other by a year or more.

    Of two that are close together, the one nearer to a year after the previous pick is taken. So
    after December 2019, November 2020 gives way to December 2020.
    """
    picked: list[float] = []
    for end in ends:
        if not picked or end - picked[-1] >= SHORTEST_YEAR:
            picked.append(end)
        elif len(picked) > 1:
            anniversary = picked[-2] + DAYS_A_YEAR
            if abs(end - anniversary) < abs(picked[-1] - anniversary):
                picked[-1] = end
    return picked
