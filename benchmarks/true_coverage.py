"""The debiased index and its band against the truth, by simulation: `make band-coverage`.

Each trial is a whole simulated panel from one of `worlds`, put through the filters. The truth is
the index of the kept firms at their true m̄.
"""

import sys
import zlib

import numpy as np
import pandas as pd
from worlds import FIRMS, HARDER_WORLDS, WORLDS, World, simulate

from riskprice.checks.robustness.bands import compute_interval
from riskprice.checks.robustness.resampling import Sample, replicate
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms, kept_firms
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.solve.firm_years import solve_firm_years

LEVEL = 0.9
REPLICATES = 200
SEED = 200_000  # the method was developed on other seeds
SPEC = Specification.parse(DEBIASED)
RIVALS = {name: SPEC.changed({"volatility": name}) for name in ("huber_weighted", "shrunk")}


def trial(panel: pd.DataFrame, seed: int, replicates: int) -> dict[str, float]:
    """The errors of one panel's indices, and whether the band covers the truth."""
    statistics = measure_firms(panel)
    sample = Sample(solve_firm_years(panel, judge_firms(statistics, SPEC, panel), SPEC), SPEC)
    true_mbar = sample.rows[["firm", "year"]].merge(panel)["true_mbar"].to_numpy()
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
    print(f"harder ones. Each has {REPLICATES} draws.")
    for worlds, count in ((WORLDS, trials), (HARDER_WORLDS, max(trials // 4, 2))):
        for name, world in worlds.items():
            shares = measure(world, count, SEED + zlib.crc32(name.encode()))
            shown = ", ".join(f"{key} {share:.1%}" for key, share in shares.items())
            print(f"{name}: {shown}", flush=True)
