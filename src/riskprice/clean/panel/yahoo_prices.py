"""Gather Yahoo's closes for a source's firms, as the setting ``prices: yahoo`` asks.

Yahoo's history under a ticker is that of whoever has the ticker today. A firm that died in 2014
would get a stranger's prices. So the prices are checked against the firm's own market caps.
"""

import numpy as np
import pandas as pd

from riskprice.clean.cache import YAHOO_CACHE
from riskprice.clean.panel.market_caps import SAME_DATE
from riskprice.clean.panel.schema import FINANCIAL_FIRM, CleanPanel
from riskprice.clean.panel.source_firms import name_filers
from riskprice.clean.spelling import to_yahoo_symbols
from riskprice.clean.yahoo import Yahoo
from riskprice.errors import InputError
from riskprice.locations import offline
from riskprice.messages import Routine, warn
from riskprice.progress import tracked
from riskprice.wording import count, some

# Prices are a firm's own if their yearly changes in logs are near those of its market cap, or
# correlate with them. docs/to-2025.md says how often these limits err on real firms.
LARGEST_MEDIAN_GAP = 0.10
FEWEST_CHANGES_FOR_GAP = 2
LEAST_CORRELATION = 0.9  # which admits a firm that issues or buys back many shares every year
FEWEST_CHANGES_FOR_CORRELATION = 4
STILL_REPORTING = pd.Timedelta(days=730)  # between the last statement and the last close
MOST_FIRMS_NAMED = 1000  # the report names them all, and the console shortens the note

# Why a firm gets no prices, as it is said in the note.
NO_TICKER = "they have no ticker"
NOT_LISTED = "Yahoo has no prices under their tickers"
FAILED = "the requests kept failing, and --refresh tries again"
OTHER_FIRM = "their tickers may be other firms' now, as their market caps do not confirm the prices"


def gather_yahoo_prices(unpriced: CleanPanel) -> pd.DataFrame:
    """Return `firm, date, price`, and warn of the firms that get no prices.

    `unpriced` is the source as cleaned without prices. The firms that cleaning drops are priced
    too, since in real time they count for some years. Financial firms never count.
    """
    firms = unpriced.source_firms
    periods = unpriced.periods()
    periods = periods[~periods["firm"].isin(firms["firm"][firms["reason"] == FINANCIAL_FIRM])]
    yahoo = Yahoo()
    closes_by_firm: dict[str, pd.Series] = {}
    missed_by_reason: dict[str, list[str]] = {}
    for firm, statements in tracked(list(periods.groupby("firm", sort=False)), "Yahoo's prices"):
        closes, reason = _find_own_closes(yahoo, statements)
        if reason:
            missed_by_reason.setdefault(reason, []).append(firm)
        else:
            closes_by_firm[firm] = _thin_out(closes, statements["cap_date"].min())
    if not offline():
        YAHOO_CACHE.end_refresh()

    shortfalls = name_filers(_describe_missed(missed_by_reason), firms)
    if not closes_by_firm:
        raise InputError(f"prices: Yahoo gave none for any firm. {' '.join(shortfalls)}")
    prices = pd.concat(closes_by_firm, names=["firm", "date"]).reset_index(name="price")
    coverage = (
        f"Prices are Yahoo's, for {len(closes_by_firm):,} of "
        f"{count(periods['firm'].nunique(), 'firm')}, up to {prices['date'].max():%Y-%m-%d}. "
        "Yahoo lacks most firms that have died, so survivors weigh more in what rests on prices."
    )
    warn(Routine(coverage), *shortfalls, _describe_unrenewed(yahoo))
    return prices


def _find_own_closes(yahoo: Yahoo, statements: pd.DataFrame) -> tuple[pd.Series, str]:
    """Try each of a firm's latest tickers. Return its closes, or else why it has none."""
    reason = NO_TICKER
    for symbol in to_yahoo_symbols(statements["ticker"].iloc[-1]):
        closes = yahoo.read_closes(symbol)
        if len(closes) and are_its_own(closes, statements):
            return closes, ""
        if len(closes):
            reason = OTHER_FIRM
        elif reason == NO_TICKER:
            reason = FAILED if symbol in yahoo.failures else NOT_LISTED
    return pd.Series(dtype=float), reason


def are_its_own(closes: pd.Series, statements: pd.DataFrame) -> bool:
    """Judge whether a ticker's closes are those of the firm with these statements."""
    still_reports = abs(closes.index[-1] - statements["cap_date"].max()) < STILL_REPORTING
    files_with_the_sec = "cik" in statements and (statements["cik"] != "").any()
    if still_reports and files_with_the_sec:  # so no other firm can have taken its US ticker
        return True
    changes = _compare_yearly_changes(closes, statements)
    if len(changes) < FEWEST_CHANGES_FOR_GAP:
        return still_reports
    if (changes["price"] - changes["cap"]).abs().median() <= LARGEST_MEDIAN_GAP:
        return True
    can_correlate = len(changes) >= FEWEST_CHANGES_FOR_CORRELATION and (changes.std() > 0).all()
    return can_correlate and changes["price"].corr(changes["cap"]) >= LEAST_CORRELATION


def _compare_yearly_changes(closes: pd.Series, statements: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the changes in the logs of `cap` and `price`, from one cap's date to the next."""
    with_cap = statements[statements["market_cap"] > 0]
    tolerance = pd.Timedelta(days=SAME_DATE)
    prices = closes.reindex(with_cap["cap_date"], method="nearest", tolerance=tolerance)
    levels = pd.DataFrame({"cap": with_cap["market_cap"].to_numpy(), "price": prices.to_numpy()})
    return np.log(levels).diff().dropna()


def _thin_out(closes: pd.Series, first_cap_date: pd.Timestamp) -> pd.Series:
    """Keep the last close of each week and of each month, since fiscal periods end on those days.

    A daily table would take four times the memory. Years before the first cap are left out too.
    """
    closes = closes[closes.index >= first_cap_date - pd.DateOffset(years=1)]
    ends_week = ~closes.index.to_period("W").duplicated(keep="last")
    ends_month = ~closes.index.to_period("M").duplicated(keep="last")
    return closes[ends_week | ends_month]


def _describe_unrenewed(yahoo: Yahoo) -> str:
    if not yahoo.unrenewed:
        return ""
    tickers = some(yahoo.unrenewed, MOST_FIRMS_NAMED)
    return f"The prices of {tickers} are those of an earlier download, since {FAILED}."


def _describe_missed(firms_by_reason: dict[str, list[str]]) -> list[str]:
    return [
        f"No prices for {count(len(firms), 'firm')}, since {reason}: "
        f"{some(firms, MOST_FIRMS_NAMED)}."
        for reason, firms in firms_by_reason.items()
    ]
