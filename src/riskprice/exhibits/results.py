"""What an exhibit, or the report, may draw on."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from riskprice.clean import Caveats
from riskprice.settings.specification import Specification


@dataclass(frozen=True)
class Results:
    """Tables are read as ``results["market"]``, and ``"market" in results`` asks if one is there.

    In memory, `load` computes a table when it is first read. So one figure does not wait for the
    bootstrap that another figure of its topic needs.
    """

    load: Callable[[str], pd.DataFrame]
    available: Collection[str]
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, **given: Any) -> Self:
        """From a rule's tables and settings, by name."""
        tables = {name: each for name, each in given.items() if isinstance(each, pd.DataFrame)}
        settings = {name: each for name, each in given.items() if name not in tables}
        return cls(tables.__getitem__, tables, settings)

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self:
            raise KeyError(f"the rule does not read {table}, or this dataset has none")
        return self.load(table)

    def __contains__(self, table: str) -> bool:
        return table in self.available

    @cached_property
    def spec(self) -> Specification:
        return Specification.parse(self.settings["spec"])

    @cached_property
    def debiased(self) -> Specification:
        """The specification of the tables named ``debiased_…``, which a config may have changed."""
        return Specification.parse(self.settings["debiased"])

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats(**self["caveats"].to_dict("records")[0])
