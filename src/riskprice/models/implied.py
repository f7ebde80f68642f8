"""Invert the equity value for the payout yield, over whole arrays.

Written here because SciPy's vectorised root finders are several times slower on this equation,
and the bootstrap solves it millions of times.
"""

from collections.abc import Callable

import numpy as np

from riskprice.models.firm import Array, Real, default_exponent, equity_value

TOLERANCE = 1e-12  # on the residual, as a share of the claim
ROUNDING = 8 * np.finfo(float).eps  # A − B cannot be known better than this share of A
BLOCK = 16_384  # rows whose temporaries fit in the processor's cache
SECANT_STEPS = 12
BISECTIONS = 120
COMPACT_BELOW = 0.7  # copying out the open rows pays only once a good share has settled


def implied_payout(claim: Real, cash_flow: Real, debt: Real, volatility: Real, rate: Real) -> Array:
    """Solve for the payout yield y at which the shareholders' claim has a given value.

    Solves X = A − K + (K − B)(B/A)^γ for A = δ/y. The claim rises with A and lies between
    A − K and A, so the root is unique and X ≤ A ≤ X + K brackets it.

    Parameters
    ----------
    claim
        X = market cap / (1 − tax) − cash.
    cash_flow, debt, volatility, rate
        δ, K = F/r, σ and r.

    Returns
    -------
    y, with NaN where there is no root (X ≤ 0), an argument is out of range, or the residual
    check fails. A row's result does not depend on the other rows.
    """
    assets = unlevered_value(_claim, claim, cash_flow, debt, volatility, rate)
    return np.asarray(cash_flow / assets)


def unlevered_value(claim_at: Callable[..., Array], *inputs: Real) -> Array:
    """Solve for the value V of the firm without charges at which the claim is X, or NaN.

    `inputs` are X, δ, K, σ, r and any others. `claim_at` takes V in place of X, and must rise
    with V and lie between V − K and V.
    """
    given = np.broadcast_arrays(*inputs)
    columns = [np.asarray(column, dtype=float).reshape(-1) for column in given]
    found = np.empty(given[0].size)
    with np.errstate(all="ignore"):
        for start in range(0, found.size, BLOCK):
            block = slice(start, start + BLOCK)
            found[block] = _search(claim_at, *(column[block] for column in columns))
    return found.reshape(given[0].shape)


def _claim(assets: Array, flow: Array, debt: Array, sigma: Array, rate: Array) -> Array:
    return equity_value(assets, debt, default_exponent(flow / assets, sigma, rate))


def _search(claim_at: Callable[..., Array], claim: Array, *firm: Array) -> Array:
    """Take secant steps within the bracket X ≤ V ≤ X + K, and bisect where they are too slow."""
    flow, debt, sigma, rate, *_ = firm
    found = np.full(claim.size, np.nan)
    rows = np.arange(claim.size)
    pending = (claim > 0) & (flow > 0) & (debt >= 0) & (sigma > 0) & (rate > 0)
    low, high, target = claim, claim + debt, np.sqrt(claim)
    assets = previous = previous_gap = high

    for step in range(SECANT_STEPS + BISECTIONS):
        value = claim_at(assets, *firm)
        residual = value - claim
        settled = pending & (np.abs(residual) <= TOLERANCE * claim + ROUNDING * assets)
        if settled.any():
            hits = np.flatnonzero(settled)
            found[rows[hits]] = assets[hits]
            pending ^= settled
        open_rows = np.count_nonzero(pending)
        if not open_rows:
            break

        above = residual > 0
        low, high = np.where(above, low, assets), np.where(above, assets, high)
        # The claim grows as (A − B)² near the barrier, so its root is the straighter curve.
        gap = np.sqrt(value) - target
        if step == 0:
            guess = assets - residual  # as if the put's value did not move with A
        elif step < SECANT_STEPS:
            guess = assets - gap * (assets - previous) / (gap - previous_gap)
        else:
            guess = np.sqrt(low * high)
        outside = np.flatnonzero(~((guess >= low) & (guess <= high)))
        guess[outside] = 0.5 * (low[outside] + high[outside])
        assets, previous, previous_gap = guess, assets, gap

        if open_rows < COMPACT_BELOW * rows.size:
            keep = np.flatnonzero(pending)
            rows, pending = rows[keep], pending[keep]
            claim, target, firm = claim[keep], target[keep], tuple(c[keep] for c in firm)
            low, high, assets, previous, previous_gap = (
                column[keep] for column in (low, high, assets, previous, previous_gap)
            )
    return found
