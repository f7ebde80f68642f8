from itertools import combinations
from math import factorial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from worlds import World, simulate

import riskprice
from riskprice.aggregate.causes import CAUSES, split_yearly_changes
from riskprice.aggregate.series import market_series
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import solve_firm_years

METHODS = ["plain", "matched", "chained", "additive"]
UNFILTERED = {"correlation": "none", "mean_reversion": "none", "normality": "none"}
COLUMN_OF = {"prices": "market_cap", "cash_flow": "state_variable", "charges": "fixed_costs"}
GROUPS = {
    "prices": ["market_cap"],
    "cash_flow": ["state_variable"],
    "charges": ["fixed_charges", "cash"],
    "assumptions": ["growth", "rate", "sigma"],
}


def simulated(seed, firms=8, years=6):
    panel = simulate(np.random.default_rng(seed), World(years=years), firms)
    return panel.drop(columns=["true_sigma", "true_mbar"])


def solve(panel, **choices):
    spec = Specification.parse(choices)
    firms = pd.DataFrame({"firm": panel["firm"].unique(), "verdict": "kept"})
    firms["sigma"], firms["mu"] = 0.1 + 0.02 * firms["firm"], 0.01 * firms["firm"]
    return solve_firm_years(panel, firms, spec), spec


def mbar_by_brent(x, tax=0.2):
    """Solve the manual's equation of equity, without the package."""
    r, sigma, charges = x["rate"], x["sigma"], x["fixed_charges"] / x["rate"]

    def gap(y):
        v = r - y - sigma**2 / 2
        gamma = (v + np.sqrt(v * v + 2 * r * sigma**2)) / sigma**2
        value, barrier = x["state_variable"] / y, charges * gamma / (1 + gamma)
        claim = value - charges + (charges - barrier) * min(barrier / value, 1) ** gamma
        return (1 - tax) * (x["cash"] + claim * (value > barrier)) - x["market_cap"]

    return (brentq(gap, 1e-6, 5, xtol=1e-14) - r + x["growth"]) / sigma


def shapley_by_subsets(old, new):
    def value(changed):
        return mbar_by_brent(old | {name: new[name] for each in changed for name in GROUPS[each]})

    return {
        cause: sum(
            factorial(size) * factorial(3 - size) / 24 * (value([*some, cause]) - value(some))
            for size in range(4)
            for some in combinations(GROUPS.keys() - {cause}, size)
        )
        for cause in GROUPS
    }


@pytest.mark.parametrize("real_time", [False, True])
def test_the_parts_against_a_computation_firm_by_firm(real_time):
    panel = simulated(1, firms=5, years=7).assign(cash=lambda rows: 0.02 * rows["market_cap"])
    panel = panel.drop(index=6)  # one firm leaves before the last year
    choices = {"index": "additive", "rate": "ten_year", "growth": "survey", "real_time": real_time}
    found = riskprice.estimate(panel, **choices, **UNFILTERED)
    cash = found.table("panel")[["firm", "year", "cash"]]
    rows = found.firm_years.merge(cash).set_index(["year", "firm"])
    new = rows.loc[2006]
    old = rows.loc[2005].loc[new.index]
    old_weight, new_weight = (each["market_cap"] / each["market_cap"].sum() for each in (old, new))
    effects = pd.DataFrame(
        [shapley_by_subsets(dict(old.loc[firm]), dict(new.loc[firm])) for firm in new.index],
        new.index,
    )
    parts = found.table("change_causes").set_index("year").loc[2006]
    expected = (old_weight + new_weight) / 2 @ effects
    np.testing.assert_allclose(parts[list(GROUPS)].astype(float), expected, atol=1e-9)
    assert parts["change"] == pytest.approx(found.market["mbar"].diff().iloc[-1])
    if not real_time:
        shift = (new_weight - old_weight) @ (old["mbar"] + new["mbar"]) / 2
        assert parts["weights"] == pytest.approx(shift)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10_000),
    method=st.sampled_from(METHODS),
    choices=st.sampled_from(
        [
            {},
            {"rate": "ten_year", "growth": "rate"},
            {"growth": "estimated", "charge_growth": 0.02, "tax": 0.35},
            {"event_hazard": 0.03, "event_loss": 0.4},
            {"coupon": "first_firm", "growth": -0.02},
        ]
    ),
)
def test_the_parts_sum_to_the_change_on_ragged_panels(seed, method, choices):
    rng, panel = np.random.default_rng(seed), simulated(seed)
    first, last = rng.integers(2000, 2004, 8), rng.integers(2003, 2008, 8)
    panel = panel[panel["year"].between(first[panel["firm"]], last[panel["firm"]])]
    # So much cash leaves some years without a solution, and some mixtures of two years too.
    panel = panel.assign(
        cash=panel["market_cap"] * rng.uniform(0, 1.4, len(panel)),
        member=rng.random(len(panel)) < 0.9,
    )
    solved, spec = solve(panel.reset_index(drop=True), index=method, **choices)
    causes = split_yearly_changes(solved, spec).set_index("year")
    index = market_series(solved, method).set_index("year")["mbar"].dropna()
    np.testing.assert_allclose(causes["change"], index.diff().iloc[1:], atol=1e-12)
    np.testing.assert_allclose(causes[CAUSES].to_numpy().sum(axis=1), causes["change"], atol=1e-12)
    if "rate" not in choices:
        assert not causes["assumptions"].any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cause", COLUMN_OF)
