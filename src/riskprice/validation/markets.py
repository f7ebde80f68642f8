"""A dataset's market files, read and put under the panel's ids."""

import pandas as pd

from riskprice.settings.validation import Evidence
from riskprice.validation.linking import aliases, under_our_ids
from riskprice.validation.readers.factors import read_factors
from riskprice.validation.readers.quotes import read_quotes
from riskprice.validation.readers.ratings import read_ratings
from riskprice.validation.readers.returns import read_returns


def read_markets(
    evidence: Evidence, dates: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """`returns`, `factors`, `quotes` and `ratings`, and notes. `dates` are the panel's.

    A table is empty if it has no file, or its file names none of the firms.
    """
    names, notes = aliases(dates), []
    tables = dict.fromkeys(("returns", "factors", "quotes", "ratings"), pd.DataFrame())

    def ours(path: str, table: pd.DataFrame, remarks: list[str]) -> pd.DataFrame:
        linked, unmatched = under_our_ids(table, names, path)
        notes.extend(remarks + unmatched)
        return linked

    if evidence.returns:
        tables["returns"] = ours(evidence.returns.path, *read_returns(evidence.returns, names))
        if evidence.factors:
            tables["factors"], remarks = read_factors(evidence.factors)
            notes += remarks
    elif evidence.factors and not evidence.factors.optional:
        notes.append(f"{evidence.factors.path} is not used: factors need the setting returns too.")
    if evidence.ratings:
        tables["ratings"] = ours(evidence.ratings.path, *read_ratings(evidence.ratings, names))
    if evidence.quotes:
        parts = [ours(file.path, *read_quotes(file, names)) for file in evidence.quotes]
        quotes = pd.concat(parts, ignore_index=True).drop_duplicates()
        if (again := quotes.duplicated(["firm", "date", "tenor"])).any():
            notes.append(
                f"quotes: the files differ on {again.sum():,} quote(s); the first is used."
            )
        tables["quotes"] = quotes[~again]
    return tables, notes
