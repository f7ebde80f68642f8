"""The bootstrap and its bands."""

import numpy as np
import pandas as pd

from riskprice.results import Results, Tables
from riskprice.robustness import bands as limits
from riskprice.robustness.resampling import Sample, replicate


def bootstrap(results: Results) -> Tables:
    draws, (chunk, chunks) = results.settings["draws"], results.chunk
    numbers = range(chunk, draws["replicates"], chunks)
    replicates = replicate(Sample(results["solved"], results.spec), draws["seed"], numbers)
    # A row for each replicate, with a whole series in each cell.
    return {"replicates": pd.DataFrame({name: list(rows) for name, rows in replicates.items()})}


def bands(results: Results) -> Tables:
    replicates = {name: np.stack(rows) for name, rows in results["replicates"].items()}
    settings = results.settings["bootstrap"]
    return limits.bands(
        Sample(results["solved"], results.spec), replicates, settings["level"], settings["seed"]
    )
