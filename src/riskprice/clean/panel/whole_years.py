"""Which rows are whole years."""

import numpy as np

from riskprice.clean.files.calendar import ending_years
from riskprice.clean.panel.ledger import Floats, Ledger, is_group_start
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings

YEAR = 365
SHORTEST_YEAR = 320  # days; vendors round period ends, and some give the day of filing


def keep_whole_years(ledger: Ledger, settings: SourceSettings) -> None:
    """Drop rows that are empty, that cover part of a year, or that are outside the years asked."""
    ledger.drop(np.isnan(ledger["year"]), "no year")
    if settings.last_year is not None:
        ledger.drop(ledger["year"] > settings.last_year, "after last_year")
    forget_stray_dates(ledger)
    # Vendors fill a statement that they lack with zeros.
    flow, other = ("cfo", "cfi") if "cfo" in ledger else ("state_variable", "fixed_costs")
    ledger.drop((ledger[flow] == 0) & ~(np.abs(ledger[other]) > 0), "no cash flow but zeros")
    _drop_stubs(ledger, settings.conflicts)
    if settings.first_year is not None:
        ledger.drop(ledger["year"] < settings.first_year, "before first_year")


def forget_stray_dates(ledger: Ledger) -> None:
    """A column named `date` may hold the day of the download."""
    ends = ledger["period_end"]
    dated = np.flatnonzero(ledger.is_kept & ~np.isnan(ends))
    stray = dated[np.abs(ending_years(ends[dated]) - ledger["year"][dated]) > 1]
    if len(stray):
        ledger.notes.append(
            f"{ledger.name}: the date is over a year away from the year in {len(stray):,} of "
            f"{len(dated):,} rows, from {ledger.place(stray[0])} on, so only the year is used."
        )
        mostly = len(stray) > len(dated) / 4
        ledger["period_end"] = np.where(ledger.kept_among(dated if mostly else stray), np.nan, ends)


def _drop_stubs(ledger: Ledger, conflicts: str) -> None:
    """A stub or a trailing twelve months ends less than a year after the period before it."""
    rows = ledger.kept_in_order()
    rows = rows[~np.isnan(ledger["period_end"][rows])]
    rows = rows[np.lexsort((ledger["period_end"][rows], ledger.firm.codes[rows]))]
    firm, ends = ledger.firm.codes[rows], ledger["period_end"][rows]
    gap = np.diff(ends, prepend=np.nan)
    short = ~is_group_start(firm) & (gap > 0) & (gap < SHORTEST_YEAR)
    if not short.any():
        return
    # One for each firm may be its latest twelve months.
    if short.sum() > max(
        is_group_start(firm).sum(), (~is_group_start(firm) & (gap >= SHORTEST_YEAR)).sum()
    ):
        if conflicts in ("first", "last"):
            ledger.assumptions.append(
                f"Most periods in {ledger.name} end less than a year apart. With conflicts="
                f"{conflicts}, one row a year is taken to hold the whole year's flows. The setting "
                "quarters says how interim rows make a year."
            )
            return
        pair = " and ".join(ledger.place(rows[short.argmax() - back]) for back in (1, 0))
        raise InputError(
            f"{ledger.name}: most periods end less than a year apart, as {pair} do, so the rows "
            "are not yearly statements. If a column tells the yearly ones from the rest, choose "
            "them with keep.COLUMN=VALUE. If a year's last row holds all of it, set quarters=last."
        )
    rows = rows[ledger.rows_of_firms_with(rows[short])[rows]]
    stubs = []
    for own in np.split(rows, np.flatnonzero(is_group_start(ledger.firm.codes[rows]))[1:]):
        ends = ledger["period_end"][own]
        stubs.append(own[~np.isin(ends, _year_ends(ends))])
    ledger.drop(np.concatenate(stubs), "stub or trailing period, under a year from another")


def _year_ends(ends: Floats) -> list[float]:
    """Of one firm's period ends, those that follow each other by a year or more."""
    kept: list[float] = []
    for end in ends:
        if not kept or end - kept[-1] >= SHORTEST_YEAR:
            kept.append(end)
        elif len(kept) > 1 and abs(end - kept[-2] - YEAR) < abs(kept[-1] - kept[-2] - YEAR):
            kept[-1] = end  # eleven months had passed for a year
    return kept
