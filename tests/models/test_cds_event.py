import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from riskprice import InputError
from riskprice.models import cds, first_passage

BANK = {"assets": 100, "payout": 0.048, "volatility": 0.02, "rate": 0.01, "debt": 304}
FIRM = {"assets": 100, "payout": 0.05, "volatility": 0.25, "rate": 0.04, "debt": 70}
EVENTS = ["insolvency", "liquidation"]
firms = st.fixed_dictionaries(
    {
        "assets": st.just(100),
        "payout": st.floats(0.005, 0.2),
        "volatility": st.floats(0.01, 0.8),
        "rate": st.floats(0.005, 0.1),
        "debt": st.floats(1, 150),
    }
)
events = st.fixed_dictionaries({"hazard": st.floats(1e-4, 2), "loss": st.floats(0.01, 1)})


def simulate(firm, hazard, loss, event, tenor, extra_drift=0.0):
    """The chance of default and the spread, from paths that a Brownian bridge joins."""
    rng, paths, steps = np.random.default_rng(2), 60_000, 50
    sigma, r = firm["volatility"], firm["rate"]
    drift, dt = r - firm["payout"] - sigma**2 / 2 + extra_drift, tenor / steps

    def debt(assets, **event):
        return cds.value_claims(**firm | {"assets": assets}, **event).debt_value

    before = cds.value_claims(**firm, hazard=hazard, loss=loss).threshold(event)
    after, today = cds.value_claims(**firm).threshold(event), debt(100, hazard=hazard, loss=loss)
    # Stratified times for the event, moved to the nearest step's end.
    due = np.round(-np.log((np.arange(paths) + 0.5) / paths) / hazard / dt)
    assets, alive, protection, premiums = np.full(paths, 100.0), np.ones(paths), 0.0, 0.0
    for step in range(steps + 1):
        hit = (due == step) & ((step < steps) | (np.arange(paths) % 2 == 0))
        assets[hit] *= max(1 - loss, 1e-30)
        fatal = hit & (assets <= after)
        protection += np.exp(-r * step * dt) * alive[fatal] @ (1 - debt(assets[fatal]) / today)
        alive[fatal] = 0
        if step == steps:
            break
        threshold = np.where(due <= step, after, before)
        held = np.where(due <= step, debt(after), debt(before, hazard=hazard, loss=loss))
        moved = assets * np.exp(rng.normal(drift * dt, sigma * dt**0.5, paths))
        heights = np.log(assets / threshold) * np.log(moved / threshold)
        lost = alive * np.exp(-2 * np.maximum(heights, 0) / (sigma**2 * dt))
        discount = np.exp(-r * (step + 0.5) * dt)
        protection += discount * lost @ (1 - held / today)
        premiums += discount * dt * (alive - lost / 2).sum()
        assets, alive = moved, alive - lost
    return 1 - alive.mean(), protection / premiums


@pytest.mark.parametrize(
    ("event", "hazard", "loss"),
    [("insolvency", 0.1, 0.3), ("insolvency", 0.2, 0.6), ("liquidation", 0.1, 0.5)],
)
def test_probabilities_and_spread_against_simulation(event, hazard, loss):
    swap = cds.price_swap(
        **FIRM, tenor=5, credit_event=event, price_of_risk=0.4, hazard=hazard, loss=loss
    )
    probability, spread = simulate(FIRM, hazard, loss, event, 5)
    assert swap.default_probability == pytest.approx(probability, abs=0.005)
    assert swap.spread == pytest.approx(spread, rel=0.02)
    real, _ = simulate(FIRM, hazard, loss, event, 5, 0.4 * FIRM["volatility"])
    assert swap.real_world_probability == pytest.approx(real, abs=0.005)


@pytest.mark.parametrize(("firm", "loss", "tenor"), [(BANK, 0.2, 10), (FIRM, 0.3, 3)])
def test_probability_against_quadrature_over_the_time_and_place_of_the_event(firm, loss, tenor):
    hazard, sigma = 0.1, firm["volatility"]
    swap = cds.price_swap(**firm, tenor=tenor, hazard=hazard, loss=loss)
    start, drift, fall = swap.distance_to_default, swap.drift, -np.log1p(-loss) / sigma
    nodes, weights = np.polynomial.legendre.leggauss(300)

    def survives(time):
        low, high = (max(start + drift * time + z * time**0.5, fall) for z in (-9, 9))
        place = low + (high - low) * (nodes + 1) / 2
        density = norm.pdf(place, start + drift * time, time**0.5)
        density *= -np.expm1(-2 * start * place / time)
        later = first_passage.probability(tenor - time, drift, np.minimum(fall - place, -1e-300))
        return (
            hazard * np.exp(-hazard * time) * (high - low) / 2 * weights @ (density * (1 - later))
        )

    spared = np.exp(-hazard * tenor) * (1 - first_passage.probability(tenor, drift, -start))
    expected = 1 - spared - quad(survives, 0, tenor, epsabs=1e-11)[0]
    assert swap.default_probability == pytest.approx(expected, abs=2e-9)


