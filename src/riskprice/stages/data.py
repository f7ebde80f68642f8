"""Download a dataset's source and prices, and clean it into the panel."""

import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from riskprice.clean import Caveats, clean_source, clean_vintages, download_yahoo_prices
from riskprice.messages import warn
from riskprice.screen.histories import stack_vintages
from riskprice.settings.sec import FACTS_ZIP, SUBMISSIONS_ZIP, TICKERS
from riskprice.settings.setup import Download, NamedSource
from riskprice.stages.signatures import publishes
from riskprice.storage import sha256


class Downloaded(NamedTuple):
    company_facts: bytes
    submissions: bytes
    company_tickers: bytes
    downloads: pd.DataFrame  # the name and SHA-256 of each


def download_sec(download: Download) -> Downloaded:
    """Download the SEC's filings of the named tickers, or else of each year's largest filers."""
    from riskprice.clean import download_company_facts, download_largest

    with tempfile.TemporaryDirectory() as folder:
        facts = Path(folder, FACTS_ZIP)
        # The download puts these two beside it.
        submissions = Path(folder, SUBMISSIONS_ZIP)
        tickers = Path(folder, TICKERS)
        if download.tickers:
            download_company_facts(download.tickers, download.user_agent, facts, download.mirror)
        else:
            years = download.first_year, download.last_year
            download_largest(download.largest, download.user_agent, facts, download.mirror, *years)
        files = sorted([facts, submissions, tickers])
        hashes = pd.DataFrame({"file": file.name, "sha256": sha256(file)} for file in files)
        return Downloaded(
            facts.read_bytes(), submissions.read_bytes(), tickers.read_bytes(), hashes
        )


class DownloadedPrices(NamedTuple):
    downloaded_prices: pd.DataFrame


def download_prices(source: NamedSource, filings: list[Path] | None = None) -> DownloadedPrices:
    """Download Yahoo's closing prices for the source's firms."""
    source = source.with_downloads(filings=filings)
    return DownloadedPrices(download_yahoo_prices(source.origin, source.settings))


class Cleaned(NamedTuple):
    panel: pd.DataFrame
    cleaning_log: pd.DataFrame
    source_firms: pd.DataFrame  # each firm's name and size, and why it is dropped if it is
    caveats: pd.DataFrame
    notes: pd.DataFrame
    assumed: pd.DataFrame  # the notes on what the source left open, and which key changes it
    columns_read: pd.DataFrame
    suspects: pd.DataFrame
    dates: pd.DataFrame
    periods: pd.DataFrame  # for the monthly index; empty without prices
    panel_without_suspects: pd.DataFrame


@publishes("panel", "cleaning_log")
def clean(
    source: NamedSource,
    filings: list[Path] | None = None,
    downloaded_prices: pd.DataFrame | None = None,
) -> Cleaned:
    """Clean the source into the panel, with whatever the two stages above have downloaded."""
    source = source.with_downloads(filings, downloaded_prices)
    cleaned = clean_source(source.origin, source.settings)
    without_suspects = cleaned.without_suspects() if len(cleaned.suspects) else cleaned.panel
    if len(without_suspects) == len(cleaned.panel):  # nothing to compare, as under `suspects: drop`
        without_suspects = without_suspects.iloc[:0]
    warn(*cleaned.notes)
    return Cleaned(
        panel=cleaned.panel,
        cleaning_log=cleaned.log,
        source_firms=cleaned.source_firms,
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
    columns_read: pd.DataFrame,
    source: NamedSource,
    filings: list[Path] | None = None,
    downloaded_prices: pd.DataFrame | None = None,
) -> Vintages:
    """Clean the source once for each year, from that year's rows and earlier ones alone."""
    if "fixed_costs" in set(columns_read["field"]):
        warn(
            "Real time takes this panel's fixed costs as given. If they were smoothed over all "
            "years, as the thesis's were, they already hold hindsight. Raw statements avoid that."
        )
    source = source.with_downloads(filings, downloaded_prices)
    return Vintages(stack_vintages(clean_vintages(source.origin, source.settings)))
