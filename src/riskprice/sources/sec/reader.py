"""Records from company facts, with tickers and SIC codes where those lie beside them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from riskprice.errors import InputError
from riskprice.progress import tracked
from riskprice.settings.source import SourceSettings
from riskprice.sources.records import Records
from riskprice.sources.sec import files
from riskprice.sources.sec.facts import annual_statements

FLOAT_PROXY = "public float (mid-year proxy)"


def read_company_facts(source: Path | Sequence[Path], settings: SourceSettings) -> Records:
    """Read every firm in `source`. A bad document is logged and does not stop the rest."""
    paths = [source] if isinstance(source, Path) else list(source)
    label, frames, failures, notes = ", ".join(map(str, paths)), [], {}, list[str]()
    for path in paths:
        firms = []
        with files.documents(path) as documents:
            for name, read in tracked(list(documents.items()), "SEC documents"):
                try:
                    firms.append(_read_firm(name, read, settings.filing))
                except InputError as error:
                    failures[name] = str(error).rstrip(".")
        if firms:
            frames.append(_identified(pd.concat(firms, ignore_index=True), path, notes))
    causes = [f"{name}: {cause}." for name, cause in failures.items()]
    if not frames:
        if len(causes) == 1 and paths[0].name in failures:
            raise InputError(f"{label}: {failures[paths[0].name]}.")
        raise InputError(" ".join([f"{label}: no usable company facts (.json).", *causes[:10]]))

    rows = pd.concat(frames, ignore_index=True).assign(dropped="")
    rows["period_end"] = pd.to_datetime(rows["period_end"])
    if not settings.market_caps:
        rows["market_cap_basis"] = FLOAT_PROXY
        rows.loc[rows["absurd_float"], "dropped"] = "public float is absurd"
    latest = rows.groupby(["firm", "year"])["period_end"].transform("max")
    rows.loc[rows["period_end"] < latest, "dropped"] = "a later period ends in that year"

    notes += [f"Skipped {cause}" for cause in causes[:10]]
    if len(causes) > 10:
        notes.append(f"Skipped {len(causes) - 10} more documents; the cleaning log names them.")
    if len(remarked := rows[(rows["remark"] != "") & (rows["dropped"] == "")]):
        firm, year, remark = remarked[["firm", "year", "remark"]].iloc[0]
        notes.append(
            f"In {len(remarked):,} firm-year(s) the SEC's tags needed a judgement, which the "
            f"cleaning log gives (first: {firm} {year}, {remark})."
        )
    skipped = pd.DataFrame({"place": list(failures), "dropped": list(failures.values())})
    rows = pd.concat([rows, skipped]) if failures else rows
    # The tags fix each amount's sign; only a market cap of the user's can be in another unit.
    return Records(label, rows, notes, frozenset({"cfi", "sga", "interest", *settings.scale}))


def _read_firm(name: str, read: Callable[[], bytes], policy: str) -> pd.DataFrame:
    document = files.parse_document(read)
    if "facts" not in document or "cik" not in document:
        raise InputError("not SEC company facts: it has no 'cik' and 'facts'")
    try:
        rows = pd.DataFrame(annual_statements(document["facts"], policy))
        cik = f"{int(document['cik']):010d}"
    except InputError:
        raise
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"a fact is malformed ({type(error).__name__}: {error})") from None
    place = f"{name}, year to " + rows["period_end"].astype("str")
    return rows.assign(cik=cik, name=str(document.get("entityName") or ""), place=place)


def _identified(rows: pd.DataFrame, source: Path, notes: list[str]) -> pd.DataFrame:
    """`firm` is the main ticker, or else the CIK. `ticker` has all of them, joined by "|"."""
    tickers, submissions = files.companions(source)
    listed: dict[str, list[str]] = {}
    for ticker, number in files.read_tickers(tickers) if tickers else ():
        listed.setdefault(f"{number:010d}", []).append(ticker)
    rows["ticker"] = ["|".join(listed.get(cik, ())) for cik in rows["cik"]]
    rows["firm"] = [listed.get(cik, [cik])[0] for cik in rows["cik"]]

    about: dict[str, dict[str, Any]] = {}
    if submissions:
        with files.documents(submissions) as documents:
            for cik in rows["cik"].unique():
                try:
                    if read := documents.get(f"CIK{cik}.json"):
                        about[cik] = files.parse_document(read)
                except InputError as error:
                    notes.append(f"No SIC code from {submissions}, CIK{cik}.json: {error}.")
    for field, key in (("sic", "sic"), ("industry", "sicDescription")):
        rows[field] = rows["cik"].map({cik: str(d.get(key) or "") for cik, d in about.items()})
    return rows
