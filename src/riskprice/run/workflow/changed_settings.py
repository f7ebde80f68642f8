"""List the settings that differ between a job's receipt and today's config, as users name them."""

import json
from typing import Any, NamedTuple

from riskprice.errors import InputError
from riskprice.run.workflow.receipts import Receipt
from riskprice.run.workflow.recipes import as_stored, is_from_version_0_2
from riskprice.settings.setup import Setup

# Names under which rules bundle settings, but which users never write.
BUNDLES = {"spec", "source", "other_source", "settings", "evidence", "recorded", "names"}
# Names in a recipe for which the config has another.
CONFIG_KEYS = {"draws": "bootstrap", "origin": "path", "chunk": "chunks"}
# What riskprice works out from the settings, and how a message calls each.
DERIVED = {"lacking": "optional files", "unused": "unused settings"}
LONGEST_VALUE = 40  # characters; a longer value would drown the message, and is not spelt out


class Change(NamedTuple):
    """A changed setting, which prints as ``growth=0.04 (now 0.05)``."""

    setting: str
    before: str
    now: str

    def __str__(self) -> str:
        is_long = max(len(self.before), len(self.now)) > LONGEST_VALUE
        if is_long or self.setting in DERIVED.values():
            return f"other {self.setting}"
        return f"{self.setting}={self.before} (now {self.now})"


def list_changed_settings(receipt: Receipt, setup: Setup) -> list[Change]:
    recipe = receipt.recipe
    if recipe is None:
        return []
    if receipt.spec and receipt.spec not in setup.config.specs:
        return []  # another config made it, so today's has nothing to compare with

    changes = []
    if recipe.get("headline") not in (None, setup.headline):
        changes.append(Change("spec", recipe["headline"], setup.headline))
    for name, before in recipe.get("settings", {}).items():
        now = _look_up_today(name, receipt, setup)
        if is_from_version_0_2(recipe):
            now = _fit_to_old_form(before, now)
        elif name == "spec" and now:  # a rule may list only some of a specification's settings
            now = {key: now.get(key) for key in before}
        changes += _compare([name], before, now)
    return list(dict.fromkeys(changes))


def compare_settings(before: dict[str, Any], now: dict[str, Any]) -> list[Change]:
    """List the differences between two values of the setting `recorded`."""
    return list(dict.fromkeys(_compare(["recorded"], before, now)))


def _look_up_today(name: str, receipt: Receipt, setup: Setup) -> Any:
    try:
        return as_stored(setup.setting(name, receipt.spec, receipt.chunk))
    except (InputError, KeyError):  # it no longer applies, or is of another version
        return None


def _fit_to_old_form(before: Any, now: Any) -> Any:
    """Give today's value the form that version 0.2 stored. What has no counterpart is unchanged."""
    if isinstance(before, dict) and isinstance(now, dict):
        return {key: _fit_to_old_form(old, now.get(key, old)) for key, old in before.items()}
    if isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        return list(map(_fit_to_old_form, before, now))
    if isinstance(before, dict) or isinstance(now, dict):
        return before
    return now


def _compare(keys: list[str], before: Any, now: Any) -> list[Change]:
    """Find the innermost settings that differ within the value that `keys` lead to."""
    # They are compared as text, since the order of a grid or of the scenarios bears on the results.
    if json.dumps(before) == json.dumps(now):
        return []
    if before is None and now == []:  # a list that an earlier version did not have
        return []
    if keys[0] in DERIVED:
        return [Change(DERIVED[keys[0]], "", "")]
    inner_changes = []
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            inner_changes += _compare([*keys, key], before.get(key), now.get(key))
    return inner_changes or [Change(_name_in_config(keys), _as_text(before), _as_text(now))]


def _name_in_config(keys: list[str]) -> str:
    """Turn a setting's keys in a recipe into its name in the config, or at least the end of it.

    >>> _name_in_config(["recorded", "specs", "corrected", "growth"])
    'growth'
    >>> _name_in_config(["draws", "seed"])
    'bootstrap.seed'
    """
    # Drop the keys that only say which specification or dataset the setting belongs to.
    match keys:
        case ["recorded", "specs" | "datasets", _, *inner_keys] if inner_keys:
            keys = inner_keys
        case ["debiased" | "as_published", *inner_keys] if inner_keys:
            keys = inner_keys
    written = [CONFIG_KEYS.get(key, key) for key in keys if key not in BUNDLES]
    return ".".join(written) or keys[-1]


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
