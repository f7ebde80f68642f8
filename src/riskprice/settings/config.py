"""The schema of config.yaml, and `load_config`, which turns a user's settings into it."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from riskprice.errors import InputError
from riskprice.locations import PROJECT, is_pattern
from riskprice.settings.base import Settings, read_yaml, suggest
from riskprice.settings.contracts import Event, Guarantee
from riskprice.settings.robustness import MOST_SPECIFICATIONS, Bootstrap, Comparison, Conclusion
from riskprice.settings.sec import SEC, SEC_DEFAULTS, WHO_ASKS, has_own_source_named_sec
from riskprice.settings.source import FilePath, Names, SourceSettings
from riskprice.settings.specification import BUILT_IN, DEBIASED, Specification
from riskprice.settings.style import Style
from riskprice.settings.validation import Evidence

LOCAL_CONFIG = Path("config.yaml")
BUILT_IN_DATASETS: dict[str, dict[str, Any]] = {
    "thesis": {"specs": ["as_published", "corrected"]},
    "simulated": {},
}
# What a dataset is tested against. Given at the top level, each replaces the dataset's own whole.
DATASET_EXTRAS = (*Evidence.model_fields, "compare_with")
# How filings are downloaded. At the top level these too hold for every dataset.
DOWNLOAD_SETTINGS = ("user_agent", "mirror")
NOTHING = (None, "", "null", "None")  # ways to say that a file is not given
NOT_RENEWED_FOLDER = "not_renewed"  # for results whose optional files are no longer found
RESERVED_FOLDERS = ("figures", "tables", "logs", "work", NOT_RENEWED_FOLDER)
# No leading dot, no separator of paths, and no brace, which Snakemake takes for a wildcard.
FOLDER_NAME = re.compile(r"[^./\\{}][^/\\{}]*")


class Dataset(SourceSettings, Evidence):
    """An entry under `datasets`: a source, how to read it, and what to test it against."""

    path: FilePath | tuple[FilePath, ...] | None = None
    tickers: Names = ()
    user_agent: str | None = None
    mirror: str | None = None
    specs: Names = Field(default=("corrected",), min_length=1)
    compare_with: FilePath | None = None

    @model_validator(mode="after")
    def _check_user_agent(self) -> Self:
        if self.tickers and "@" not in (self.user_agent or ""):
            raise ValueError(f"user_agent: {WHO_ASKS}")
        return self


class Config(Settings):
    """The whole of config.yaml, with every default and override in place."""

    dataset: str | None = None
    panel: FilePath | tuple[FilePath, ...] | None = None
    spec: Names = ()
    results: FilePath = "results"
    datasets: dict[str, Dataset]
    specs: dict[str, Specification]
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict)
    figures: Style = Field(default_factory=Style)
    robustness: bool = True
    bootstrap: Bootstrap = Field(default_factory=Bootstrap)
    chunks: int = Field(default=2, ge=1, le=1000)
    grid: dict[str, Names] = Field(default_factory=dict)
    conclusions: tuple[Conclusion, ...] = ()
    comparisons: dict[str, Comparison] = Field(default_factory=dict)
    credit_event: Literal["liquidation", "insolvency"] = "liquidation"
    events: tuple[Event, ...] = ()
    guarantees: tuple[Guarantee, ...] = ()
    user: dict[str, Any] = Field(default_factory=dict)  # for users' own rules; never read here

    # The entries of `specs`, before defaults and top-level settings were laid under and over them.
    _written_specs: dict[str, dict[str, Any]] = PrivateAttr(default_factory=dict)

    def written_under_spec(self, name: str) -> dict[str, Any]:
        return self._written_specs.get(name, {})

    def is_downloaded(self, name: str) -> bool:
        """Tell whether a dataset comes from the SEC: by its tickers, or as the built-in `sec`."""
        dataset = self.datasets[name]
        return bool(dataset.tickers) or (name == SEC and not dataset.path)

    @model_validator(mode="after")
    def _check_names_are_known(self) -> Self:
        _check_known("dataset", self.dataset, self.datasets)
        for entry in (*self.events, *self.guarantees):
            for name in entry.datasets:
                _check_known("dataset", name, self.datasets)
        for dataset in self.datasets.values():
            for spec in dataset.specs:
                _check_known("spec", spec, self.specs)
        return self

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        for name, dataset in self.datasets.items():
            if dataset.compare_with and self.is_downloaded(dataset.compare_with):
                raise ValueError(
                    f"datasets.{name}.compare_with: {dataset.compare_with} is downloaded. Run it, "
                    "and name the panel.csv of its results"
                )
            origins = [name in BUILT_IN_DATASETS, bool(dataset.path), self.is_downloaded(name)]
            if sum(origins) != 1:
                raise ValueError(
                    f"datasets.{name}: give either path or tickers (neither for a built-in dataset)"
                )
        return self

    @model_validator(mode="after")
    def _check_folder_names(self) -> Self:
        """Each dataset and each specification gives its name to a folder of results."""
        for name in (*self.datasets, *self.specs):
            is_reserved = name in self.specs and name in RESERVED_FOLDERS
            if is_reserved or not FOLDER_NAME.fullmatch(name):
                raise ValueError(f"'{name}' cannot name a folder of results; choose another name")
        return self

    @model_validator(mode="after")
    def _check_entries_are_distinct(self) -> Self:
        for section in ("events", "guarantees"):
            names = [entry.name for entry in getattr(self, section)]
            repeated = [name for name in names if names.count(name) > 1]
            if repeated:
                raise ValueError(f"{section}: two entries are named '{repeated[0]}'")
        # Each conclusion adds a column to these, in specification_curve.csv.
        columns = ["number", "years", "mean_mbar", "peak_year", *self.grid]
        for conclusion in self.conclusions:
            if conclusion.claim in columns:
                raise ValueError(f"conclusions: '{conclusion.claim}' is taken; reword this claim")
            columns.append(conclusion.claim)
        return self

    @model_validator(mode="after")
    def _check_scenarios_and_grid(self) -> Self:
        for name, changes in self.scenarios.items():
            Specification().changed(changes, f"scenarios.{name}")
        combinations = math.prod(map(len, self.grid.values()))
        if combinations > MOST_SPECIFICATIONS:
            raise ValueError(
                f"grid: its {combinations:,} combinations are over the limit of "
                f"{MOST_SPECIFICATIONS:,}. Give fewer values"
            )
        for key, values in self.grid.items():
            if not values:
                raise ValueError(f"grid.{key}: give at least one value")
            for value in values:
                Specification().changed({key: value}, "grid")
        return self


def default_config_file() -> Path:
    """Find config.yaml in the working folder, or else take the package's own."""
    return LOCAL_CONFIG if LOCAL_CONFIG.exists() else PROJECT / LOCAL_CONFIG


