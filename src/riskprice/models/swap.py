"""The legs of a credit default swap, with and without an event. `cds.py` checks the arguments."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from riskprice.errors import ParameterError
from riskprice.models import event_default, event_firm, first_passage
from riskprice.models.firm import Array, Real, default_barrier, default_exponent

CreditEvent = Literal["insolvency", "liquidation"]
INSTANT = 1e-9  # years; a tenor of 0 is priced as this limit


@dataclass(frozen=True)
class Claims:
    """The result of `cds.value_claims`. Amounts are in the unit of the assets.

    Attributes
    ----------
    gamma
        The exponent γ: one unit paid at liquidation is worth (L/V)^γ today.
    liquidation_threshold
        L = Kγ / (1 + γ), the asset value at which shareholders walk away; higher before an event.
    insolvency_threshold
        L′ = rK / δ, the asset value at which the payout just meets the charges.
    debt_value, equity_value
        What the creditors' and the shareholders' claims are worth today.
    """

    gamma: Real
    liquidation_threshold: Real
    insolvency_threshold: Real
    debt_value: Real
    equity_value: Real

    def threshold(self, credit_event: CreditEvent) -> Real:
        """Return the asset value at which this credit event occurs."""
        if credit_event not in ("insolvency", "liquidation"):
            raise ParameterError("credit_event", "must be 'insolvency' or 'liquidation'")
        return getattr(self, f"{credit_event}_threshold")


@dataclass(frozen=True)
class Swap:
    """The result of `cds.price_swap`. Spreads are fractions a year: 0.01 is 100 basis points.

    Attributes
    ----------
    default_probability, real_world_probability
        F(T), the probability of default within the tenor: risk-neutral, and in the real world.
    spread, asymptotic_spread
        s(T), and its limit s(∞) for protection that never ends.
    payoff
        The share of the debt's present value that is lost at default; with an event, on average.
    distance_to_default
        −M = ln(V / threshold) / σ.
    drift
        θ = (r − δ)/σ − σ/2.
    adjusted_probability
        F′(T) = E[e^{−rτ}; τ < T] / E[e^{−rτ}].
    """

    default_probability: Real
    real_world_probability: Real
    spread: Real
    asymptotic_spread: Real
    payoff: Real
    distance_to_default: Real
    drift: Real
    adjusted_probability: Real


class Firm(NamedTuple):
    """The arguments of `cds.value_claims`, as arrays."""

    assets: Array
    payout: Array
    volatility: Array
    rate: Array
    debt: Array
    hazard: Array
    loss: Array

    def claims(self) -> Claims:
        v, y, sigma, r, k, hazard, loss = self
        gamma = default_exponent(y, sigma, r)[()]
        barrier = event_firm.barrier(1.0, k, y, sigma, r, hazard, loss)[()]
        equity = event_firm.claim_value(v * y, k, y, sigma, r, hazard, loss)[()]
        whole = v * (1 - hazard * loss / (y + hazard))
        plain = np.where(v > barrier, k - _put(v, k, gamma), v)
        debt = np.where(hazard * loss > 0, np.minimum(whole - equity, k), plain)[()]
        return Claims(gamma, barrier, r * k / y, debt, equity)


class _Legs(NamedTuple):
    probability: Array
    real_world: Array
    discounted: Array  # G = E[e^{−rτ}; τ < T]
    adjusted: Array
    payoff: Array


def price(firm: Firm, tenor: Array, credit_event: CreditEvent, mbar: Array | None = None) -> Swap:
    """Price swaps on firms above the threshold. Without m̄ the real-world probability is NaN."""
    v, y, sigma, r, k, hazard, loss = firm
    claims = firm.claims()
    jumps = hazard * loss > 0
    threshold, gamma, value = claims.threshold(credit_event), claims.gamma, claims.debt_value
    level = np.log(threshold / v) / sigma
    drift = (r - y) / sigma - sigma / 2
    time = np.where(jumps, np.maximum(tenor, INSTANT), tenor)
    adjusted = first_passage.probability(time, drift - gamma * sigma, level)
    put = _put(v, k, gamma)
    real_world = np.asarray(np.nan)
    if mbar is not None:
        real_world = first_passage.probability(time, drift + mbar, level)
    legs = _Legs(
        probability=first_passage.probability(time, drift, level),
        real_world=real_world,
        discounted=np.exp(gamma * sigma * level) * adjusted,
        adjusted=adjusted,
        payoff=(_put(threshold, k, gamma) - put) / value,
    )
    if jumps.any():
        legs = _with_event(legs, firm, time, credit_event, mbar)
    annuity = (np.exp(-r * time) * legs.probability - legs.discounted - np.expm1(-r * time)) / r
    return Swap(
        default_probability=legs.probability * (tenor > 0),
        real_world_probability=legs.real_world * (tenor > 0),
        spread=legs.payoff * legs.discounted / np.where(annuity > 0, annuity, np.inf),
        asymptotic_spread=r * np.where(jumps, k - value, put) / value,
        payoff=legs.payoff[()],
        distance_to_default=-level,
        drift=drift,
        adjusted_probability=legs.adjusted * (tenor > 0),
    )


def _with_event(
    diffusion: _Legs, firm: Firm, tenor: Array, event: CreditEvent, mbar: Array | None
) -> _Legs:
    """Return the legs in `diffusion`, with the rows that have an event priced anew."""
    shape = np.broadcast(*diffusion).shape
    rows = np.broadcast_to(firm.hazard * firm.loss > 0, shape)

    def chosen(column: Real) -> Array:
        return np.broadcast_to(column, shape)[rows]

    firm = Firm(*map(chosen, firm))
    floor = _Legs(*map(chosen, diffusion))
    t = chosen(tenor)
    position, owed = _exposure(firm, event)
    real = floor.real_world
    if mbar is not None:
        drift = position.drift + chosen(mbar) * firm.volatility
        real = event_default.probability(position._replace(drift=drift), t)
    unit, held = event_default.discounted(position, owed, t)
    held = np.divide(held, unit, out=owed.value_before.copy(), where=unit > 1e-300)
    ever = np.maximum(event_default.perpetual(position, firm.rate), 1e-300)
    # An event can only hasten default, so diffusion alone is a floor under the series' error.
    priced = _Legs(
        np.clip(event_default.probability(position, t), floor.probability, 1),
        np.clip(real, floor.real_world, 1),
        np.clip(unit, floor.discounted, 1),
        np.clip(unit / ever, 0, 1),
        np.clip(1 - held / firm.claims().debt_value, 0, 1),
    )
    legs = _Legs(*(np.broadcast_to(leg, shape).copy() for leg in diffusion))
    for leg, values in zip(legs, priced, strict=True):
        leg[rows] = values
    return legs


def _exposure(firm: Firm, event: CreditEvent) -> tuple[event_default.Position, event_default.Debt]:
    """Describe a firm and its debt in the terms of `event_default`."""
    v, y, sigma, r, k, hazard, loss = firm
    before = np.asarray(firm.claims().threshold(event))
    after = np.asarray(firm._replace(hazard=0 * hazard).claims().threshold(event))
    edge = np.maximum(np.log(after / before) - np.log(np.maximum(1 - loss, 1e-200)), 0)
    held = np.asarray(firm._replace(assets=before).claims().debt_value)
    return (
        event_default.Position(np.log(v / before), edge, r - y - sigma**2 / 2, sigma, hazard),
        event_default.Debt(k, r, y, after, held),
    )


def _put(assets: Real, debt: Real, gamma: Real) -> Array:
    """Value the shareholders' option to walk away: (K − L)(L/V)^γ above the barrier."""
    return debt / (1 + gamma) * np.minimum(default_barrier(debt, gamma) / assets, 1.0) ** gamma
