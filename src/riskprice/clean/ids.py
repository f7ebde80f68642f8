"""Matching firms' ids across vendors, who each dress a ticker in their own way."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

SEPARATOR = "|"  # between the tickers of one company

# How Reuters, Bloomberg, FactSet, Datastream and Capital IQ mark a listing in the United States.
US_MARKET = re.compile(
    r"^(?:@|U:|(?:NYSE|NASDAQ|AMEX)\w*: ?)"
    r"|(?:\.(?:N|O|OQ|K|P|Z|PK)(?:\^\w+)?|[.-]US| U[SNWQA](?: EQUITY)?)$",
    re.IGNORECASE,
)
OTHER_MARKET = re.compile(r"(?:\.(?:[LTVF]|[A-Z]{2})|\s[A-Z]{2}(?: EQUITY)?)$", re.IGNORECASE)
REUTERS_CLASS = re.compile(r"^([A-Z]+)([a-z])$")


@dataclass(frozen=True)
class Ids:
    """Our firms' ids of one kind. A firm may have several, joined by ``|``."""

    numbering: str  # such as gvkey, if those that are numbers are known to be a vendor's
    by_firm: dict[str, str]

    def may_meet(self, numbering: str) -> bool:
        """Whether the same number means the same firm. Two vendors' coincide only by chance."""
        return not (numbering and self.numbering) or numbering == self.numbering

    def link_needed(self, numbering: str) -> str:
        """Advice for a file with these numbers, which matched no firm."""
        if self.may_meet(numbering):
            return ""
        return (
            f"A {self.numbering} is not a {numbering}, so a link is needed: give the statements a "
            f"column {numbering}, or both files a column of tickers."
        )


def numbering_of(ids: pd.Series, numbers: Mapping[str, pd.Series]) -> str:
    """Whose numbers a column of ids holds: that of the column of `numbers` that it repeats."""
    bare = ids.str.lstrip("0")
    for numbering, column in numbers.items():
        if ((bare == column.str.lstrip("0")) & (bare != "")).any():
            return numbering
    return ""


def best_link(
    ours: Iterable[Ids], theirs: Sequence[tuple[str, Collection[str]]]
) -> tuple[int, dict[str, list[str]]]:
    """Which of a file's columns of ids matches most firms, and its ids for each of those firms.

    `theirs` has each column's numbering and distinct ids.
    """
    best, links = 0, dict[str, list[str]]()
    for own in ours:
        for position, (numbering, ids) in enumerate(theirs):
            usable = [name for name in ids if own.may_meet(numbering) or not name.isdigit()]
            found = link_ids(own.by_firm.values(), usable) if any(usable) else {}
            by_firm = {firm: found[names] for firm, names in own.by_firm.items() if names in found}
            if len(by_firm) > len(links):
                best, links = position, by_firm
    return best, links


def match_ids(ours: Iterable[str], theirs: Iterable[str]) -> dict[str, str]:
    """Their id for each of ours that has one: ALB for ALB.N, and BRK-B for BRK.B or BRKb.N.

    One of ours may hold several tickers joined by ``|``; the first that matches is taken.
    """
    return {our: found[0] for our, found in link_ids(ours, theirs).items()}


def link_ids(ours: Iterable[str], theirs: Iterable[str]) -> dict[str, list[str]]:
    """All their ids for each of ours: a company may be listed there once for each class."""
    exact, plain, whole, classes = (defaultdict[str, list[str]](list) for _ in range(4))
    for their, spellings in (known := _spellings(theirs)).items():
        for written, ticker, root in spellings:
            exact[written].append(their)
            plain[ticker.replace(".", "")].append(their)
            (whole if ticker == root else classes)[root].append(their)

    links = {}
    for our, spellings in _spellings(ours).items():
        found: list[str] = []
        for written, ticker, root in spellings:
            # BF.B is BFB to some vendors and BF to others, but never BF.A.
            kin = (classes if ticker == root else whole).get(root, [])
            found += exact.get(written) or plain.get(ticker.replace(".", "")) or kin
        if our in known and found:
            links[our] = [our]
        elif found:
            links[our] = list(dict.fromkeys(found))
    return links


def _spellings(ids: Iterable[str]) -> dict[str, list[tuple[str, str, str]]]:
    """Each ticker of each id: as written, without its market, and without its class too."""
    parts = {
        name: [part.strip() for part in name.split(SEPARATOR) if part.strip()]
        for name in dict.fromkeys(ids)
        if isinstance(name, str)
    }
    home = _home_market([part for listed in parts.values() for part in listed])

    def spell(part: str) -> tuple[str, str, str]:
        if part.isdigit():  # spreadsheets lose leading zeros
            return (part.lstrip("0"),) * 3
        bare = US_MARKET.sub("", part)
        if home and bare.upper().endswith(home):
            bare = bare[: -len(home)]
        if bare != part:
            bare = REUTERS_CLASS.sub(r"\1.\2", bare)
        ticker = re.sub(r"(?<=[A-Z])[-/ _](?=[A-Z]$)", ".", bare.upper())
        return part.upper(), ticker, re.sub(r"^([A-Z]{1,5})\.[A-C]$", r"\1", ticker)

    return {name: [spell(part) for part in listed] for name, listed in parts.items()}


def _home_market(ids: list[str]) -> str:
    """The suffix of a foreign market that most of the ids share, or ''.

    In any other list the suffix matters: BA.L is not Boeing.
    """
    suffixes = Counter(found[0].upper() for name in ids if (found := OTHER_MARKET.search(name)))
    return next((suffix for suffix, count in suffixes.items() if count > len(ids) / 2), "")