def read_as_a_run_would(file: Path) -> dict[str, Any]:
    """Read the settings that a run takes from a file.

    A config.yaml stands alone, as it does for a run in its folder. Any other file is laid over the
    default one, as by ``riskprice run --config``.
    """
    if file.name == LOCAL_CONFIG.name:
        return read_yaml(file)
    return merge(read_yaml(default_config_file()), read_yaml(file))


def load_config(given: Mapping[str, Any]) -> Config:
    """Validate the user's settings. Sections that are left out take the package's defaults.

    A specification's or a source's setting at the top level applies to all of them, so that
    ``--config growth=0.05`` means what ``--set growth=0.05`` does.
    """
    defaults = read_yaml(PROJECT / "config.yaml")
    given = {**defaults, **given}
    for_datasets = (*DATASET_EXTRAS, *DOWNLOAD_SETTINGS)
    for_sources, for_specs, rest = split_settings(given, [*Config.model_fields, *for_datasets])
    replacements = {key: rest[key] for key in for_datasets if key in rest}
    # An empty section, or a key whose entries are all commented out, reads as null.
    sections = {
        key: value
        for key, value in rest.items()
        if key not in replacements and value not in (None, "null", "None")
    }

    # These are checked where the user wrote them, so that a message names that place.
    SourceSettings.parse(for_sources)
    Specification.parse(for_specs)
    Evidence.parse({key: replacements[key] for key in replacements if key in Evidence.model_fields})

    # Prices replace the dataset's own whole. If merged, they could inherit `optional: true`.
    if "prices" in for_sources:
        replacements["prices"] = for_sources["prices"]
    if sections.get("spec"):
        for_sources["specs"] = sections["spec"]
    sections |= _resolve_datasets(sections, for_sources, replacements)
    written_specs = _named_entries(sections, "specs", {name: {} for name in BUILT_IN})
    sections["specs"] = _resolve_specs(written_specs, for_specs)
    sections["figures"] = _resolve_figures(defaults["figures"], sections.get("figures", {}))
    config = Config.parse(sections)
    config._written_specs = written_specs
    return config


