"""Matching firms' ids across vendors, who each dress a ticker in their own way."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

SEPARATOR = "|"  # between the tickers of one company

# How Reuters, Bloomberg, FactSet, Datastream and Capital IQ mark a listing in the United States.
US_MARKET = re.compile(
    r"^(?:@|U:|(?:NYSE|NASDAQ|AMEX)\w*: ?)"
    r"|(?:\.(?:N|O|OQ|K|P|Z|PK)(?:\^\w+)?|[.-]US| U[SNWQA](?: EQUITY)?)$",
    re.IGNORECASE,
)
OTHER_MARKET = re.compile(r"(?:\.(?:[LTVF]|[A-Z]{2})|\s[A-Z]{2}(?: EQUITY)?)$", re.IGNORECASE)
REUTERS_CLASS = re.compile(r"^([A-Z]+)([a-z])$")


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
