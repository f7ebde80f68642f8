"""A job's recipe: all that its outputs rest on, beside the tables that it reads."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from riskprice.errors import InputError
from riskprice.run.workflow.code_fingerprint import fingerprint
from riskprice.run.workflow.data_files import KINDS, files_of, names_of
from riskprice.run.workflow.receipts import Receipt, current_hash
from riskprice.settings.setup import Setup

Recipe = dict[str, Any]

# Names under which rules bundle settings, but which users never write.
BUNDLES = {"spec", "source", "other_source", "settings", "evidence", "recorded", "names"}
LONGEST_VALUE = 40  # characters; a longer value of a setting is not spelt out


class Change(NamedTuple):
    setting: str
    before: str
    now: str

    def __str__(self) -> str:
        if max(len(self.before), len(self.now)) > LONGEST_VALUE:
            return f"other {self.setting}"
        return f"{self.setting}={self.before} (now {self.now})"


def write_recipe(
    setup: Setup,
    spec: str,
    settings: Mapping[str, Any],
    kinds_of_data: Iterable[str],
    modules: list[str],
    reads_headline: bool,
) -> Recipe:
    """`reads_headline` says that the job is the dataset's, but reads a specification's tables."""
    recipe = {
        "settings": settings,
        "headline": setup.headline if reads_headline else None,
        "data": {kind: _data(kind, setup, spec) for kind in kinds_of_data},
        "modules": modules,
        "code": fingerprint(*modules),
    }
    return _as_stored(recipe)


def what_differs(receipt: Receipt, setup: Setup) -> str:
    """How today's settings, data or code differ from the receipt's recipe; empty if they do not."""
    recipe, (_, spec, _) = receipt.recipe, receipt.job
    if recipe is None:
        return "it was never finished"
    if changes := changed_settings(receipt, setup):
        return f"it was made with {', '.join(map(str, changes))}"
    if "modules" not in recipe or recipe["code"] != fingerprint(*recipe["modules"]):
        return "riskprice's code or one of its libraries has changed"
    if _is_of_another_config(spec, setup):
        return ""
    for kind, before in recipe["data"].items():
        try:
            now = _data(kind, setup, spec) if kind in KINDS else []
        except InputError:
            return "one of its data files is gone"
        if now != before:
            differing = [file for file in (*now, *before) if file not in now or file not in before]
            return f"{(differing or now)[0]['file']} has changed"
    return ""


def changed_settings(receipt: Receipt, setup: Setup) -> list[Change]:
    recipe, (_, spec, chunk) = receipt.recipe, receipt.job
    if recipe is None or _is_of_another_config(spec, setup):
        return []
    changes = []
    if recipe.get("headline") not in (None, setup.headline):
        changes.append(Change("spec", recipe["headline"], setup.headline))
    for name, before in recipe.get("settings", {}).items():
        try:
            now = _as_stored(setup.setting(name, spec, chunk))
        except (InputError, KeyError):  # it no longer applies, or is of another version
            now = None
        if "modules" not in recipe:
            now = _where_comparable(before, now)
        elif name == "spec" and now:  # a rule reads only some of a specification's settings
            now = {key: now.get(key) for key in before}
        changes += _differences([name], before, now)
    return list(dict.fromkeys(changes))


def _where_comparable(before: Any, now: Any) -> Any:
    """Version 0.2 stored settings in other forms. Those with no counterpart count as unchanged."""
    if isinstance(before, dict) and isinstance(now, dict):
        return {key: _where_comparable(old, now.get(key, old)) for key, old in before.items()}
    if isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        return list(map(_where_comparable, before, now))
    return before if isinstance(before, dict) or isinstance(now, dict) else now


def _differences(path: list[str], before: Any, now: Any) -> Iterator[Change]:
    # The order of a grid, or of the scenarios, bears on the results.
    if json.dumps(before) == json.dumps(now):
        return
    within: list[Change] = []
    if isinstance(before, dict) and isinstance(now, dict):
        for key in dict.fromkeys([*before, *now]):
            within += _differences([*path, key], before.get(key), now.get(key))
    yield from within or [Change(_as_written(path), _shown(before), _shown(now))]


def _as_written(path: list[str]) -> str:
    """The setting's name in the config, or at least the end of it."""
    if path[0] == "recorded" and path[1:2] in (["specs"], ["datasets"]) and len(path) > 3:
        path = path[3:]
    if path[0] in ("debiased", "as_published"):
        path = path[1:] or path
    renamed = {"draws": "bootstrap", "origin": "path", "chunk": "chunks"}
    return ".".join(renamed.get(key, key) for key in path if key not in BUNDLES) or path[-1]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _is_of_another_config(spec: str, setup: Setup) -> bool:
    """Such results stand or fall with the panel and the code alone."""
    return bool(spec) and spec not in setup.config.specs


def _data(kind: str, setup: Setup, spec: str) -> list[dict[str, str | None]]:
    files = files_of(names_of(kind, setup, spec))
    return [{"file": file.name, "sha256": current_hash(file)} for file in files]


def _as_stored(value: Any) -> Any:
    """With lists for tuples, as it will be read back."""
    return json.loads(json.dumps(value))
