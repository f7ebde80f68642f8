"""The debiased index and its band against the truth, by simulation: `make band-coverage`.

Each trial is a whole simulated panel from one of `worlds`, put through the filters. The truth is
the index of the kept firms at their true m̄.
"""

import sys
import zlib

import numpy as np
import pandas as pd
from worlds import FIRMS, HARDER_WORLDS, SECTOR_WORLDS, WORLDS, World, simulate

from riskprice.checks.robustness.bands import compute_interval
from riskprice.checks.robustness.resampling import Sample, replicate
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms, kept_firms
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.solve.firm_years import solve_firm_years

LEVEL = 0.9
REPLICATES = 200
FIRMS_IN_SECTOR = 50
SEED = 200_000  # the method was developed on other seeds
SPEC = Specification.parse(DEBIASED)
RIVALS = {name: SPEC.changed({"volatility": name}) for name in ("huber_weighted", "shrunk")}


def trial(panel: pd.DataFrame, seed: int, replicates: int) -> dict[str, float]:
    """The errors of one panel's indices, and whether the band covers the truth."""
    statistics = measure_firms(panel)
    sample, true_mbar = _solve(panel, statistics)
    truth = sample.market.index(true_mbar, SPEC.index)
    index = sample.market.index(sample.rows["mbar"].to_numpy(), SPEC.index)

    drawn = replicate(sample, seed, range(replicates))["market_mbar"]
    low, high = compute_interval(index, drawn, LEVEL, from_posterior=True)
    crisis = len(truth) // 2
    rise, drawn_rise, true_rise = (np.diff(each)[..., crisis - 1] for each in (index, drawn, truth))
    least, most = compute_interval(rise, drawn_rise, LEVEL, from_posterior=True)

    found = {
        "bias": (index / truth).mean() - 1,
        "level": ((low <= truth) & (truth <= high)).mean(),
        "change": float(least <= true_rise <= most),
        "width": ((high - low) / truth).mean(),
    }
    for name, spec in RIVALS.items():
        sigma = kept_firms(judge_firms(statistics, spec))["sigma"].to_numpy()
        found[name] = (sample.market.index(sample.mbar(sigma), SPEC.index) / truth).mean() - 1
    return found


def sector_trial(panel: pd.DataFrame, seed: int, replicates: int) -> pd.DataFrame:
    """The error of each sector's index in each year, and whether its band covers the truth."""
    sample, true_mbar = _solve(panel, measure_firms(panel))
    truth = sample.sectors.index(true_mbar, SPEC.index)
    index = sample.sectors.index(sample.rows["mbar"].to_numpy(), SPEC.index)
    drawn = replicate(sample, seed, range(replicates))["sector_mbar"]
    low, high = compute_interval(index, drawn, LEVEL, from_posterior=True)
    is_covered = (low <= truth) & (truth <= high)
    return sample.sectors.keys[["sector"]].assign(bias=index / truth - 1, level=is_covered)


def _solve(panel: pd.DataFrame, statistics: pd.DataFrame) -> tuple[Sample, np.ndarray]:
    """The kept firms under the debiased specification, and the true m̄ of their rows."""
    sample = Sample(solve_firm_years(panel, judge_firms(statistics, SPEC, panel), SPEC), SPEC)
    return sample, sample.rows[["firm", "year"]].merge(panel)["true_mbar"].to_numpy()


def measure_sectors(
    world: World, trials: int, seed: int, replicates: int = REPLICATES
) -> pd.DataFrame:
    """Each sector's means over trials, from the calmest sector to the most volatile."""
    rng, firms = np.random.default_rng(seed), FIRMS_IN_SECTOR * world.sectors
    found = pd.concat(
        sector_trial(simulate(rng, world, firms), seed + n, replicates) for n in range(trials)
    )
    return found.groupby("sector").mean()


def measure(
    world: World, trials: int, seed: int, replicates: int = REPLICATES, firms: int = FIRMS
) -> pd.Series:
    """The means over trials, and as `spread` the standard deviation of the index's error."""
    rng = np.random.default_rng(seed)
    found = pd.DataFrame(
        trial(simulate(rng, world, firms), seed + n, replicates) for n in range(trials)
    )
    return pd.concat([found.mean(), pd.Series({"spread": found["bias"].std()})])


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 200
    print(f"{trials} simulated panels of {FIRMS} firms for each world; a quarter as many for the")
    print(f"harder ones, and half as many for those with sectors. Each has {REPLICATES} draws.")
    for worlds, count in ((WORLDS, trials), (HARDER_WORLDS, max(trials // 4, 2))):
        for name, world in worlds.items():
            shares = measure(world, count, SEED + zlib.crc32(name.encode()))
            shown = ", ".join(f"{key} {share:.1%}" for key, share in shares.items())
            print(f"{name}: {shown}", flush=True)
    for name, world in SECTOR_WORLDS.items():
        shares = measure_sectors(world, max(trials // 2, 2), SEED + zlib.crc32(name.encode()))
        print(f"{name}, of {FIRMS_IN_SECTOR} firms each:")
        print(shares.to_string(float_format="{:.1%}".format), flush=True)
