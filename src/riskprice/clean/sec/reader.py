"""Read all filers in a file, folder or zip of company facts into `Records`.

Company facts have neither tickers nor industries. Those come from the SEC's ticker list and its
"submissions" documents, if these lie beside the source.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from riskprice.clean.records import MID_YEAR_FLOAT, Records
from riskprice.clean.sec.annual_statements import annual_statements
from riskprice.clean.sec.bulk_files import (
    find_companions,
    open_documents,
    parse_fields,
    read_tickers,
)
from riskprice.errors import InputError
from riskprice.messages import Routine
from riskprice.progress import tracked
from riskprice.settings.source import SourceSettings

BATCH = 1000  # rows; a table holds them in a fraction of the memory that dictionaries take
MOST_FAILURES_NAMED = 10  # in messages; the cleaning log names them all

Failures = dict[str, str]  # each document that could not be read, with the cause


class _CompanyFacts(msgspec.Struct, rename="camel"):
    cik: int | float | str | None = None  # the SEC's number for the filer
    entity_name: Any = None
    # Of the hundreds of tags in a document, only the few that a rule asks for are ever parsed.
    facts: dict[str, dict[str, msgspec.Raw]] | None = None


class _Submission(msgspec.Struct):
    sic: int | str | None = None
    industry: str | None = msgspec.field(default=None, name="sicDescription")


def read_company_facts(source: Path | Sequence[Path], settings: SourceSettings) -> Records:
    """Read every firm in `source`. A bad document is logged and does not stop the rest."""
    paths = [source] if isinstance(source, Path) else list(source)
    name = ", ".join(map(str, paths))
    failures: Failures = {}
    notes: list[str] = []
    tables = []
    for path in paths:
        batches = list(_read_batches(path, settings.filing, failures))
        if batches:
            table = pd.concat(batches, ignore_index=True)
            tables.append(_add_ids_and_industries(table, path, notes))
    if not tables:
        raise _refuse_source(name, paths[0], failures)

    rows = pd.concat(tables, ignore_index=True).assign(drop_reason="")
    for field in ("period_end", "cap_date", "filed"):
        rows[field] = pd.to_datetime(rows[field], errors="coerce")
    float_remark = rows.pop("float_remark")
    if not settings.market_caps:  # so the public floats stand in for them
        rows["remark"] = (rows["remark"] + "; " + float_remark).str.strip("; ")
        rows["market_cap_basis"] = MID_YEAR_FLOAT
        rows.loc[rows["absurd_float"], "drop_reason"] = "public float is absurd"
    latest_end = rows.groupby(["firm", "year"])["period_end"].transform("max")
    rows.loc[rows["period_end"] < latest_end, "drop_reason"] = "a later period ends in that year"

    notes += _describe_failures(failures)
    notes += _describe_remarks(rows)
    if failures:  # each gets a row, so that it shows in the cleaning log
        skipped = pd.DataFrame({"place": list(failures), "drop_reason": list(failures.values())})
        rows = pd.concat([rows, skipped])
    # The tags fix each amount's sign; only a market cap of the user's can be in another unit.
    return Records(name, rows, notes, scaled=frozenset({"cfi", "sga", "interest", *settings.scale}))


def read_checked_floats(document: Path) -> list[float]:
    """List the public floats that one filer's facts would give the panel, in $ million."""
    try:
        rows = _read_firm(document.name, document.read_bytes, "first")
    except InputError:  # the cleaning log will say why
        return []
    return [row["market_cap"] for row in rows]


def _read_batches(path: Path, policy: str, failures: Failures) -> Iterator[pd.DataFrame]:
    """Yield the rows of a file, folder or zip, and enter each bad document in `failures`.

    Only one document is in memory at a time.
    """
    batch: list[dict[str, Any]] = []
    with open_documents(path) as documents:
        for name, read in tracked(list(documents.items()), "SEC documents"):
            try:
                batch += _read_firm(name, read, policy)
            except InputError as error:
                failures[name] = str(error).rstrip(".")
            if len(batch) >= BATCH:
                yield pd.DataFrame(batch)
                batch = []
    if batch:
        yield pd.DataFrame(batch)


