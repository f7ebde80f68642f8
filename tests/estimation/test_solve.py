import re

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.clean.statements.simulated import simulate_panel, true_path
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import solve_firm_years

UNFILTERED = {"correlation": "none", "mean_reversion": "none", "normality": "none"}


def test_the_true_sigma_recovers_the_true_price_of_risk():
    panel = simulate_panel(1).query("built_as == 'model'")
    firms = panel.groupby("firm")["true_sigma"].first().reset_index(name="sigma")
    solved = solve_firm_years(panel, firms.assign(verdict="kept"), Specification())
    np.testing.assert_allclose(solved["mbar"], solved["year"].map(true_path()), atol=1e-9)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_whole_method_recovers_the_known_path(seed):
    found = riskprice.estimate("simulated", seed=seed, volatility="sample_std", index="plain")
    index, truth = found.market.set_index("year")["mbar"], true_path()
    assert index.corr(truth) > 0.99
    assert index.idxmax() == truth.idxmax()
    np.testing.assert_allclose(index, truth, rtol=0.15)


def test_simulated_data_has_the_real_shape_and_says_what_it_is():
    found = riskprice.estimate("simulated")
    assert len(found.firms) == 326
    assert set(found.firms["verdict"]) == {"kept", "duplicate", *UNFILTERED}
    changes = found.market["firms"].diff()
    assert changes.min() < 0 < changes.max()
    assert set(found.market["origin"]) == {"simulated"}


def test_no_fixed_charges_gives_gordons_formula(panel):
    rows = riskprice.estimate(panel.assign(fixed_costs=0, coupon_rate=0, cash=0)).firm_years
    payout = rows["state_variable"] / (rows["market_cap"] / 0.8)
    np.testing.assert_allclose(rows["mbar"], (payout - 0.036362 + 0.04) / rows["sigma"])
    assert (rows["barrier"] == 0).all()


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_a_row_without_a_root_is_counted_and_left_out(panel, engine):
    panel = panel.head(80).copy()
    panel.loc[3, "cash"] = 2 * panel.loc[3, "market_cap"]
    found = riskprice.estimate(panel, engine=engine, **UNFILTERED)
    row = found.firm_years.iloc[3]
    assert (row["status"], np.isnan(row["mbar"])) == ("no_root", True)
    assert found.market["firms"].sum() == len(found.firm_years) - 1
    assert any(
        re.search(rf"^1 .*no_root.*{row['firm']} {row['year']}", note) for note in found.notes
    )


def test_first_firm_takes_the_coupon_by_position(panel):
    panel = panel.assign(coupon_rate=np.linspace(0.01, 0.05, len(panel)))
    position = panel.groupby("firm").cumcount()
    borrowed = panel.assign(coupon_rate=panel["coupon_rate"].to_numpy()[position])
    settings = UNFILTERED | {"duplicates": "keep"}
    pd.testing.assert_frame_equal(
        riskprice.estimate(panel, coupon="first_firm", **settings).market,
        riskprice.estimate(borrowed, **settings).market,
    )


def test_estimated_growth_shifts_each_firm_by_its_own_mu(panel):
    fixed, own = (riskprice.estimate(panel, growth=growth) for growth in (0.04, "estimated"))
    mu = own.firm_years["firm"].map(own.firms.set_index("firm")["mu"])
    np.testing.assert_allclose(own.firm_years["premium"] - fixed.firm_years["premium"], mu - 0.04)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_row_order_and_unit_do_not_matter(panel, unit):
    moved = panel.sample(frac=1, random_state=1)
    moved[["state_variable", "cash", "fixed_costs", "liabilities", "market_cap"]] *= unit
    pd.testing.assert_frame_equal(
        riskprice.estimate(moved).market, riskprice.estimate(panel).market, rtol=1e-8
    )


def test_the_callers_frame_is_not_changed(panel):
    before = panel.copy()
    riskprice.estimate(panel)
    pd.testing.assert_frame_equal(panel, before)
