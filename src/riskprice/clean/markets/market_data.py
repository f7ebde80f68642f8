"""A dataset's market files, read and put under the panel's ids."""

import pandas as pd

from riskprice.clean.markets.factors import read_factors
from riskprice.clean.markets.quotes import read_quotes
from riskprice.clean.markets.ratings import read_ratings
from riskprice.clean.markets.returns import read_returns
from riskprice.clean.panel.joins import collect_ids
from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.records import Records
from riskprice.clean.repeats import find_repeats
from riskprice.settings.validation import Evidence


def read_markets(
    evidence: Evidence, dates: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """`returns`, `factors`, `quotes` and `ratings`, and notes. `dates` are the panel's.

    A table is empty if it has no file, or its file names none of the firms.
    """
    ours, notes = collect_ids(Ledger(Records("the panel", dates.copy()))), list[str]()
    tables = dict.fromkeys(("returns", "factors", "quotes", "ratings"), pd.DataFrame())

    def noted(table: pd.DataFrame, remarks: list[str]) -> pd.DataFrame:
        notes.extend(remarks)
        return table

    if evidence.returns:
        tables["returns"] = noted(*read_returns(evidence.returns, ours))
        if evidence.factors:
            tables["factors"] = noted(*read_factors(evidence.factors))
    elif evidence.factors and not evidence.factors.optional:
        notes.append(f"{evidence.factors.path} is not used: factors need the setting returns too.")
    if evidence.ratings:
        tables["ratings"] = noted(*read_ratings(evidence.ratings, ours))
    if evidence.quotes:
        currencies = dict(zip(dates["firm"], dates.get("currency", ()), strict=False))
        parts = [noted(*read_quotes(file, ours, currencies)) for file in evidence.quotes]
        quotes = pd.concat(parts, ignore_index=True)
        repeats = find_repeats(quotes, ["firm", "date", "tenor"], conflicts="first")
        if not repeats.overruled.empty:
            notes.append(
                f"quotes: the files differ on {len(repeats.overruled):,} quote(s); the first is "
                "used."
            )
        tables["quotes"] = repeats.kept
    return tables, notes
