"""What all side files share: whose row is whose, and the account of those that found no partner."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.ids import Ids, detect_numbering, find_best_link
from riskprice.clean.panel.ledger import Label, Ledger, Positions
from riskprice.clean.records import ID_FROM_FILE_NAME
from riskprice.clean.spelling import SEPARATOR
from riskprice.errors import InputError
from riskprice.messages import Routine
from riskprice.settings.files import ID_FIELDS, NUMBERINGS
from riskprice.wording import count, some


class NoMatch(InputError):
    """A side file has nothing for any row."""


@dataclass(frozen=True)
class Links:
    """`ids` is the side file's column that matches best, and `pairs` has `firm, id` as codes."""

    ids: Label
    pairs: pd.DataFrame


def collect_ids(ledger: Ledger) -> list[Ids]:
    """The live firms' ids and tickers, and then their numbers at each vendor."""
    numbered = [Ids(field, _by_firm(ledger, [field])) for field in _given(ledger, NUMBERINGS)]
    return [Ids(_numbering(ledger, "firm"), _by_firm(ledger, ["firm", "ticker"])), *numbered]


def link(ledger: Ledger, side: Ledger) -> Links:
    """Match on whichever ids match most firms."""
    fields = _given(side, ID_FIELDS)
    theirs = [(_numbering(side, f), side.label(f).distinct(side.is_kept).tolist()) for f in fields]
    position, found = find_best_link(collect_ids(ledger), theirs)
    if not found:
        raise no_match(ledger, side)
    ids = side.label(fields[position])
    firms, names = zip(*((firm, name) for firm in found for name in found[firm]), strict=True)
    pairs = {"firm": ledger.firm.names.get_indexer(firms), "id": ids.names.get_indexer(names)}
    return Links(ids, pd.DataFrame(pairs))


def _given(ledger: Ledger, fields: Iterable[str]) -> list[str]:
    return [field for field in fields if not ledger.label(field).is_blank.all()]


def _by_firm(ledger: Ledger, fields: Iterable[str]) -> dict[str, str]:
    """Each live firm's ids in these fields, the latest first, joined by ``|``."""
    rows = ledger.kept_in_order()[::-1]
    found: dict[str, list[str]] = {}
    for label in map(ledger.label, fields):
        pairs = pd.unique(ledger.firm.codes[rows] * len(label.names) + label.codes[rows])
        firms, codes = np.divmod(pairs, len(label.names))
        names = ledger.firm.names.take(firms).tolist(), label.names.take(codes).tolist()
        for firm, name in zip(*names, strict=True):
            found.setdefault(firm, []).extend(filter(None, name.split(SEPARATOR)))
    return {firm: SEPARATOR.join(dict.fromkeys(ids)) for firm, ids in found.items()}


def _numbering(ledger: Ledger, field: str) -> str:
    if field in NUMBERINGS:
        return field
    _, rows = np.unique(ledger.label(field).codes, return_index=True)
    numbers = {n: pd.Series(ledger.label(n).text(rows)) for n in _given(ledger, NUMBERINGS)}
    return detect_numbering(pd.Series(ledger.label(field).text(rows)), numbers)


def no_match(ledger: Ledger, side: Ledger) -> NoMatch:
    def described(each: Ledger) -> str:
        years = each["year"][each.is_kept & ~np.isnan(each["year"])]
        span = f" in {years.min():.0f}–{years.max():.0f}" if len(years) else ""
        return (some(map(repr, each.firm.distinct(each.is_kept)), 2) or "no firm") + span

    advice = collect_ids(ledger)[0].advise_link(_numbering(side, "firm"))
    if any(("firm", ID_FROM_FILE_NAME, "") in each.records.columns for each in (ledger, side)):
        advice = "If only a part of a file's name is the firm, say which, as in firm_from=FIRM_*."
    return NoMatch(
        f"{side.name}: no row matches {ledger.name}. It has {described(side)}, and the other has "
        f"{described(ledger)}. {advice or 'Check that ids and years are of the same kind.'}"
    )


def report(ledger: Ledger, side: Ledger, matched: Positions, used: Positions) -> None:
    """Say which rows of the side file could not be used, and which rows found no partner."""
    report_unused(ledger, side)
    for source, partnered, target in ((ledger, matched, side), (side, used, ledger)):
        if (alone := source.is_kept & ~source.kept_among(partnered)).any():
            firms = source.firm.distinct(alone)
            note = (
                f"{alone.sum():,} row(s) of {source.name} are unmatched in {target.name}, of "
                f"{count(len(firms), 'firm')}: {some(firms, 3)}."
            )
            ledger.notes.append(Routine(note))  # a row that is dropped for it has its own note


def report_unused(ledger: Ledger, side: Ledger) -> None:
    ledger.notes += side.notes
    for code in pd.unique(side.drop_reason.codes[~side.is_kept]):
        rows = np.flatnonzero(side.drop_reason.codes == code)
        ledger.notes.append(
            f"{side.name}: {len(rows):,} row(s) not used, from {side.place(rows[0])} on: "
            f"{side.drop_reason.names[code]}."
        )
