"""Link a side file's firms to the panel's, and tell the user what found no partner.

A side file adds market caps, prices, sectors or index members to the statements. Here, and in the
modules that join each of those, `ledger` holds the statements and `side` holds the side file.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.ids import Ids, detect_numbering, find_best_link, match_ids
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
    """Which of a side file's ids belong to which of the panel's firms.

    Attributes
    ----------
    ids
        The side file's column of ids that matches most firms.
    pairs
        `firm, id`: codes of the ledger's firms and of `ids`. A firm with several ids has a row for
        each, with its own and latest id first. `until` is the last year in which a renamed firm
        had a former ticker, since another firm may have it afterwards. It is infinite otherwise.
    """

    ids: Label
    pairs: pd.DataFrame


def link_firms(ledger: Ledger, side: Ledger) -> Links:
    """Link the two on whichever of their columns of ids match most firms."""
    fields = _filled_fields(side, ID_FIELDS)
    columns = [
        (find_numbering(side, field), side.label(field).distinct(side.is_kept).tolist())
        for field in fields
    ]
    panel_ids = collect_ids(ledger)
    if (ledger["is_renamed"] == 1).any():  # the first wins a tie, and here numbers are surer
        panel_ids.reverse()
    position, ids_by_firm = find_best_link(panel_ids, columns)
    if not ids_by_firm:
        raise explain_no_match(ledger, side)
    ids = side.label(fields[position])
    pairs = [(firm, name) for firm, names in ids_by_firm.items() for name in names]
    firms, names = zip(*pairs, strict=True)
    codes = {"firm": ledger.firm.names.get_indexer(firms), "id": ids.names.get_indexer(names)}
    return Links(ids, _limit_former_tickers(ledger, ids, pd.DataFrame(codes)))


def _limit_former_tickers(ledger: Ledger, ids: Label, pairs: pd.DataFrame) -> pd.DataFrame:
    """Add the column `until` to the `pairs` of `Links`."""
    rows = np.flatnonzero(ledger.rows_of_firms_with(ledger["is_renamed"] == 1))
    if not len(rows):
        return pairs.assign(until=np.inf)
    tickers = ledger.label("ticker").text(rows)
    id_by_ticker = match_ids(tickers.unique(), ids.names)
    held = pd.DataFrame(
        {
            "firm": ledger.firm.codes[rows],
            "id": ids.names.get_indexer(tickers.map(id_by_ticker)),
            "until": ledger["year"][rows],
        }
    )
    last_years = held.groupby(["firm", "id"], as_index=False)["until"].max()
    is_former = last_years["until"] < last_years.groupby("firm")["until"].transform("max")
    return pairs.merge(last_years[is_former], how="left").fillna({"until": np.inf})


def collect_ids(ledger: Ledger) -> list[Ids]:
    """List the kept firms' ids: their own with their tickers, and each vendor's numbers."""
    with_tickers = Ids(find_numbering(ledger, "firm"), _list_by_firm(ledger, ["firm", "ticker"]))
    numberings = _filled_fields(ledger, NUMBERINGS)
    return [with_tickers, *(Ids(field, _list_by_firm(ledger, [field])) for field in numberings)]


def _filled_fields(ledger: Ledger, fields: Iterable[str]) -> list[str]:
    return [field for field in fields if not ledger.label(field).is_blank.all()]


def _list_by_firm(ledger: Ledger, fields: Iterable[str]) -> dict[str, str]:
    """Map each kept firm to its ids in these fields, the latest first, as in "META|FB"."""
    latest_first = ledger.kept_in_order()[::-1]
    ids_by_firm: dict[str, list[str]] = {}
    for field in fields:
        label = ledger.label(field)
        codes = {"firm": ledger.firm.codes[latest_first], "id": label.codes[latest_first]}
        is_new = ~pd.DataFrame(codes).duplicated().to_numpy()
        rows = latest_first[is_new]
        firms, texts = ledger.firm.text(rows).tolist(), label.text(rows).tolist()
        for firm, text in zip(firms, texts, strict=True):
            ids = ids_by_firm.setdefault(firm, [])
            ids += [name for name in text.split(SEPARATOR) if name]
    return {firm: SEPARATOR.join(dict.fromkeys(ids)) for firm, ids in ids_by_firm.items()}


def find_numbering(ledger: Ledger, field: str) -> str:
    """Say which vendor's numbers a field holds, such as "gvkey", or else return ''."""
    if field in NUMBERINGS:
        return field
    ids = ledger.label(field)
    _, first_rows = np.unique(ids.codes, return_index=True)
    columns_by_numbering = {
        numbering: pd.Series(ledger.label(numbering).text(first_rows))
        for numbering in _filled_fields(ledger, NUMBERINGS)
    }
    return detect_numbering(pd.Series(ids.text(first_rows)), columns_by_numbering)


def explain_no_match(ledger: Ledger, side: Ledger) -> NoMatch:
    """Build the error for a side file that matches no row, with a sample of each file."""
    if _has_ids_from_file_names(ledger) or _has_ids_from_file_names(side):
        advice = "If only a part of a file's name is the firm, say which, as in firm_from=FIRM_*."
    else:
        advice = collect_ids(ledger)[0].advise_link(find_numbering(side, "firm"))
    return NoMatch(
        f"{side.name}: no row matches {ledger.name}. It has {_describe(side)}, and the other has "
        f"{_describe(ledger)}. {advice or 'Check that ids and years are of the same kind.'}"
    )


def _has_ids_from_file_names(ledger: Ledger) -> bool:
    return ("firm", ID_FROM_FILE_NAME, "") in ledger.records.columns


def _describe(ledger: Ledger) -> str:
    """Name a few firms and the span of years, as in "'A', 'B' and 7 more in 2001–2010"."""
    firms = some(map(repr, ledger.firm.distinct(ledger.is_kept)), 2) or "no firm"
    years = ledger["year"][ledger.is_kept & ~np.isnan(ledger["year"])]
    return f"{firms} in {years.min():.0f}–{years.max():.0f}" if len(years) else firms


def note_join(ledger: Ledger, side: Ledger, rows: Positions, side_rows: Positions) -> None:
    """Note what a join left out of each file, given the rows of each that found a partner."""
    note_unusable_rows(ledger, side)
    ledger.notes += _unmatched_notes(ledger, rows, side.name)
    ledger.notes += _unmatched_notes(side, side_rows, ledger.name)


def note_unusable_rows(ledger: Ledger, side: Ledger) -> None:
    """Pass on the side file's notes, and count its dropped rows by reason: it has no log."""
    ledger.notes += side.notes
    reasons = side.drop_reason
    for code in pd.unique(reasons.codes[~side.is_kept]):
        rows = np.flatnonzero(reasons.codes == code)
        ledger.notes.append(
            f"{side.name}: {len(rows):,} row(s) not used, from {side.place(rows[0])} on: "
            f"{reasons.names[code]}."
        )


def _unmatched_notes(ledger: Ledger, matched: Positions, other_file: str) -> list[str]:
    is_unmatched = ledger.is_kept & ~ledger.kept_among(matched)
    if not is_unmatched.any():
        return []
    firms = ledger.firm.distinct(is_unmatched)
    note = (
        f"{is_unmatched.sum():,} row(s) of {ledger.name} are unmatched in {other_file}, of "
        f"{count(len(firms), 'firm')}: {some(firms, 3)}."
    )
    return [Routine(note)]  # a row that is dropped for it has its own note
