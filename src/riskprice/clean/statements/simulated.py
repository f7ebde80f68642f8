"""A simulated panel in the shape of the thesis's, priced by the model at a known m̄."""

import numpy as np
import pandas as pd

from riskprice.models.firm import Array, default_exponent, equity_value, payout_yield
from riskprice.settings.specification import Specification

YEARS = np.arange(1998, 2018)
SECTOR_FIRMS = {
    "Basic Materials": 22,
    "Consumer Cyclicals": 68,
    "Consumer Non-Cyclicals": 33,
    "Energy": 24,
    "Healthcare": 41,
    "Industrials": 58,
    "Technology": 50,
    "Telecommunications Services": 3,
    "Utilities": 27,
}
# The shares of firms built to fail a filter. The others follow the model.
KINDS = {"correlation": 0.04, "mean_reversion": 0.08, "normality": 0.10, "duplicate": 0.01}
COMMON_SHARE = 0.2  # of the variance of growth, shared by all firms in a year


def true_path() -> pd.Series:
    """The m̄ at which every firm is priced: made up, with two episodes of stress."""
    stress = 0.08 * np.exp(-(((YEARS - 2002) / 1.5) ** 2)) + 0.16 * np.exp(-((YEARS - 2008) ** 2))
    return pd.Series(0.32 + stress, index=pd.Index(YEARS, name="year"), name="true_mbar")


def growth_shocks(rng: np.random.Generator, firms: int, years: int) -> Array:
    """Standard normal shocks, one firm to a row, correlated across firms within a year."""
    common, own = rng.standard_normal(years), rng.standard_normal((firms, years))
    return np.sqrt(COMMON_SHARE) * common + np.sqrt(1 - COMMON_SHARE) * own


def simulate_panel(seed: int, size: float = 1.0) -> pd.DataFrame:
    """A canonical panel with `size` times the thesis's firms, and the truth in further columns."""
    rng = np.random.default_rng(seed)
    sectors = np.repeat(list(SECTOR_FIRMS), [round(n * size) for n in SECTOR_FIRMS.values()])
    count, span = len(sectors), len(YEARS)
    kind = rng.choice([*KINDS, "model"], count, p=[*KINDS.values(), 1 - sum(KINDS.values())])
    sigma = np.exp(rng.normal(np.log(0.13), 0.35, (count, 1))).clip(0.05, 0.45)

    shocks = sigma * growth_shocks(rng, count, span)
    jumpy = np.flatnonzero(kind == "normality")
    shocks[jumpy, rng.integers(8, 14, jumpy.size)] += 9 * sigma[jumpy, 0]
    log_flow = np.cumsum(0.08 - sigma**2 / 2 + shocks, axis=1)
    log_flow = np.where((kind == "mean_reversion")[:, None], shocks, log_flow)
    flow = np.exp(rng.normal(7, 1.1, (count, 1)) + log_flow)

    def share(low: float, high: float) -> Array:
        return flow * rng.uniform(low, high, (count, 1)) * rng.lognormal(0, 0.06, flow.shape)

    cash, fixed_costs, liabilities = share(0.05, 0.5), share(0.5, 1.0), share(1, 3.5)
    coupon = rng.uniform(0.01, 0.04, (count, 1)) * np.ones(span)
    spec, mbar = Specification(), true_path().to_numpy()
    rate = float(spec.rate)
    payout = payout_yield(mbar, sigma, rate, float(spec.growth))
    debt = (fixed_costs + coupon * liabilities) / rate
    claim = equity_value(flow / payout, debt, default_exponent(payout, sigma, rate))
    cap = (1 - spec.tax) * (cash + claim)
    # Prices that run backwards in time fall as the firm grows.
    cap = np.where((kind == "correlation")[:, None], cap[:, ::-1], cap)

    entry = np.where(rng.random(count) < 0.2, rng.integers(1, 9, count), 0)
    leaving = np.where(rng.random(count) < 0.06, rng.integers(14, span, count), span)
    # A duplicate is a second listing of the firm before it.
    source = np.maximum.accumulate(np.where(kind == "duplicate", 0, np.arange(count)))
    alive = (np.arange(span) >= entry[:, None]) & (np.arange(span) < leaving[:, None])
    firm, year = np.nonzero(alive[source])
    cell = source[firm], year
    number = pd.Series(firm + 1).astype("str").str.zfill(len(str(count)))
    return pd.DataFrame(
        {
            "firm": "SIM" + number,
            "year": YEARS[year],
            "name": "Simulated firm " + number,
            "sector": sectors[source[firm]],
            "industry": "Simulated",
            "state_variable": flow[cell],
            "cash": cash[cell],
            "fixed_costs": fixed_costs[cell],
            "coupon_rate": coupon[cell],
            "liabilities": liabilities[cell],
            "market_cap": cap[cell],
            "origin": "simulated",
            "built_as": kind[firm],
            "true_sigma": sigma[source[firm], 0],
            "true_mbar": mbar[year],
        }
    )
