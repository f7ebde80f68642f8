"""Fetch one ticker's daily closes from Yahoo, through the optional library yfinance.

Each ticker's answer is cached, so a download that Yahoo's rate limit stops can be resumed.
"""

import time
from pathlib import Path
from typing import Any

import pandas as pd

from riskprice.clean.cache import RESUMES, YAHOO_CACHE, absence_mark, find_stored
from riskprice.errors import InputError
from riskprice.locations import offline
from riskprice.storage import write

INTERVAL = 0.5  # seconds before each request; Yahoo states no limit, but blocks quicker clients
PAUSES = (5.0, 60.0)  # seconds before each new try
MOST_FAILURES_IN_A_ROW = 3  # tickers; so many mean that the connection is lost


class Yahoo:
    """A connection to Yahoo.

    `failures` holds the tickers whose requests kept failing. `unrenewed` lists those of them
    whose closes from before a refresh stay in use.
    """

    def __init__(self) -> None:
        self.failures: set[str] = set()
        self.unrenewed: list[str] = []
        self._failures_in_a_row = 0

    def read_closes(self, symbol: str) -> pd.Series:
        """Return a ticker's closes by date, adjusted for splits alone. It may have none."""
        # Without the prefix, Windows would refuse the file of a ticker such as CON.
        document = YAHOO_CACHE.folder / f"closes_{symbol}.csv"
        if offline():
            self._recall_failure(symbol, document)
        elif not YAHOO_CACHE.is_current(document):
            self._download(symbol, document)
        file = find_stored(document)
        if file and symbol in self.failures:
            self.unrenewed.append(symbol)
        return _read_stored(file) if file else _no_closes()

    def _recall_failure(self, symbol: str, document: Path) -> None:
        """Offline, a ticker must be cached, or else be known to have failed."""
        if absence_mark(document).exists():
            self.failures.add(symbol)
        elif not find_stored(document):
            raise InputError(
                f"prices: Yahoo's closes of {symbol} are not cached in {YAHOO_CACHE.folder}, and "
                "RISKPRICE_OFFLINE forbids downloads."
            )

    def _download(self, symbol: str, document: Path) -> None:
        try:
            closes = _request_patiently(symbol)
        except ConnectionError as error:
            # A later run asks only for the tickers that failed before. They then fail in a row
            # even on a sound connection, so they do not count.
            has_failed_before = absence_mark(document).exists()
            if not has_failed_before:
                self._failures_in_a_row += 1
            if self._failures_in_a_row >= MOST_FAILURES_IN_A_ROW:
                raise InputError(f"prices: Yahoo does not answer: {error}. {RESUMES}") from None
            self.failures.add(symbol)
            write(absence_mark(document), str(error))
            return
        self._failures_in_a_row = 0
        absence_mark(document).unlink(missing_ok=True)
        earlier = find_stored(document)
        if closes.empty and earlier:  # Yahoo forgets a firm once it is delisted
            closes = _read_stored(earlier)
        text = closes.rename("close").to_csv(index_label="date", lineterminator="\n")
        YAHOO_CACHE.store(document, text.encode())


def _request_patiently(symbol: str) -> pd.Series:
    """Request a ticker's closes, with new tries. Raise `ConnectionError` if all of them fail."""
    yfinance = _import_yfinance()
    for pause in (INTERVAL, *PAUSES):
        time.sleep(pause)
        try:
            return _request(yfinance, symbol)
        except yfinance.exceptions.YFTickerMissingError:
            return _no_closes()
        except Exception as error:  # yfinance passes on whatever its own libraries raise
            failure = error
    if isinstance(failure, yfinance.exceptions.YFRateLimitError):
        raise InputError(f"prices: Yahoo's rate limit was reached. Wait an hour. {RESUMES}")
    raise ConnectionError(f"{type(failure).__name__}: {failure}".rstrip(". "))


def _request(yfinance: Any, symbol: str) -> pd.Series:
    # By default yfinance answers a failure with an empty table, which would be cached as final.
    debug = yfinance.config.debug
    users_choice, debug.hide_exceptions = debug.hide_exceptions, False
    try:
        # auto_adjust would adjust the close for dividends too, which a market cap is not.
        history = yfinance.Ticker(symbol).history(period="max", auto_adjust=False, actions=False)
    finally:
        debug.hide_exceptions = users_choice
    if history.empty:
        return _no_closes()
    closes = history["Close"].tz_localize(None)  # which keeps the exchange's own date
    return closes[closes > 0].groupby(lambda moment: moment.normalize()).last()


def _import_yfinance() -> Any:
    try:
        import yfinance
    except ImportError:
        raise InputError(
            "prices: yahoo needs the library yfinance. Install it with `pip install yfinance`, or "
            "give a file of prices."
        ) from None
    return yfinance


def _read_stored(file: Path) -> pd.Series:
    try:
        table = pd.read_csv(file, dtype={"close": float})
        return table["close"].set_axis(pd.DatetimeIndex(table["date"], dtype="datetime64[s]"))
    except (OSError, EOFError, ValueError, KeyError) as error:
        raise InputError(f"{file}: damaged: {error}. Delete it, and it is fetched again.") from None


def _no_closes() -> pd.Series:
    return pd.Series(index=pd.DatetimeIndex([], dtype="datetime64[s]"), dtype=float)