def _read_firm(name: str, read: Callable[[], bytes], policy: str) -> list[dict[str, Any]]:
    document = parse_fields(read, _CompanyFacts)
    if document.facts is None or document.cik is None:
        raise InputError("not SEC company facts: it has no 'cik' and 'facts'")
    try:
        firm = {"cik": f"{int(document.cik):010d}", "name": str(document.entity_name or "")}
    except ValueError:
        raise InputError(f"its 'cik' is not a number: {document.cik!r}") from None
    return [
        row | firm | {"place": f"{name}, year to {row['period_end']}"}
        for row in annual_statements(document.facts, policy)
    ]


def _add_ids_and_industries(rows: pd.DataFrame, source: Path, notes: list[str]) -> pd.DataFrame:
    """Add `firm`, `ticker`, `sic` and `industry` from the files that lie beside the source.

    `firm` is the main ticker, or else the CIK. `ticker` has all of them, as in "GOOGL|GOOG".
    """
    ticker_list, submissions = find_companions(source)
    tickers: dict[str, list[str]] = {}
    if ticker_list:
        for ticker, number in read_tickers(ticker_list):
            tickers.setdefault(f"{number:010d}", []).append(ticker)
    rows["ticker"] = ["|".join(tickers.get(cik, ())) for cik in rows["cik"]]
    rows["firm"] = [tickers[cik][0] if cik in tickers else cik for cik in rows["cik"]]

    filers = _read_submissions(submissions, rows["cik"].unique(), notes) if submissions else {}
    rows["sic"] = rows["cik"].map({cik: str(filer.sic or "") for cik, filer in filers.items()})
    rows["industry"] = rows["cik"].map({cik: filer.industry or "" for cik, filer in filers.items()})
    return rows


def _read_submissions(path: Path, ciks: Iterable[str], notes: list[str]) -> dict[str, _Submission]:
    """Read the industry of each of the `ciks` that has a document. A bad one gets a note."""
    cik_by_name = {f"CIK{cik}.json": cik for cik in ciks}
    submissions = {}
    with open_documents(path, only=cik_by_name) as documents:
        for name, cik in cik_by_name.items():
            if name not in documents:
                continue
            try:
                submissions[cik] = parse_fields(documents[name], _Submission)
            except InputError as error:
                notes.append(f"No SIC code from {path}, {name}: {error}.")
    return submissions


def _refuse_source(name: str, first_path: Path, failures: Failures) -> InputError:
    """Make the error for a source in which no document could be read."""
    is_single_document = list(failures) == [first_path.name]
    if is_single_document:
        return InputError(f"{name}: {failures[first_path.name]}.")
    causes = _list_causes(failures)
    return InputError(" ".join([f"{name}: no usable company facts (.json).", *causes]))


def _describe_failures(failures: Failures) -> list[str]:
    notes = [f"Skipped {cause}" for cause in _list_causes(failures)]
    unnamed = len(failures) - MOST_FAILURES_NAMED
    if unnamed > 0:
        notes.append(f"Skipped {unnamed} more documents; the cleaning log names them.")
    return notes


def _list_causes(failures: Failures) -> list[str]:
    return [f"{name}: {cause}." for name, cause in failures.items()][:MOST_FAILURES_NAMED]


def _describe_remarks(rows: pd.DataFrame) -> list[str]:
    remarked = rows[(rows["remark"] != "") & (rows["drop_reason"] == "")]
    if remarked.empty:
        return []
    firm, year, remark = remarked[["firm", "year", "remark"]].iloc[0]
    note = (
        f"In {len(remarked):,} firm-year(s) the SEC's tags needed a judgement, which the "
        f"cleaning log gives (first: {firm} {year}, {remark})."
    )
    return [Routine(note)]
