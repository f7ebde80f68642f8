import numpy as np
import pandas as pd
import pytest
from band_coverage import coverage
from hypothesis import given, settings
from hypothesis import strategies as st
from true_coverage import measure
from worlds import WORLDS

import riskprice
from riskprice.checks.robustness.bands import compute_bands
from riskprice.checks.robustness.interpolation import Curves
from riskprice.checks.robustness.resampling import (
    Sample,
    estimate_volatilities,
    gather,
    redraw,
    replicate,
)
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.screen.quick_huber import quick_volatility
from riskprice.screen.volatility import estimate_volatility
from riskprice.settings.specification import DEBIASED, Specification

POSTERIOR = Specification.parse(DEBIASED)


@pytest.fixture
def sample(panel):
    return Sample(riskprice.estimate(panel).firm_years, Specification())


def test_a_90_percent_band_covers_85_to_95_percent():
    rows = riskprice.estimate(simulate_panel(7, size=0.15)).firm_years
    shares = coverage(rows, "huber_weighted", trials=150, replicates=200, seed=1)
    assert len(shares) == 5
    assert shares.between(0.85, 0.95).all(), shares


def test_the_samples_own_history_gives_back_its_estimate(sample, panel):
    np.testing.assert_allclose(
        estimate_volatilities(sample.growth[0], "huber_weighted"), sample.sigma
    )
    index = sample.series(sample.sigma[None])["market_mbar"][0]
    np.testing.assert_allclose(index, riskprice.estimate(panel).market["mbar"])


@pytest.mark.parametrize("chunks", [3, 50])
@pytest.mark.parametrize("route", ["exact", "large", "posterior"])
def test_bands_do_not_depend_on_how_replicates_are_split(sample, panel, chunks, route):
    if route == "posterior":
        sample = Sample(riskprice.estimate(panel, "debiased").firm_years, POSTERIOR)
    sample.large = route == "large"
    whole = compute_bands(sample, replicate(sample, 1, range(40)), 0.9)
    parts = [replicate(sample, 1, range(chunk, 40, chunks)) for chunk in range(chunks)]
    for name, table in compute_bands(sample, gather(parts), 0.9).items():
        pd.testing.assert_frame_equal(table, whole[name], check_exact=True)
        assert len(table)
        value = "change" if name == "change_bands" else "mbar"
        assert table.eval(f"{value}_low < {value} < {value}_high").all()
    assert not compute_bands(sample, replicate(sample, 2, range(40)), 0.9)["firm_bands"].equals(
        table
    )


def test_redrawing_keeps_what_firms_share_in_a_year():
    rng = np.random.default_rng(0)
    growth = rng.normal(size=19) + rng.normal(size=(3, 19)) * [[0.3], [0.3], [3]]
    histories = np.hstack(redraw(growth, 0, range(3000)))
    np.testing.assert_allclose(np.corrcoef(histories), np.corrcoef(growth), atol=0.02)
    np.testing.assert_allclose(histories.std(axis=1), growth.std(axis=1), rtol=0.02)


def test_in_the_realistic_world_the_debiased_index_is_near_the_truth_and_covered():
    found = measure(WORLDS["Realistic"], trials=40, seed=1, replicates=60)
    assert found["huber_weighted"] > 0.3
    assert abs(found["bias"]) < 0.03 < found["shrunk"]
    assert found["level"] > 0.78  # 90%, less the error of so few trials
    assert found["width"] < 0.3  # it is not covered by being wide


def test_the_posteriors_band_is_its_quantiles_and_is_never_stretched(panel):
    sample = Sample(riskprice.estimate(panel, "debiased").firm_years, POSTERIOR)
    replicates = replicate(sample, 1, range(200))
    market = compute_bands(sample, replicates, 0.02)["market_bands"]
    for name in ("mbar", "cv"):
        limits = np.quantile(replicates[f"market_{name}"], [0.49, 0.51], axis=0)
        np.testing.assert_array_equal(market[[f"{name}_low", f"{name}_high"]].T, limits)
    assert not market.eval("mbar_low <= mbar <= mbar_high").all()


def test_the_shrunk_sigma_has_the_band_of_its_own_estimator(panel):
    found = riskprice.estimate(panel, volatility="shrunk")
    sample = Sample(found.firm_years, Specification(volatility="shrunk"))
    np.testing.assert_allclose(estimate_volatilities(sample.growth[0], "shrunk"), sample.sigma)
    market = compute_bands(sample, replicate(sample, 1, range(60)), 0.9)["market_bands"]
    assert market.eval("mbar_low < mbar < mbar_high").sum() == len(found.market)


@pytest.mark.parametrize("event", [{}, {"event_hazard": 0.02, "event_loss": 0.4}])
def test_interpolated_mbar_is_within_its_tolerance_in_and_out_of_reach(panel, event):
    rows = riskprice.estimate(panel, **event).firm_years
    sample = Sample(rows, Specification.parse(event))
    sigma = sample.sigma * np.random.default_rng(0).lognormal(0, 1, (12, len(sample.sigma)))
    found = Curves(sample.rows, sample.firm, sample.sigma).mbar(sigma)
    np.testing.assert_allclose(found, sample.mbar(sigma), rtol=0, atol=2e-4)


@given(seed=st.integers(0, 1000), length=st.integers(3, 30), scale=st.booleans())
@settings(max_examples=25)
def test_the_quick_huber_fit_is_near_the_exact_one(seed, length, scale):
    growth = 0.05 + 0.1 * np.random.default_rng(seed).standard_t(4, (400, length))
    estimator = "huber_scale" if scale else "huber_weighted"
    error = np.abs(quick_volatility(growth, estimator) / estimate_volatility(growth, estimator) - 1)
    assert np.median(error) < 1e-4
    assert np.quantile(error, 0.95) < 0.01


def test_the_large_panels_route_gives_nearly_the_exact_band():
    sample = Sample(riskprice.estimate(simulate_panel(3, size=0.4)).firm_years, Specification())
    exact = compute_bands(sample, replicate(sample, 1, range(150)), 0.9)["market_bands"]
    sample.large = True
    quick = compute_bands(sample, replicate(sample, 1, range(150)), 0.9)["market_bands"]
    assert not quick.equals(exact)
    pd.testing.assert_frame_equal(quick, exact, rtol=0, atol=0.002)


def test_bands_for_changes_and_for_other_firms_against_plain_pandas(panel):
    spec = Specification.parse({"volatility": "posterior", "index": "plain"})
    rows = riskprice.estimate(panel, "debiased", index="plain").firm_years
    sample = Sample(rows, spec)
    replicates = replicate(sample, 1, range(600))
    tables = compute_bands(sample, replicates, 0.9)
    change = tables["change_bands"].set_index(["from_year", "to_year"]).loc[2007, 2008]
    drawn = replicates["market_mbar"][:, 10] - replicates["market_mbar"][:, 9]
    assert change[["change_low", "change_high"]].tolist() == pytest.approx(
        np.quantile(drawn, [0.05, 0.95])
    )
    year = rows.query("year == 2008")
    picks = np.random.default_rng(2).integers(len(year), size=(4000, len(year)))
    means = np.average(year["mbar"].to_numpy()[picks], 1, year["market_cap"].to_numpy()[picks])
    found = tables["market_bands"].set_index("year").loc[2008, ["firms_low", "firms_high"]]
    assert found.tolist() == pytest.approx(np.quantile(means, [0.05, 0.95]), rel=0.02)