@given(firm=firms, jump=events, event=st.sampled_from(EVENTS))
def test_the_ends_of_the_curve(firm, jump, event):
    claims = cds.value_claims(**firm, **jump)
    assume(claims.threshold(event) < 99)
    tenors = [0, 0.1, 1, 5, 30, 30 / firm["rate"]]
    swap = cds.price_swap(**firm, tenor=tenors, credit_event=event, **jump)
    plain = cds.price_swap(**firm, tenor=tenors, credit_event=event)
    assert swap.default_probability[0] == 0
    assert (np.diff(swap.default_probability) > -1e-8).all()
    assert (swap.default_probability >= plain.default_probability).all()
    # The debt's value, from the equity's closed form, is its coupons less the protection.
    assert swap.spread[-1] == pytest.approx(swap.asymptotic_spread, rel=1e-6, abs=1e-9)
    after = cds.value_claims(**firm | {"assets": 100 * (1 - jump["loss"]) + 1e-30})
    room = 100 * (1 - jump["loss"]) / after.threshold(event)
    assume(abs(room - 1) > 1e-3)
    instant = jump["hazard"] * (1 - after.debt_value / claims.debt_value) * (room < 1)
    assert swap.spread[0] == pytest.approx(instant, rel=1e-5, abs=1e-9)


@given(firm=firms, event=st.sampled_from(EVENTS), tenor=st.floats(0.1, 50))
def test_a_vanishing_event_gives_dodsons_swap(firm, event, tenor):
    assume(cds.value_claims(**firm).threshold(event) < 99)
    terms = firm | {"tenor": tenor, "credit_event": event, "price_of_risk": 0.3}
    plain = cds.price_swap(**terms)
    assert cds.price_swap(**terms, hazard=0.1) == cds.price_swap(**terms, loss=0.5) == plain
    for tiny in ({"hazard": 1e-13, "loss": 0.5}, {"hazard": 0.1, "loss": 1e-13}):
        swap = cds.price_swap(**terms, **tiny)
        for name in ("default_probability", "real_world_probability", "spread"):
            assert getattr(swap, name) == pytest.approx(getattr(plain, name), rel=1e-7, abs=2e-9)


def test_a_total_loss_is_an_independent_default_with_no_recovery():
    swap = cds.price_swap(**FIRM, tenor=4, hazard=0.07, loss=1)
    survival = 1 - cds.price_swap(**FIRM, tenor=4).default_probability
    assert swap.default_probability == pytest.approx(1 - np.exp(-0.28) * survival, abs=1e-9)
    safe = cds.price_swap(**FIRM | {"debt": 1e-3}, tenor=4, hazard=0.07, loss=1)
    assert (safe.spread, safe.payoff) == pytest.approx((0.07, 1))


def test_rows_with_and_without_an_event_are_priced_as_if_alone():
    hazard, tenor = np.array([0, 0.1, 2]), np.array([[0.5], [40]])
    together = cds.price_swap(**FIRM, tenor=tenor, hazard=hazard, loss=0.4).spread
    alone = [[cds.fair_spread(**FIRM, tenor=t, hazard=h, loss=0.4) for h in hazard] for t in tenor]
    np.testing.assert_allclose(together, np.squeeze(alone), rtol=1e-9)
    assert np.isnan(cds.fair_spread(**FIRM | {"assets": [100, 10]}, tenor=5)).tolist() == [0, 1]


def test_an_event_gives_short_tenors_a_spread():
    assert cds.tenor_at_spread(**BANK, hazard=0.02, loss=0.4) == 0
    tenor = cds.tenor_at_spread(**BANK, hazard=0.02, loss=0.1)
    assert 0 < tenor < cds.tenor_at_spread(**BANK)
    assert cds.fair_spread(**BANK, tenor=tenor, hazard=0.02, loss=0.1) == pytest.approx(1e-4)


@pytest.mark.parametrize("event", EVENTS)
def test_volatility_and_hazard_come_back_from_a_spread(event):
    known = {"assets": 100, "payout": 0.05, "rate": 0.04, "debt": 70, "tenor": 5}
    known["credit_event"], sigma, hazard = event, np.array([0.1, 0.25, 0.5]), np.array([0.003, 0.1])
    for jump in ({}, {"hazard": 0.02, "loss": 0.3}):
        quotes = cds.fair_spread(**known, volatility=sigma, **jump)
        np.testing.assert_allclose(cds.implied_volatility(**known, spread=quotes, **jump), sigma)
    known |= {"volatility": 0.2, "loss": 0.7}
    quotes = cds.fair_spread(**known, hazard=hazard)
    np.testing.assert_allclose(cds.implied_hazard(**known, spread=quotes), hazard, rtol=1e-6)
    assert np.isnan(cds.implied_hazard(**known, spread=[1e-7, 500])).all()


def test_a_match_is_never_a_firm_that_has_already_defaulted():
    known = {"assets": 60, "payout": 0.03, "rate": 0.04, "debt": 100, "tenor": 5}
    known["credit_event"], quotes = "liquidation", np.geomspace(1e-3, 1, 40)
    sigma = cds.implied_volatility(**known, spread=quotes)
    found = np.isfinite(sigma)
    assert 0 < found.sum() < found.size
    np.testing.assert_allclose(cds.fair_spread(**known, volatility=sigma[found]), quotes[found])


@pytest.mark.parametrize(("name", "value"), [("hazard", -1), ("loss", 1.5)])
def test_an_impossible_event_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        cds.price_swap(**BANK, tenor=1, **{name: value})
