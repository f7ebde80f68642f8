"""The payout yield as the thesis found it: by SciPy's root finders, one firm-year at a time.

The setting ``engine: reference`` chooses this solver, to check `models.event_firm` against. SciPy's
optimisers are imported inside the functions, because they are slow to load.
"""

import warnings
from collections.abc import Callable

import numpy as np

from riskprice.models import event_firm
from riskprice.models.firm import Array, default_exponent, equity_value, payout_yield

LARGEST_RESIDUAL = 1e-8  # as a share of the claim; a point that misses by more is no root
BRACKET_MARGIN = 1e-9  # since rounding can put the root just outside the exact bracket
FIRST_GUESS = 0.001  # of m̄, just above a payout yield of zero

PricingError = Callable[[float], float]  # the model's claim less the market's, at a payout yield


def implied_payout(*columns: Array) -> Array:
    """Solve each row for the arguments of `event_firm.implied_payout`; NaN if it has no root."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # every root is checked by its residual
        return np.array([_solve_firm_year(*row) for row in zip(*columns, strict=True)])


def _solve_firm_year(
    claim: float, flow: float, debt: float, sigma: float, rate: float, hazard: float, loss: float
) -> float:
    if claim <= 0 or debt < 0:
        return np.nan
    has_event = hazard * loss != 0

    def pricing_error(payout: float) -> float:
        if has_event:
            value = event_firm.claim_value(flow, debt, payout, sigma, rate, hazard, loss)
        else:
            value = equity_value(flow / payout, debt, default_exponent(payout, sigma, rate))
        return float(value) - claim

    if has_event:
        # The project is worth at least the claim, and at most the claim plus the debt.
        values = np.array([(claim + debt) * (1 + BRACKET_MARGIN), claim * (1 - BRACKET_MARGIN)])
        payout = _solve_by_brent(
            pricing_error, event_firm.payout_at_value(values, flow, hazard, loss)
        )
    else:
        payout = _solve_by_secant(pricing_error, sigma, rate)
    return float(payout) if abs(pricing_error(payout)) <= LARGEST_RESIDUAL * claim else np.nan


def _solve_by_brent(pricing_error: PricingError, bracket: Array) -> float:
    from scipy.optimize import brentq

    return brentq(pricing_error, *bracket, xtol=1e-15)


def _solve_by_secant(pricing_error: PricingError, sigma: float, rate: float) -> float:
    """Search over m̄, as Nobel (2018, §3.3) does. Any μ gives the same payout yield, so μ = r."""
    from scipy.optimize import newton

    def error_at(mbar: float) -> float:
        return pricing_error(float(payout_yield(mbar, sigma, rate, rate)))

    return newton(error_at, FIRST_GUESS, tol=1e-10, maxiter=200, disp=False) * sigma
