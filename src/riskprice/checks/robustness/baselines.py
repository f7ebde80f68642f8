"""What the index is made of: two baselines that need no model, and the risk premium m̄σ.

Since m̄ = (y − r + μ) / σ, much of its level is simply μ/σ, and much of its movement may be that of
the cash-flow yield, δ over market cap. These functions measure how much.
"""

import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.series import counted_rows, well_covered, yearly_change
from riskprice.checks.robustness.diagnostics import correlation
from riskprice.screen.histories import select_as_of_years
from riskprice.settings.specification import Specification

NAMES = {"growth_over_sigma": "μ/σ", "cash_flow_yield": "δ ÷ market cap"}


def compute_baselines(firm_years: pd.DataFrame) -> pd.DataFrame:
    """Compute by year the weighted mean of μ/σ, and total δ over total market cap."""
    rows = counted_rows(firm_years)
    cells = Cells(rows)
    ratios = {
        "growth_over_sigma": rows["growth"] / rows["sigma"],
        "cash_flow_yield": rows["state_variable"] / rows["market_cap"],
    }
    means = {name: cells.index(ratio.to_numpy(), "plain") for name, ratio in ratios.items()}
    return pd.DataFrame(means, index=cells.keys["year"])


def measure_baseline_fit(market: pd.DataFrame, firm_years: pd.DataFrame) -> pd.DataFrame:
    """Give each baseline's mean, and its R² with the index in levels and in yearly changes."""
    index = well_covered(market)["mbar"]
    baselines = compute_baselines(firm_years).loc[index.index]
    return pd.DataFrame(
        {
            "baseline": NAMES[name],
            "mean": baseline.mean(),
            "levels": correlation(index, baseline) ** 2,
            "changes": correlation(yearly_change(index), yearly_change(baseline)) ** 2,
        }
        for name, baseline in baselines.items()
    )


def compare_price_and_premium(firm_years: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Tabulate by year the index and CV of m̄ and of m̄σ, and how closely m̄ follows 1/σ.

    `equity_premium`, which is what shareholders earn, is a plain weighted mean and is not chained.
    """
    rows = counted_rows(firm_years)
    cells = Cells(rows)
    table = cells.keys.copy()
    for name, unit in (("mbar", 1.0), ("premium", rows["sigma"].median())):
        values = rows[name].to_numpy()
        table[name] = cells.index(values, spec.index, unit)
        table[f"cv_{name}"] = cells.dispersion(values)
    table["correlation_with_inverse_sigma"] = [
        correlation(year["mbar"], 1 / year["sigma"])
        for _, year in select_as_of_years(rows).groupby("year")
    ]
    return table.assign(equity_premium=cells.index(rows["equity_premium"].to_numpy(), "plain"))
