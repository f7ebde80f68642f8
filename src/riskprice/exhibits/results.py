"""The result tables and the settings that an exhibit's function, or the report, may read."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn, Self

import pandas as pd

from riskprice.clean import Caveats
from riskprice.exhibits.catalogue import CATALOGUE_FILE, CatalogueError, Topic, suggest
from riskprice.settings.specification import Specification


@dataclass(frozen=True)
class Results:
    """Result tables by name, and settings.

    Read a table as ``results["market"]``, and a setting as ``results.settings["grid"]``. For a
    table that only some runs have, first ask ``"market_bands" in results``.

    Attributes
    ----------
    load
        Returns a table, given its name. In Python it computes a table when that is first read, so
        one figure does not wait for the bootstrap that another figure of its topic needs.
    available
        The names of the tables that may be read.
    settings
        The settings that may be read.
    topic
        The topic that reads them, for error messages. There is none if the report reads them.
    """

    load: Callable[[str], pd.DataFrame]
    available: Collection[str]
    settings: Mapping[str, Any]
    topic: Topic | None = None

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Sort a rule's arguments into tables and settings."""
        tables = {name: each for name, each in given.items() if isinstance(each, pd.DataFrame)}
        settings = {name: each for name, each in given.items() if name not in tables}
        return cls(tables.__getitem__, tables, settings)

    def read_by(self, topic: Topic) -> Self:
        """Make a copy whose errors say what the topic's entry in the catalogue lacks."""
        return replace(self, topic=topic, settings=_TopicSettings(self.settings, topic))

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self:
            raise CatalogueError(self._explain_absence(table))
        return self.load(table)

    def __contains__(self, table: str) -> bool:
        return table in self.available

    @cached_property
    def spec(self) -> Specification:
        return Specification.parse(self.settings["spec"])

    @property
    def spec_name(self) -> str:
        """Name the specification that `spec` holds: the job's own, or else the headline one."""
        return str(self.settings["names"]["spec"])

    @cached_property
    def debiased(self) -> Specification:
        """Parse the specification of the tables named ``debiased_…``, which a config can change."""
        return Specification.parse(self.settings["debiased"])

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats(**self["caveats"].to_dict("records")[0])

    def _explain_absence(self, table: str) -> str:
        topic, hint = self.topic, suggest(table, self.available)
        ask_first = f'If only some runs have it, first ask `"{table}" in results`.'
        if topic is None:
            return (
                f"The report reads the table '{table}', which it was not given.{hint} Add it to "
                f"the input of write_report in workflow/rules/report.smk. {ask_first}"
            )
        if table in (*topic.reads, *topic.reads_if_robust):
            return f"{topic.name} reads the table '{table}', which this run lacks. {ask_first}"
        return (
            f"{topic.name} reads the table '{table}', which it does not list.{hint} Add it to that "
            f"topic's `reads` in {CATALOGUE_FILE}."
        )


class _TopicSettings(dict[str, Any]):
    """The settings that a topic lists. Reading any other says where to list it."""

    def __init__(self, settings: Mapping[str, Any], topic: Topic) -> None:
        super().__init__(settings)
        self._topic = topic

    def __missing__(self, name: str) -> NoReturn:
        raise CatalogueError(
            f"{self._topic.name} reads the setting '{name}', which it does not list."
            f"{suggest(name, self)} Add it to that topic's `settings` in {CATALOGUE_FILE}."
        )
