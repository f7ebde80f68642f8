"""Join the years of a firm whose ticker changes, where a vendor's number beside it does not.

    permno  ticker  years           firm
    10001   OLD     2010-2014  ->   NEW
    10001   NEW     2015-2020       NEW
    10002   OLD     2016-2020       OLD

Tickers that share a number and a year are classes of shares, and are left to `companies`. This is
done once, on loading, so that a firm has the same name in every vintage.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.panel.joins import find_numbering
from riskprice.clean.panel.ledger import Label, Ledger, Positions
from riskprice.messages import Routine
from riskprice.settings.files import NUMBERINGS
from riskprice.wording import some

RENAMED = "under the firm's latest ticker"  # a remark in the cleaning log


@dataclass
class _Spell:
    """The rows that have one id beside one number."""

    firm: str
    number: str
    rows: Positions
    years: set[float]


History = list[_Spell]  # one number's spells, which share no year, the latest first


def join_renamed_firms(ledger: Ledger) -> None:
    """Put all of a firm's rows under its latest id, and keep each row's own as its ticker."""
    numberings = [field for field in NUMBERINGS if not ledger.label(field).is_blank.all()]
    if not numberings:
        return
    if find_numbering(ledger, "firm"):  # the ids are a vendor's numbers, and not tickers
        return
    as_read = ledger.firm
    for numbering in numberings:
        histories = _trace_histories(_list_spells(ledger, numbering))
        _rename(ledger, histories, numbering)
    for numbering in numberings:
        if numbering != "cik":  # a firm gets a new one whenever it forms a holding company
            _note_changes_of_number(ledger, numbering)
    if ledger.firm is as_read:  # nothing was renamed
        return

    all_rows = slice(None)
    old_ids, new_ids = as_read.text(all_rows), ledger.firm.text(all_rows)
    is_renamed = old_ids != new_ids
    ledger["is_renamed"] = is_renamed.astype(float)
    ledger.set_label("ticker", ledger.label("ticker").fill_blanks(as_read))
    ledger.remark(is_renamed, RENAMED)


def _tabulate_numbers(ledger: Ledger, numbering: str) -> tuple[pd.DataFrame, pd.Index]:
    """Return `row, firm, number` for the rows that have a number, and the text of each number."""
    numbers = ledger.fill_within_firms(ledger.label(numbering))
    # A zero, a minus sign or a word stands for an unknown number.
    digits = numbers.names.str.lstrip("0")
    numbers = numbers.rename(digits.where(digits.str.isdigit(), ""))
    rows = np.flatnonzero(ledger.is_kept & ~numbers.is_blank & ~np.isnan(ledger["year"]))
    codes = {"row": rows, "firm": ledger.firm.codes[rows], "number": numbers.codes[rows]}
    return pd.DataFrame(codes), numbers.names


def _list_spells(ledger: Ledger, numbering: str) -> list[_Spell]:
    """List the spells of each id that shares a number with another id, the latest first."""
    table, numbers = _tabulate_numbers(ledger, numbering)
    pairs = table.drop_duplicates(["firm", "number"])
    firms = pairs["firm"][pairs.duplicated("number", keep=False)]
    table = table[table["firm"].isin(firms)]
    rows = table["row"].to_numpy()

    spells = []
    for (firm, number), at in table.groupby(["firm", "number"]).indices.items():
        years = set(ledger["year"][rows[at]])
        spells.append(_Spell(ledger.firm.names[firm], numbers[number], rows[at], years))
    return sorted(spells, key=lambda spell: (-max(spell.years), spell.firm))


def _trace_histories(spells: list[_Spell]) -> list[History]:
    """Add each spell to the first history of its number that lacks its years, or start another."""
    histories_by_number: dict[str, list[History]] = {}
    for spell in spells:
        histories = histories_by_number.setdefault(spell.number, [])
        for history in histories:
            if all(spell.years.isdisjoint(later.years) for later in history):
                history.append(spell)
                break
        else:
            histories.append([spell])
    found = [history for histories in histories_by_number.values() for history in histories]
    return sorted(found, key=lambda history: -max(history[0].years))


def _rename(ledger: Ledger, histories: list[History], numbering: str) -> None:
    """Give all the rows of each history one id, and say which ids that changes.

    The id is the history's latest, say OLD, with two exceptions:

    - A later history starts out as OLD. The firm has got a new number, and the two stay one firm.
    - A later history starts under another id, and is renamed OLD. That is another firm, which has
      taken the ticker over. This one becomes "OLD (permno 10001)".
    """
    codes, names = ledger.firm.codes.copy(), ledger.firm.names.tolist()
    beginnings: dict[str, tuple[float, str]] = {}  # by a history's first id: first year and name
    taken, changes = set(), []
    for history in histories:
        latest, earliest = history[0], history[-1]
        next_year, next_name = beginnings.get(latest.firm, (-np.inf, ""))
        if next_year > max(latest.years):
            name = next_name
        elif latest.firm in taken:
            name = f"{latest.firm} ({numbering} {latest.number})"
        else:
            name = latest.firm
        taken.add(name)
        beginnings[earliest.firm] = (min(earliest.years), name)
        for spell in history:
            if spell.firm != name:
                codes[spell.rows] = len(names)
                names.append(name)
                changes.append(f"{spell.firm} as {name}")
    if changes:
        ledger.set_firms(Label(codes, pd.Index(names, dtype="str")).rename(names))
        note = f"{ledger.name}: firms are followed by their {numbering} through a change of ticker"
        ledger.notes.append(Routine(f"{note}: {some(changes)}."))


def _note_changes_of_number(ledger: Ledger, numbering: str) -> None:
    """Name the ids that have one number after another, and so may be two firms."""
    table, _ = _tabulate_numbers(ledger, numbering)
    table["year"] = ledger["year"][table["row"]]
    spans = table.groupby(["firm", "number"])["year"].agg(["min", "max"]).groupby("firm")
    has_change = spans["min"].max() > spans["max"].min()
    if has_change.any():
        firms = ledger.firm.names[has_change.index[has_change]]
        ledger.notes.append(
            f"{ledger.name}: the {numbering} of {some(firms)} changes, but each counts as one "
            f"firm. If another firm has taken the ticker over, set columns.firm={numbering}."
        )