def _resolve_figures(defaults: Mapping[str, Any], written: Any) -> Any:
    """Lay the user's `figures` over the defaults, so that a new width keeps the shaded crises."""
    return {**defaults, **written} if isinstance(written, Mapping) else written


def _resolve_datasets(
    sections: Mapping[str, Any], changes: Mapping[str, Any], replacements: Mapping[str, Any]
) -> dict[str, Any]:
    """Work out the sections `datasets`, `dataset` and `panel`.

    `changes` are merged into every dataset, and `replacements` take the place of its own values.
    """
    datasets = _named_entries(sections, "datasets", BUILT_IN_DATASETS)
    for name, entry in datasets.items():
        if isinstance(entry.get("path"), Mapping):
            path, keys = path_and_keys(entry["path"], f"datasets.{name}.path")
            datasets[name] = merge(entry | {"path": path}, keys)
    if _sec_is_built_in(datasets, sections.get("panel"), replacements):
        datasets[SEC] = SEC_DEFAULTS | datasets.get(SEC, {})

    panel = sections.get("panel")
    running = sections.get("dataset")
    if panel:
        panel, keys = path_and_keys(panel, "panel")
        running = _dataset_name(panel, datasets)
        datasets[running] = merge(datasets.get(running, {"path": panel}), keys)

    changed = {name: merge(entry, changes) | dict(replacements) for name, entry in datasets.items()}
    changed = _add_compared_datasets(changed, datasets, running or "thesis")
    return {"datasets": changed, "dataset": running, "panel": panel}