def test_one_input_that_changes_alone_gets_the_whole_change(method, cause):
    """The first year is thin, so a chain links it backwards and differs from its firms' mean."""
    start = simulated(2, firms=9, years=1).drop(columns="year").assign(cash=0.0)
    panel = start.merge(pd.DataFrame({"year": range(2000, 2004)}), how="cross")
    panel[COLUMN_OF[cause]] *= 1.1 ** (panel["year"] - 2000)
    is_chain = method in ("chained", "additive")
    if is_chain:  # in which firms that enter or leave change nothing
        panel = panel[(panel["year"] > 2000) | (panel["firm"] < 3)]
        panel = panel[(panel["year"] < 2003) | (panel["firm"] < 7)]
    causes = split_yearly_changes(*solve(panel.reset_index(drop=True), index=method))
    assert causes["change"].abs().min() > 1e-4
    np.testing.assert_allclose(causes[cause], causes["change"])
    np.testing.assert_allclose(causes[CAUSES].drop(columns=cause), 0, atol=1e-12)


def test_a_firm_that_enters_a_plain_index_counts_as_weights():
    start = simulated(3, firms=3, years=1).drop(columns="year")
    panel = start.merge(pd.DataFrame({"year": [2000, 2001]}), how="cross").drop(index=0)
    row = split_yearly_changes(*solve(panel, index="plain")).iloc[0]
    assert row["weights"] == row["change"] != 0


def test_cash_above_next_years_cap_leaves_nothing_unexplained():
    panel = simulated(4, firms=1, years=2).assign(market_cap=[1000.0, 400.0], cash=[900.0, 100.0])
    row = split_yearly_changes(*solve(panel, index="additive")).iloc[0]
    assert row["weights"] == pytest.approx(0, abs=1e-12)
    assert row["prices"] > 0


def test_the_real_panel_against_an_outside_computation(real_data, thesis):
    """That was of the debiased index, with a prior that knew no sectors."""
    panel = thesis["corrected"].table("panel").drop(columns=["sector", "industry"])
    causes = riskprice.estimate(panel, "debiased").table("change_causes").set_index("year")
    expected = [
        [0.083, 0.063, 0.032, -0.019, 0, 0.007],
        [-0.066, -0.030, -0.039, 0.008, 0, -0.005],
        [-0.039, -0.114, 0.369, -0.228, 0, -0.066],
    ]
    np.testing.assert_allclose(
        [causes.loc[2008], causes.loc[2009], causes.sum()], expected, atol=6e-4
    )
