"""The debiased index and its band against the truth, by simulation: `make band-coverage`.

Each trial is a whole simulated panel that follows the model, priced at a known m̄ and put through
the filters. A fifth of the variance of its shocks is common to all firms.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from riskprice.aggregation.series import market_series
from riskprice.estimation.solve import solve_firm_years
from riskprice.estimation.statistics import measure_firms
from riskprice.estimation.verdicts import judge_firms
from riskprice.models.firm import Array, default_exponent, equity_value, payout_yield
from riskprice.robustness.bands import interval
from riskprice.robustness.resampling import Sample, replicate
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.sources.simulated import growth_shocks

LEVEL = 0.9
SEED = 80_000  # the method was developed on other seeds
CORRECTED, SPEC = Specification(), Specification.parse(DEBIASED)


def simulate(rng: np.random.Generator, firms: int, path: Array, fat_tails: bool) -> pd.DataFrame:
    """Firms with the σ, sizes and charges of the dataset `simulated`."""
    sigma = rng.lognormal(np.log(0.13), 0.35, (firms, 1)).clip(0.05, 0.45)
    shocks = growth_shocks(rng, firms, len(path))
    if fat_tails:  # Student's t with 5 degrees of freedom, at unit variance
        shocks *= np.sqrt(3 / rng.chisquare(5, shocks.shape))
    flow = np.exp(rng.normal(7, 1.1, (firms, 1)) + (0.08 - sigma**2 / 2 + sigma * shocks).cumsum(1))
    cash, charges = (flow * rng.uniform(*ends, (firms, 1)) for ends in ((0.05, 0.5), (0.55, 1.05)))
    rate = float(SPEC.rate)
    payout = payout_yield(path, sigma, rate, float(SPEC.growth))
    claim = equity_value(flow / payout, charges / rate, default_exponent(payout, sigma, rate))
    firm, year = np.indices(flow.shape).reshape(2, -1)
    amounts = {"state_variable": flow, "cash": cash, "fixed_costs": charges}
    amounts["market_cap"] = (1 - SPEC.tax) * (cash + claim)
    return pd.DataFrame({name: values.ravel() for name, values in amounts.items()}).assign(
        firm=firm, year=year, name="", sector="", industry="", coupon_rate=0.0, liabilities=0.0
    )


def measure(
    years: int, fat_tails: bool, trials: int, replicates: int, seed: int, firms: int = 300
) -> pd.Series:
    """Mean bias, and how often the band covers a year's level and the rise into the peak."""
    rng, peak = np.random.default_rng([seed, years, fat_tails]), years // 2
    path = 0.32 + 0.16 * np.exp(-((np.arange(years) - peak) ** 2.0))
    found = []
    for trial in range(trials):
        panel = simulate(rng, firms, path, fat_tails)
        statistics = measure_firms(panel)
        plain, rows = (
            solve_firm_years(panel, judge_firms(statistics, s), s) for s in (CORRECTED, SPEC)
        )
        index = market_series(rows, SPEC.index)["mbar"].to_numpy()
        drawn = replicate(Sample(rows, SPEC), seed + trial, range(replicates))["market_mbar"]
        low, high = interval(index, drawn, LEVEL, of_truth=True)
        rises = (series[..., peak] - series[..., peak - 1] for series in (index, drawn, path))
        least, most = interval(next(rises), next(rises), LEVEL, of_truth=True)
        found.append(
            {
                "corrected_bias": (market_series(plain, "chained")["mbar"] / path).mean() - 1,
                "bias": (index / path).mean() - 1,
                "level": ((low <= path) & (path <= high)).mean(),
                "change": least <= next(rises) <= most,
                "width": ((high - low) / path).mean(),
            }
        )
    return pd.DataFrame(found).astype(float).mean()


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 400
    print(f"{trials} simulated panels of 300 firms for each row, with 200 replicates.")
    for years, fat_tails in product((8, 10, 20), (False, True)):
        shares = measure(years, fat_tails, trials, 200, SEED)
        shown = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
        print(f"{years} years, {'t(5)' if fat_tails else 'normal'} shocks: {shown}", flush=True)
