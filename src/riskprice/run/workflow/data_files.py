"""List the data files that the settings name for each purpose, such as ``source_files``.

A rule asks for them with ``study.data(purpose)``. A *name* is a file or a folder as the settings
give it, or a match of their patterns. It need not exist yet, since a user's own rule may
make it.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from riskprice.clean import thesis_panel
from riskprice.locations import (
    BUNDLED,
    SURVEY_GROWTH,
    YEAR_END_YIELDS,
    is_pattern,
    locate_all,
    result_files,
)
from riskprice.settings.config import BUILT_IN_DATASETS
from riskprice.settings.files import File, named_files, series_file
from riskprice.settings.setup import Setup
from riskprice.settings.specification import BUNDLED_GROWTH, BUNDLED_YIELDS, Specification

DataName = str | Path
BUNDLED_SERIES = dict.fromkeys(BUNDLED_YIELDS, YEAR_END_YIELDS) | {BUNDLED_GROWTH: SURVEY_GROWTH}


def list_data_names(purpose: str, setup: Setup, spec: str = "") -> list[DataName]:
    """List the names for one of the `PURPOSES`, each once. A pattern gives its matches of today."""
    names: list[DataName] = []
    for name in PURPOSES[purpose](setup, setup.spec(spec)):
        names += locate_all(name) if is_pattern(name) else [name]
    return list(dict.fromkeys(names))


def _name_source(setup: Setup, dataset_name: str) -> list[DataName]:
    """Name a dataset's source and its side files."""
    dataset = setup.config.datasets[dataset_name]
    origin = dataset.path or dataset_name
    names: list[DataName] = [thesis_panel()] if origin == "thesis" else []
    names += named_files(None if origin in BUILT_IN_DATASETS else dataset.path, dataset)
    return names + _name_with_layouts(dataset.side_files().values())


def _name_with_layouts(files: Iterable[File]) -> list[DataName]:
    """Name each declared file, and any file of its layout."""
    return [name for file in files for name in named_files(file.path, file)]


def _name_series(spec: Specification, variants: Iterable[Mapping[str, Any]] = ()) -> list[DataName]:
    """Name the files of yields and of yearly growth that a specification or its variants use."""
    specs = [spec, *map(Specification.parse, variants)]
    series = [name for each in specs for name in each.series()]
    bundled = [BUNDLED_SERIES[name] for name in series if name in BUNDLED_SERIES]
    users_files = [series_file(name) for name in series if name not in BUNDLED_SERIES]
    return [*bundled, *_name_with_layouts(users_files)]


def _name_grid_series(setup: Setup, spec: Specification) -> list[DataName]:
    grid = setup.config.grid
    variants = [{setting: value} for setting in grid for value in grid[setting]]
    return _name_series(spec, variants)


def _name_other_source(setup: Setup, _: Specification) -> list[DataName]:
    """Name the results to compare with, or else the files from which those are estimated."""
    finished_results = result_files(setup.config.datasets[setup.other_dataset].path)
    if finished_results:
        return list(finished_results)
    return [*_name_source(setup, setup.other_dataset), *_name_series(setup.spec("debiased"))]


def _name_thesis_files(setup: Setup, _: Specification) -> list[DataName]:
    """Name the thesis's published values, and the series with which they are recomputed."""
    published = sorted(BUNDLED.glob("thesis_*"))
    return [*published, YEAR_END_YIELDS, *_name_series(setup.config.specs["as_published"])]


def _name_all_files(setup: Setup, _: Specification) -> list[DataName]:
    """Name all that a whole run reads, in the order in which the provenance lists it."""
    purposes = ["source_files", "series_files", "scenario_files"]
    if setup.has("other_dataset"):
        purposes.append("other_source_files")
    if setup.has("replication"):
        purposes.append("thesis_files")
    if setup.has("robustness"):
        purposes.append("grid_files")
    purposes += ["outside_files", "market_files"]

    names = []
    for purpose in purposes:
        for spec in (*setup.dataset.specs, "debiased"):
            names += list_data_names(purpose, setup, spec)
    return names


PURPOSES: dict[str, Callable[[Setup, Specification], Iterable[DataName]]] = {
    "source_files": lambda setup, _: _name_source(setup, setup.name),
    "other_source_files": _name_other_source,
    "series_files": lambda _, spec: _name_series(spec),
    "scenario_files": lambda setup, spec: _name_series(spec, setup.config.scenarios.values()),
    "grid_files": _name_grid_series,
    "thesis_files": _name_thesis_files,
    "outside_files": lambda setup, _: _name_with_layouts(setup.comparisons.values()),
    "market_files": lambda setup, _: setup.evidence.paths(),
    "all_files": _name_all_files,
}
