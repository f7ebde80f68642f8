"""The choices that go beyond the thesis: shrinkage, growth, growing charges and the event."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import digamma, polygamma

import riskprice
from riskprice import InputError
from riskprice.models.event_firm import claim_value

SHRUNK = {"volatility": "shrunk", "index": "additive"}
EVENT = {"event_hazard": 0.02, "event_loss": 0.4}


@pytest.mark.parametrize(
    ("settings", "expected", "peak"),
    [
        ({"index": "additive"}, [0.4280, 0.4085, 0.4273, 0.5348, 0.3485], 2008),
        (SHRUNK, [0.3155, 0.2974, 0.3141, 0.4007, 0.2547], 2008),
        ({"charge_growth": 0.02}, [0.2952, 0.2782, 0.2982, 0.3799, 0.2364], 2008),
        ({"growth": "rate", "rate": "ten_year"}, [0.3772, 0.4212, 0.4100, 0.3835, 0.2413], 2006),
        (EVENT, [0.3707, 0.3477, 0.3711, 0.4770, 0.2977], 2008),
    ],
)
def test_values_computed_outside_the_project(real_data, settings, expected, peak):
    found = riskprice.estimate(real_data("thesis/cashflow_data.csv"), **settings)
    index = found.market.set_index("year")["mbar"]
    assert [index.mean(), *index[[1998, 2007, 2008, 2017]]] == pytest.approx(expected, abs=5e-5)
    assert index.idxmax() == peak


def test_shrinkage_from_its_definition(panel):
    firms = riskprice.estimate(panel, **SHRUNK).firms.query("verdict == 'kept'").set_index("firm")
    growth = np.log(panel["state_variable"]).groupby(panel["firm"]).diff().groupby(panel["firm"])
    half = (growth.count()[firms.index] - 1) / 2
    z, v = np.log(growth.var()[firms.index]) - digamma(half) + np.log(half), polygamma(1, half)
    weight = (z.var() - v.mean()) / (z.var() - v.mean() + v)
    assert 0 < weight.min() < weight.max() < 1
    np.testing.assert_allclose(np.log(firms["sigma"] ** 2), weight * z + (1 - weight) * z.mean())


@pytest.mark.parametrize("settings", [{}, EVENT, {"charge_growth": 0.02}])
def test_the_equity_premium_against_a_finite_difference(panel, settings):
    rows = riskprice.estimate(panel, **settings).firm_years
    rate = rows["rate"] - rows["charge_growth"]
    firm = rows["fixed_charges"] / rate, rows["payout_yield"], rows["sigma"], rate
    up, down = (
        claim_value(rows["state_variable"] * step, *firm, rows["event_hazard"], rows["event_loss"])
        for step in (1 + 1e-6, 1 - 1e-6)
    )
    elasticity = 0.8 * (up - down) / 2e-6 / rows["market_cap"]
    np.testing.assert_allclose(rows["equity_premium"], rows["premium"] * elasticity, rtol=1e-6)


def test_growing_charges_against_a_monte_carlo_valuation(panel):
    """Pay δ less charges that grow, until their ratio falls to the barrier; discount at r."""
    panel["market_cap"] *= 0.25  # cheap enough for default to matter
    rows = riskprice.estimate(panel, charge_growth=0.03, rate=0.1, growth=0.08).firm_years
    firm = rows.loc[(rows["barrier"] / rows["project_value"] - 0.65).abs().idxmin()]
    rng, step, paths = np.random.default_rng(1), 0.05, 20_000
    drift, shock = firm.growth - firm.premium - firm.sigma**2 / 2, firm.sigma * np.sqrt(step)
    flow, alive, value = np.full(paths, firm.state_variable), np.ones(paths, bool), np.zeros(paths)
    for time in np.arange(step / 2, 90, step):
        before = flow
        flow = (
            flow
            * np.exp(drift * step + shock * np.outer([1, -1], rng.normal(size=paths // 2))).ravel()
        )
        grown = np.exp(0.03 * time)
        value += (
            alive * ((before + flow) / 2 - firm.fixed_charges * grown) * np.exp(-0.1 * time) * step
        )
        alive &= flow > firm.barrier * firm.payout_yield * grown
    assert value.mean() == pytest.approx(firm.claim, rel=0.02)
    never_default = firm.project_value - firm.fixed_charges / 0.07
    assert never_default < 0.8 * firm.claim


@pytest.mark.parametrize("written", ["{:.3f}", "{:.1%}"])
def test_a_file_of_yearly_growth(panel, tmp_path, written):
    growth = pd.Series({year: 0.03 + 0.001 * (year % 7) for year in range(1998, 2018)})
    path = tmp_path / "growth.csv"
    growth.map(written.format).rename_axis("year").rename("growth").to_csv(path)
    rows, fixed = (riskprice.estimate(panel, growth=g).firm_years for g in (path, 0.04))
    np.testing.assert_allclose(rows["premium"] - fixed["premium"], rows["year"].map(growth) - 0.04)
    with pytest.raises(InputError, match=r"growth.*growth\.csv.*2018.*last_year=2017"):
        riskprice.estimate(panel.assign(year=panel["year"] + 1), growth=path)


def test_charges_cannot_grow_as_fast_as_the_rate(panel):
    with pytest.raises(InputError, match=r"charge_growth.*rate.*2011–2012"):
        riskprice.estimate(panel, charge_growth=0.02, rate="ten_year")


@pytest.mark.parametrize("loss", [0.4, 1])
def test_both_engines_solve_the_event(panel, loss):
    fast, slow = (
        riskprice.estimate(panel.head(100), engine=engine, event_hazard=0.02, event_loss=loss)
        for engine in ("fast", "reference")
    )
    pd.testing.assert_frame_equal(fast.firm_years, slow.firm_years, rtol=1e-7)
    plain = riskprice.estimate(panel.head(100)).firm_years
    assert (fast.firm_years["mbar"] < plain["mbar"]).all()
