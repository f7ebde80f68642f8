"""What all side files share: whose row is whose, and the account of those that found no partner."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.panel.ids import SEPARATOR, link_ids
from riskprice.panel.ledger import Label, Ledger, Positions, count, few
from riskprice.tables.table import normal

# Numbers of two such systems coincide by chance.
NUMBERINGS = {"gvkey", "permno", "permco", "cik", "simfinid"}


class NoMatch(InputError):
    """A side file has nothing for any row."""


@dataclass(frozen=True)
class Links:
    """`ids` is the side file's column that matches best, and `pairs` has `firm, id` as codes."""

    ids: Label
    pairs: pd.DataFrame


def known_ids(ledger: Ledger, fields: Iterable[str]) -> dict[int, str]:
    """Each live firm's ids in these fields, the latest first, joined by ``|``."""
    rows = ledger.history()[::-1]
    found: dict[int, list[str]] = {}
    for label in map(ledger.label, fields):
        pairs = pd.unique(ledger.firm.codes[rows] * len(label.names) + label.codes[rows])
        firms, codes = np.divmod(pairs, len(label.names))
        for firm, name in zip(firms.tolist(), label.names.take(codes).tolist(), strict=True):
            found.setdefault(firm, []).extend(filter(None, name.split(SEPARATOR)))
    return {firm: SEPARATOR.join(dict.fromkeys(ids)) for firm, ids in found.items()}


def link(ledger: Ledger, side: Ledger) -> Links:
    """Match on whichever ids match most firms."""
    best, most = None, 0
    for fields in (("firm", "ticker"), ("cik",)):
        ours = known_ids(ledger, fields)
        for field in ("firm", "ticker", "cik"):
            ids = side.label(field)
            theirs = ids.distinct(side.live).tolist()
            if len({_numbering(ledger, fields[0]), _numbering(side, field)} - {""}) > 1:
                theirs = [name for name in theirs if not name.isdigit()]
            found = link_ids(ours.values(), theirs) if any(theirs) else {}
            if (matched := sum(name in found for name in ours.values())) > most:
                pairs = [(firm, id_) for firm, name in ours.items() for id_ in found.get(name, ())]
                table = pd.DataFrame(pairs, columns=["firm", "id"])
                best, most = (
                    Links(ids, table.assign(id=ids.names.get_indexer(table["id"]))),
                    matched,
                )
    if best is None:
        raise no_match(ledger, side)
    return best


def _numbering(ledger: Ledger, field: str) -> str:
    titles = [normal(column) for fed, column, _ in ledger.records.columns if fed == field]
    return next((title for title in (*titles, field) if title in NUMBERINGS), "")


def no_match(ledger: Ledger, side: Ledger) -> NoMatch:
    def described(each: Ledger) -> str:
        years = each["year"][each.live & ~np.isnan(each["year"])]
        span = f" in {years.min():.0f}–{years.max():.0f}" if len(years) else ""
        return (few(map(repr, each.firm.distinct(each.live)), 2) or "no firm") + span

    return NoMatch(
        f"{side.name}: no row matches {ledger.name}. It has {described(side)}, and the other has "
        f"{described(ledger)}; check that ids and years are of the same kind."
    )


def report(ledger: Ledger, side: Ledger, matched: Positions, used: Positions) -> None:
    """Say which rows of the side file could not be used, and which rows found no partner."""
    report_unused(ledger, side)
    for source, partnered, target in ((ledger, matched, side), (side, used, ledger)):
        if (alone := source.live & ~source.mask(partnered)).any():
            firms = source.firm.distinct(alone)
            ledger.notes.append(
                f"{alone.sum():,} row(s) of {source.name} are unmatched in {target.name}, of "
                f"{count(len(firms), 'firm')}: {few(firms, 3)}."
            )


def report_unused(ledger: Ledger, side: Ledger) -> None:
    ledger.notes += side.notes
    for code in pd.unique(side.fate.codes[~side.live]):
        rows = np.flatnonzero(side.fate.codes == code)
        ledger.notes.append(
            f"{side.name}: {len(rows):,} row(s) not used, from {side.place(rows[0])} on: "
            f"{side.fate.names[code]}."
        )
