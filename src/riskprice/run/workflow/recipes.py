"""Write down a job's recipe: all that its outputs rest on, apart from the tables that it reads.

A recipe is plain data, and is stored in the job's receipt::

    {
        "settings": {"spec": {"growth": 0.04, "rate": "yields.csv", ...}},
        "headline": None,
        "data": {"series_files": [{"file": "yields.csv", "sha256": "9f2c..."}]},
        "modules": ["run.workflow.jobs", "stages.estimation"],
        "code": "41d8...",
    }
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from riskprice.run.workflow.code_fingerprint import fingerprint_code
from riskprice.run.workflow.data_files import find_files, list_data_names
from riskprice.run.workflow.receipts import current_hash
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
        "modules": modules,
        "code": fingerprint_code(*modules),
    }
    return as_stored(recipe)


def hash_data_files(purpose: str, setup: Setup, spec: str) -> list[dict[str, str | None]]:
    """List the name and hash of each data file that the settings name for a purpose."""
    files = find_files(list_data_names(purpose, setup, spec))
    return [{"file": file.name, "sha256": current_hash(file)} for file in files]


def is_from_version_0_2(recipe: Recipe) -> bool:
    return "modules" not in recipe


def as_stored(value: Any) -> Any:
    """Return a value as it will be read back from JSON, which turns tuples into lists."""
    return json.loads(json.dumps(value))
