"""The index beside two series that need no model, and the premiums behind it."""

import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.series import counted_rows, well_covered, yearly_change
from riskprice.checks.robustness.diagnostics import correlation
from riskprice.screen.histories import select_as_of_years
from riskprice.settings.specification import Specification

NAMES = {"growth_over_sigma": "μ/σ", "cash_flow_yield": "δ ÷ market cap"}


def compute_baselines(firm_years: pd.DataFrame) -> pd.DataFrame:
    """By year: the weighted mean of μ/σ, and total δ over total market cap."""
    rows = counted_rows(firm_years)
    ratios = rows["growth"] / rows["sigma"], rows["state_variable"] / rows["market_cap"]
    cells = Cells(rows)
    means = {
        name: cells.index(r.to_numpy(), "plain") for name, r in zip(NAMES, ratios, strict=True)
    }
    return pd.DataFrame(means, index=cells.keys["year"])


def measure_baseline_fit(market: pd.DataFrame, firm_years: pd.DataFrame) -> pd.DataFrame:
    """Each baseline's mean, and the share of the index's levels and changes that it explains."""
    index = well_covered(market)["mbar"]
    rows = [
        (
            NAMES[name],
            series.mean(),
            correlation(index, series) ** 2,
            correlation(yearly_change(index), yearly_change(series)) ** 2,
        )
        for name, series in compute_baselines(firm_years).loc[index.index].items()
    ]
    return pd.DataFrame(rows, columns=["baseline", "mean", "levels", "changes"])


def compare_price_and_premium(firm_years: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """By year: the index and CV of m̄ and of m̄σ, and how closely m̄ follows 1/σ.

    The shareholders' premium is the plain weighted mean.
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
