"""Read all filers in a file, folder or zip of company facts into `Records`."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import pandas as pd

from riskprice.clean.files.archives import files_in
from riskprice.clean.records import MID_YEAR_FLOAT, Records
from riskprice.clean.sec.annual_statements import annual_statements, make_statements
from riskprice.clean.sec.bulk_files import (
    find_company_facts,
    is_companion,
    open_documents,
    parse_fields,
    read_file,
)
from riskprice.clean.sec.filings import Filings, Predecessor, Taxonomies
from riskprice.clean.sec.identities import add_ids, add_industries, read_ticker_list
from riskprice.clean.sec.successors import Filer, describe_filer, find_successions
from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.messages import Routine
from riskprice.progress import tracked
from riskprice.settings.files import named_files
from riskprice.settings.source import SourceSettings
from riskprice.wording import count, join_with_and, some

BATCH = 1000  # rows; a table holds them in a fraction of the memory that dictionaries take
MOST_FAILURES_NAMED = 10  # in messages; the cleaning log names them all
SUCCEEDED = "a successor reports for the firm"  # a reason in the cleaning log

Row = dict[str, Any]
Failures = list[tuple[str, str]]  # each document that could not be read, with the cause


class _Document(NamedTuple):
    name: str
    read: Callable[[], bytes]
    source: Path


class _CompanyFacts(msgspec.Struct, rename="camel"):
    cik: int | float | str | None = None  # the SEC's number for the filer
    entity_name: Any = None
    # Of the hundreds of tags in a document, only the few that a rule asks for are ever parsed.
    facts: dict[str, dict[str, msgspec.Raw]] | None = None


def read_company_facts(source: Path | Sequence[Path], settings: SourceSettings) -> Records:
    """Read every firm in `source`. A bad document is logged and does not stop the rest."""
    given = [source] if isinstance(source, Path) else list(source)
    paths = [found for path in given for found in find_company_facts(path) or [path]]
    name = ", ".join(path.as_posix() for path in paths)
    failures: Failures = []
    notes = _describe_unread_files(given, paths, settings)
    ticker_lists = {path: read_ticker_list(path) for path in paths}
    with ExitStack() as open_sources:
        documents = [
            _Document(_name_document(member, path, paths), read, path)
            for path in paths
            for member, read in open_sources.enter_context(open_documents(path)).items()
        ]
        rows, filers = _read_filers(documents, settings.filing, failures)
        if rows.empty:
            raise _refuse_source(name, paths[0], failures)
        with_ticker = {cik for tickers in ticker_lists.values() for cik in tickers}
        successions = find_successions(list(filers), with_ticker)
        rows = _join_successions(rows, successions, filers, settings.filing)

    rows = add_ids(rows, ticker_lists)
    rows = add_industries(rows, notes)
    notes += _describe_successions(successions, rows)
    rows = rows.drop(columns=["source", "latest_cik"])
    for field in ("period_end", "cap_date", "filed"):
        rows[field] = pd.to_datetime(rows[field], errors="coerce")
    float_remark = rows.pop("float_remark")
    if not settings.market_caps:  # so the public floats stand in for them
        rows["remark"] = (rows["remark"] + "; " + float_remark).str.strip("; ")
        rows["market_cap_basis"] = MID_YEAR_FLOAT
        is_absurd = rows["absurd_float"] & (rows["drop_reason"] == "")
        rows.loc[is_absurd, "drop_reason"] = "public float is absurd"
        notes += _describe_firms_without_floats(rows)
    latest_end = rows.groupby(["firm", "year"])["period_end"].transform("max")
    rows.loc[rows["period_end"] < latest_end, "drop_reason"] = "a later period ends in that year"

    notes += _describe_failures(failures)
    notes += _describe_remarks(rows)
    if failures:  # each gets a row, so that it shows in the cleaning log
        skipped = pd.DataFrame(failures, columns=["place", "drop_reason"])
        rows = pd.concat([rows, skipped])
    # The tags fix each amount's sign; only a market cap of the user's can be in another unit.
    scaled = frozenset({"cfi", "sga", "interest", *settings.scale})
    return Records(name, rows, notes, scaled=scaled)


def read_checked_floats(file: Path) -> list[float]:
    """List the public floats that one filer's facts would give the panel, in $ million."""
    try:
        _, _, facts = _parse(partial(read_file, file))
        return [row["market_cap"] for row in annual_statements(facts, "first")]
    except InputError:  # the cleaning log will say why
        return []


def _name_document(member: str, source: Path, sources: Sequence[Path]) -> str:
    """Name a document so that it is told from one of the same name in another source."""
    if len(sources) == 1:
        return member
    return source.as_posix() if member == source.name else f"{source.as_posix()}, {member}"


def _read_filers(
    documents: Sequence[_Document], policy: str, failures: Failures
) -> tuple[pd.DataFrame, dict[Filer, _Document]]:
    """Read each filer on its own, and enter each bad document in `failures`.

    Only one document is in memory at a time.
    """
    tables, filers = [], {}
    batch: list[Row] = []
    for document in tracked(documents, "SEC documents"):
        try:
            cik, name, facts = _parse(document.read)
            filings = Filings(facts, policy)
            statements = make_statements(filings)
            filers[describe_filer(cik, filings)] = document
        except InputError as error:
            failures.append((document.name, str(error).rstrip(".")))
            continue
        batch += [_label(row, document, cik, cik, name) for row in statements]
        if len(batch) >= BATCH:
            tables.append(pd.DataFrame(batch))
            batch = []
    return pd.concat([*tables, pd.DataFrame(batch)], ignore_index=True), filers


