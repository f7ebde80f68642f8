"""Records from company facts, with tickers and SIC codes where those lie beside them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from riskprice.clean.records import Records
from riskprice.clean.sec import files
from riskprice.clean.sec.facts import annual_statements
from riskprice.errors import InputError
from riskprice.messages import Routine
from riskprice.progress import tracked
from riskprice.settings.source import SourceSettings

FLOAT_PROXY = "public float (mid-year proxy)"
BATCH = 1000  # rows; a table holds them in a fraction of the memory that dictionaries take


class _CompanyFacts(msgspec.Struct, rename="camel"):
    cik: int | float | str | None = None
    entity_name: Any = None
    # Of the hundreds of tags in a document, only the few that a rule asks for are ever parsed.
    facts: dict[str, dict[str, msgspec.Raw]] | None = None


class _Submission(msgspec.Struct):
    sic: int | str | None = None
    industry: str | None = msgspec.field(default=None, name="sicDescription")


def read_company_facts(source: Path | Sequence[Path], settings: SourceSettings) -> Records:
    """Read every firm in `source`. A bad document is logged and does not stop the rest."""
    paths = [source] if isinstance(source, Path) else list(source)
    label = ", ".join(map(str, paths))
    failures: dict[str, str] = {}
    notes: list[str] = []
    frames = []
    for path in paths:
        if batches := list(_read_firms(path, settings.filing, failures)):
            frames.append(_identified(pd.concat(batches, ignore_index=True), path, notes))
    causes = [f"{name}: {cause}." for name, cause in failures.items()]
    if not frames:
        if len(causes) == 1 and paths[0].name in failures:
            raise InputError(f"{label}: {failures[paths[0].name]}.")
        raise InputError(" ".join([f"{label}: no usable company facts (.json).", *causes[:10]]))

    rows = pd.concat(frames, ignore_index=True).assign(drop_reason="")
    for field in ("period_end", "cap_date", "filed"):
        rows[field] = pd.to_datetime(rows[field], errors="coerce")
    float_remark = rows.pop("float_remark")
    if not settings.market_caps:
        rows["remark"] = (rows["remark"] + "; " + float_remark).str.strip("; ")
        rows["market_cap_basis"] = FLOAT_PROXY
        rows.loc[rows["absurd_float"], "drop_reason"] = "public float is absurd"
    latest = rows.groupby(["firm", "year"])["period_end"].transform("max")
    rows.loc[rows["period_end"] < latest, "drop_reason"] = "a later period ends in that year"

    notes += [f"Skipped {cause}" for cause in causes[:10]]
    if len(causes) > 10:
        notes.append(f"Skipped {len(causes) - 10} more documents; the cleaning log names them.")
    if len(remarked := rows[(rows["remark"] != "") & (rows["drop_reason"] == "")]):
        firm, year, remark = remarked[["firm", "year", "remark"]].iloc[0]
        note = (
            f"In {len(remarked):,} firm-year(s) the SEC's tags needed a judgement, which the "
            f"cleaning log gives (first: {firm} {year}, {remark})."
        )
        notes.append(Routine(note))
    skipped = pd.DataFrame({"place": list(failures), "drop_reason": list(failures.values())})
    rows = pd.concat([rows, skipped]) if failures else rows
    # The tags fix each amount's sign; only a market cap of the user's can be in another unit.
    return Records(label, rows, notes, frozenset({"cfi", "sga", "interest", *settings.scale}))


def checked_floats(document: Path) -> list[float]:
    """The public floats that one filer's facts would give the panel, in $ million."""
    try:
        rows = _read_firm(document.name, document.read_bytes, "first")
    except InputError:  # the cleaning log will say why
        return []
    return [row["market_cap"] for row in rows]


def _read_firms(path: Path, policy: str, failures: dict[str, str]) -> Iterator[pd.DataFrame]:
    """The rows of a file, folder or zip, in batches. One document is in memory at a time."""
    batch: list[dict[str, Any]] = []
    with files.documents(path) as documents:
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
    document = files.parse_fields(read, _CompanyFacts)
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


def _identified(rows: pd.DataFrame, source: Path, notes: list[str]) -> pd.DataFrame:
    """`firm` is the main ticker, or else the CIK. `ticker` has all of them, joined by "|"."""
    tickers, submissions = files.companions(source)
    listed: dict[str, list[str]] = {}
    for ticker, number in files.read_tickers(tickers) if tickers else ():
        listed.setdefault(f"{number:010d}", []).append(ticker)
    rows["ticker"] = ["|".join(listed.get(cik, ())) for cik in rows["cik"]]
    rows["firm"] = [listed.get(cik, [cik])[0] for cik in rows["cik"]]

    about = _read_submissions(submissions, rows["cik"].unique(), notes) if submissions else {}
    rows["sic"] = rows["cik"].map({cik: str(firm.sic or "") for cik, firm in about.items()})
    rows["industry"] = rows["cik"].map({cik: firm.industry or "" for cik, firm in about.items()})
    return rows


def _read_submissions(path: Path, ciks: Iterable[str], notes: list[str]) -> dict[str, _Submission]:
    wanted = {f"CIK{cik}.json": cik for cik in ciks}
    about = {}
    with files.documents(path, only=wanted) as documents:
        for name, cik in wanted.items():
            try:
                if read := documents.get(name):
                    about[cik] = files.parse_fields(read, _Submission)
            except InputError as error:
                notes.append(f"No SIC code from {path}, {name}: {error}.")
    return about
