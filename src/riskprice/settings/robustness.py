"""Settings of the bootstrap, the graded conclusions and the outside comparison."""

from typing import Literal, Self

from pydantic import Field, model_validator

from riskprice.settings.base import Settings
from riskprice.settings.source import Dialect, FilePath
from riskprice.settings.specification import Fraction

MOST_REPLICATES = 100_000
MOST_SPECIFICATIONS = 20_000  # in the grid


class Bootstrap(Settings):
    replicates: int = Field(default=1000, ge=2, le=MOST_REPLICATES)
    level: Fraction = Field(default=0.90, gt=0)
    seed: int = Field(default=2018, ge=0)


class Conclusion(Settings):
    """`rise`: the index is higher in `year` than in `since`. `peak`: it is highest in `year`.
    `less_dispersion`: the CV in `year` is below its mean over the years before and those after.
    """

    claim: str
    test: Literal["rise", "peak", "less_dispersion"]
    year: int
    since: int | None = None

    @model_validator(mode="after")
    def _has_start(self) -> Self:
        if (self.test == "rise") != (self.since is not None):
            raise ValueError("since is needed for the test 'rise', and for no other")
        return self


class Comparison(Dialect):
    path: FilePath
    column: str | None = None
    optional: bool = False
