"""Draw each firm's σ many times over, and turn the spread of the results into bands."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from riskprice.checks.robustness.bands import compute_bands
from riskprice.checks.robustness.resampling import Sample, replicate
from riskprice.settings.robustness import Bootstrap, Draws
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import publishes


class Replicates(NamedTuple):
    replicates: pd.DataFrame  # a row for each, with a whole series in each cell


def bootstrap(
    solved: pd.DataFrame, spec: Specification, draws: Draws, chunk: tuple[int, int]
) -> Replicates:
    """Draw a share of the replicates.

    `chunk` is this job's number, and the count of the jobs that share the work.
    """
    chunk_number, chunk_count = chunk
    replicate_numbers = range(chunk_number, draws.replicates, chunk_count)
    drawn = replicate(Sample(solved, spec), draws.seed, replicate_numbers)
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
    """Compute bands for the market, its changes, each sector and each firm."""
    drawn = {name: np.stack(rows) for name, rows in replicates.items()}
    return Bands(**compute_bands(Sample(solved, spec), drawn, bootstrap.level, bootstrap.seed))
