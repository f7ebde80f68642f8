import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import solve_banded

from riskprice.models import event, implied
from riskprice.models.event_firm import barrier, claim_slope, claim_value, implied_payout
from riskprice.models.firm import default_barrier, default_exponent, equity_value

firms = {
    "charges": st.floats(0.05, 1.5),
    "y": st.floats(0.005, 0.3),
    "sigma": st.floats(0.03, 0.8),
    "r": st.floats(0.005, 0.1),
}
events = {"hazard": st.floats(1e-3, 1), "loss": st.floats(0.01, 0.99)}


def plain(flow, debt, y, sigma, r):
    return equity_value(flow / y, debt, default_exponent(y, sigma, r))


def finite_differences(charges, y, sigma, r, hazard, loss):
    """δ and X on a grid in ln δ. Both stopping problems are solved by policy iteration."""
    shift = round(-np.log1p(-loss) / 1e-3)  # so that the event lands on the grid
    step = -np.log1p(-loss) / shift
    flow = charges * np.exp(np.arange(-4, 9, step))
    spread, drift = sigma**2 / 2 / step**2, (r - y - sigma**2 / 2) / 2 / step

    def stop_when_best(discount, income, far):
        stopped = flow < 0.02 * charges
        for _ in range(50):
            fixed = stopped.copy()
            fixed[-1] = True
            bands = np.array([-spread - drift, 2 * spread + discount, -spread + drift])
            rows = np.where(fixed, np.array([[0], [1], [0]]), bands[:, None])
            matrix = [np.roll(rows[0], 1), rows[1], np.roll(rows[2], -1)]
            value = solve_banded((1, 1), matrix, np.append((income * ~stopped)[:-1], far))
            value[stopped] = 0
            if value.min() >= 0:
                return value
            stopped = flow <= flow[value.argmin()]
        raise AssertionError("policy iteration did not settle")

    after = stop_when_best(r, flow - charges, flow[-1] / y - charges / r)
    landed = np.append(np.zeros(shift), after[:-shift])
    far = (flow[-1] + hazard * (1 - loss) * flow[-1] / y) / (y + hazard) - charges / r
    return flow, stop_when_best(r + hazard, flow - charges + hazard * landed, far)


@pytest.mark.parametrize(
    "firm",
    [
        (80, 0.04, 0.15, 0.036, 0.02, 0.4),
        (80, 0.02, 0.1, 0.05, 0.5, 0.7),
        (1, 0.1, 0.3, 0.03, 0.1, 0.25),
    ],
)
def test_closed_form_equals_finite_differences(firm):
    charges, y, sigma, r, hazard, loss = firm
    flow, expected = finite_differences(*firm)
    inside = flow < 20 * charges
    ours = claim_value(flow, charges / r, y, sigma, r, hazard, loss)
    np.testing.assert_allclose(ours[inside], expected[inside], rtol=2e-5, atol=2e-5 * charges / r)
    walks_away = y * barrier(1.0, charges / r, y, sigma, r, hazard, loss)
    assert flow[expected > 1e-9][0] == pytest.approx(walks_away, rel=4e-3)


def test_worked_example():
    firm = 100, 80 / 0.036, 0.04, 0.15, 0.036, 0.02, 0.4
    assert (claim_value(*firm), 0.04 * barrier(*firm)) == pytest.approx((499.181, 52.302), abs=5e-4)


@given(**firms, **events)
def test_no_hazard_or_no_loss_is_exactly_the_plain_firm(charges, y, sigma, r, hazard, loss):
    firm = 1.0, charges / r, y, sigma, r
    for none in ((0, loss), (hazard, 0)):
        assert claim_value(*firm, *none) == plain(*firm)
        assert barrier(*firm, *none) == default_barrier(firm[1], default_exponent(y, sigma, r))
        given_claim = 20.0, 1.0, charges / r, sigma, r
        assert implied_payout(*given_claim, *none) == implied.implied_payout(*given_claim)


@given(**firms, **events)
def test_the_limits_are_continuous(charges, y, sigma, r, hazard, loss):
    firm = 1.0, charges / r, y, sigma, r
    for tiny in ((1e-15, loss), (1e-310, loss), (hazard, 1e-14)):
        for function in (claim_value, claim_slope, barrier):
            assert function(*firm, *tiny) == pytest.approx(function(*firm, 0, 0), abs=1e-8)
    total = plain(1.0, charges / (r + hazard), y + hazard, sigma, r + hazard)
    for function in (claim_value, claim_slope, barrier):
        nearly = function(*firm, hazard, 1 - 1e-14)
        assert function(*firm, hazard, 1) == pytest.approx(nearly, abs=1e-8)
    assert claim_value(*firm, hazard, 1) == pytest.approx(total, abs=1e-10)


