"""How often a bootstrap band covers its estimator's median, by simulation: `make band-coverage`.

The firms and their prices stay fixed. Each trial gives them new histories of growth from a known
σ, and makes bands from that history alone. The target is the estimator's median over many more.
"""

import sys

import numpy as np
import pandas as pd

import riskprice
from riskprice.checks.robustness.bands import compute_bands
from riskprice.checks.robustness.resampling import Sample, estimate_volatilities, replicate
from riskprice.clean.statements.simulated import growth_shocks
from riskprice.clean.statements.thesis import NAME
from riskprice.locations import find_data
from riskprice.models.firm import Array
from riskprice.progress import tracked
from riskprice.settings.specification import Specification

LEVEL = 0.9
HISTORIES = 2000  # from which the targets are found


def coverage(
    firm_years: pd.DataFrame,
    estimator: str,
    trials: int,
    replicates: int,
    seed: int,
    fat_tails: bool = False,
) -> pd.Series:
    """The share of bands that cover their target, over trials, years, sectors and firms."""
    rng = np.random.default_rng(seed)
    sample = Sample(firm_years, Specification.parse({"volatility": estimator}))
    true_sigma, absent = sample.sigma, np.isnan(sample.growth[0])

    def history() -> Array:
        shocks = growth_shocks(rng, *absent.shape)
        if fat_tails:  # Student's t with 5 degrees of freedom, at unit variance
            shocks *= np.sqrt(3 / rng.chisquare(5, absent.shape))
        return np.where(absent, np.nan, true_sigma[:, None] * shocks)

    sigmas = estimate_volatilities(np.array([history() for _ in range(HISTORIES)]), estimator)
    targets = {name: np.median(values, axis=0) for name, values in sample.series(sigmas).items()}
    targets["firm_mbar"] = sample.mbar(np.median(sigmas, axis=0))

    covered = []
    for trial in tracked(range(trials), "Trials"):
        sample.growth = [history()]
        sample.sigma = estimate_volatilities(sample.growth[0], estimator)
        tables = compute_bands(sample, replicate(sample, seed + trial, range(replicates)), LEVEL)
        shares = {}
        for name, target in targets.items():
            scope, series = name.split("_")
            low, high = (tables[f"{scope}_bands"][f"{series}_{end}"] for end in ("low", "high"))
            shares[name] = ((low <= target) & (target <= high))[~np.isnan(target)].mean()
        covered.append(shares)
    return pd.DataFrame(covered).mean()


if __name__ == "__main__":
    dataset = "thesis" if find_data(NAME) else "simulated"
    trials = int(sys.argv[1]) if sys.argv[1:] else 400
    rows = riskprice.estimate(dataset).firm_years
    print(f"Firms and prices of the dataset {dataset}; {trials} trials of 300 replicates.")
    cases = [(name, False) for name in ("huber_weighted", "huber_scale", "sample_std", "shrunk")]
    for estimator, fat_tails in [*cases, ("huber_weighted", True)]:
        shares = coverage(rows, estimator, trials, 300, 90_000, fat_tails)
        shown = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
        print(f"{estimator}, {'t(5)' if fat_tails else 'normal'} shocks: {shown}", flush=True)
