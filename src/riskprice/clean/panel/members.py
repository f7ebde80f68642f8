"""Mark the firm-years that were in a stock index, such as the S&P 500. No row is dropped.

A firm is a member if it was in the index on the date of its market cap, or on 31 December if the
cap has no date. The `members` file may have any of four forms:

    Columns               A row holds
    ticker, start, end    for that spell, whose first and last days both count
    ticker, date          until the next list's date, if there are several lists a year
    ticker, year          for that year; so does a date, if there is one list a year
    ticker                always
"""

from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.panel.joins import Links, link_firms, note_unusable_rows
from riskprice.clean.panel.ledger import Floats, Ledger, Mask
from riskprice.clean.records import Records
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.errors import InputError
from riskprice.settings.source import SideFile, SourceSettings
from riskprice.wording import count, some

MARKS = {"true": 1.0, "1": 1.0, "yes": 1.0, "false": 0.0, "0": 0.0, "no": 0.0}


def mark_members(
    dates: pd.DataFrame, members: Any, settings: SourceSettings | None = None
) -> tuple[Mask, list[str]]:
    """Flag the rows of a clean panel's `dates` that are members, with notes on what did not match.

    `dates` has `firm` and `year`, and may have `ticker` and `cap_date`. `members` is a file or a
    DataFrame, as for the setting of that name.
    """
    settings = settings or SourceSettings()
    declaration = declare_side("members", SideFile.of(members), settings)
    ledger = Ledger(Records("the panel", dates.copy()))
    join_members(ledger, Ledger(read_side(declaration, settings)))
    return ledger["is_member"] == 1, ledger.notes


def join_members(ledger: Ledger, side: Ledger) -> None:
    """Set the ledger's `is_member` to 1 or 0, from the `members` file."""
    links = link_firms(ledger, side)
    kept = ledger.kept_in_order()
    statements = pd.DataFrame({"row": kept, "firm": ledger.firm.codes[kept]})
    spells = statements.merge(links.pairs).merge(_list_spells(side, links))

    rows = spells["row"].to_numpy()
    years, days = ledger["year"][rows], ledger["cap_date"][rows]
    days = np.where(np.isnan(days), year_ends(years), days)
    is_outside_dates = (days < spells["start"]) | (days > spells["end"])
    is_other_year = spells["year"].notna() & (years != spells["year"])
    is_past_ticker = years > spells["until"]
    is_member = ledger.kept_among(rows[~is_outside_dates & ~is_other_year & ~is_past_ticker])
    ledger["is_member"] = is_member.astype(float)
    ledger.remark(~is_member, "not a member of the index")

    note_unusable_rows(ledger, side)
    note = (
        f"{is_member.sum():,} of {count(len(kept), 'firm-year')} were in the index of {side.name}."
    )
    unlisted = ledger.firm.distinct(ledger.is_kept & ~ledger.kept_among(rows))
    if len(unlisted):
        note += (
            f" No id there matches {count(len(unlisted), 'firm')}, never counted: {some(unlisted)}."
        )
    ledger.notes.append(note)


def _list_spells(side: Ledger, links: Links) -> pd.DataFrame:
    """Bring any form of the file to `id, start, end, year`, in which NaN sets no limit."""
    rows = side.kept_in_order()
    starts, ends = side["start"][rows], side["end"][rows]
    is_backwards = starts > ends
    if is_backwards.any():
        place = side.place(rows[is_backwards][0])
        raise InputError(f"{side.name}, {place}: the spell ends before it starts.")

    spells = pd.DataFrame({"id": links.ids.codes[rows], "start": starts, "end": ends})
    if "start" in side or "end" in side:
        return spells.assign(year=np.nan)
    days, years = side["period_end"][rows], side["year"][rows]
    has_several_lists_a_year = not np.isnan(days).any() and len(np.unique(days)) > len(set(years))
    if has_several_lists_a_year:
        return spells.assign(start=days, end=_find_eves_of_next_lists(days), year=np.nan)
    return spells.assign(year=years)


def _find_eves_of_next_lists(days: Floats) -> Floats:
    """Give each row the day before the next list's date, or NaN in the last list."""
    list_days = np.unique(days)
    eves = np.append(list_days[1:] - 1, np.nan)
    return eves[list_days.searchsorted(days)]


def read_members(ledger: Ledger) -> None:
    """Set `is_member` from the source's own column `member`, which a saved panel may have."""
    given = ledger.label("member")
    if given.is_blank[ledger.is_kept].all():
        return
    marks = np.array([MARKS.get(text.lower(), np.nan) for text in given.names])[given.codes]
    unclear = np.flatnonzero(ledger.kept_among(np.isnan(marks)))
    if len(unclear):
        raise InputError(
            f"{ledger.name}, {ledger.place(unclear[0])}: member is {given.text(unclear)[0]!r}, and "
            "must be true or false."
        )
    ledger["is_member"] = marks
    ledger.notes.append(
        f"{ledger.name} marks {int(marks[ledger.is_kept].sum()):,} of "
        f"{count(ledger.is_kept.sum(), 'firm-year')} as members; only those count in the "
        "aggregates."
    )
