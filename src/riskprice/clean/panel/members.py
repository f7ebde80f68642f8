"""Whether a firm was in an index at the date of its market cap."""

from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.panel.joins import link, report_unused
from riskprice.clean.panel.ledger import Ledger, Mask
from riskprice.clean.records import Records
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.errors import InputError
from riskprice.settings.source import SideFile, SourceSettings
from riskprice.wording import count, some

ANSWERS = {"true": 1.0, "1": 1.0, "yes": 1.0, "false": 0.0, "0": 0.0, "no": 0.0}


def mark_members(
    dates: pd.DataFrame, members: Any, settings: SourceSettings | None = None
) -> tuple[Mask, list[str]]:
    """Whether each row of `dates` counts as a member, and notes on what did not match.

    `dates` has `firm` and `year`, and may have `ticker` and `cap_date`, as a clean panel's has.
    `members` is a file or a DataFrame, as for the setting of that name.
    """
    settings = settings or SourceSettings()
    declaration = declare_side("members", SideFile.of(members), settings)
    ledger = Ledger(Records("the panel", dates.copy()))
    join_members(ledger, Ledger(read_side(declaration, settings)))
    return ledger["is_member"] == 1, ledger.notes


def join_members(ledger: Ledger, side: Ledger) -> None:
    """The file has spells, whose first and last day both count; or dated lists; or only ids."""
    links = link(ledger, side)
    theirs, ours = side.kept_in_order(), ledger.kept_in_order()
    start, end = side["start"][theirs], side["end"][theirs]
    if (backwards := start > end).any():
        place = side.place(theirs[backwards.argmax()])
        raise InputError(f"{side.name}, {place}: the spell ends before it starts.")
    spells = "start" in side or "end" in side
    lists = np.unique(days := side["period_end"][theirs])
    if not spells and not np.isnan(days).any() and len(lists) > len(set(side["year"][theirs])):
        # Several lists a year: each holds until the next.
        spells, start, end = True, days, np.append(lists[1:] - 1, np.nan)[lists.searchsorted(days)]
    listed = np.nan if spells else side["year"][theirs]
    table = pd.DataFrame({"row": ours, "firm": ledger.firm.codes[ours]}).merge(links.pairs)
    table = table.merge(
        pd.DataFrame({"id": links.ids.codes[theirs], "start": start, "end": end, "year": listed})
    )
    rows = table["row"].to_numpy()
    year, day = ledger["year"][rows], ledger["cap_date"][rows]
    day = np.where(np.isnan(day), year_ends(year), day)
    outside = (day < table["start"]) | (day > table["end"]) | (np.abs(year - table["year"]) > 0)
    member = ledger.kept_among(rows[~outside])
    ledger["is_member"] = member.astype(float)

    note = f"{member.sum():,} of {count(len(ours), 'firm-year')} were in the index of {side.name}."
    if len(unknown := ledger.firm.distinct(ledger.is_kept & ~ledger.kept_among(rows))):
        note += (
            f" No id there matches {count(len(unknown), 'firm')}, never counted: {some(unknown)}."
        )
    report_unused(ledger, side)
    ledger.notes.append(note)
    ledger.remark(~member, "not a member of the index")


def read_members(ledger: Ledger) -> None:
    """Keep the marks of a panel that was cleaned with `members` and saved."""
    given = ledger.label("member")
    if given.is_blank[ledger.is_kept].all():
        return
    marks = np.array([ANSWERS.get(name.lower(), np.nan) for name in given.names])[given.codes]
    if (unclear := ledger.kept_among(np.isnan(marks))).any():
        row = unclear.argmax()
        raise InputError(
            f"{ledger.name}, {ledger.place(row)}: member is {given.text([row])[0]!r}, and must be "
            "true or false."
        )
    ledger["is_member"] = marks
    ledger.notes.append(
        f"{ledger.name} marks {int(marks[ledger.is_kept].sum()):,} of "
        f"{count(ledger.is_kept.sum(), 'firm-year')} as members; only those count in the "
        "aggregates."
    )
