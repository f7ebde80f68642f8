"""Link the ids of the panel's firms to those of another file, which may be another vendor's.

A file can have several columns of ids, and the one that matches most firms is used. Tickers match
in any vendor's spelling (see `spelling`). Numbers match only within one numbering, which is a
vendor's scheme such as Compustat's gvkey or CRSP's permno.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.spelling import Ticker, parse_tickers


@dataclass(frozen=True)
class Ids:
    """The panel's ids of one kind, by firm. A firm may have several, joined by ``|``."""

    numbering: str  # of the ids that are numbers, or "" if it is unknown
    by_firm: dict[str, str]

    def may_share(self, numbering: str) -> bool:
        """Say whether a number in that numbering may mean the same firm as it does here."""
        is_unknown = not numbering or not self.numbering
        return is_unknown or numbering == self.numbering

    def advise_link(self, numbering: str) -> str:
        """Say how to link a file that has another vendor's numbers, or else return ''."""
        if self.may_share(numbering):
            return ""
        return (
            f"A {self.numbering} is not a {numbering}, so a link is needed: give the statements a "
            f"column {numbering}, or both files a column of tickers."
        )


def detect_numbering(ids: pd.Series, columns_by_numbering: Mapping[str, pd.Series]) -> str:
    """Name the numbering whose column the `ids` repeat in any row, or else return ''."""
    numbers = ids.str.lstrip("0")
    for numbering, column in columns_by_numbering.items():
        is_same = (numbers == column.str.lstrip("0")) & (numbers != "")
        if is_same.any():
            return numbering
    return ""


def find_best_link(
    panel_ids: Iterable[Ids], file_columns: Sequence[tuple[str, Collection[str]]]
) -> tuple[int, dict[str, list[str]]]:
    """Find which of a file's columns of ids matches most of the panel's firms.

    `file_columns` has each column's numbering and its distinct ids. Returns the position of the
    best column, and its ids for each firm that it matches.
    """
    best_position = 0
    best_links: dict[str, list[str]] = {}
    for ids in panel_ids:
        for position, (numbering, file_ids) in enumerate(file_columns):
            links = _link_firms(ids, numbering, file_ids)
            if len(links) > len(best_links):
                best_position, best_links = position, links
    return best_position, best_links


def _link_firms(ids: Ids, numbering: str, file_ids: Collection[str]) -> dict[str, list[str]]:
    if not ids.may_share(numbering):  # two vendors' numbers coincide only by chance
        file_ids = [name for name in file_ids if not name.isdigit()]
    if not any(file_ids):
        return {}
    matches = _find_matches(ids.by_firm.values(), file_ids)
    return {firm: matches[names] for firm, names in ids.by_firm.items() if names in matches}


def match_ids(ids: Iterable[str], candidates: Iterable[str]) -> dict[str, str]:
    """Map each id to the first of the `candidates` that is the same firm's, if one is.

    >>> match_ids(["ALB.N", "BRKb.N", "GOOGL|GOOG", "IBM"], ["ALB", "BRK-B", "GOOG"])
    {'ALB.N': 'ALB', 'BRKb.N': 'BRK-B', 'GOOGL|GOOG': 'GOOG'}
    """
    return {name: matches[0] for name, matches in _find_matches(ids, candidates).items()}


def _find_matches(ids: Iterable[str], candidates: Iterable[str]) -> dict[str, list[str]]:
    """Map each id to all its candidates: a file may list a company once for each class."""
    tickers_by_candidate = parse_tickers(candidates)
    index = _TickerIndex(tickers_by_candidate)
    matches = {}
    for name, tickers in parse_tickers(ids).items():
        found = [candidate for ticker in tickers for candidate in index.look_up(ticker)]
        if found:
            is_listed_as_it_is = name in tickers_by_candidate
            matches[name] = [name] if is_listed_as_it_is else list(dict.fromkeys(found))
    return matches


class _TickerIndex:
    """A file's ids, under each form of their tickers."""

    def __init__(self, tickers_by_id: Mapping[str, list[Ticker]]) -> None:
        self._written = defaultdict[str, list[str]](list)
        self._undotted = defaultdict[str, list[str]](list)
        self._with_class = defaultdict[str, list[str]](list)  # BF.A and BF.B, under BF
        self._classless = defaultdict[str, list[str]](list)
        for name, tickers in tickers_by_id.items():
            for ticker in tickers:
                self._written[ticker.written].append(name)
                self._undotted[ticker.undotted].append(name)
                by_company = self._with_class if ticker.has_class else self._classless
                by_company[ticker.without_class].append(name)

    def look_up(self, ticker: Ticker) -> list[str]:
        """Return the ids that match the strictest form of the ticker that any matches."""
        # BF.B is BFB to some vendors and BF to others, but never BF.A.
        by_company = self._classless if ticker.has_class else self._with_class
        return (
            self._written.get(ticker.written)
            or self._undotted.get(ticker.undotted)
            or by_company.get(ticker.without_class, [])
        )
