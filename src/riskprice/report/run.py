"""A finished run, as the report sees it."""

import json
import platform
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any

from riskprice.catalogue import STAGES
from riskprice.catalogue.stage import Stage
from riskprice.locations import LIBRARIES
from riskprice.results import Results


@dataclass(frozen=True)
class Exhibit:
    name: str
    topic: Stage
    spec: str  # empty for one that belongs to the dataset
    content: dict[str, Any]

    @property
    def kind(self) -> str:
        return "Figure" if self.name in self.topic.figures else "Table"

    @property
    def home(self) -> str:
        return f"{self.spec}/" if self.spec else ""

    @property
    def path(self) -> str:
        """From the dataset's folder, without a suffix."""
        return f"{self.home}{self.kind.lower()}s/{self.name}"


class Run:
    def __init__(self, results: Results) -> None:
        self.settings: dict[str, Any] = results.settings["recorded"]
        self.results = replace(results, settings={**self.settings, **results.settings})
        self.dataset: str = self.settings["dataset"]
        self.specs = list(self.settings["datasets"][self.dataset]["specs"])
        self.caveats = results.caveats

    def exhibits(self) -> Iterator[Exhibit]:
        for topic in (stage for stage in STAGES.values() if stage.is_topic):
            for spec in dict.fromkeys(self.specs) if topic.per_spec else [""]:
                if (table := f"{spec}/{topic.name}".lstrip("/")) in self.results:
                    for name, content in self.results[table].to_numpy():
                        yield Exhibit(name, topic, spec, json.loads(content))

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """Enough to repeat the run. It holds no time, so that two runs give the same file."""
        results = self.results
        downloads = results["downloads"].to_dict("records") if "downloads" in results else []
        seeds = (
            {"bootstrap": self.settings["bootstrap"]["seed"]} if self.settings["robustness"] else {}
        )
        if self.dataset == "simulated":
            seeds["simulation"] = self.settings["datasets"]["simulated"]["seed"]
        versions = {name: version(name) for name in ("riskprice", *LIBRARIES)}
        return {
            "data": downloads + results.files,
            "seeds": seeds,
            "versions": {"python": platform.python_version(), **versions},
            "settings": self.settings,
        }
