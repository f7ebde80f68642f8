"""The thesis's way, to check the fast engine against: one firm and one row at a time."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from riskprice.models import event_firm
from riskprice.models.firm import Array, default_exponent, equity_value, payout_yield

RESIDUAL = 1e-8  # as a share of the claim


def _row_by_row(function: Callable[..., Any], *columns: Array) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a degenerate firm gets a verdict, and a root is checked
        return np.array([function(*row) for row in zip(*columns, strict=True)]).T


def drift(growth: Array) -> Array:
    from statsmodels.robust.robust_linear_model import RLM

    def one(sample: Array) -> tuple[float, ...]:
        fit = RLM(sample, np.ones_like(sample)).fit()
        weighted = np.std(fit.resid * fit.weights) if fit.scale else 0.0
        return fit.params[0], fit.pvalues[0], weighted, fit.scale, float(np.std(sample, ddof=1))

    return _row_by_row(one, growth)


def intercept(y: Array, x: Array, robust: bool) -> Array:
    from statsmodels.robust import norms
    from statsmodels.robust.robust_linear_model import RLM

    def one(y: Array, x: Array) -> tuple[float, float]:
        # Scaling x leaves the intercept alone and keeps the design well conditioned in any unit.
        design = np.column_stack([np.ones_like(x), x / x[0]])
        fit = RLM(y, design, M=norms.HuberT() if robust else norms.LeastSquares()).fit()
        return fit.params[0], fit.pvalues[0]

    return _row_by_row(one, y, x)


def correlation(a: Array, b: Array) -> Array:
    from scipy import stats

    return _row_by_row(stats.pearsonr, a, b)


def shapiro_wilk(samples: Array) -> Array:
    from scipy import stats

    return _row_by_row(stats.shapiro, samples)


def implied_payout(*columns: Array) -> Array:
    """`event_firm.implied_payout` by SciPy, or NaN where that finds no root."""
    return _row_by_row(_solve_row, *columns)


def _solve_row(
    claim: float, flow: float, debt: float, sigma: float, rate: float, hazard: float, loss: float
) -> float:
    from scipy.optimize import brentq, newton

    def excess(payout: float) -> float:
        if hazard * loss:
            return (
                float(event_firm.claim_value(flow, debt, payout, sigma, rate, hazard, loss)) - claim
            )
        return (
            float(equity_value(flow / payout, debt, default_exponent(payout, sigma, rate))) - claim
        )

    if claim <= 0 or debt < 0:
        return np.nan
    if hazard * loss:
        # A hair wider than the bracket, since rounding can put the root just outside.
        values = np.array([(claim + debt) * (1 + 1e-9), claim * (1 - 1e-9)])
        payout = brentq(excess, *event_firm.payout_at_value(values, flow, hazard, loss), xtol=1e-15)
    else:
        # Nobel (2018, §3.3) solves for m̄ from just above y = 0, where any μ gives the same y.
        mbar = newton(
            lambda mbar: excess(float(payout_yield(mbar, sigma, rate, rate))),
            0.001,
            tol=1e-10,
            maxiter=200,
            disp=False,
        )
        payout = mbar * sigma
    return float(payout) if abs(excess(payout)) <= RESIDUAL * claim else np.nan
