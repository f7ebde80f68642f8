import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import OLS

from riskprice.checks.validation.period_returns import Returns, over_periods
from riskprice.checks.validation.ranks import rank_agreement
from riskprice.checks.validation.regressions import forecast_test, measure_performance
from riskprice.checks.validation.stock_returns import market_forecasts


def by_statsmodels(y, x, lags):
    """Coefficients and Newey–West errors, from statsmodels."""
    options = {"maxlags": lags, "use_correction": True}
    fit = OLS(y, np.column_stack([np.ones(len(y)), x])).fit(cov_type="HAC", cov_kwds=options)
    return fit.params, fit.bse


def test_means_and_alphas_agree_with_statsmodels():
    rng = np.random.default_rng(0)
    factors = pd.DataFrame(rng.normal(0.005, 0.04, (200, 3)))
    spread = (0.003 + factors @ [0.5, -0.2, 0.1] + rng.normal(0, 0.02, 200)).iloc[20:]
    found = measure_performance(spread, 12, factors.iloc[:140])  # ten years in common
    for name, y, x in (
        ("mean", spread, np.empty((180, 0))),
        ("alpha", spread[:120], factors[20:140]),
    ):
        beta, errors = by_statsmodels(y.to_numpy(), x, lags=4)
        assert [found[name], found[f"{name}_se"]] == pytest.approx([12 * beta[0], 12 * errors[0]])
        p_value = 2 * stats.t.sf(abs(beta[0] / errors[0]), (len(y) - len(beta)) / 5)
        assert found[f"{name}_p"] == pytest.approx(p_value)
    assert (found["years"], found["alpha_years"]) == (15, 10)
    assert np.isnan(measure_performance(spread, 12, factors.iloc[:22])["alpha"])


def test_sixteen_yearly_returns_of_no_signal_are_rejected_about_one_time_in_twenty():
    draws = np.random.default_rng(4).normal(size=(1000, 16))
    found = pd.DataFrame(measure_performance(pd.Series(draw), 1, None) for draw in draws)
    assert 0.03 < (found["mean_p"] < 0.05).mean() < 0.07
    assert (found["mean_p"] < 0.05).equals(found["mean"].abs() > found["mean_margin"])


@pytest.mark.parametrize("unfinished", [0, 1])
def test_forecasts_agree_with_a_direct_computation(unfinished):
    rng = np.random.default_rng(1)
    x = rng.normal(size=25)
    y = 0.1 * x + rng.normal(0, 0.1, 25)
    start = 12 * np.arange(25)
    years = pd.DataFrame(
        {"start": start, "end": start + 11 + unfinished, "predictor": x, "outcome": y}
    )
    found = forecast_test(years)
    beta, errors = by_statsmodels(y, x, lags=2)
    assert [found["slope"], found["slope_t"]] == pytest.approx(
        [beta[1] * x.std(ddof=1), beta[1] / errors[1]]
    )
    assert found["r2"] == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)

    model = mean = 0
    for now in range(8 + unfinished, 25):
        past = slice(now - unfinished)
        model += (y[now] - np.polyval(np.polyfit(x[past], y[past], 1), x[now])) ** 2
        mean += (y[now] - y[past].mean()) ** 2
    assert found["out_of_sample_r2"] == pytest.approx(1 - model / mean)


def test_the_index_is_set_against_the_year_after_it_is_public(world):
    rows, formed, returns = world(2, firms=6, years=20)
    market = returns.values["F000"]
    following = pd.Series(
        {y: (1 + market.loc[m + 1 : m + 12]).prod() - 1 for y, m in formed.items()}
    )
    factors = Returns(market.to_frame("Mkt-RF"), 1)
    alike = Returns(returns.values.apply(lambda _: market), 1)
    for sources in ((returns, factors), (alike, None)):
        right, late = (
            market_forecasts(rows, index, formed, *sources).set_index("signal").loc["mbar"]
            for index in (following, following.shift())
        )
        assert [right["r2"], right["out_of_sample_r2"]] == pytest.approx([1, 1])
        assert late["r2"] < 0.3


def test_monthly_factors_are_compounded_for_yearly_returns():
    factors = Returns(pd.DataFrame({"Mkt-RF": 0.01, "RF": 0.002}, range(30)), 1)
    yearly = over_periods(factors, Returns(pd.DataFrame(index=[11, 23, 35]), 12)).values["Mkt-RF"]
    assert yearly.tolist() == pytest.approx([1.012**12 - 1.002**12] * 2 + [np.nan], nan_ok=True)


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_rank_correlations_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"firm": np.tile(range(20), 3), "year": np.repeat(range(3), 20)})
    rows = rows.assign(
        quote=rng.integers(0, 6, 60), a=rng.normal(size=60), b=rng.integers(0, 4, 60)
    )
    rows.loc[rng.integers(0, 60, 5), "a"] = np.nan
    table = rank_agreement(rows, "quote", ["a", "b"])
    years = [year for _, year in rows.dropna().groupby("year")]
    each = [[stats.spearmanr(year[m], year["quote"])[0] for m in "ab"] for year in years]
    expected = np.average(each, axis=0, weights=list(map(len, years))).tolist()
    assert table["correlation"].tolist() == pytest.approx(expected)
    assert table["gain"][1] == pytest.approx(expected[1] - expected[0])


def test_repeating_a_year_does_not_narrow_the_interval():
    rng = np.random.default_rng(3)
    year = pd.DataFrame(
        {"firm": range(100), "quote": rng.normal(size=100), "a": rng.normal(size=100)}
    )
    found = rank_agreement(pd.concat(year.assign(year=y) for y in range(9)), "quote", ["a"]).iloc[0]
    width = found["correlation_high"] - found["correlation_low"]
    assert width == pytest.approx(2 * 1.96 / np.sqrt(99), rel=0.2)
