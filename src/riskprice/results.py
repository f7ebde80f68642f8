"""What a stage is given: the tables and settings that it declares."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from riskprice.panel.schema import Caveats
from riskprice.settings.specification import Specification

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Results:
    """Tables are read as ``results["market"]``, and ``"market" in results`` asks if one is there.

    `chunk` is this job's number and the count of jobs, for a stage that several share. `files` has
    the name and SHA-256 of each data file that the stage declares. `folder` is the dataset's.
    """

    load: Callable[[str], pd.DataFrame]
    available: Collection[str]
    settings: Mapping[str, Any]
    chunk: tuple[int, int] = (0, 1)
    files: list[dict[str, str]] = field(default_factory=list)
    folder: Path = Path()

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self:
            raise KeyError(f"the stage does not read {table}, or this dataset has none")
        return self.load(table)

    def __contains__(self, table: str) -> bool:
        return table in self.available

    @cached_property
    def spec(self) -> Specification:
        """Settings that the stage does not declare keep their defaults."""
        return Specification.parse(self.settings["spec"])

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats(**self["caveats"].to_dict("records")[0])
