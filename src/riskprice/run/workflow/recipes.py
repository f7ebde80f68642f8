"""Write down a job's recipe: all that its outputs rest on, apart from the tables that it reads.

A recipe is plain data, and is stored in the job's receipt::

    {
        "settings": {"spec": {"growth": 0.04, "rate": "yields.csv", ...}},
        "headline": None,
        "data": {"series_files": [{"file": "yields.csv", "sha256": "9f2c..."}]},
        "optional_files": {},
        "modules": ["run.workflow.jobs", "stages.estimation"],
        "code": "41d8...",
    }
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from riskprice.clean import find_files
from riskprice.run.workflow.code_fingerprint import fingerprint_code
from riskprice.run.workflow.data_files import list_data_names
from riskprice.run.workflow.optional_files import list_optional_files
from riskprice.run.workflow.receipts import Receipt, current_hash
from riskprice.settings.setup import Setup

Recipe = dict[str, Any]


def make_recipe(
    setup: Setup,
    spec: str,
    settings: Mapping[str, Any],
    purposes: Iterable[str],
    modules: list[str],
    reads_headline: bool,
) -> Recipe:
    """Make the recipe of a job that is about to run.

    `settings` are its rule's params, and `purposes` its rule's inputs of data files.
    `reads_headline` is true for a job of the whole dataset that reads the headline specification's
    tables, since that job must run again if another specification becomes the headline.
    """
    recipe = {
        "settings": settings,
        "headline": setup.headline if reads_headline else None,
        "data": {purpose: hash_data_files(purpose, setup, spec) for purpose in purposes},
        "optional_files": list_optional_files(setup),
        "modules": modules,
        "code": fingerprint_code(*modules),
    }
    return as_stored(recipe)


def hash_data_files(purpose: str, setup: Setup, spec: str) -> list[dict[str, str | None]]:
    """List the name and hash of each data file that the settings name for a purpose."""
    files = find_files(list_data_names(purpose, setup, spec))
    return [{"file": file.name, "sha256": current_hash(file)} for file in files]


def hash_whole_run(setup: Setup, receipts: Iterable[Receipt]) -> str:
    """Hash a dataset's config together with receipts, to tell later that neither has changed.

    The config is taken as written, and so does not depend on which optional files are found.
    """
    elsewhere = {"dataset", "panel", "spec", "results", "user"}
    config = setup.config.model_dump(mode="json", exclude=elsewhere)
    names = filter(None, (setup.name, setup.dataset.compare_with))
    config["datasets"] = [config["datasets"][name] for name in names]
    return hashlib.sha256(json.dumps([config, *map(asdict, receipts)]).encode()).hexdigest()


def is_from_version_0_2(recipe: Recipe) -> bool:
    return "modules" not in recipe


def as_stored(value: Any) -> Any:
    """Return a value as it will be read back from JSON, which turns tuples into lists."""
    return json.loads(json.dumps(value))
