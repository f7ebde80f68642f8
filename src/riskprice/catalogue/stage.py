"""What a stage declares."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from riskprice.settings.setup import Setup
from riskprice.settings.specification import Specification

Files = Callable[[Setup, Specification], Iterable[str | Path]]


@dataclass(frozen=True)
class Stage:
    """A rule of the workflow: a function from `Results` to named tables, or a topic of exhibits.

    The function sees only the tables and settings declared here, so it cannot come to depend on
    one whose change would not rerun it.

    Attributes
    ----------
    name, about
        The rule's name and description. A function has the stage's name too.
    module
        Where the function is, or a topic's functions, one for each figure and table.
    reads
        Tables of other stages. Those of a stage that does not apply are absent. ``debiased/market``
        is a table of the specification `debiased`, and ``*/market`` that of each one asked for.
    publishes, keeps
        Tables that people get as CSV too, and tables that only later stages read.
    documents
        Other files, from the dataset's folder.
    figures, sheets
        A topic's figures and tables. Each name maps to its number in the thesis, if it has one.
    per_spec
        Whether it runs for each specification, or once with the headline one.
    choices
        The settings of the specification that it reads; by default all.
    settings
        The other settings that it reads, as `Setup.settings` names them.
    files
        The data files that it reads.
    when
        Whether it applies to a dataset.
    thin_years
        Whether its figures see the years in which `market`, which it must then read, has few firms.
    chunked
        Whether `chunks` jobs share it. A reader gets their tables one below the other.
    local
        Whether it must run where Snakemake does, and not on a cluster's node.
    """

    name: str
    module: str
    about: str
    reads: tuple[str, ...] = ()
    publishes: tuple[str, ...] = ()
    keeps: tuple[str, ...] = ()
    documents: tuple[str, ...] = ()
    figures: Mapping[str, str] = field(default_factory=dict, hash=False)
    sheets: Mapping[str, str] = field(default_factory=dict, hash=False)
    per_spec: bool = True
    choices: tuple[str, ...] = tuple(Specification.model_fields)
    settings: tuple[str, ...] = ()
    files: Files = lambda setup, spec: ()
    when: Callable[[Setup], object] = lambda setup: True
    thin_years: bool = True
    chunked: bool = False
    local: bool = False

    @property
    def is_topic(self) -> bool:
        return bool(self.figures or self.sheets)

    @property
    def tables(self) -> tuple[str, ...]:
        """All that it makes. A topic's table, under its own name, is what the report shows."""
        return (*self.publishes, *self.keeps, *[self.name] * self.is_topic)

    def function(self, name: str | None = None) -> Callable[..., Any]:
        return getattr(import_module(f"riskprice.{self.module}"), name or self.name)

    def given(self, setup: Setup, spec: Specification) -> dict[str, Any]:
        """The settings that it reads, as plain data."""
        names = (*self.settings, *["figures"] * bool(self.figures))
        return {"spec": spec.model_dump(include=set(self.choices)), **setup.settings(names)}


def named(*names: str) -> dict[str, str]:
    """Exhibits that have no number in the thesis."""
    return dict.fromkeys(names, "")


def robust(setup: Setup) -> bool:
    return setup.config.robustness
