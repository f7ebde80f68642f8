import re

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.checks.robustness import baselines, diagnostics, specification_curve
from riskprice.checks.robustness.conclusions import find_overturning, grade_conclusions
from riskprice.checks.robustness.corrections import summarise_corrections, trace_corrections
from riskprice.checks.robustness.growth_evidence import find_growth_evidence, growth_correlations
from riskprice.checks.robustness.outside_series import (
    correlate_with_outside,
    read_series,
    tabulate_by_year,
)
from riskprice.checks.robustness.scenarios import run_scenarios
from riskprice.checks.robustness.variants import Variants
from riskprice.screen.filters import Filter
from riskprice.settings.config import load_config
from riskprice.settings.robustness import Conclusion
from riskprice.settings.specification import Specification

SERIES = ["year", "firms", "mbar", "cv"]


@pytest.fixture
def variants(panel):
    return Variants(panel)


@pytest.fixture(scope="module")
def thesis_panel(thesis):
    return thesis["corrected"].table("panel")


@pytest.fixture(scope="module")
def real_variants(thesis_panel):
    return Variants(thesis_panel)


def test_the_default_grid_has_at_least_200_combinations():
    assert len(specification_curve.list_combinations(load_config({}).grid)) >= 200


def test_shared_work_gives_what_separate_runs_do(panel, variants):
    grid = {
        "normality": ["growth", "levels"],
        "coupon": ["own", "first_firm"],
        "volatility": ["huber_scale", "shrunk", "posterior"],
        "rate": ["0.03", "ten_year"],
        "growth": ["estimated"],
    }
    paths = pd.concat(
        specification_curve.run_grid(variants, Specification(), grid, n, 3) for n in range(3)
    )
    assert paths["number"].nunique() == 24
    for number, choices in specification_curve.list_combinations(grid).iterrows():
        alone = riskprice.estimate(panel, **choices).market
        np.testing.assert_allclose(paths[paths["number"] == number][SERIES], alone[SERIES])


def test_conclusions_are_graded_by_hand():
    paths = pd.DataFrame(
        {
            "number": np.repeat(range(4), 3),
            "year": [1, 2, 3] * 4,
            "firms": 5,
            "mbar": [0.1, 0.3, 0.2] * 2 + [0.1, 0.2, 0.3] * 2,
            "cv": [0.5, 0.4, 0.7] + [0.5, 0.6, 0.7] * 3,
            "sd": [0.1, 0.2, 0.1] * 4,
        }
    )
    grid = {"index": ["chained", "plain"], "tax": ["0.2", "0.3"]}
    claims = [
        Conclusion(claim="a", test="rise", since=1, year=3),
        Conclusion(claim="b", test="peak", year=2),
        Conclusion(claim="c", test="less_dispersion", year=2),
        Conclusion(claim="d", test="less_deviation", year=2),
        Conclusion(claim="e", test="low"),
        Conclusion(claim="f", test="low", year=1),
        Conclusion(claim="g", test="peak", year=9),
    ]
    table = specification_curve.summarise_curve(
        paths, specification_curve.list_combinations(grid), claims
    )
    graded = grade_conclusions(table, grid, claims)
    assert graded["grade"].tolist() == [
        *("robust", "mostly holds", "fragile", "never holds", "never holds", "robust"),
        "cannot be checked",
    ]
    assert graded.loc[1, ["weakest_choice", "depends_on"]].tolist() == [
        "index = plain (0%)",
        "index (100%)",
    ]
    turn = find_overturning(table, grid, Specification(), 2)
    assert (turn.changes, turn.peak_year) == ({"index": "plain"}, 3)
    assert find_overturning(table.query("number < 2"), grid, Specification(), 2) is None


def test_combinations_that_make_no_sense_are_left_out(variants):
    grid = {"growth": ["0.04", "rate"], "rate": ["0.03", "ten_year"], "charge_growth": ["0", "2%"]}
    specs = specification_curve.build_specifications(variants, Specification(), grid).values()
    assert {(spec.growth, spec.rate, spec.charge_growth) for spec in specs} == {
        (0.04, 0.03, 0),
        (0.04, 0.03, 0.02),
        (0.04, "ten_year", 0),  # the yield was below 2% in 2012
        ("rate", "ten_year", 0),
    }


def test_the_thesiss_index_is_mostly_its_cash_flow_yield(thesis):
    found = thesis["corrected"]
    fit = baselines.measure_baseline_fit(found.market, found.firm_years).set_index("baseline")
    assert fit.loc["δ ÷ market cap", ["levels", "changes"]].round(2).tolist() == [0.86, 0.93]
    assert fit.at["μ/σ", "mean"] == pytest.approx(0.450, abs=5e-4)


def test_a_scenario_says_which_years_it_lacks(panel):
    panel["year"] += 10
    variants = Variants(panel)
    table = run_scenarios(variants, Specification(), {"s": {"rate": "ten_year"}})
    assert table.groupby("scenario")["year"].max().to_dict() == {"base": 2027, "s": 2025}
    assert re.search(r"\bs\b.*2026.*2027.*ten_year", table["note"].iloc[-1])


