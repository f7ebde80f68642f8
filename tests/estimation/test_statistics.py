import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskprice
from riskprice.clean.panel.schema import COLUMNS
from riskprice.screen.shapiro import shapiro_wilk
from riskprice.screen.statistics import measure_firms


@given(years=st.integers(6, 45), seed=st.integers(0, 2**32))
def test_batched_statistics_equal_statsmodels(years, seed):
    rng = np.random.default_rng(seed)
    flows, caps = np.exp((0.05 + 0.1 * rng.standard_t(4, (2, 3, years))).cumsum(axis=2))
    rows = pd.DataFrame({"state_variable": flows.ravel(), "market_cap": caps.ravel()})
    rows = rows.assign(firm=rows.index // years, year=rows.index % years).reindex(columns=COLUMNS)
    rows["firm"] = rows["firm"].astype("str")
    pd.testing.assert_frame_equal(measure_firms(rows), measure_firms(rows, "reference"), atol=1e-6)


@pytest.mark.parametrize("size", [3, 4, 5, 6, 11, 12, 19, 200])
def test_shapiro_wilk_equals_scipy(size):
    samples = np.random.default_rng(size).lognormal(0, 0.5, (40, size))
    np.testing.assert_allclose(shapiro_wilk(samples), stats.shapiro(samples, axis=1), atol=1e-6)


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize(
    ("flows", "verdict"),
    [
        ([100] * 8, "constant_growth"),
        (100 * 1.1 ** np.arange(8), "constant_growth"),
        ([100, 100, 100, 100, 100, 100, 120, 150], "zero_scale"),
        ([100, 110, 115, 140], "too_few_years"),
        ([100], "too_few_years"),
    ],
)
def test_degenerate_firms_get_a_named_verdict(panel, engine, flows, verdict):
    odd = panel.head(len(flows)).assign(firm="ODD", state_variable=np.array(flows, float))
    found = riskprice.estimate(pd.concat([panel.tail(60), odd]), engine=engine)
    assert found.firms.set_index("firm").at["ODD", "verdict"] == verdict
    assert found.market["mbar"].notna().all()


def test_identical_series_count_once_under_the_first_id(panel):
    kept = riskprice.estimate(panel).firms.query("verdict == 'kept'")["firm"].iloc[0]
    doubled = pd.concat([panel, panel[panel["firm"] == kept].assign(firm="AAA")])
    verdicts = riskprice.estimate(doubled).firms.set_index("firm")["verdict"]
    assert verdicts[["AAA", kept]].tolist() == ["kept", "duplicate"]


def test_a_sample_that_the_filters_empty_names_the_setting(panel):
    with pytest.raises(riskprice.InputError, match=r"too_few_years.*min_years"):
        riskprice.estimate(panel, min_years=30)
