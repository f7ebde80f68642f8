"""The config as one dataset sees it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from riskprice.locations import find_data
from riskprice.settings.config import Config, Dataset
from riskprice.settings.robustness import Comparison
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.settings.validation import Evidence


@dataclass(frozen=True)
class Setup:
    config: Config
    name: str

    @property
    def dataset(self) -> Dataset:
        return self.config.datasets[self.name]

    @property
    def headline(self) -> str:
        return self.dataset.specs[-1]

    def spec(self, name: str = "") -> Specification:
        """A specification by name; by default the headline one.

        Unless `debiased` is asked for in its own right, it keeps the headline's assumptions, so
        that the two differ in method alone.
        """
        specs = self.config.specs
        if name != "debiased" or name in self.dataset.specs:
            return specs[name or self.headline]
        base = specs["corrected" if self.headline == "as_published" else self.headline]
        own = {
            key: value for key, value in specs[name] if value != getattr(specs["corrected"], key)
        }
        return base.changed(own | DEBIASED)

    @property
    def needs_vintages(self) -> bool:
        """Whether anything is estimated in real time."""
        config = self.config
        specs = [self.spec(name) for name in (*self.dataset.specs, "debiased")]
        specs += map(Specification.parse, config.scenarios.values())
        in_grid = config.robustness and "real_time" in config.grid
        return in_grid or bool(self.evidence.returns) or any(spec.real_time for spec in specs)

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """The outside series, less the optional ones that are not found."""
        entries = self.config.comparisons if self.config.robustness else {}
        return {
            n: entry for n, entry in entries.items() if not entry.optional or find_data(entry.path)
        }

    @cached_property
    def evidence(self) -> Evidence:
        """The market data, less the optional files that are not found."""
        return Evidence.parse(self.dataset.model_dump(include=set(Evidence.model_fields))).found()

    def settings(self, names: Iterable[str]) -> dict[str, Any]:
        """As plain data: sections of the config, or these views of it."""
        views: dict[str, Callable[[], Any]] = {
            "source": lambda: self._source(self.name),
            "other_source": lambda: self._source(str(self.dataset.compare_with)),
            "debiased": lambda: self.spec("debiased").model_dump(),
            "names": lambda: {"dataset": self.name, "spec": self.headline},
            "download": lambda: self.dataset.model_dump(
                mode="json", include={"tickers", "user_agent", "mirror"}
            ),
            "evidence": lambda: self.evidence.model_dump(mode="json"),
            "draws": lambda: self.config.bootstrap.model_dump(exclude={"level"}),
            "as_published": lambda: self.config.specs["as_published"].model_dump(),
            "recorded": lambda: self._recorded,
        }
        return {name: views[name]() if name in views else self._recorded[name] for name in names}

    def _source(self, name: str) -> dict[str, Any]:
        entry = self.config.datasets[name].model_dump(mode="json")
        settings = {key: entry[key] for key in SourceSettings.model_fields}
        return {"name": name, "origin": entry["path"] or name, "settings": settings}

    @cached_property
    def _recorded(self) -> dict[str, Any]:
        """All that bears on this dataset's results, in the form of a config file."""
        elsewhere = {"dataset", "panel", "spec", "results", "chunks"}
        whole = self.config.model_dump(mode="json", exclude=elsewhere)
        return whole | {
            "dataset": self.name,
            "datasets": {
                name: whole["datasets"][name]
                for name in (self.name, self.dataset.compare_with)
                if name
            },
            "specs": {n: self.spec(n).model_dump() for n in (*self.dataset.specs, "debiased")},
            "comparisons": {name: whole["comparisons"][name] for name in self.comparisons},
            **{
                section: [e for e in whole[section] if e["dataset"] in (None, self.name)]
                for section in ("events", "guarantees")
            },
        }
