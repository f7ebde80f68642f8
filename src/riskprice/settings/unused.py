"""Tell the user of a setting that is written, but that the other settings leave without effect.

Whether a setting fits the data, as `smoothing` does not fit a finished panel, is for
clean/panel/idle_settings.py to say.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from riskprice.errors import InputError
from riskprice.settings.base import Settings
from riskprice.settings.config import BUILT_IN_DATASETS
from riskprice.settings.specification import BUILT_IN, BUNDLED_YIELDS, Specification

if TYPE_CHECKING:
    from riskprice.settings.setup import Setup


def describe_unused_settings(setup: Setup) -> list[str]:
    """Write a note for each setting of this dataset, or of its specifications, that is idle."""
    notes = [*_unused_by_dataset(setup), *_specs_not_run(setup)]
    for name in setup.dataset.specs:
        notes += _unused_by_spec(setup, setup.spec(name))
    for name in (*setup.dataset.specs, "debiased"):
        notes += _overruled_from_top_level(setup, name)
    return list(dict.fromkeys(notes))


def note_unused(group: Settings, keys: list[str], reason: str, section: str = "") -> list[str]:
    """Say why these keys of a group are not used, for those that differ from their defaults."""
    fields = type(group).model_fields
    written = [key for key in keys if getattr(group, key) != fields[key].default]
    prefix = f"{section}." if section else ""
    return [f"The setting {prefix}{key} is not used: {reason}." for key in written]


def _unused_by_dataset(setup: Setup) -> Iterator[str]:
    dataset, bootstrap = setup.dataset, setup.config.bootstrap
    if (dataset.path or setup.name) != "simulated":
        reason = "it is for the dataset simulated. The bands have bootstrap.seed"
        yield from note_unused(dataset, ["seed"], reason)
    if not dataset.returns:
        yield from note_unused(dataset, ["filing_lag", "quantiles"], "it needs returns")
    if not setup.config.robustness:
        keys = list(type(bootstrap).model_fields)
        yield from note_unused(bootstrap, keys, "robustness is false", section="bootstrap")


def _unused_by_spec(setup: Setup, spec: Specification) -> Iterator[str]:
    if not isinstance(spec.rate, str) or spec.rate in BUNDLED_YIELDS:
        yield from note_unused(spec, ["rate_column", "rate_unit"], "rate does not name a file")
    variations = [setup.config.grid, *setup.config.scenarios.values()]
    if not spec.event_hazard and not any("event_hazard" in each for each in variations):
        yield from note_unused(spec, ["event_loss"], "event_hazard is 0")


def _specs_not_run(setup: Setup) -> Iterator[str]:
    """Note a specification that the user has written, but has not asked for anywhere."""
    config = setup.config
    if config.spec:  # the user has chosen among them
        return
    in_use = {*setup.dataset.specs, "debiased"}
    if setup.headline in BUILT_IN:
        in_use.add("corrected")  # from which `debiased` starts
    for name, dataset in config.datasets.items():
        if name not in BUILT_IN_DATASETS:
            in_use.update(dataset.specs)
    for name in config.specs:
        if name not in in_use and _changes_under_spec(setup, name):
            yield f"specs.{name} is not used: this is under {setup.headline}. Set spec={name}."


def _overruled_from_top_level(setup: Setup, name: str) -> Iterator[str]:
    used = setup.spec(name)
    for key, value in _changes_under_spec(setup, name).items():
        if value != getattr(used, key):
            yield (
                f"The setting specs.{name}.{key} is not used: {key} at the top level applies to "
                f"every specification, and is {getattr(used, key)}."
            )


def _changes_under_spec(setup: Setup, name: str) -> dict[str, Any]:
    """Find what is written under `specs` for this name, and is not its default."""
    default = Specification.parse(BUILT_IN.get(name, {}))
    changes = {}
    for key, written in setup.config.written_under_spec(name).items():
        try:
            value = getattr(Specification.parse({key: written}), key)
        except InputError:  # it was overruled before it was checked
            value = written
        if value != getattr(default, key):
            changes[key] = value
    return changes
