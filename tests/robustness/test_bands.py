import numpy as np
import pandas as pd
import pytest
from band_coverage import coverage
from true_coverage import measure

import riskprice
from riskprice.robustness.bands import bands
from riskprice.robustness.posterior import common_share
from riskprice.robustness.resampling import Sample, gather, redraw, replicate, volatilities
from riskprice.settings.specification import Specification
from riskprice.sources.simulated import simulate_panel


@pytest.fixture
def sample(panel):
    return Sample(riskprice.estimate(panel).firm_years, Specification())


def test_a_90_percent_band_covers_85_to_95_percent():
    rows = riskprice.estimate(simulate_panel(7, size=0.15)).firm_years
    shares = coverage(rows, "huber_weighted", trials=300, replicates=200, seed=1)
    assert len(shares) == 5
    assert shares.between(0.85, 0.95).all(), shares


def test_the_samples_own_history_gives_back_its_estimate(sample, panel):
    np.testing.assert_allclose(volatilities(sample.growth[0], "huber_weighted"), sample.sigma)
    index = sample.series(sample.sigma[None])["market_mbar"][0]
    np.testing.assert_allclose(index, riskprice.estimate(panel).market["mbar"])


@pytest.mark.parametrize("chunks", [3, 50])
def test_bands_do_not_depend_on_how_replicates_are_split(sample, chunks):
    whole = bands(sample, replicate(sample, 1, range(40)), 0.9)
    parts = [replicate(sample, 1, range(chunk, 40, chunks)) for chunk in range(chunks)]
    for name, table in bands(sample, gather(parts), 0.9).items():
        pd.testing.assert_frame_equal(table, whole[name], check_exact=True)
        value = "change" if name == "change_bands" else "mbar"
        assert table.eval(f"{value}_low < {value} < {value}_high").all()
    assert not bands(sample, replicate(sample, 2, range(40)), 0.9)["firm_bands"].equals(table)


def test_redrawing_keeps_what_firms_share_in_a_year():
    rng = np.random.default_rng(0)
    growth = rng.normal(size=19) + rng.normal(size=(3, 19)) * [[0.3], [0.3], [3]]
    histories = np.hstack(redraw(growth, 0, range(3000)))
    np.testing.assert_allclose(np.corrcoef(histories), np.corrcoef(growth), atol=0.02)
    np.testing.assert_allclose(histories.std(axis=1), growth.std(axis=1), rtol=0.02)


def test_the_debiased_index_is_near_the_truth_and_its_band_covers_it():
    found = measure(years=20, fat_tails=False, trials=30, replicates=60, seed=1, firms=120)
    assert found["corrected_bias"] > 0.15
    assert abs(found["bias"]) < 0.06
    assert found["level"] > 0.75
    assert found["change"] > 0.75
    assert found["width"] < 0.25  # it is not covered by being wide


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_the_common_share_of_shocks_is_found_in_ragged_histories(share):
    rng = np.random.default_rng(1)
    common = rng.normal(size=12)
    common = (common - common.mean()) / common.std(ddof=1)
    growth = np.sqrt(share) * common + np.sqrt(1 - share) * rng.normal(size=(600, 12))
    growth[:150, :3] = np.nan
    assert common_share(growth) == pytest.approx(share, abs=0.05)


def test_bands_for_changes_and_for_other_firms_against_plain_pandas(panel):
    spec = Specification.parse({"volatility": "shrunk", "index": "plain"})
    rows = riskprice.estimate(panel, "debiased", index="plain").firm_years
    sample = Sample(rows, spec)
    replicates = replicate(sample, 1, range(600))
    tables = bands(sample, replicates, 0.9)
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