@pytest.mark.parametrize("loss", [0.4, 1])
def test_without_charges_it_is_the_expected_cash_flow_discounted(loss):
    growth, discount, hazard = 0.03, 0.08, 0.125

    def discounted(t):
        flow = event.expected_cash_flow(7, np.expm1(growth), hazard, loss, t)
        return flow * np.exp(-discount * t)

    expected, y = quad(discounted, 0, 1000)[0], discount - growth
    assert claim_value(7, 0, y, 0.2, 0.03, hazard, loss) == pytest.approx(expected, rel=1e-9)
    assert claim_slope(7, 0, y, 0.2, 0.03, hazard, loss) == pytest.approx(expected, rel=1e-9)
    assert barrier(7, 0, y, 0.2, 0.03, hazard, loss) == 0
    assert implied_payout(expected, 7, 0, 0.2, 0.03, hazard, loss) == pytest.approx(y, rel=1e-8)


@given(**firms, **events)
def test_slope_and_barrier(charges, y, sigma, r, hazard, loss):
    rest = charges / r, y, sigma, r, hazard, loss
    lowest = y * barrier(1.0, *rest)
    after = y * barrier(1.0, *rest[:4], 0, 0)
    assert after <= lowest * (1 + 1e-12) and lowest <= after / (1 - loss)
    flow = lowest * np.array([0.5, 1.0001, 1.1, 2, 30, 300])
    down, up = (claim_value(flow * (1 + side), *rest) for side in (-1e-6, 1e-6))
    slope = claim_slope(flow, *rest)
    np.testing.assert_allclose(slope, (up - down) / 2e-6, rtol=1e-5, atol=1e-7 * charges / y)
    assert claim_value(flow[0], *rest) == slope[0] == 0
    assert claim_slope(lowest * (1 + 1e-9), *rest) < 1e-5 * lowest / y


def test_price_then_solve_round_trips_over_wide_parameters():
    rng = np.random.default_rng(0)
    ranges = [(1e-3, 2), (1e-4, 1.5), (1e-3, 0.2), (1e-3, 1e12), (1e-4, 30), (1e-9, 20), (1e-9, 1)]
    y, sigma, r, flow, share, hazard, loss = (
        np.exp(rng.uniform(*np.log(ends), 100_000)) for ends in ranges
    )
    loss = np.choose(rng.integers(4, size=y.size), [loss, 1 - loss, rng.random(y.size), 1])
    debt = share * flow / r
    claim = claim_value(flow, debt, y, sigma, r, hazard, loss)
    assert (claim <= plain(flow, debt, y, sigma, r) + 1e-13 * flow / y).all()
    assert (claim >= plain(flow * (1 - loss), debt, y, sigma, r) - 1e-13 * flow / y).all()
    solved, alive = implied_payout(claim, flow, debt, sigma, r, hazard, loss), claim > 0
    assert alive.mean() > 0.7
    np.testing.assert_allclose(solved[alive], y[alive], rtol=1e-6)
    assert np.isnan(solved[~alive]).all()


def test_a_total_loss_may_need_a_negative_payout_and_then_has_no_project_value():
    payout = implied_payout(100.0, 1.0, 10.0, 0.2, 0.03, 0.05, 1.0)
    assert payout + 0.05 == pytest.approx(implied.implied_payout(100, 1, 10 * 3 / 8, 0.2, 0.08))
    assert payout < 0
    assert claim_value(1.0, 10.0, payout, 0.2, 0.03, 0.05, 1.0) == pytest.approx(100)
    assert np.isnan(barrier(1.0, 10.0, payout, 0.2, 0.03, 0.05, 1.0))


def test_a_row_does_not_depend_on_the_others():
    claim = np.array([-1, np.nan, 20, 5, 1e-3, 20])
    hazard = np.array([0.02, 0.02, 0.02, 0, 3, np.nan])
    together = implied_payout(claim, 1.0, 10.0, 0.2, 0.03, hazard, 0.4)
    alone = [
        implied_payout(x, 1, 10, 0.2, 0.03, h, 0.4) for x, h in zip(claim, hazard, strict=True)
    ]
    np.testing.assert_array_equal(together, alone)
    assert np.isnan(together).tolist() == [True, True, False, False, False, True]
