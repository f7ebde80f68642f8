"""The bootstrap and its bands."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.checks.robustness import bands as limits
from riskprice.checks.robustness.resampling import Sample, replicate
from riskprice.settings.robustness import Bootstrap
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import publishes


class Replicates(NamedTuple):
    replicates: pd.DataFrame  # a row for each, with a whole series in each cell


def bootstrap(
    solved: pd.DataFrame, spec: Specification, draws: Bootstrap, chunk: tuple[int, int]
) -> Replicates:
    """`chunk` is this job's number, and the count of the jobs that share the work."""
    number, count = chunk
    drawn = replicate(Sample(solved, spec), draws.seed, range(number, draws.replicates, count))
    return Replicates(pd.DataFrame({name: list(rows) for name, rows in drawn.items()}))


class Bands(NamedTuple):
    market_bands: pd.DataFrame
    change_bands: pd.DataFrame
    sector_bands: pd.DataFrame
    firm_bands: pd.DataFrame


@publishes("market_bands", "change_bands", "sector_bands", "firm_bands", per_spec=True)
def bands(
    solved: pd.DataFrame, replicates: pd.DataFrame, spec: Specification, bootstrap: Bootstrap
) -> Bands:
    drawn = {name: np.stack(rows) for name, rows in replicates.items()}
    return Bands(
        **limits.compute_bands(Sample(solved, spec), drawn, bootstrap.level, bootstrap.seed)
    )
