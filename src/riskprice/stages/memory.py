"""Run the stages in memory, without Snakemake or files, as `riskprice.estimate` does.

A stage's arguments are found by their names. One that is a data frame is the table of that name,
which another stage makes. Any other is the setting of that name.
"""

from functools import cache
from inspect import signature
from typing import Any, get_type_hints

import pandas as pd

from riskprice.settings.setup import NamedSource, Setup
from riskprice.stages.signatures import RuleError, Stage, find_stage, parse_settings

DEBIASED_PREFIX = "debiased_"  # before a table's name: that table under the debiased specification


class Memory:
    """Runs each stage when one of its tables is first asked for, and keeps what it returns."""

    def __init__(
        self, setup: Setup, source: NamedSource, other_source: NamedSource | None = None
    ) -> None:
        """Take the sources apart from the config, since they may hold data frames."""
        self.setup = setup
        self.source = source
        self._other_source = other_source
        self._results: dict[tuple[Stage, str], Any] = {}  # by stage and specification

    def table(self, name: str, spec: str = "") -> pd.DataFrame:
        """Return a table by its name in the rules. An empty `spec` means the headline one."""
        if name.startswith(DEBIASED_PREFIX):
            name = name.removeprefix(DEBIASED_PREFIX)
            spec = "debiased"
        stage = find_stage(name)
        if spec == self.setup.headline or not _depends_on_spec(stage):
            spec = ""  # so that one result is not computed under two keys
        if (stage, spec) not in self._results:
            self._results[stage, spec] = stage(**self._gather_arguments(stage, spec))
        return getattr(self._results[stage, spec], name)

    def _gather_arguments(self, stage: Stage, spec: str) -> dict[str, Any]:
        types = get_type_hints(stage)
        arguments: dict[str, Any] = {}
        settings: dict[str, Any] = {}
        for name, parameter in signature(stage).parameters.items():
            if parameter.default is None:
                if self._has_optional_table(stage, name, spec):
                    arguments[name] = self.table(name, spec)
            elif name == "source":
                arguments[name] = self.source
            elif name == "other_source" and self._other_source:
                arguments[name] = self._other_source
            elif types[name] is pd.DataFrame:
                arguments[name] = self.table(name, spec)
            else:
                settings[name] = self._look_up_setting(stage, name, spec)
        return arguments | parse_settings(stage, settings)

    def _has_optional_table(self, stage: Stage, name: str, spec: str) -> bool:
        if name == "vintages" and self.setup.spec(spec).real_time:
            return True  # even for a specification that the dataset does not list
        try:
            return self.setup.has(name)
        except KeyError:
            raise RuleError(
                f"The stage {stage.__name__} has the optional argument {name}. Add that name to "
                "Setup.has, which says when it is given."
            ) from None

    def _look_up_setting(self, stage: Stage, name: str, spec: str) -> Any:
        try:
            return self.setup.setting(name, spec)
        except KeyError:
            raise RuleError(
                f"The stage {stage.__name__} takes {name}, which is not a setting. Annotate it as "
                "pd.DataFrame if it is a table, or else add it to Config or to Setup.setting."
            ) from None


@cache
def _depends_on_spec(stage: Stage) -> bool:
    """Check whether a stage takes the specification, or a table that rests on it."""
    types = get_type_hints(stage)
    tables = [name for name in signature(stage).parameters if types.get(name) is pd.DataFrame]
    return "spec" in types or any(_depends_on_spec(find_stage(table)) for table in tables)
