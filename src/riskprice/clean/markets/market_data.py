"""Read all the market files that a dataset's results are tested against, under the panel's ids."""

from collections.abc import Collection, Sequence

import pandas as pd

from riskprice.clean.ids import Ids
from riskprice.clean.markets.factors import read_factors
from riskprice.clean.markets.quotes import read_quotes
from riskprice.clean.markets.ratings import read_ratings
from riskprice.clean.markets.returns import read_returns
from riskprice.clean.panel.joins import collect_ids
from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.records import Records
from riskprice.clean.repeats import find_repeats
from riskprice.settings.validation import Evidence, RatesFile


def read_markets(
    evidence: Evidence, dates: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Read the tables `returns`, `factors`, `quotes` and `ratings`, and notes on the reading.

    `dates` is the cleaned panel's table of dates, which has each firm's ids and currency. A table
    is empty if it has no file, or if its file names none of the firms.
    """
    panel_ids = collect_ids(Ledger(Records("the panel", dates.copy())))
    tables = dict.fromkeys(("returns", "factors", "quotes", "ratings"), pd.DataFrame())
    notes: list[str] = []

    if evidence.returns:
        tables["returns"], file_notes = read_returns(evidence.returns, panel_ids)
        notes += file_notes
    if evidence.factors and evidence.returns:
        tables["factors"], file_notes = read_factors(evidence.factors)
        notes += file_notes
    elif evidence.factors and not evidence.factors.optional:
        notes.append(f"{evidence.factors.path} is not used: factors need the setting returns too.")
    if evidence.ratings:
        tables["ratings"], file_notes = read_ratings(evidence.ratings, panel_ids)
        notes += file_notes
    if evidence.quotes:
        tables["quotes"], file_notes = _read_quote_files(evidence.quotes, panel_ids, dates)
        notes += file_notes
    return tables, notes


def _read_quote_files(
    files: Sequence[RatesFile], panel_ids: Collection[Ids], dates: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Stack the quotes of several files. Where they differ, the earlier file's quote is kept."""
    currencies = {}
    if "currency" in dates:
        currencies = dict(zip(dates["firm"], dates["currency"], strict=True))
    tables, notes = [], []
    for file in files:
        quotes, file_notes = read_quotes(file, panel_ids, currencies)
        tables.append(quotes)
        notes += file_notes

    stacked = pd.concat(tables, ignore_index=True)
    repeats = find_repeats(stacked, ["firm", "date", "tenor"], conflicts="first")
    if not repeats.overruled.empty:
        notes.append(
            f"quotes: the files differ on {len(repeats.overruled):,} quote(s); the first is used."
        )
    return repeats.kept, notes
