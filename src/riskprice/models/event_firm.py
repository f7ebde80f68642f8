"""The firm of `firm.py`, whose cash flow may once fall for good by the share ω (Schurman 2017).

The event comes at the rate λ under both measures. After it the claim X₁ is the plain one, with
exponent γ and barrier B₁. Before it, in units of A = δ/y and above a barrier B,

    ½σ²A²X″ + (r − y)AX′ − (r + λ)X + yA − rK + λX₁((1 − ω)A) = 0,      X(B) = X′(B) = 0.

The event is fatal below c = B₁/(1 − ω). With β and −η the roots of ½σ²x(x − 1) + (r − y)x = r + λ,

    X = yA/(y + λ) − rK/(r + λ) + C(A/c)^β + D(A/B)^−η                          up to c,
    X = V − K + K/(1 + γ)·(A/c)^−γ − E(A/c)^−η + D(A/B)^−η                      above it,

where V = A(y + λ(1 − ω))/(y + λ) is the firm's value without charges. Matching value and slope at
c gives C and E as products, and each power is taken as a change from B or c, so nothing cancels.

The arguments throughout are δ, K = F/r, y, σ, r, λ and ω. They broadcast, and are not checked.
A total loss is the plain firm at r + λ and y + λ. Only then may y be zero or negative.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from riskprice.models import implied
from riskprice.models.firm import Array, Real, default_barrier, default_exponent, equity_value

Firm = tuple[Real, ...]
BARRIER_STEPS = 60
LAST_STEP = 2e-5  # Halley's method then leaves an error below its cube


def claim_value(
    cash_flow: Real,
    debt: Real,
    payout: Real,
    volatility: Real,
    rate: Real,
    hazard: Real,
    loss: Real,
) -> Array:
    """Value the shareholders' claim X before the event, without cash and tax."""
    return _by_case(
        lambda d, k, y, *risk: equity_value(d / y, k, default_exponent(y, *risk)),
        lambda d, k, y, *risk: _solve(k, y, *risk).claim(d / y),
        (cash_flow, debt, payout + _total_loss_rate(hazard, loss), volatility, rate, hazard, loss),
    )


def claim_slope(
    cash_flow: Real,
    debt: Real,
    payout: Real,
    volatility: Real,
    rate: Real,
    hazard: Real,
    loss: Real,
) -> Array:
    """Compute δ ∂X/∂δ. Divided by X, it is how many times as volatile the claim is as δ."""

    def plain(flow: Array, debt: Array, y: Array, *risk: Array) -> Array:
        gamma = default_exponent(y, *risk)
        ratio = np.minimum(default_barrier(debt, gamma) * y / flow, 1)
        return flow / y * (1 - ratio ** (gamma + 1))

    return _by_case(
        plain,
        lambda d, k, y, *risk: _solve(k, y, *risk).slope(d / y),
        (cash_flow, debt, payout + _total_loss_rate(hazard, loss), volatility, rate, hazard, loss),
    )


def barrier(
    cash_flow: Real,
    debt: Real,
    payout: Real,
    volatility: Real,
    rate: Real,
    hazard: Real,
    loss: Real,
) -> Array:
    """Find B, the project value δ/y at which shareholders walk away; NaN if y ≤ 0."""
    raised = payout + _total_loss_rate(hazard, loss)
    return (raised / np.where(payout > 0, payout, np.nan)) * _by_case(
        lambda _, k, y, *risk: default_barrier(k, default_exponent(y, *risk)),
        lambda _, *firm: _solve(*firm).barrier,
        (cash_flow, debt, raised, volatility, rate, hazard, loss),
    )


def implied_payout(
    claim: Real, cash_flow: Real, debt: Real, volatility: Real, rate: Real, hazard: Real, loss: Real
) -> Array:
    """Solve for the y at which the claim has a given value, as `implied.implied_payout` does."""

    def claim_at(value: Array, flow: Array, debt: Array, *risk: Array) -> Array:
        y = payout_at_value(value, flow, *risk[2:])
        return _solve(debt, y, *risk).claim(flow / y)

    def jumping(flow: Array, debt: Array, claim: Array, *risk: Array) -> Array:
        value = implied.unlevered_value(claim_at, claim, flow, debt, *risk)
        return payout_at_value(value, flow, *risk[2:])

    return _by_case(
        lambda d, k, x, *risk: implied.implied_payout(x, d, k, *risk),
        jumping,
        (cash_flow, debt, claim, volatility, rate, hazard, loss),
    ) - _total_loss_rate(hazard, loss)


def payout_at_value(value: Real, cash_flow: Real, hazard: Real, loss: Real) -> Array:
    """Solve for the y at which the firm without charges is worth V."""
    bare = cash_flow / value
    half, spared = 0.5 * (bare - hazard), bare * hazard * (1 - loss)
    total = np.sqrt(half * half + spared) + np.abs(half)
    return np.where(half >= 0, total, np.where(loss == 1, 2 * half, spared / total))


def _total_loss_rate(hazard: Real, loss: Real) -> Real:
    """Return the rate of a total loss: λ where ω = 1, and otherwise 0."""
    return hazard * (loss == 1)


