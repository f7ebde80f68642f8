"""`Setup`: the config as one dataset sees it. Rules and `estimate` get their settings here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from riskprice.errors import InputError
from riskprice.locations import find_data
from riskprice.settings.config import Config, Dataset
from riskprice.settings.robustness import Comparison
from riskprice.settings.sec import WHO_ASKS
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.settings.unused import describe_unused_settings
from riskprice.settings.validation import Evidence


@dataclass(frozen=True)
class NamedSource:
    """A dataset's source. `origin` is its paths, a built-in name or, in memory, a DataFrame."""

    name: str
    origin: Any
    settings: SourceSettings

    def with_downloads(self, filings: list[Path] | None = None, prices: Any = None) -> Self:
        """Put the downloaded filings, and the DataFrame of prices, in place of their names.

        The first of the `filings` has the company facts. The reader finds the rest beside it.
        """
        origin = filings[0] if filings else self.origin
        settings = self.settings if prices is None else self.settings.with_prices(prices)
        return replace(self, origin=origin, settings=settings)


@dataclass(frozen=True)
class Download:
    """The filers to download: those with these `tickers`, or else each year's `largest`."""

    tickers: tuple[str, ...]
    user_agent: str
    mirror: str | None
    largest: int = 0
    first_year: int | None = None
    last_year: int | None = None


