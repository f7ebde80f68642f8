"""Settings of the bootstrap, the graded conclusions and the outside comparison."""

from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from riskprice.settings.base import Settings
from riskprice.settings.files import SeriesFile
from riskprice.settings.specification import Fraction

MOST_REPLICATES = 100_000
MOST_SPECIFICATIONS = 20_000  # in the grid


class Bootstrap(Settings):
    replicates: int = Field(default=1000, ge=2, le=MOST_REPLICATES)
    level: Fraction = Field(default=0.90, gt=0)
    seed: int = Field(default=2018, ge=0)


@dataclass(frozen=True)
class Draws:
    """The bootstrap's settings that decide what is drawn, so that a new `level` draws nothing."""

    replicates: int
    seed: int


class Conclusion(Settings):
    """A claim about the index, and the test that checks it under each specification.

    - `rise`: the index is higher in `year` than in `since`.
    - `peak`: it is highest in `year`.
    - `low`: it is lowest in `year`, or if none is given in the last.
    - `less_dispersion`: the coefficient of variation in `year` is below its mean over the years
      before and those after.
    - `less_deviation`: the same holds for the standard deviation.
    """

    claim: str
    test: Literal["rise", "peak", "low", "less_dispersion", "less_deviation"]
    year: int | None = None
    since: int | None = None

    @model_validator(mode="after")
    def _has_years(self) -> Self:
        if (self.test == "rise") != (self.since is not None):
            raise ValueError("since is needed for the test 'rise', and for no other")
        if self.year is None and self.test != "low":
            raise ValueError(f"year is needed for the test '{self.test}'")
        return self


class Comparison(SeriesFile):
    """An outside series, such as the VIX, that the index is compared with."""

    optional: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given
