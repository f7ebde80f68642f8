"""Reopen a finished run in memory, with its own data and settings, so that it can be explained."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from riskprice.checks.robustness.finished import read_results
from riskprice.errors import InputError
from riskprice.messages import LOG, held_back
from riskprice.run.python.lookup import find_table
from riskprice.run.python.running import prepare
from riskprice.run.workflow.receipts import read_receipt
from riskprice.settings.base import suggest
from riskprice.settings.config import BUILT_IN_DATASETS
from riskprice.settings.sec import FACTS_ZIP
from riskprice.settings.source import YAHOO, SourceSettings
from riskprice.stages.memory import Memory
from riskprice.storage import csv_text, read_json

TOLERANCE = 1e-6  # on m̄; an explanation prints four decimals


def reopen_run(folder: Path, spec: str | None, changes: Mapping[str, Any]) -> Memory:
    """Prepare the estimate that a results folder holds, with `spec` and `changes` laid over it.

    It is refused unless the run's settings give its m̄ again, as they would not if a file of yields
    had changed since.
    """
    published = read_results(folder).firm_years["mbar"]
    config = _read_config(folder)
    if spec and spec not in config["specs"]:
        raise InputError(f"--spec: {folder} has no {spec}. {suggest(spec, config['specs'])}")
    with held_back():
        memory = prepare(None, None, {}, config)
        if not _cleans_to(memory, folder / "panel.csv"):
            LOG.info(
                f"The source of {folder} is not found here, or has changed. This starts from its "
                "panel.csv, which lacks the rows that cleaning dropped."
            )
            config = _start_from_panel(config, folder / "panel.csv")
            memory = prepare(None, None, {}, config)
        try:
            found = memory.table("firm_years")["mbar"]
        except InputError as error:
            raise InputError(f"{folder} cannot be estimated again from here: {error}") from None
        is_as_published = len(found) == len(published) and np.allclose(
            found, published, rtol=0, atol=TOLERANCE, equal_nan=True
        )
        if not is_as_published:
            raise InputError(
                f"{folder}: its settings no longer give its results, so a file of rates or growth "
                "has changed, or riskprice has. Run that study again."
            )
        return prepare(None, spec, changes, config) if spec or changes else memory


def _read_config(folder: Path) -> dict[str, Any]:
    """Gather a run's source and specifications, in the form of a config."""
    # The report's receipt has the paths whole, whereas the provenance leaves out private folders.
    recipe = read_receipt(folder, "write_report").recipe or {}
    recorded = recipe.get("settings", {}).get("recorded")
    recorded = recorded or read_json(folder / "provenance.json")["settings"]
    name = recorded["dataset"]
    keys = ("path", "specs", *SourceSettings.model_fields)
    entry = {key: value for key, value in recorded["datasets"][name].items() if key in keys}
    downloaded = folder / "sec" / FACTS_ZIP
    if not entry.get("path") and downloaded.exists():
        entry["path"] = str(downloaded)
    # The run's own closes are used, since a new download might give other ones.
    if entry.get("prices") == YAHOO and SourceSettings(prices=YAHOO).downloads_prices:
        entry["prices"] = str(folder / "work" / "downloaded_prices.parquet")
    config = {"dataset": name, "datasets": {name: entry}, "specs": recorded.get("specs", {})}
    has_source = entry.get("path") or name in BUILT_IN_DATASETS
    return config if has_source else _start_from_panel(config, folder / "panel.csv")


def _cleans_to(memory: Memory, panel: Path) -> bool:
    try:
        return csv_text(find_table(memory, "panel")) == panel.read_text(encoding="utf-8")
    except InputError:
        return False


def _start_from_panel(config: Mapping[str, Any], panel: Path) -> dict[str, Any]:
    """Put a cleaned panel in place of the config's source. All of its firms are to be kept."""
    specs = config["datasets"][config["dataset"]]["specs"]
    entry = {"path": str(panel), "specs": specs, "financials": "keep"}
    return {**config, "dataset": "panel", "datasets": {"panel": entry}}