@dataclass(frozen=True)
class Setup:
    """A validated config, and the name of the dataset that is being run."""

    config: Config
    name: str

    @property
    def dataset(self) -> Dataset:
        return self.config.datasets[self.name]

    @property
    def headline(self) -> str:
        """Name the specification that the report leads with: the dataset's last."""
        return self.dataset.specs[-1]

    def spec(self, name: str = "") -> Specification:
        """Return a specification by name; by default the headline one.

        Unless `debiased` is asked for in its own right, it keeps the headline's assumptions, so
        that the two differ in method alone. What is written under `specs.debiased` holds too.
        """
        specs = self.config.specs
        if name != "debiased" or name in self.dataset.specs:
            return specs[name or self.headline]
        base = specs["corrected" if self.headline == "as_published" else self.headline]
        written = self.config.written_under_spec(name)
        # An assumption at the top level overrules the written one. A method there does not, since
        # it is meant for the headline.
        assumptions = {key: getattr(specs[name], key) for key in written}
        method = {key: written.get(key, default) for key, default in DEBIASED.items()}
        if assumptions.get("rate") == base.rate:
            del assumptions["rate"]  # which keeps the headline's column and unit for it
        return base.changed(assumptions | method, "specs.debiased")

    def has(self, part: str) -> bool:
        """Tell whether an optional part of the study, such as "returns", applies."""
        evidence = self.evidence
        parts = {
            "filings": self.config.is_downloaded(self.name),
            "downloaded_prices": self.dataset.downloads_prices,
            "monthly": self.dataset.has_prices,
            "vintages": self._varies_in_real_time,  # the panel as it was known in each year
            "real_time": self.spec().real_time or evidence.returns or self.name == "thesis",
            "robustness": self.config.robustness,
            "outside": self.comparisons,
            "other_dataset": self.dataset.compare_with,
            "replication": self.name == "thesis",
            "markets": evidence.paths(),
            "returns": evidence.returns,
            "quotes": evidence.quotes,
            "credit_markets": evidence.quotes or evidence.ratings,
        }
        if part not in parts:
            raise KeyError(
                f"A rule or a topic of exhibits names the part '{part}', which Setup.has in "
                f"settings/setup.py lacks. Add it there, or choose from {', '.join(parts)}."
            )
        return bool(parts[part])

    @cached_property
    def _varies_in_real_time(self) -> bool:
        """Tell whether a specification, a scenario or the grid is in real time."""
        specs = [self.spec(name) for name in (*self.dataset.specs, "debiased")]
        specs += map(Specification.parse, self.config.scenarios.values())
        in_grid = self.config.robustness and "real_time" in self.config.grid
        return in_grid or any(spec.real_time for spec in specs)

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """Return the outside series, less the optional ones that are not found."""
        entries = self.config.comparisons if self.config.robustness else {}
        return {
            n: entry for n, entry in entries.items() if not entry.optional or find_data(entry.path)
        }

    @cached_property
    def evidence(self) -> Evidence:
        """Return the market data, less the optional files that are not found."""
        return Evidence.parse(self.dataset.model_dump(include=set(Evidence.model_fields))).found()

    @cached_property
    def lacking(self) -> dict[str, list[str]]:
        """Map each setting whose part is skipped for want of data to the files that are not found.

        The list is empty if the setting names no file.
        """
        dataset, evidence = self.dataset, self.evidence
        lacking: dict[str, list[Any]] = {}
        if not self.has("monthly"):
            lacking["prices"] = [dataset.prices]
        if not evidence.returns:
            lacking["returns"] = [dataset.returns]
        elif not evidence.factors:
            lacking["factors"] = [dataset.factors]
        if not evidence.quotes:
            lacking["quotes"] = list(dataset.quotes)
        if not evidence.ratings:
            lacking["ratings"] = [dataset.ratings]
        unfound = [e for name, e in self.config.comparisons.items() if name not in self.comparisons]
        if unfound and self.config.robustness:
            lacking["comparisons"] = unfound
        return {key: [str(file.path) for file in files if file] for key, files in lacking.items()}

    def setting(self, name: str, spec: str = "", chunk: str = "") -> Any:
        """Look up a rule's parameter or a stage's argument by its name, as plain data.

        It is a section of the config, or one of the views below. `spec` and `chunk` are the job's.
        """
        views: dict[str, Callable[[], Any]] = {
            "spec": lambda: self.spec(spec).model_dump(),
            "chunk": lambda: [int(chunk or 0), self.config.chunks],
            "source": lambda: self._source(self.name),
            "other_source": lambda: self._source(self.other_dataset),
            "debiased": lambda: self.spec("debiased").model_dump(),
            "names": lambda: {"dataset": self.name, "spec": spec or self.headline},
            "download": self._download,
            "evidence": lambda: self.evidence.model_dump(mode="json"),
            # The bootstrap's settings, less the level, which does not bear on what is drawn.
            "draws": lambda: self.config.bootstrap.model_dump(exclude={"level"}),
            "as_published": lambda: self.config.specs["as_published"].model_dump(),
            "lacking": lambda: self.lacking,
            "unused": lambda: describe_unused_settings(self),
            "recorded": lambda: self._recorded,
        }
        if name in views:
            return views[name]()
        if name not in self._recorded:
            raise KeyError(
                f"A rule or a topic of exhibits lists the setting '{name}', which Setup.setting in "
                "settings/setup.py lacks. Add it to the config, or choose from "
                f"{', '.join(sorted({*views, *self._recorded}))}."
            )
        return self._recorded[name]

    @property
    def other_dataset(self) -> str:
        if not self.dataset.compare_with:
            raise InputError(f"{self.name} has no dataset to be compared with. Set compare_with.")
        return self.dataset.compare_with

    def _download(self) -> dict[str, Any]:
        dataset, keys = self.dataset, {"tickers", "user_agent", "mirror"}
        if not self.has("filings"):
            raise InputError(f"{self.name} has nothing to download. Set its tickers.")
        if dataset.tickers:
            return dataset.model_dump(mode="json", include=keys)
        if "@" not in (dataset.user_agent or ""):
            raise InputError(
                f"user_agent: the dataset {self.name} is downloaded, and {WHO_ASKS}. Add "
                '--set user_agent="Your Name you@example.org", with your own.'
            )
        if not dataset.largest:
            raise InputError(f"largest: the dataset {self.name} needs a number, such as 500.")
        return dataset.model_dump(
            mode="json", include=keys | {"largest", "first_year", "last_year"}
        )

    def _source(self, name: str) -> dict[str, Any]:
        entry = self.config.datasets[name].model_dump(mode="json")
        settings = {key: entry[key] for key in SourceSettings.model_fields}
        return {"name": name, "origin": entry["path"] or name, "settings": settings}

    @cached_property
    def _recorded(self) -> dict[str, Any]:
        """Gather all that bears on this dataset's results, in the form of a config file."""
        elsewhere = {"dataset", "panel", "spec", "results", "chunks", "user"}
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
                section: [
                    entry.model_dump(mode="json")
                    for entry in getattr(self.config, section)
                    if not entry.datasets or self.name in entry.datasets
                ]
                for section in ("events", "guarantees")
            },
        }