def _parse(read: Callable[[], bytes]) -> tuple[str, str, Taxonomies]:
    """Parse a filer's CIK, its name and its facts."""
    document = parse_fields(read, _CompanyFacts)
    if document.facts is None or document.cik is None:
        raise InputError("not SEC company facts: it has no 'cik' and 'facts'")
    try:
        return f"{int(document.cik):010d}", str(document.entity_name or ""), document.facts
    except ValueError:
        raise InputError(f"its 'cik' is not a number: {document.cik!r}") from None


def _label(row: Row, document: _Document, cik: str, latest_cik: str, name: str) -> Row:
    """Say whose a row is. `cik` filed it, and the firm is known by its `latest_cik`."""
    place = f"{document.name}, year to {row['period_end']}"
    ids = {"cik": cik, "latest_cik": latest_cik, "name": name}
    return row | ids | {"place": place, "source": document.source, "drop_reason": ""}


def _join_successions(
    rows: pd.DataFrame,
    successions: list[list[Filer]],
    documents: Mapping[Filer, _Document],
    policy: str,
) -> pd.DataFrame:
    """Read each firm that has had several CIKs again, as if it had filed all under one.

    What a predecessor went on to report as a subsidiary is dropped.
    """
    if not successions:
        return rows
    joined: list[Row] = []
    handover_by_cik: dict[str, str] = {}
    for filers in successions:
        *earlier, (latest_cik, name, facts) = [_parse(documents[filer].read) for filer in filers]
        handovers = [filer.first_report for filer in filers[1:]]
        predecessors = [
            Predecessor(own_facts, until)
            for (_, _, own_facts), until in zip(earlier, handovers, strict=True)
        ]
        for row in make_statements(Filings(facts, policy, predecessors)):
            filer = filers[bisect_right(handovers, row["filed"])]
            joined.append(_label(row, documents[filer], filer.cik, latest_cik, name))
        handover_by_cik |= zip((filer.cik for filer in filers), handovers, strict=False)

    is_joined = rows["cik"].isin({filer.cik for filers in successions for filer in filers})
    of_predecessors = rows[rows["cik"].isin(handover_by_cik)]
    is_late = of_predecessors["filed"] >= of_predecessors["cik"].map(handover_by_cik)
    as_subsidiary = of_predecessors[is_late].assign(drop_reason=SUCCEEDED)
    return pd.concat([rows[~is_joined], pd.DataFrame(joined), as_subsidiary], ignore_index=True)


def _refuse_source(name: str, first_path: Path, failures: Failures) -> InputError:
    """Make the error for a source in which no document could be read."""
    is_single_document = [document for document, _ in failures] == [first_path.name]
    if is_single_document:
        return InputError(f"{name}: {failures[0][1]}.")
    causes = _list_causes(failures)
    return InputError(" ".join([f"{name}: no usable company facts (.json).", *causes]))


def _describe_unread_files(
    given: Sequence[Path], read: Sequence[Path], settings: SourceSettings
) -> list[str]:
    """Name what else lies in a folder in which company facts were found, side files aside."""
    folders = [path for path in given if path not in read]
    if not folders:
        return []
    sides = settings.side_files().values()
    side_files = [locate(name) for side in sides for name in named_files(side.path, side)]
    used = {file.resolve() for path in (*read, *side_files) for file in files_in(path)}
    files = [file for folder in folders for file in files_in(folder)]
    unread = [file for file in files if file.resolve() not in used and not is_companion(file)]
    if not unread:
        return []
    return [f"Read the SEC's company facts in {some(read)}, and so not {some(unread, 3)}."]


def _describe_successions(successions: list[list[Filer]], rows: pd.DataFrame) -> list[str]:
    if not successions:
        return []
    firm_by_cik = dict(zip(rows["latest_cik"], rows["firm"], strict=True))
    changes = [
        f"{firm_by_cik[latest.cik]} (earlier CIK {join_with_and(str(int(f.cik)) for f in earlier)})"
        for *earlier, latest in successions
    ]
    note = (
        f"Joined the filings of {count(len(changes), 'firm')} across a change of CIK, since the "
        f"new filer repeats the old one's cash flows: {some(changes, 3)}."
    )
    return [Routine(note)]


def _describe_firms_without_floats(rows: pd.DataFrame) -> list[str]:
    """Name the largest firms without any float, which no ranking by market cap can show."""
    in_use = rows[rows["drop_reason"] != SUCCEEDED]
    firms = in_use.groupby("firm").agg(floats=("market_cap", "count"), cfo=("cfo", "max"))
    without = firms[firms["floats"] == 0].sort_values("cfo", ascending=False).index
    if without.empty:
        return []
    note = (
        f"The SEC's files have no usable public float for {count(len(without), 'firm')}, which "
        f"count only if market_caps gives their caps. The largest by cash flow: {some(without)}."
    )
    return [Routine(note)]


def _describe_failures(failures: Failures) -> list[str]:
    notes = [f"Skipped {cause}" for cause in _list_causes(failures)]
    unnamed = len(failures) - MOST_FAILURES_NAMED
    if unnamed > 0:
        notes.append(f"Skipped {unnamed} more documents; the cleaning log names them.")
    return notes


def _list_causes(failures: Failures) -> list[str]:
    return [f"{name}: {cause}." for name, cause in failures[:MOST_FAILURES_NAMED]]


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
