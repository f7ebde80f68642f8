"""Decide when two spellings are the same id.

What is overlooked depends on the harm that a false match would do, so there are four rules:

    Rule                Used for                          Overlooks
    to_join_key         joining one source's statements   case, and a number's leading zeros
    merge_spellings     the ids of one file               case, leading zeros, a final full stop
    parse_tickers       linking two vendors' files        case, a number's leading zeros, the mark
                                                          of the market, how a class is written
    group_lookalikes    a note, which changes no row      case, spaces and all punctuation
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.wording import some

SEPARATOR = "|"  # between the tickers of one company, as in GOOGL|GOOG

# How Reuters, Bloomberg, FactSet, Datastream and Capital IQ mark a listing in the United States.
US_MARKET = re.compile(
    r"^(?:@|U:|(?:NYSE|NASDAQ|AMEX)\w*: ?)"
    r"|(?:\.(?:N|O|OQ|K|P|Z|PK)(?:\^\w+)?|[.-]US| U[SNWQA](?: EQUITY)?)$",
    re.IGNORECASE,
)
OTHER_MARKET = re.compile(r"(?:\.(?:[LTVF]|[A-Z]{2})|\s[A-Z]{2}(?: EQUITY)?)$", re.IGNORECASE)
REUTERS_CLASS = re.compile(r"^([A-Z]+)([a-z])$")  # BRKb
MARK_BEFORE_CLASS = re.compile(r"(?<=[A-Z])[-/ _](?=[A-Z]$)")  # in BRK-B or BRK/B
TICKER_WITH_CLASS = re.compile(r"^([A-Z]{1,5})\.[A-C]$")  # BRK.B
YAHOO_SYMBOL = re.compile(r"(?!\d+$)[A-Z0-9][A-Z0-9.&-]{0,19}")  # a bare number is a vendor's id


def to_join_key(ids: pd.Series) -> pd.Series:
    """Write ids in capitals, and numbers without the leading zeros that spreadsheets lose."""
    return ids.str.upper().str.replace(r"^0+(\d+)$", r"\1", regex=True)


def merge_spellings(file: str, ids: pd.Series, places: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Give the commonest spelling to ids that differ only by a slip, and a note that says so.

    `places` has the columns, such as the period, that tell one firm's rows apart. Spellings that
    both have a row in the same place may be two firms, and are left alone.
    """
    spellings = ids.value_counts().index.to_series()  # the commonest first
    plain = spellings.str.normalize("NFKC").str.upper().str.rstrip(".")
    plain = plain.str.replace(r"^0+(\d)", r"\1", regex=True)
    if plain.is_unique:
        return ids, []

    commonest = spellings.groupby(plain).transform("first")
    rows = places.assign(id=ids, commonest=ids.map(commonest)).drop_duplicates()
    shares_a_place = rows.duplicated([*places.columns, "commonest"])
    may_be_two_firms = commonest.isin(rows["commonest"][shares_a_place])
    corrections = commonest[(commonest != spellings) & ~may_be_two_firms]
    if corrections.empty:
        return ids, []
    examples = some(f"{slip!r} as {right!r}" for slip, right in corrections.items())
    note = f"{file}: ids in another spelling are read, {examples}."
    return ids.replace(corrections.to_dict()), [note]


class Ticker(NamedTuple):
    """One ticker in three forms, from the strictest to the loosest. The examples are of BRKb.N."""

    written: str  # BRKB.N
    without_market: str  # BRK.B
    without_class: str  # BRK

    @property
    def undotted(self) -> str:
        return self.without_market.replace(".", "")

    @property
    def has_class(self) -> bool:
        return self.without_market != self.without_class


def parse_tickers(ids: Iterable[str]) -> dict[str, list[Ticker]]:
    """Split each of one file's ids into its tickers. Most ids hold one, and GOOGL|GOOG two."""
    texts_by_id = {
        name: [text.strip() for text in name.split(SEPARATOR) if text.strip()]
        for name in dict.fromkeys(ids)
        if isinstance(name, str)
    }
    home_suffix = _find_home_suffix([text for texts in texts_by_id.values() for text in texts])
    return {
        name: [_parse_ticker(text, home_suffix) for text in texts]
        for name, texts in texts_by_id.items()
    }


def _find_home_suffix(tickers: list[str]) -> str:
    """Find the suffix of a foreign market that most of the tickers share, or else return ''.

    In a list of London's firms, .L says nothing. In any other list it matters: BA.L is not Boeing.
    """
    matches = map(OTHER_MARKET.search, tickers)
    counts = Counter(match[0].upper() for match in matches if match)
    return next((suffix for suffix, count in counts.items() if count > len(tickers) / 2), "")


def _parse_ticker(text: str, home_suffix: str) -> Ticker:
    if text.isdigit():
        number = text.lstrip("0")
        return Ticker(number, number, number)
    ticker = US_MARKET.sub("", text)
    if home_suffix and ticker.upper().endswith(home_suffix):
        ticker = ticker[: -len(home_suffix)]
    had_market = ticker != text
    if had_market:  # only then is a final small letter sure to be a class
        ticker = REUTERS_CLASS.sub(r"\1.\2", ticker)
    ticker = MARK_BEFORE_CLASS.sub(".", ticker.upper())
    return Ticker(text.upper(), ticker, TICKER_WITH_CLASS.sub(r"\1", ticker))


def to_yahoo_symbols(tickers: str) -> list[str]:
    """Spell each of a firm's tickers as Yahoo does, and leave out any that is no ticker.

    >>> to_yahoo_symbols("BRKb.N|ALB US Equity|BA.L|001690")
    ['BRK-B', 'ALB', 'BA.L']
    """
    symbols = []
    for text in map(str.strip, tickers.split(SEPARATOR)):
        ticker = _parse_ticker(text, home_suffix="")
        if ticker.has_class:
            symbols.append(ticker.without_market.replace(".", "-"))
        else:
            symbols.append(US_MARKET.sub("", text).upper())
    return [symbol for symbol in dict.fromkeys(symbols) if YAHOO_SYMBOL.fullmatch(symbol)]


def group_lookalikes(names: list[str]) -> list[list[str]]:
    """Group the names that differ only in case, spaces or punctuation, and leave out the rest.

    >>> group_lookalikes(["Oil & Gas", "Mining", "oil/gas"])
    [['Oil & Gas', 'oil/gas']]
    """
    # Treating them as one text is several times quicker than going name by name.
    text = "\0".join(name.replace("\0", "") for name in names)
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"[^\w\0]+", "", text).replace("_", "")
    plain = pd.Index(text.split("\0"), dtype=object)
    groups = defaultdict(list)
    for position in np.flatnonzero(plain.duplicated(keep=False)):
        groups[plain[position]].append(names[position])
    return list(groups.values())
