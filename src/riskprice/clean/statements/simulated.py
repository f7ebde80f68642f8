"""Simulate a panel in the shape of the thesis's, priced by the model at a known m̄.

Most firms follow the model exactly, so estimation should recover `true_path`. A few are built to
fail one filter each, and the column `built_as` says which.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
# The share of firms that is built to fail each filter.
FAILING_SHARES = {"correlation": 0.04, "mean_reversion": 0.08, "normality": 0.10, "duplicate": 0.01}
COMMON_SHARE = 0.2  # of the variance of growth, shared by all firms in a year
GROWTH = 0.08  # of the state variable, each year
MEDIAN_SIGMA = 0.13
JUMP = 9  # standard deviations, so that a test of normality can hardly miss it
ENTERING_LATE, LEAVING_EARLY = 0.2, 0.06  # shares of firms


def true_path() -> pd.Series:
    """Give the m̄ at which every firm is priced. It is made up, with stress in 2002 and 2008."""
    stress_2002 = 0.08 * np.exp(-(((YEARS - 2002) / 1.5) ** 2))
    stress_2008 = 0.16 * np.exp(-((YEARS - 2008) ** 2))
    mbar = 0.32 + (stress_2002 + stress_2008)
    return pd.Series(mbar, index=pd.Index(YEARS, name="year"), name="true_mbar")


def growth_shocks(rng: np.random.Generator, firms: int, years: int) -> Array:
    """Draw standard normal shocks, one firm to a row, correlated across firms within a year."""
    common = rng.standard_normal(years)
    idiosyncratic = rng.standard_normal((firms, years))
    return np.sqrt(COMMON_SHARE) * common + np.sqrt(1 - COMMON_SHARE) * idiosyncratic


def simulate_panel(seed: int, size: float = 1.0) -> pd.DataFrame:
    """Simulate `size` times as many firms as the thesis has, with the truth in further columns."""
    rng = np.random.default_rng(seed)
    sectors = np.repeat(list(SECTOR_FIRMS), [round(n * size) for n in SECTOR_FIRMS.values()])
    firm_count = len(sectors)
    shares = [*FAILING_SHARES.values(), 1 - sum(FAILING_SHARES.values())]
    built_as = rng.choice([*FAILING_SHARES, "model"], firm_count, p=shares)
    sigma = np.exp(rng.normal(np.log(MEDIAN_SIGMA), 0.35, (firm_count, 1))).clip(0.05, 0.45)

    # These arrays have a row for each firm and a column for each year.
    state_variable = _draw_state_variable(rng, sigma, built_as)
    cash = _draw_multiple(rng, state_variable, 0.05, 0.5)
    fixed_costs = _draw_multiple(rng, state_variable, 0.5, 1.0)
    liabilities = _draw_multiple(rng, state_variable, 1, 3.5)
    coupon_rate = rng.uniform(0.01, 0.04, (firm_count, 1)) * np.ones(len(YEARS))
    market_cap = _price(state_variable, sigma, cash, fixed_costs + coupon_rate * liabilities)
    # Prices that run backwards in time fall as the firm grows.
    market_cap = np.where((built_as == "correlation")[:, None], market_cap[:, ::-1], market_cap)
    is_listed = _draw_listed_years(rng, firm_count)

    # A duplicate is a second listing, which copies the nearest earlier firm that is no duplicate.
    original = np.maximum.accumulate(np.where(built_as == "duplicate", 0, np.arange(firm_count)))
    firm, year = np.nonzero(is_listed[original])
    cell = original[firm], year
    number = pd.Series(firm + 1).astype("str").str.zfill(len(str(firm_count)))
    return pd.DataFrame(
        {
            "firm": "SIM" + number,
            "year": YEARS[year],
            "name": "Simulated firm " + number,
            "sector": sectors[original[firm]],
            "industry": "Simulated",
            "state_variable": state_variable[cell],
            "cash": cash[cell],
            "fixed_costs": fixed_costs[cell],
            "coupon_rate": coupon_rate[cell],
            "liabilities": liabilities[cell],
            "market_cap": market_cap[cell],
            "origin": "simulated",
            "built_as": built_as[firm],
            "true_sigma": sigma[original[firm], 0],
            "true_mbar": true_path().to_numpy()[year],
        }
    )


def _draw_state_variable(
    rng: np.random.Generator, sigma: Array, built_as: NDArray[np.str_]
) -> Array:
    """Draw geometric Brownian motions, except for the firms that are to jump or to revert."""
    firm_count = len(sigma)
    shocks = sigma * growth_shocks(rng, firm_count, len(YEARS))
    jumping = np.flatnonzero(built_as == "normality")
    jump_years = rng.integers(8, 14, jumping.size)  # years in which every firm is listed
    shocks[jumping, jump_years] += JUMP * sigma[jumping, 0]
    log_path = np.cumsum(GROWTH - sigma**2 / 2 + shocks, axis=1)
    log_path = np.where((built_as == "mean_reversion")[:, None], shocks, log_path)
    log_size = rng.normal(7, 1.1, (firm_count, 1))
    return np.exp(log_size + log_path)


def _draw_multiple(rng: np.random.Generator, base: Array, low: float, high: float) -> Array:
    """Multiply each firm's `base` by a factor between `low` and `high`, and by yearly noise."""
    factor = rng.uniform(low, high, (len(base), 1))
    noise = rng.lognormal(0, 0.06, base.shape)
    return base * factor * noise


def _price(state_variable: Array, sigma: Array, cash: Array, yearly_charges: Array) -> Array:
    """Price each firm's equity by the model, under the default specification and the true m̄."""
    specification = Specification()
    rate = float(specification.rate)
    payout = payout_yield(true_path().to_numpy(), sigma, rate, float(specification.growth))
    exponent = default_exponent(payout, sigma, rate)
    equity = equity_value(state_variable / payout, yearly_charges / rate, exponent)
    return (1 - specification.tax) * (cash + equity)


def _draw_listed_years(rng: np.random.Generator, firm_count: int) -> NDArray[np.bool_]:
    """Mark the years in which each firm is in the panel: all, unless it enters late or leaves."""
    year_count = len(YEARS)
    enters_late = rng.random(firm_count) < ENTERING_LATE
    first = np.where(enters_late, rng.integers(1, 9, firm_count), 0)
    leaves_early = rng.random(firm_count) < LEAVING_EARLY
    after_last = np.where(leaves_early, rng.integers(14, year_count, firm_count), year_count)
    years = np.arange(year_count)
    return (years >= first[:, None]) & (years < after_last[:, None])
