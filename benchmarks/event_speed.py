"""Time the solver with an event beside Brent's method on each row."""

import math

import numpy as np
from scipy.optimize import brentq
from timing import DATASET, SHORT_ROUNDS, show, side_by_side

import riskprice
from riskprice.models.event_firm import implied_payout

HAZARD, LOSS = 0.02, 0.4
TOLERANCE = 1e-10


def event() -> None:
    rng = np.random.default_rng(1)
    rows = riskprice.estimate(DATASET).firm_years
    rows = rows.query("status == 'solved' and fixed_charges > 0")
    rows = rows.sample(100_000, replace=True, random_state=rng)
    sigma = rows["sigma"].to_numpy() * rng.lognormal(0, 0.1, len(rows))  # no two rows alike
    claim, flow, rate = (rows[name].to_numpy() for name in ("claim", "state_variable", "rate"))
    inputs = claim, flow, rows["fixed_charges"].to_numpy() / rate, sigma, rate
    sample = list(zip(*(column[:5000].tolist() for column in inputs), strict=True))

    (ours, payout), (per_row, by_brent) = side_by_side(
        lambda: implied_payout(*inputs, HAZARD, LOSS),
        lambda: [brent_payout(*row, HAZARD, LOSS) for row in sample],
        rounds=SHORT_ROUNDS,
    )
    assert np.isfinite(payout).all()
    np.testing.assert_allclose(by_brent, payout[: len(sample)], rtol=0, atol=TOLERANCE)
    per_row *= len(rows) / len(sample)
    show("Solve 100,000 firm-years with an event, against brentq", per_row, ours, at_least=100)


def brent_payout(claim: float, flow: float, debt: float, *risk: float) -> float:
    """The event leaves at least 1 − ω of the project, which brackets y."""
    low, high = flow * (1 - risk[-1]) / (claim + debt), flow / claim
    return brentq(lambda y: closed_form(flow, debt, y, *risk)[0] - claim, low, high, xtol=TOLERANCE)


def closed_form(
    flow: float, debt: float, y: float, sigma: float, r: float, hazard: float, loss: float
) -> tuple[float, float]:
    """X and the barrier in units of δ, in plain floats, with the constants found by matching."""
    variance = sigma * sigma
    drift = r - y - variance / 2
    gamma = 2 * r / (math.sqrt(drift * drift + 2 * r * variance) - drift)
    root = math.sqrt(drift * drift + 2 * (r + hazard) * variance)
    beta, eta = (root - drift) / variance, (root + drift) / variance
    put, owed = debt / (1 + gamma), r * debt / (r + hazard)
    after = y * gamma * put
    edge = after / (1 - loss)
    early = 1 / (y + hazard)
    late = hazard * (1 - loss) / y * early
    step = late * edge - debt + put + owed
    rising = (eta * step + late * edge - gamma * put) / (beta + eta)

    def pasting(b: float) -> float:
        return (1 + eta) * b * early - eta * owed + (beta + eta) * rising * (b / edge) ** beta

    b = brentq(pasting, after, edge)
    if flow <= b:
        return 0.0, b
    falling = (owed - b * early - rising * (b / edge) ** beta) * (flow / b) ** -eta
    if flow <= edge:
        return flow * early - owed + rising * (flow / edge) ** beta + falling, b
    safe = flow * (early + late) - debt + put * (flow / edge) ** -gamma
    return safe + (rising - step) * (flow / edge) ** -eta + falling, b
