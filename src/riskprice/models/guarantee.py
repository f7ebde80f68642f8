"""A guarantee of debt D due at T (Schurman 2017, "Loan Guarantees", part III).

The enterprise value A follows a geometric Brownian motion with drift κ − φ: `cost_of_capital`
less `payout`. The firm defaults if A_T < D, and lenders then recover Γ·A_T, where Γ is the
`liquidation_ratio`. All arguments broadcast against each other.

Part III calibrates σ and Γ, and stops there. `guarantee_value` is derived here from that model: it
is the Black–Scholes–Merton value of the lenders' shortfall, and no published number checks it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from riskprice.errors import ParameterError
from riskprice.models import domains
from riskprice.models.firm import Array, Real

__all__ = [
    "Calibration",
    "calibrate_liquidation_ratio",
    "calibrate_volatility",
    "guarantee_value",
    "real_world_probability",
]

MAX_ITERATIONS = 200
TOLERANCE = 1e-13


@dataclass(frozen=True)
class Calibration:
    """The result of `calibrate_volatility`.

    Attributes
    ----------
    volatility
        The σ that gives the default probability.
    other_root
        The other σ that does so, or NaN if there is only one.
    default_point
        a = Φ⁻¹(p), the target for f.
    guesses, values, slopes
        σ̂, f(σ̂) and f′(σ̂) in each iteration, which runs along the first axis.
    """

    volatility: Real
    other_root: Real
    default_point: Real
    guesses: Array
    values: Array
    slopes: Array


def calibrate_volatility(
    assets: ArrayLike,
    debt: ArrayLike,
    term: ArrayLike,
    cost_of_capital: ArrayLike,
    payout: ArrayLike,
    default_probability: ArrayLike,
    guess: ArrayLike = 0.1,
    root: Literal["lower", "upper"] = "lower",
) -> Calibration:
    """Find the σ that gives a real-world default probability, by Newton–Raphson (equations 5–9).

    With s = σ√T, ℓ = ln(D/A) − (κ − φ)T and a = Φ⁻¹(p), the equation is f = ℓ/s + s/2 = a, so
    s = a ± √(a² − 2ℓ). That has one positive root if ℓ < 0. If ℓ > 0 it has two or none.

    Parameters
    ----------
    assets
        The enterprise value today, A₀, in any unit of money.
    debt
        The amount that is due at the end, D, in the unit of `assets`.
    term
        The years until the debt is due, T.
    cost_of_capital
        The expected return on the assets, κ, as a fraction a year, compounded continuously.
    payout
        The yearly share of the assets that is paid out, φ, as a fraction.
    default_probability
        The real-world probability of default at T, p, above 0 and below 1.
    guess
        The σ from which the iterations start.
    root
        Which σ to take if two give this probability.

    Returns
    -------
    Calibration
        σ, the other root if there is one, and the paper's table of iterations.

    Raises
    ------
    InputError
        If an argument is out of range, or no volatility gives so low a probability.

    Examples
    --------
    >>> firm = dict(assets=1_366_700, debt=500_000, term=3, cost_of_capital=0.0979, payout=0.0732)
    >>> round(float(calibrate_volatility(**firm, default_probability=0.1).volatility), 4)
    0.3858
    """
    shortfall, root_t = _shortfall(assets, debt, term, cost_of_capital, payout)
    point = ndtri(domains.open_share(default_probability=default_probability)[0])
    (start,) = domains.positive(guess=guess)
    if root not in ("lower", "upper"):
        raise ParameterError("root", "must be 'lower' or 'upper'")
    shortfall, root_t, point, start = np.broadcast_arrays(shortfall, root_t, point, start)

    turning = np.sqrt(2 * np.maximum(shortfall, 0))  # the s at which f is least, and that least f
    has_no_root = (shortfall >= 0) & (point <= turning)
    if has_no_root.any():
        raise ParameterError(
            "default_probability",
            f"must be above {ndtr(turning[has_no_root].flat[0]):.6g}: the debt exceeds the "
            "expected enterprise value, so no volatility gives less (the equation has no root)",
        )
    far = point + np.copysign(np.sqrt(point**2 - 2 * shortfall), point)
    near = 2 * shortfall / far  # from the roots' product, which avoids cancellation
    has_two_roots = shortfall > 0
    lower = has_two_roots & (root == "lower")
    exact = np.where(lower, near, np.maximum(far, near)) / root_t
    other = np.where(has_two_roots, np.where(lower, far, near) / root_t, np.nan)

    # Newton's method keeps to the side of the turning point on which it starts.
    edge = turning / root_t
    sigma = np.where(lower, np.minimum(start, edge / 2), np.maximum(start, 2 * edge))
    steps = []
    for _ in range(MAX_ITERATIONS):
        s = sigma * root_t
        value, slope = shortfall / s + s / 2, root_t * (0.5 - shortfall / s**2)
        steps.append((sigma, value, slope))
        if (np.abs(value - point) <= TOLERANCE * (np.abs(shortfall / s) + s)).all():
            break
        step = sigma + (point - value) / slope
        sigma = np.where(step > 0, step, sigma / 2)
    if not np.allclose(sigma, exact, rtol=1e-5, atol=0):
        raise ParameterError("guess", "leads Newton–Raphson away from the root; try another")
    guesses, values, slopes = map(np.array, zip(*steps, strict=True))
    return Calibration(sigma[()], other[()], point[()], guesses, values, slopes)


def real_world_probability(
    assets: ArrayLike,
    debt: ArrayLike,
    term: ArrayLike,
    cost_of_capital: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
) -> Array:
    """Compute the probability that the firm is worth less than its debt at T (equations 2, 3).

    Parameters
    ----------
    assets
        The enterprise value today, A₀, in any unit of money.
    debt
        The amount that is due at the end, D, in the unit of `assets`.
    term
        The years until the debt is due, T.
    cost_of_capital
        The expected return on the assets, κ, as a fraction a year, compounded continuously.
    payout
        The yearly share of the assets that is paid out, φ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.

    Returns
    -------
    ndarray
        p = P(A_T < D).

    Examples
    --------
    >>> firm = dict(assets=1_366_700, debt=500_000, term=3, cost_of_capital=0.0979, payout=0.0732)
    >>> round(float(real_world_probability(**firm, volatility=0.3858)), 3)
    0.1
    """
    shortfall, s = _in_deviations(assets, debt, term, cost_of_capital, payout, volatility)
    return ndtr(shortfall / s + s / 2)


def calibrate_liquidation_ratio(
    assets: ArrayLike,
    debt: ArrayLike,
    term: ArrayLike,
    cost_of_capital: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    recovery: ArrayLike,
) -> Array:
    """Find the Γ at which lenders expect a given recovery in default (equation 15).

        Γ = p π D / (A e^{(κ − φ)T} Φ(a − σ√T)),    a = Φ⁻¹(p)

    Parameters
    ----------
    assets
        The enterprise value today, A₀, in any unit of money.
    debt
        The amount that is due at the end, D, in the unit of `assets`.
    term
        The years until the debt is due, T.
    cost_of_capital
        The expected return on the assets, κ, as a fraction a year, compounded continuously.
    payout
        The yearly share of the assets that is paid out, φ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    recovery
        The share of the debt that lenders expect to get back in default, π.

    Returns
    -------
    ndarray
        Γ, the share of the enterprise value that lenders get. Above 1, liquidation would create
        value.

    Examples
    --------
    >>> firm = dict(assets=1_366_700, debt=500_000, term=3, cost_of_capital=0.0979, payout=0.0732)
    >>> round(float(calibrate_liquidation_ratio(**firm, volatility=0.3858, recovery=0.4)), 4)
    0.5308
    """
    shortfall, s = _in_deviations(assets, debt, term, cost_of_capital, payout, volatility)
    point = shortfall / s + s / 2
    return domains.share(recovery=recovery)[0] * np.exp(
        shortfall + log_ndtr(point) - log_ndtr(point - s)
    )


def guarantee_value(
    assets: ArrayLike,
    debt: ArrayLike,
    term: ArrayLike,
    rate: ArrayLike,
    payout: ArrayLike,
    volatility: ArrayLike,
    liquidation_ratio: ArrayLike,
) -> Array:
    """Value a guarantee that pays the lenders' shortfall, D − Γ·A_T, if the firm defaults.

        e^{−rT} D Φ(b) − Γ A e^{−φT} Φ(b − σ√T)

    Here b is the default point at the risk-neutral drift r − φ. This is a cash-or-nothing put less
    Γ asset-or-nothing puts. The formula is not in the paper.

    Parameters
    ----------
    assets
        The enterprise value today, A₀, in any unit of money.
    debt
        The amount that is due at the end, D, in the unit of `assets`.
    term
        The years until the debt is due, T.
    rate
        The risk-free rate, r, as a fraction a year, compounded continuously.
    payout
        The yearly share of the assets that is paid out, φ, as a fraction.
    volatility
        The yearly volatility of the assets, σ, as a fraction.
    liquidation_ratio
        The share of the enterprise value that lenders get in default, Γ.

    Returns
    -------
    ndarray
        The value today, in the unit of `assets`.

    Examples
    --------
    >>> loan = dict(assets=1_366_700, debt=500_000, term=3, rate=0.0392, payout=0.0732)
    >>> round(float(guarantee_value(**loan, volatility=0.3858, liquidation_ratio=0.5308)), -2)
    41900.0
    """
    r, gamma = domains.finite(rate=rate) + domains.non_negative(liquidation_ratio=liquidation_ratio)
    shortfall, s = _in_deviations(assets, debt, term, r, payout, volatility)
    point = shortfall / s + s / 2
    owed = np.asarray(debt, dtype=float) * np.exp(-r * np.asarray(term, dtype=float))
    return owed * (ndtr(point) - gamma * np.exp(log_ndtr(point - s) - shortfall))


def _shortfall(
    assets: ArrayLike,
    debt: ArrayLike,
    term: ArrayLike,
    cost_of_capital: ArrayLike,
    payout: ArrayLike,
) -> tuple[Array, Array]:
    """Return ℓ = ln(D / E[A_T]), and √T."""
    a, d, t = domains.positive(assets=assets, debt=debt, term=term)
    kappa, phi = domains.finite(cost_of_capital=cost_of_capital, payout=payout)
    return np.log(d / a) - (kappa - phi) * t, np.sqrt(t)


def _in_deviations(*arguments: ArrayLike) -> tuple[Array, Array]:
    """Return ℓ and s = σ√T, given the arguments of `_shortfall` and then σ."""
    shortfall, root_t = _shortfall(*arguments[:-1])
    return shortfall, domains.positive(volatility=arguments[-1])[0] * root_t
