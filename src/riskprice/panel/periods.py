"""Which rows are whole years, and which year a date belongs to."""

import numpy as np

from riskprice.errors import InputError
from riskprice.panel.ledger import Floats, Ledger, starts
from riskprice.settings.source import SourceSettings

YEAR = 365
SHORTEST_YEAR = 320  # days; vendors round period ends, and some give the day of filing
OVERRUN = 7  # days by which a 53-week year may run into January


def calendar_year(days: Floats) -> Floats:
    """The year in which a period ends."""
    return np.floor(_months(days - OVERRUN) / 12) + 1970


def fiscal_year(days: Floats) -> Floats:
    """Compustat's fyear: a period that ends in January to May counts to the year before."""
    return np.floor((_months(days) - 5) / 12) + 1970


def year_end(years: Floats) -> Floats:
    return (years - 1969).astype("datetime64[Y]").astype("datetime64[D]").astype(float) - 1


def _months(days: Floats) -> Floats:
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(float)
    return np.where(np.isnan(days), np.nan, months)


def keep_whole_years(ledger: Ledger, settings: SourceSettings) -> None:
    """Drop rows that are empty, that cover part of a year, or that are outside the years asked."""
    ledger.drop(np.isnan(ledger["year"]), "no year")
    if settings.last_year is not None:
        ledger.drop(ledger["year"] > settings.last_year, "after last_year")
    _forget_stray_dates(ledger)
    # Vendors fill a statement that they lack with zeros.
    flow, other = ("cfo", "cfi") if "cfo" in ledger else ("state_variable", "fixed_costs")
    ledger.drop((ledger[flow] == 0) & ~(np.abs(ledger[other]) > 0), "no cash flow but zeros")
    _drop_stubs(ledger, settings.conflicts)
    if settings.first_year is not None:
        ledger.drop(ledger["year"] < settings.first_year, "before first_year")


def _forget_stray_dates(ledger: Ledger) -> None:
    """A column named `date` may hold the day of the download."""
    ends = ledger["period_end"]
    dated = np.flatnonzero(ledger.live & ~np.isnan(ends))
    stray = dated[np.abs(calendar_year(ends[dated]) - ledger["year"][dated]) > 1]
    if len(stray):
        ledger.notes.append(
            f"{ledger.name}: the date is over a year away from the year in {len(stray):,} of "
            f"{len(dated):,} rows, from {ledger.place(stray[0])} on, so only the year is used."
        )
        mostly = len(stray) > len(dated) / 4
        ledger["period_end"] = np.where(ledger.mask(dated if mostly else stray), np.nan, ends)


def _drop_stubs(ledger: Ledger, conflicts: str) -> None:
    """A stub or a trailing twelve months ends less than a year after the period before it."""
    rows = ledger.history()
    rows = rows[~np.isnan(ledger["period_end"][rows])]
    rows = rows[np.lexsort((ledger["period_end"][rows], ledger.firm.codes[rows]))]
    firm, ends = ledger.firm.codes[rows], ledger["period_end"][rows]
    gap = np.diff(ends, prepend=np.nan)
    short = ~starts(firm) & (gap > 0) & (gap < SHORTEST_YEAR)
    if not short.any():
        return
    # One for each firm may be its latest twelve months.
    if short.sum() > max(starts(firm).sum(), (~starts(firm) & (gap >= SHORTEST_YEAR)).sum()):
        if conflicts in ("first", "last"):
            return
        pair = " and ".join(ledger.place(rows[short.argmax() - back]) for back in (1, 0))
        raise InputError(
            f"{ledger.name}: most periods end less than a year apart, as {pair} do, so the rows "
            "are not yearly statements. If a column tells the yearly ones from the rest, choose "
            "them with keep.COLUMN=VALUE."
        )
    rows = rows[ledger.firms_with(rows[short])[rows]]
    stubs = []
    for own in np.split(rows, np.flatnonzero(starts(ledger.firm.codes[rows]))[1:]):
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
