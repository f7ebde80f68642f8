"""Tell the user of a setting that is written, but that the other settings leave without effect.

Whether a setting fits the data, as `smoothing` does not fit a finished panel, is for the readers
to say.
"""

from collections.abc import Iterator

from riskprice.settings.base import Settings
from riskprice.settings.setup import Setup
from riskprice.settings.specification import BUILT_IN, BUNDLED_YIELDS, Specification, as_number


def describe_unused_settings(setup: Setup) -> list[str]:
    """Write a note for each setting of this dataset, or of its specifications, that is idle."""
    notes = list(_unused_by_dataset(setup))
    for name in setup.dataset.specs:
        notes += _unused_by_spec(setup, setup.spec(name))
    for name in (*setup.dataset.specs, "debiased"):
        notes += _overruled_from_top_level(setup, name)
    return list(dict.fromkeys(notes))


def _unused_by_dataset(setup: Setup) -> Iterator[str]:
    dataset = setup.dataset
    if (dataset.path or setup.name) != "simulated":
        yield from _note(
            dataset, ["seed"], "only the dataset simulated has one; see bootstrap.seed"
        )
    if not dataset.returns:
        yield from _note(dataset, ["filing_lag", "quantiles"], "it needs the setting returns")


def _unused_by_spec(setup: Setup, spec: Specification) -> Iterator[str]:
    if not isinstance(spec.rate, str) or spec.rate in BUNDLED_YIELDS:
        yield from _note(spec, ["rate_column", "rate_unit"], "rate does not name a file")
    variations = [setup.config.grid, *setup.config.scenarios.values()]
    if not spec.event_hazard and not any("event_hazard" in each for each in variations):
        yield from _note(spec, ["event_loss"], "event_hazard is 0")


def _overruled_from_top_level(setup: Setup, name: str) -> Iterator[str]:
    """Note what is written under `specs`, is not the default there, and is not what applies."""
    used, default = setup.spec(name), Specification.parse(BUILT_IN.get(name, {}))
    for key, written in setup.config.written_under_spec(name).items():
        try:
            value = getattr(Specification.parse({key: as_number(written)}), key)
        except ValueError:  # overruled before it was checked
            value = written
        if value not in (getattr(used, key), getattr(default, key)):
            yield (
                f"specs.{name}.{key} is not used: {key} at the top level applies to every "
                f"specification, and is {getattr(used, key)}."
            )


def _note(group: Settings, keys: list[str], reason: str) -> Iterator[str]:
    """Note those of the keys that differ from their defaults."""
    for key in keys:
        if getattr(group, key) != type(group).model_fields[key].default:
            yield f"{key} is not used: {reason}."