def _by_case(plain: Callable[..., Real], jumping: Callable[..., Real], firm: Firm) -> Array:
    """Call `jumping` on the rows with a partial loss, and `plain` on the rest.

    `firm` is δ, K, one known quantity (y or X), σ, r, λ and ω. `plain` gets no λ and ω: a total
    loss is folded into its K and r.
    """
    firm = tuple(np.asarray(x, float) for x in firm)
    flow, debt, known, sigma, rate, hazard, loss = firm
    partial = np.asarray((hazard != 0) & (loss != 0) & (loss != 1))
    with np.errstate(all="ignore"):
        if partial.all():
            return np.asarray(jumping(*firm))
        raised = rate + _total_loss_rate(hazard, loss)
        found = plain(flow, debt * (rate / raised), known, sigma, raised)
        partial, found, *columns = np.broadcast_arrays(partial, found, *firm)
        found = found.copy()
        if partial.any():
            found[partial] = jumping(*(column[partial] for column in columns))
        return found


class _Solution(NamedTuple):
    """The constants of the closed form, which do not depend on A."""

    beta: Array
    gamma: Array
    eta: Array
    barrier: Array  # B
    edge: Array  # c
    early: Array  # y/(y + λ), the share of A that is paid out before the event
    late: Array  # λ(1 − ω)/(y + λ), the share that is paid out after it
    put: Array  # K/(1 + γ)
    rising: Array  # C
    rising_at_barrier: Array  # C(B/c)^β
    falling: Array  # D
    joining: Array  # E

    def claim(self, assets: Array) -> Array:
        assets, height, below, above = self._place(assets)
        value = self.early * (assets - self.barrier) + self.falling * np.expm1(-self.eta * height)
        value += self.rising * np.exp(self.beta * below) - self.rising_at_barrier
        value += self.late * np.maximum(assets - self.edge, 0)
        value += self.put * np.expm1(-self.gamma * above)
        value -= self.joining * np.expm1(-self.eta * above)
        return np.maximum(value, 0) * (height != 0)

    def slope(self, assets: Array) -> Array:
        assets, height, below, above = self._place(assets)
        value = self.early * assets - self.eta * self.falling * np.exp(-self.eta * height)
        safe = self.late * assets - self.gamma * self.put * np.exp(-self.gamma * above)
        safe += self.eta * self.joining * np.exp(-self.eta * above)
        value += np.where(above > 0, safe, self.beta * self.rising * np.exp(self.beta * below))
        return np.maximum(value, 0) * (height != 0)

    def _place(self, assets: Array) -> tuple[Array, Array, Array, Array]:
        """Return A raised to B, then ln(A/B), then the negative and positive parts of ln(A/c)."""
        assets = np.maximum(assets, self.barrier)
        margin = np.log(assets / self.edge)
        return assets, np.log(assets / self.barrier), np.minimum(margin, 0), np.maximum(margin, 0)


def _solve(
    debt: Array, y: Array, sigma: Array, rate: Array, hazard: Array, loss: Array
) -> _Solution:
    """Compute the constants of the closed form in the module's docstring."""
    variance, gamma = sigma * sigma, default_exponent(y, sigma, rate)
    plain_excess = 2 * y / (variance * (1 + gamma))  # β − 1 without the event
    half, scaled = 0.5 * (plain_excess + 1 + gamma), 2 * hazard / variance
    shift = scaled / (np.sqrt(half * half + scaled) + half)  # what the event adds to β and to η
    excess, eta = plain_excess + shift, gamma + shift
    beta, spared = 1 + excess, 1 - loss

    put = debt / (1 + gamma)
    after, widest = put * gamma, shift / (plain_excess * beta)
    gap = _barrier_gap(widest, excess, beta * np.log(spared))
    before = after * (1 + widest) / (1 + gap)
    unit = debt * gamma / (beta + eta)
    rising = unit * shift / (beta * excess)
    at_barrier = rising * gap * (1 + widest) / (widest * (1 + gap) + 1e-300)
    early = y / (y + hazard)
    return _Solution(
        beta=beta,
        gamma=gamma,
        eta=eta,
        barrier=before,
        edge=after / spared,
        early=early,
        late=spared * hazard / (y + hazard),
        put=put,
        rising=rising,
        rising_at_barrier=at_barrier,
        falling=(early * before + beta * at_barrier) / eta,
        joining=unit * (beta + gamma) / (eta * (eta + 1)),
    )


def _barrier_gap(widest: Array, excess: Array, log_spared: Array) -> Array:
    """Solve for q, where B = B∞/(1 + q) and B∞ = (1 + Q)B₁ is the barrier under a total loss.

    Smooth pasting is q(1 + q)^(β − 1) = Q(1 + Q)^(β − 1)(1 − ω)^β, with Q the `widest` gap. Its log
    rises smoothly in ln q, and Halley's method from above settles in two or three steps.
    """
    ceiling = np.log(widest + 1e-300)
    target = ceiling + excess * np.log(1 + widest) + log_spared
    log_gap = np.minimum(target, ceiling)
    # The first two steps need few digits, and single precision is several times quicker.
    rough, *terms = (cast(Array, x.astype(np.float32)) for x in (log_gap, excess, target))
    for _ in range(2):
        rough = rough - _halley_step(rough, *terms)
    log_gap = np.fmin(rough, log_gap)
    moving = np.ones(log_gap.shape, bool)
    for _ in range(BARRIER_STEPS):
        step = _halley_step(log_gap, excess, target)
        # A settled row stays put, so that its result does not depend on the other rows.
        log_gap = log_gap - step * moving
        moving &= np.abs(step) > LAST_STEP
        if not moving.any():
            break
    return np.exp(log_gap)


def _halley_step(log_gap: Array, excess: Array, target: Array) -> Array:
    gap = np.exp(log_gap)
    whole = 1 + gap
    pull = excess * gap / whole
    error, slope = log_gap + excess * np.log(whole) - target, 1 + pull
    return error / np.maximum(slope - error * pull / (2 * slope * whole), 0.5 * slope)
