"""Getting and cleaning a dataset's source."""

import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from riskprice.clean import Caveats, clean_source, clean_vintages
from riskprice.messages import warn
from riskprice.screen.histories import stack_vintages
from riskprice.settings.setup import Download, NamedSource
from riskprice.stages.signatures import publishes
from riskprice.storage import sha256


class Downloaded(NamedTuple):
    company_facts: bytes
    submissions: bytes
    company_tickers: bytes
    downloads: pd.DataFrame  # the name and SHA-256 of each


def download_sec(download: Download) -> Downloaded:
    from riskprice.clean import download_company_facts, download_largest

    with tempfile.TemporaryDirectory() as folder:
        names = ("companyfacts.zip", "submissions.zip", "company_tickers.json")
        facts, submissions, tickers = files = [Path(folder, name) for name in names]
        if download.tickers:
            download_company_facts(download.tickers, download.user_agent, facts, download.mirror)
        else:
            years = download.first_year, download.last_year
            download_largest(download.largest, download.user_agent, facts, download.mirror, *years)
        hashes = pd.DataFrame({"file": file.name, "sha256": sha256(file)} for file in sorted(files))
        return Downloaded(
            facts.read_bytes(), submissions.read_bytes(), tickers.read_bytes(), hashes
        )


class Cleaned(NamedTuple):
    panel: pd.DataFrame
    cleaning_log: pd.DataFrame
    caveats: pd.DataFrame
    notes: pd.DataFrame
    assumed: pd.DataFrame  # the notes on what the source left open, and which key changes it
    columns_read: pd.DataFrame
    suspects: pd.DataFrame
    dates: pd.DataFrame
    periods: pd.DataFrame  # for the monthly index; empty without prices
    panel_without_suspects: pd.DataFrame


@publishes("panel", "cleaning_log")
def clean(source: NamedSource, filings: list[Path] | None = None) -> Cleaned:
    source = _downloaded(source, filings)
    cleaned = clean_source(source.origin, source.settings)
    without_suspects = cleaned.without_suspects() if len(cleaned.suspects) else cleaned.panel
    if len(without_suspects) == len(cleaned.panel):  # nothing to compare, as under `suspects: drop`
        without_suspects = without_suspects.iloc[:0]
    warn(*cleaned.notes)
    return Cleaned(
        panel=cleaned.panel,
        cleaning_log=cleaned.log,
        caveats=pd.DataFrame([asdict(Caveats.of(cleaned.panel))]),
        notes=pd.DataFrame({"note": cleaned.notes}, dtype="str"),
        assumed=pd.DataFrame({"note": cleaned.assumed}, dtype="str"),
        columns_read=cleaned.columns,
        suspects=cleaned.suspects,
        dates=cleaned.dates,
        periods=cleaned.periods() if source.settings.prices else cleaned.dates.head(0),
        panel_without_suspects=without_suspects,
    )


class Vintages(NamedTuple):
    vintages: pd.DataFrame


def vintages(
    columns_read: pd.DataFrame, source: NamedSource, filings: list[Path] | None = None
) -> Vintages:
    if "fixed_costs" in set(columns_read["field"]):
        warn(
            "Real time takes this panel's fixed costs as given. If they were smoothed over all "
            "years, as the thesis's were, they already hold hindsight. Raw statements avoid that."
        )
    source = _downloaded(source, filings)
    return Vintages(stack_vintages(clean_vintages(source.origin, source.settings)))


def _downloaded(source: NamedSource, filings: list[Path] | None) -> NamedSource:
    """The reader is given the company facts, and finds the other two files beside them."""
    return replace(source, origin=filings[0]) if filings else source
