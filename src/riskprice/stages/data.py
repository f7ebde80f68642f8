"""Getting and cleaning a dataset."""

from dataclasses import asdict

import pandas as pd

from riskprice.estimation.histories import stack_vintages
from riskprice.messages import warn
from riskprice.panel.cleaning import clean_source, clean_vintages
from riskprice.panel.schema import Caveats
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
    cleaned = clean_source(*_source(results))
    others = cleaned.without_suspects() if len(cleaned.suspects) else cleaned.panel
    if len(others) == len(cleaned.panel):  # nothing to compare, as under `suspects: drop`
        others = others.iloc[:0]
    warn(*cleaned.notes)
    return {
        "panel": cleaned.panel,
        "cleaning_log": cleaned.log,
        "caveats": pd.DataFrame([asdict(Caveats.of(cleaned.panel))]),
        "notes": pd.DataFrame({"note": cleaned.notes}, dtype="str"),
        "columns_read": cleaned.columns,
        "suspects": cleaned.suspects,
        "dates": cleaned.dates,
        "panel_without_suspects": others,
    }


def vintages(results: Results) -> Tables:
    if "fixed_costs" in set(results["columns_read"]["field"]):
        warn(
            "Real time takes this panel's fixed costs as given. If they were smoothed over all "
            "years, as the thesis's were, they already hold hindsight. Raw statements avoid that."
        )
    return {"vintages": stack_vintages(clean_vintages(*_source(results)))}


def _source(results: Results) -> tuple[Source, SourceSettings]:
    source = results.settings["source"]
    origin = results.folder / FACTS if "downloads" in results else source["origin"]
    return origin, SourceSettings.parse(source["settings"])
