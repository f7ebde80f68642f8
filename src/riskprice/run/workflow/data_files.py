"""The data files that rules read, as the settings name them."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from riskprice.clean import files_in, thesis_panel
from riskprice.locations import BUNDLED, SURVEY_GROWTH, YEAR_END_YIELDS, locate, result_files
from riskprice.settings.files import File, named_files, series_file
from riskprice.settings.setup import Setup
from riskprice.settings.specification import BUNDLED_GROWTH, BUNDLED_YIELDS, Specification

Name = str | Path  # of a file or a folder, which need not exist yet
BUNDLED_SERIES = dict.fromkeys(BUNDLED_YIELDS, YEAR_END_YIELDS) | {BUNDLED_GROWTH: SURVEY_GROWTH}


def names_of(kind: str, setup: Setup, spec: str = "") -> list[Name]:
    """What the rule's input `kind` names, such as ``source_files``."""
    return list(dict.fromkeys(KINDS[kind](setup, setup.spec(spec))))


def files_of(names: Iterable[Name]) -> list[Path]:
    """Every file that the names stand for. Each must exist."""
    return list(dict.fromkeys(file for name in names for file in files_in(locate(name))))


def _source(setup: Setup, name: str) -> list[Name]:
    dataset = setup.config.datasets[name]
    names: list[Name] = [thesis_panel()] if name == "thesis" else []
    names += named_files(dataset.path, dataset)
    return names + _declared(dataset.side_files().values())


def _declared(files: Iterable[File]) -> list[Name]:
    return [name for file in files for name in named_files(file.path, file)]


def _series(spec: Specification, variants: Iterable[Mapping[str, Any]] = ()) -> list[Name]:
    """The yields and the yearly growth of a specification, and of changes to it."""
    specs = [spec, *map(Specification.parse, variants)]
    names = [name for each in specs for name in each.series()]
    own = _declared(series_file(name) for name in names if name not in BUNDLED_SERIES)
    return [*(BUNDLED_SERIES[name] for name in names if name in BUNDLED_SERIES), *own]


def _grid(setup: Setup, spec: Specification) -> list[Name]:
    grid = setup.config.grid
    return _series(spec, ({key: value} for key in grid for value in grid[key]))


def _other_source(setup: Setup, _: Specification) -> list[Name]:
    """Unless it is a finished study, it is estimated under the debiased specification too."""
    if stored := result_files(setup.config.datasets[setup.other_dataset].path):
        return list(stored)
    return [*_source(setup, setup.other_dataset), *_series(setup.spec("debiased"))]


def _thesis(setup: Setup, _: Specification) -> list[Name]:
    published = sorted(BUNDLED.glob("thesis_*"))
    return [*published, YEAR_END_YIELDS, *_series(setup.config.specs["as_published"])]


def _all(setup: Setup, _: Specification) -> list[Name]:
    kinds = ["source_files", "series_files", "scenario_files"]
    for part, kind in (
        ("other_dataset", "other_source_files"),
        ("replication", "thesis_files"),
        ("robustness", "grid_files"),
    ):
        if setup.has(part):
            kinds.append(kind)
    kinds += ["outside_files", "market_files"]
    specs = (*setup.dataset.specs, "debiased")
    return [name for kind in kinds for spec in specs for name in names_of(kind, setup, spec)]


KINDS: dict[str, Callable[[Setup, Specification], Iterable[Name]]] = {
    "source_files": lambda setup, _: _source(setup, setup.name),
    "other_source_files": _other_source,
    "series_files": lambda _, spec: _series(spec),
    "scenario_files": lambda setup, spec: _series(spec, setup.config.scenarios.values()),
    "grid_files": _grid,
    "thesis_files": _thesis,
    "outside_files": lambda setup, _: _declared(setup.comparisons.values()),
    "market_files": lambda setup, _: setup.evidence.paths(),
    "all_files": _all,
}
