"""A finished run as its documents see it: its exhibits, its settings and its provenance."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from riskprice.exhibits.catalogue import THESIS_NUMBERS, TOPICS, Topic
from riskprice.exhibits.drawing.printed import PrintedTable
from riskprice.exhibits.private_paths import PrivatePaths
from riskprice.exhibits.results import Results
from riskprice.libraries import list_versions
from riskprice.settings.style import Style


@dataclass(frozen=True)
class Exhibit:
    """A figure or table that a topic's job has made.

    A figure's `content` has its caption, its PNG in base64 as "image", and "why_blank". A table's
    has the fields of a `PrintedTable`. `rendering.render` stores both.
    """

    name: str
    topic: Topic
    spec: str  # empty if it is made once for the dataset
    content: dict[str, Any]

    @property
    def kind(self) -> str:
        return "Figure" if self.name in self.topic.figures else "Table"

    @property
    def folder(self) -> str:
        return f"{self.spec}/" if self.spec else ""

    @property
    def path(self) -> str:
        """Give its path from the dataset's folder, such as ``corrected/figures/firm_count``."""
        return f"{self.folder}{self.kind.lower()}s/{self.name}"

    @property
    def table(self) -> PrintedTable:
        return PrintedTable(**self.content)

    @property
    def is_empty(self) -> bool:
        if self.kind == "Figure":
            return bool(self.content["why_blank"])
        return not self.content["rows"]

    @property
    def in_thesis(self) -> str:
        """Name its counterpart in Nobel (2018), such as "Figure 4.1", if it has one."""
        return f"{self.kind} {THESIS_NUMBERS[self.name]}" if self.name in THESIS_NUMBERS else ""


class FinishedRun:
    """What all documents draw on. Its settings and exhibits name no private folder.

    Attributes
    ----------
    specs
        The names of the dataset's specifications: `other_specs`, and last the `headline_spec`.
    all_exhibits
        Every exhibit that was made.
    exhibits
        The same, less blank figures and tables without rows.
    """

    def __init__(
        self,
        results: Results,
        settings: dict[str, Any],
        exhibits: pd.DataFrame,
        files: list[dict[str, str]],
    ) -> None:
        self.results, self.caveats, self._files = results, results.caveats, files
        self.without_paths = PrivatePaths(settings).remove_from
        self.settings: dict[str, Any] = self.without_paths(settings)
        self.style = Style.parse(settings["figures"])
        self.dataset: str = settings["dataset"]
        self.specs = list(settings["datasets"][self.dataset]["specs"])
        *self.other_specs, self.headline_spec = self.specs
        self.all_exhibits = [
            Exhibit(row.name, TOPICS[row.topic], row.spec, self._parse_content(row.content))
            for row in exhibits.itertuples()
        ]
        self.exhibits = [exhibit for exhibit in self.all_exhibits if not exhibit.is_empty]

    def _parse_content(self, stored: str) -> dict[str, Any]:
        content = json.loads(stored)
        return {
            key: value if key == "image" else self.without_paths(value)
            for key, value in content.items()
        }

    @property
    def counterparts(self) -> list[Exhibit]:
        """List the headline exhibits that have a counterpart in Nobel (2018), in its order."""
        headline = [each for each in self.exhibits if each.spec == self.headline_spec]
        numbered = [each for each in headline if each.in_thesis]
        return sorted(numbered, key=lambda exhibit: exhibit.in_thesis)

    def file_of(self, exhibit: Exhibit) -> str:
        """Name the exhibit's file that LaTeX reads, from the dataset's folder."""
        if exhibit.kind == "Table":
            return f"{exhibit.path}.tex"
        first, *_ = self.style.files(exhibit.name).values()
        return exhibit.folder + first

    def sections(self, exhibits: list[Exhibit]) -> dict[str, list[Exhibit]]:
        """Group exhibits under headings, in the order in which a thesis is likely to need them."""
        counterparts = self.counterparts
        rest = [each for each in exhibits if each not in counterparts]
        others = [spec for spec in self.other_specs if spec != "debiased"]
        headings = {"debiased": "specification debiased"}
        headings[self.headline_spec] = f"further exhibits of specification {self.headline_spec}"
        headings[""] = "checks and comparisons"
        headings |= {spec: f"specification {spec}" for spec in others}
        sections = {f"as in Nobel (2018), specification {self.headline_spec}": counterparts}
        for spec, heading in headings.items():
            sections[heading] = [each for each in rest if each.spec == spec]
        return {
            f"{self.dataset}: {heading}": within for heading, within in sections.items() if within
        }

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """Record enough to repeat the run, but no time, so that two runs give one file."""
        results = self.results
        downloads = results["downloads"].to_dict("records") if "downloads" in results else []
        seeds = {}
        if self.settings["robustness"]:
            seeds["bootstrap"] = self.settings["bootstrap"]["seed"]
        if self.dataset == "simulated":
            seeds["simulation"] = self.settings["datasets"]["simulated"]["seed"]
        return {
            "data": downloads + self._files,
            "seeds": seeds,
            "versions": list_versions(),
            "settings": self.settings,
        }