def test_corrections_run_from_published_to_corrected(real_variants, reference):
    table = summarise_corrections(trace_corrections(real_variants, Specification()), 2008)
    index = pd.read_csv(reference("market.csv")).pivot(index="spec", columns="year", values="mbar")
    assert len(table) == 7
    assert table["firms"].iloc[[0, -1]].tolist() == [157, 199]
    np.testing.assert_allclose(table["rise"].iloc[[0, -1]], index[2008] - index[2007], atol=1e-6)


def test_false_rejections_and_the_bias_of_sigma(thesis, thesis_panel):
    firms = thesis["corrected"].firms
    simulated = diagnostics.simulate_model_firms(
        thesis_panel, firms.query("verdict == 'kept'"), seed=0
    )
    rates = diagnostics.rejection_rates(simulated, firms, Specification()).set_index("choice")
    assert rates.at["growth", "simulated_share"] == pytest.approx(0.05, abs=0.01)
    assert rates.at["levels", "simulated_share"] == pytest.approx(0.56, abs=0.04)
    bias = diagnostics.volatility_bias(simulated)["simulated_bias"]
    assert bias.tolist() == pytest.approx([-0.20, -0.02, -0.02, 0.01, 0], abs=0.015)


def test_a_new_filter_gets_its_rejection_rate(panel, monkeypatch):
    short = Filter(
        verdict="short",
        meaning="Invented",
        fails=lambda firms, spec: firms["years"] < spec.min_years,
        setting="min_years",
        columns=("years",),
    )
    monkeypatch.setattr(diagnostics, "FILTERS", (short,))
    firms = riskprice.estimate(panel).firms.assign(years=20, mu_p=0.5).head(4)
    rates = diagnostics.rejection_rates(firms.assign(years=[4, 9, 9, 9]), firms, Specification())
    assert rates.to_numpy().tolist() == [["short", "5", 0.25, 0]]


def test_the_premium_is_less_dispersed(thesis):
    rows = thesis["as_published"].firm_years
    table = baselines.compare_price_and_premium(rows, Specification(index="matched")).set_index(
        "year"
    )
    premium = (rows["mbar"] * rows["sigma"]).groupby(rows["year"])
    np.testing.assert_allclose(table["cv_premium"], premium.std() / premium.mean())
    assert round(diagnostics.correlation(rows["mbar"], 1 / rows["sigma"]), 2) == 0.92


def test_correlation_with_damodarans_premium(real_variants, real_data):
    real_data("comparison/histimpl.xlsx")
    config = load_config({})
    indices = run_scenarios(real_variants, config.specs["as_published"], config.scenarios)
    table = correlate_with_outside(indices, tabulate_by_year(read_series(config.comparisons)))
    found = table[table["series"].str.startswith("Damodaran")].set_index("scenario").round(2)
    assert found.loc["base", ["years", "levels", "changes"]].tolist() == [20, 0.53, 0.83]
    assert found.at["yearly_ten_year", "levels"] == 0.88


def test_the_index_with_the_forecasters_growth(real_variants, real_data):
    """The expected values were computed outside the project, with the shrunk σ."""
    real_data("comparison/histimpl.xlsx")
    config, spec = load_config({}), Specification(volatility="shrunk", index="additive")
    indices = run_scenarios(real_variants, spec, config.scenarios)
    evidence = find_growth_evidence(indices, "ten_year", 2008)
    index = evidence.index
    np.testing.assert_allclose(
        index[[1999, 2007, 2008, 2017]], [0.23, 0.388, 0.515, 0.334], atol=1e-3
    )
    assert index.idxmax() == 2008
    assert [evidence.rate_change, evidence.growth_change] == pytest.approx(
        [-0.018, -0.002], abs=5e-4
    )
    assert evidence.contradicts_rate
    table = growth_correlations(
        indices, tabulate_by_year(read_series(config.comparisons)), index.index
    )
    found = table[table["series"].str.startswith("Damodaran")].set_index("growth").round(2)
    assert found.loc["survey", ["levels", "changes"]].tolist() == [0.54, 0.79]
    assert found.loc["rate", ["levels", "changes"]].tolist() == [-0.62, -0.32]


def test_there_is_no_evidence_on_growth_for_a_year_that_the_survey_lacks(panel):
    panel["year"] += 8
    scenarios = {"s": {"growth": "survey", "rate": "ten_year"}}
    indices = run_scenarios(Variants(panel), Specification(), scenarios)
    alone = riskprice.estimate(panel, last_year=2023, **scenarios["s"]).market
    assert (
        find_growth_evidence(indices, "ten_year", 2020).index.index.tolist()
        == alone["year"].tolist()
    )
    assert find_growth_evidence(indices, "ten_year", 2025) is None
    assert find_growth_evidence(indices, "thirty_year", 2020) is None
