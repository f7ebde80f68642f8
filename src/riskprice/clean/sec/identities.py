"""Give the filers their tickers and industries, which company facts lack.

Those come from the SEC's ticker list and its "submissions" documents, if these lie beside the
source. The rows name that `source`, the `cik` that filed them, and their firm's `latest_cik`.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path

import msgspec
import pandas as pd

from riskprice.clean.sec.bulk_files import (
    find_companions,
    open_documents,
    parse_fields,
    plain_name,
    read_tickers,
)
from riskprice.errors import InputError


class _Submission(msgspec.Struct):
    sic: int | str | None = None
    industry: str | None = msgspec.field(default=None, name="sicDescription")


def read_ticker_list(source: Path) -> dict[str, list[str]]:
    """Map CIKs to their tickers, from the list that may lie beside the source."""
    ticker_list, _ = find_companions(source)
    tickers: dict[str, list[str]] = {}
    for ticker, number in read_tickers(ticker_list) if ticker_list else ():
        tickers.setdefault(f"{number:010d}", []).append(ticker)
    return tickers


def add_ids(rows: pd.DataFrame, ticker_lists: Mapping[Path, dict[str, list[str]]]) -> pd.DataFrame:
    """Add `firm`, the main ticker or else the latest CIK, and `ticker`, as in "GOOGL|GOOG".

    An old list may have a firm's ticker under its earlier CIK.
    """
    tickers: dict[str, list[str]] = {}
    filers = rows[["source", "cik", "latest_cik"]].drop_duplicates()
    for source, cik, latest_cik in filers.itertuples(index=False):
        if cik in ticker_lists[source]:
            tickers[latest_cik] = ticker_lists[source][cik]
    return rows.assign(
        ticker=["|".join(tickers.get(cik, ())) for cik in rows["latest_cik"]],
        firm=[tickers[cik][0] if cik in tickers else cik for cik in rows["latest_cik"]],
    )


def add_industries(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Add `sic` and `industry` from the submissions beside each source. A firm's latest count."""
    by_cik: dict[str, _Submission] = {}
    for source, ciks in rows.groupby("source", sort=False)["cik"].unique().items():
        _, submissions = find_companions(source)
        if submissions:
            by_cik |= _read_submissions(submissions, ciks, notes)
    filers = rows[["cik", "latest_cik"]].drop_duplicates().itertuples(index=False)
    by_firm = {latest_cik: by_cik[cik] for cik, latest_cik in filers if cik in by_cik}
    return rows.assign(
        sic=rows["latest_cik"].map({cik: str(each.sic or "") for cik, each in by_firm.items()}),
        industry=rows["latest_cik"].map({cik: each.industry for cik, each in by_firm.items()}),
    )


def _read_submissions(path: Path, ciks: Iterable[str], notes: list[str]) -> dict[str, _Submission]:
    """Read the industry of each of the `ciks` that has a document. A bad one gets a note."""
    cik_by_name = {f"CIK{cik}.json": cik for cik in ciks}
    submissions = {}
    with open_documents(path, only=cik_by_name) as documents:
        for name, read in documents.items():
            cik = cik_by_name.get(plain_name(name))
            try:
                if cik:
                    submissions[cik] = parse_fields(read, _Submission)
            except InputError as error:
                notes.append(f"No SIC code from {path}, {name}: {error}.")
    return submissions