def _resolve_specs(written: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the user's `specs` over the built-in ones, and `changes` over them all.

    `debiased` starts from what the user wrote for `corrected`.
    """
    built_in = BUILT_IN | {"debiased": written["corrected"] | DEBIASED}
    return {name: entry | changes for name, entry in merge(built_in, written).items()}


def _sec_is_built_in(
    datasets: Mapping[str, Any], panel: Any, replacements: Mapping[str, Any]
) -> bool:
    """Tell whether the name `sec` is free: no dataset or file of the user's has it."""
    if SEC in datasets:
        return not datasets[SEC].get("path") and not datasets[SEC].get("tickers")
    compared = [entry.get("compare_with") for entry in (replacements, *datasets.values())]
    for given in (panel, *compared):
        path = given.get("path") if isinstance(given, Mapping) else given
        if path == SEC:
            if not replacements.get("user_agent") and has_own_source_named_sec():
                return False
        elif path and _dataset_name(path, datasets) == SEC:
            return False
    return True


def _add_compared_datasets(
    changed: Mapping[str, Any], as_written: Mapping[str, Any], running: str
) -> dict[str, Any]:
    """Turn each `compare_with` into the name of a dataset, adding a dataset for a file.

    The other dataset is taken `as_written`: what is set for this run's source, such as its side
    files, is not meant for it.
    """
    datasets = dict(changed)
    known = dict(as_written)
    for name, entry in changed.items():
        if entry.get("compare_with") in NOTHING:
            continue
        path, keys = path_and_keys(entry["compare_with"], "compare_with")
        other = _dataset_name(path, known)
        if other == name and (name == running or keys):
            other = _add_second_reading(name, path, known)
        entry["compare_with"] = other
        if other not in datasets or (name == running and other != running):
            datasets[other] = merge(known.setdefault(other, {"path": path}), keys)
            if datasets[other].get("compare_with") not in list(known):
                datasets[other]["compare_with"] = None  # a file, which this run does not read
    return datasets


def _add_second_reading(name: str, given: Any, known: dict[str, Any]) -> str:
    """Add to `known` a dataset with the same source as `name`, and return its name.

    That lets one file be read in two ways, as with another `keep`. If it is `given` by its path,
    it is read as a copy would be, with none of the settings of `name`.
    """
    if given != name:
        entry = {"path": given}
    elif name in BUILT_IN_DATASETS:
        entry = known[name] | {"path": name}
    elif known[name].get("path"):
        entry = known[name]
    else:
        return name  # it is downloaded, which `Config` refuses
    other = f"{name}_other"
    while other in known:
        other += "_other"
    known[other] = entry
    return other


def path_and_keys(given: Any, where: str) -> tuple[Any, dict[str, Any]]:
    """Split ``{"path": "a.csv", "decimal": "comma"}`` into the path and the other keys."""
    if not isinstance(given, Mapping):
        return given, {}
    if "path" not in given:
        raise InputError(f"{where}.path: this setting is required")
    return given["path"], {key: value for key, value in given.items() if key != "path"}


def split_settings(
    given: Mapping[str, Any], others: Iterable[str] = ()
) -> tuple[dict[str, Any], ...]:
    """Sort flat settings into a source's, a specification's, and `others`."""
    groups = (SourceSettings.model_fields, Specification.model_fields, list(others))
    valid = [key for group in groups for key in group]
    for key in given:
        if key not in valid:
            raise InputError(f"unknown setting '{key}'. {suggest(key, valid)}")
    return tuple({key: given[key] for key in given if key in group} for group in groups)


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Lay `changes` over `base`, section by section, as Snakemake does with --config."""
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if nested else value
    return merged


def _named_entries(
    sections: Mapping[str, Any], section: str, built_in: Mapping[str, Any]
) -> dict[str, Any]:
    """Read a section that has a name for each entry, laid over its built-in entries."""
    entries = sections.get(section, {})
    if not isinstance(entries, Mapping) or not all(
        isinstance(entry, Mapping | None) for entry in entries.values()
    ):
        raise InputError(f"{section}: expected a name for each entry, and its settings below it.")
    return merge(built_in, {str(name): entry or {} for name, entry in entries.items()})


def _dataset_name(panel: Any, datasets: Mapping[str, Any]) -> str:
    """Find the dataset that `panel` names, or make up a free name from the file's."""
    if isinstance(panel, str) and panel in datasets:
        return panel
    paths = _resolved(panel)
    for name, entry in datasets.items():
        if entry.get("path") and _resolved(entry["path"]) == paths:
            return name
    path = paths[0] if len(paths) == 1 else paths[0].parent  # several go by their folder
    while is_pattern(path):  # and so do those of a pattern, however many match
        path = path.parent
    uncompressed = re.sub(r"(?i)(\.\w+)\.(gz|zip)$", r"\1", path.name)  # my.csv.gz → my.csv
    name = Path(uncompressed).stem
    name = re.sub(r"[{}\\]|^\.", "_", name) or "panel"
    while name in datasets:
        name += "_file"
    return name


def _resolved(given: Any) -> list[Path]:
    return [Path(str(p)).resolve() for p in (given if isinstance(given, list | tuple) else [given])]


def _check_known(kind: str, name: str | None, known: Mapping[str, Any]) -> None:
    if name is not None and name not in known:
        raise ValueError(f"unknown {kind} '{name}'. {suggest(name, known)}")
