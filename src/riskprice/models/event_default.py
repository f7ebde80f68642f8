"""When the firm of `event_firm.py` defaults, and what its creditors then hold.

Default comes in three ways: by diffusion to the threshold before the event, by an event that
carries the firm to its threshold or below, or by diffusion afterwards. The value of a payment at
default, discounted at any rate q, solves the equation of `event_firm.py`, and so is a sum of
powers of A. As a function of q it is a Laplace transform in the tenor, which is inverted by a
Fourier series with Euler summation, to about 1e-10. SciPy has no such inversion.
"""

from collections.abc import Callable
from functools import cache
from math import ceil, comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskprice.models.firm import Array, default_exponent

Complex = NDArray[np.complex128]

DAMPING = 24.0  # the series errs by e^−24, and rounding errors grow by e^12
AVERAGED = 16  # partial sums in Euler's average
MOST_TERMS = 4096
CELLS = 8192  # rows × terms at a time


class Position(NamedTuple):
    """Where a firm stands. The fields are arrays of one shape."""

    height: Array  # ln(A / the threshold before the event)
    edge: Array  # the height up to which the event is a default
    drift: Array  # of ln A
    volatility: Array
    hazard: Array


class Debt(NamedTuple):
    """What is needed for the debt's value at default."""

    debt: Array  # K
    rate: Array
    payout: Array
    threshold_after: Array  # the threshold once the event has come
    value_before: Array  # of the debt, at the threshold before the event


def probability(firm: Position, tenor: Array) -> Array:
    """Compute P(τ ≤ T), the probability of default within the tenor."""
    return _invert(lambda q, *firm: [_Roots(q, Position(*firm)).unit()], tenor, *firm)[0]


def perpetual(firm: Position, rate: Array) -> Array:
    """Value one unit that is paid at default, however late: E[e^{−rτ}]."""
    return _Roots(rate.astype(complex), firm).unit().real


def discounted(firm: Position, owed: Debt, tenor: Array) -> Array:
    """Value two payments at a default within the tenor: one unit, and the debt's value then."""

    def transforms(q: Complex, *columns: Array) -> list[Complex]:
        owed = Debt(*columns[5:])
        roots = _Roots(q + owed.rate, Position(*columns[:5]))
        return [roots.unit(), roots.recovery(owed)]

    return _invert(transforms, tenor, *firm, *owed)


class _Roots:
    """The powers of A that solve the pricing equation at the discount rate q."""

    def __init__(self, q: Complex, firm: Position) -> None:
        self.q, self.firm = q, firm
        self.beta, self.eta = self._powers(q + firm.hazard)
        self.gamma = self._powers(q)[1]
        self.sudden = firm.hazard / (q + firm.hazard)  # the value of 1 paid at the event
        self.reached = np.exp(-self.eta * firm.height)  # of 1 paid at the threshold before it
        self.later = np.exp(-self.gamma * np.maximum(firm.height - firm.edge, 0))

    def unit(self) -> Complex:
        """Value one unit that is paid at default: E[e^{−qτ}]."""
        here = np.where(self.firm.height > self.firm.edge, self.later, self.sudden)
        joint = self._join(self.firm.edge, 1 - self.sudden, -self.gamma)
        return here + joint + (1 - self.sudden) * self.reached

    def recovery(self, owed: Debt) -> Complex:
        """Value the debt as it is at default: E[e^{−qτ} D_τ].

        After the event, D is A up to the barrier and K − P(B₁/A)^γ above it.
        """
        firm, gamma = self.firm, default_exponent(owed.payout, self.firm.volatility, owed.rate)
        put = owed.debt / (1 + gamma)
        depth = np.maximum(np.log(owed.threshold_after / (gamma * put)), 0)
        barrier, put_left = firm.edge - depth, np.exp(-gamma * depth)
        after = owed.debt - put * put_left

        shifted = self.q + firm.hazard - owed.rate
        assets, puts = (
            gamma * put * firm.hazard / (shifted + owed.payout),
            put * firm.hazard / shifted,
        )
        face = owed.debt * self.sudden

        def fatal(height: Array | float) -> Complex:
            over = height - barrier
            running = face - puts * np.exp(-gamma * np.maximum(over, 0))
            return np.where(over > 0, running, assets * np.exp(np.minimum(over, 0)))

        here = np.where(firm.height > firm.edge, after * self.later, fatal(firm.height))
        here += self._join(barrier, face - puts - assets, gamma * puts - assets)
        puts_left = puts * put_left
        here += self._join(
            firm.edge, after - face + puts_left, -self.gamma * after - gamma * puts_left
        )
        return here + (owed.value_before - fatal(0.0)) * self.reached

    def _join(self, at: Array, jump: Complex, kink: Complex) -> Complex:
        """Sum the powers that smooth over a jump in value and slope, and are 0 at the threshold."""
        rising = (self.eta * jump + kink) / (self.beta + self.eta)

        def term(over: Array) -> Complex:
            power = np.where(over > 0, -self.eta, self.beta)
            return np.where(over > 0, rising - jump, rising) * np.exp(power * over)

        return term(self.firm.height - at) - term(-at) * self.reached

    def _powers(self, q: Complex) -> tuple[Complex, Complex]:
        drift, variance = self.firm.drift, self.firm.volatility**2
        total = np.sqrt(drift * drift + 2 * variance * q) + np.abs(drift)
        small, large = 2 * q / total, total / variance
        return np.where(drift > 0, small, large), np.where(drift > 0, large, small)


def _invert(transforms: Callable[..., list[Complex]], tenor: Array, *columns: Array) -> Array:
    """Invert Laplace transforms to each payment's value up to the tenor.

    `columns` are the arguments of `transforms` after q, and start with a `Position`'s fields.
    """
    firm = Position(*columns[:5])
    # A strong drift makes the time of default nearly certain, and a sharp step needs more terms.
    needed = 16 + 2.5 * np.abs(firm.drift) / firm.volatility * np.sqrt(tenor)
    terms = np.minimum(2 ** (np.ceil(2 * np.log2(needed)) / 2), MOST_TERMS).astype(int)
    places, found = [], []
    for count in np.unique(terms):
        nodes, weights = _series(int(count))
        rows = np.flatnonzero(terms == count)
        for block in np.array_split(rows, ceil(rows.size * nodes.size / CELLS)):
            values = transforms(nodes / tenor[block, None], *(c[block, None] for c in columns))
            found.append((np.array(values) * weights).real.sum(axis=-1))
            places.append(block)
    return np.concatenate(found, axis=1)[:, np.argsort(np.concatenate(places))]


@cache
def _series(terms: int) -> tuple[Complex, Complex]:
    """Compute the nodes qT, and weights that also turn a density into its integral."""
    k = np.arange(terms + AVERAGED)
    nodes = DAMPING / 2 + 1j * np.pi * k
    tail = np.cumsum([comb(AVERAGED, j) for j in range(AVERAGED)])[::-1] / 2**AVERAGED
    share = np.concatenate([[0.5], np.ones(terms - 1), tail])
    return nodes, np.exp(DAMPING / 2) * (-1.0) ** k * share / nodes
