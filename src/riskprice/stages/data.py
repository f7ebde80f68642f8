"""Getting and cleaning a dataset."""

from dataclasses import asdict

import pandas as pd

from riskprice.messages import warn
from riskprice.panel.cleaning import clean_source
from riskprice.panel.schema import Caveats, CleanPanel
from riskprice.results import Results, Tables
from riskprice.settings.source import SourceSettings
from riskprice.sources.reading import Source
from riskprice.storage import sha256

FACTS = "sec/companyfacts.zip"


def download_sec(results: Results) -> Tables:
    from riskprice.sources.sec.download import download_company_facts

    download_company_facts(target=(facts := results.folder / FACTS), **results.settings["download"])
    files = sorted(facts.parent.glob("[!.]*"))
    return {"downloads": pd.DataFrame({"file": f.name, "sha256": sha256(f)} for f in files)}


def clean(results: Results) -> Tables:
    return tables_of(clean_source(*source_of(results)))


def source_of(results: Results) -> tuple[Source, SourceSettings]:
    source = results.settings["source"]
    origin = results.folder / FACTS if "downloads" in results else source["origin"]
    return origin, SourceSettings.parse(source["settings"])


def tables_of(cleaned: CleanPanel) -> Tables:
    warn(*cleaned.notes)
    return {
        "panel": cleaned.panel,
        "cleaning_log": cleaned.log,
        "caveats": pd.DataFrame([asdict(Caveats.of(cleaned.panel))]),
        "notes": pd.DataFrame({"note": cleaned.notes}, dtype="str"),
    }
