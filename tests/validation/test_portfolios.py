import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskprice.checks.validation.dating import with_dates
from riskprice.checks.validation.period_returns import Returns
from riskprice.checks.validation.portfolios import (
    formation_months,
    list_holdings,
    portfolio_returns,
    quantile_returns,
)
from riskprice.checks.validation.regressions import measure_performance
from riskprice.checks.validation.stock_returns import (
    count_coverage,
    evaluate_portfolios,
    summarise_portfolios,
)
from riskprice.clean.markets.month_numbers import month_label


def long_short(series, signal="mbar", sort="quantiles", weights="equal"):
    rows = series.query("signal == @signal and sort == @sort and weights == @weights")
    return (rows["high"] - rows["low"]).set_axis(rows["month"])


def planted(rows, returns, first_month, monthly=0.02):
    """Returns that rise with the rank of m̄, over the year from `first_month` of each row's year."""
    ranks = rows.pivot(index="year", columns="firm", values="mbar").rank(axis=1, pct=True)
    extra = ranks.reindex((returns.values.index - first_month) // 12).fillna(0.5) - 0.5
    return Returns(returns.values + monthly * extra.to_numpy(), 1)


def test_a_planted_signal_is_recovered(world):
    rows, formed, returns = world(1, firms=200)
    table = summarise_portfolios(
        portfolio_returns(rows, formed, planted(rows, returns, 18), 5).assign(sample="all"),
        returns,
        None,
    ).set_index(["signal", "sort", "weights"])
    # Mean ranks are 0.8 apart between the outer fifths, and 0.5 apart between halves.
    for sort, gap in (("quantiles", 0.8), ("within_sectors", 0.5)):
        for found in table.loc["mbar", sort, :].itertuples():
            assert abs(found.mean - 12 * 0.02 * gap) < 3 * found.mean_se < 0.09
    assert table.drop("mbar", level="signal")["mean_t"].abs().max() < 3.5


def test_with_no_signal_the_test_rejects_about_one_time_in_twenty(world):
    p_values = []
    for seed in range(25):
        rows, formed, returns = world(seed, firms=20, years=15)
        series = portfolio_returns(rows, formed, returns, 5).query("signal != 'cash_flow_yield'")
        for _, one in series.groupby(["signal", "sort", "weights"]):
            p_values.append(measure_performance(one["high"] - one["low"], 12, None)["mean_p"])
    assert 0.03 < np.mean(np.array(p_values) < 0.05) < 0.08


def test_a_signal_that_is_only_known_later_earns_nothing(world):
    rows, formed, returns = world(2, firms=100)
    # Prices have moved with m̄ by the June in which it becomes public.
    early = planted(rows, returns, 6, monthly=0.05)
    honest = measure_performance(long_short(portfolio_returns(rows, formed, early, 5)), 12, None)
    peeking = measure_performance(
        long_short(portfolio_returns(rows, formed - 12, early, 5)), 12, None
    )
    assert abs(honest["mean_t"]) < 2
    assert peeking["mean_t"] > 8


@settings(max_examples=10)
@given(seed=st.integers(0, 999), now=st.integers(12 * 2001 + 6, 12 * 2005), lag=st.integers(0, 9))
def test_nothing_later_changes_a_portfolios_return(world, seed, now, lag):
    rows, _, returns = world(seed, firms=15, years=5)
    rng = np.random.default_rng(seed)
    rows["cap_date"] -= pd.to_timedelta(rng.integers(0, 200, len(rows)), "D")
    rows["period_end"] = rows["cap_date"] + pd.to_timedelta(rng.integers(0, 150, len(rows)), "D")
    values = returns.values.mask(rng.random(returns.values.shape) < 0.2)
    formed = formation_months(rows, lag)
    whole = portfolio_returns(rows, formed, Returns(values, 1), 3).query("month <= @now")

    public = (rows["period_end"].dt.to_period("M") + lag).astype(str) < month_label(now)
    known = rows[public.groupby(rows["year"]).transform("all")]
    past = Returns(values.loc[:now].dropna(axis=1, how="all"), 1)
    then = portfolio_returns(known, formation_months(known, lag), past, 3)
    pd.testing.assert_frame_equal(whole.reset_index(drop=True), then, check_dtype=False)


def test_one_month_agrees_with_a_plain_computation(world):
    rows, formed, returns = world(3, firms=31)
    month = 12 * 2004 + 8  # September 2004, when the values of 2003 are held
    year = rows[rows["year"] == 2003].set_index("firm")
    year["return"] = returns.values.loc[month]
    year["value"] = year["market_cap"] * (1 + returns.values.loc[12 * 2004 : month - 1]).prod()
    series = portfolio_returns(rows, formed, returns, 5)

    def mean(firms):
        return np.average(firms["return"], weights=firms["value"])

    top, bottom = year.nlargest(6, "mbar"), year.nsmallest(6, "mbar")
    assert long_short(series)[month] == pytest.approx(
        top["return"].mean() - bottom["return"].mean()
    )
    assert long_short(series, weights="value")[month] == pytest.approx(mean(top) - mean(bottom))
    small, big = year.nsmallest(6, "market_cap"), year.nlargest(6, "market_cap")
    assert long_short(series, "size", weights="value")[month] == pytest.approx(
        mean(small) - mean(big)
    )

    trades, sizes = [], []
    for _, sector in year.groupby("sector"):
        side = sector["mbar"] - sector["mbar"].median()
        trades.append(mean(sector[side > 0]) - mean(sector[side < 0]))
        sizes.append(sector.loc[side != 0, "value"].sum())
    found = long_short(series, sort="within_sectors", weights="value")[month]
    assert found == pytest.approx(np.average(trades, weights=sizes))

    means = quantile_returns(rows, formed, returns, 5).query(
        "signal == 'mbar' and weights == 'equal'"
    )
    assert means["mean"].iloc[-1] - means["mean"].iloc[0] == pytest.approx(
        12 * long_short(series).mean()
    )


def test_the_trade_within_sectors_ignores_what_a_sector_earns(world):
    rows, formed, returns = world(4)
    sector = rows.groupby("firm")["sector"].first()
    rows["mbar"] += 100 * (rows["sector"] == "Sector 0")
    boom = Returns(returns.values + 0.05 * (sector == "Sector 0"), 1)
    before, after = (portfolio_returns(rows, formed, each, 5) for each in (returns, boom))
    within = [long_short(each, sort="within_sectors") for each in (before, after)]
    pd.testing.assert_series_equal(*within)
    assert np.allclose(long_short(after) - long_short(before), 0.05)
    unknown = portfolio_returns(rows.assign(sector="Unclassified"), formed, returns, 5)
    assert set(unknown["sort"]) == {"quantiles"}


@pytest.mark.parametrize(
    ("last_month", "lag", "held_to"), [(12, 6, "2002-12"), (12, 0, "2001-12"), (6, 6, "2002-06")]
)
def test_yearly_returns_start_after_formation(world, last_month, lag, held_to):
    rows, _, returns = world(5, years=3)
    rows = rows[rows["year"] == 2000].assign(period_end=lambda rows: rows["cap_date"])
    yearly = Returns(returns.values.iloc[last_month - 1 :: 12], 12)
    held = list_holdings(rows, formation_months(rows, lag), yearly)
    assert set(held["month"].map(month_label)) == {held_to}


def test_formation_waits_for_the_last_firm_and_takes_december_for_no_date():
    dates = pd.DataFrame({"firm": list("ABAB"), "year": [2010, 2010, 2011, 2011], "ticker": ""})
    dates["period_end"] = pd.to_datetime(["2010-06-30", "2011-05-31", "2011-06-30", None])
    rows = with_dates(dates[["firm", "year"]], dates.assign(cap_date=pd.NaT))
    assert formation_months(rows, 4).map(month_label).tolist() == ["2011-09", "2012-04"]


def test_firms_that_lack_returns_are_counted(world):
    rows, formed, returns = world(6, firms=10, years=2)
    values = returns.values.drop(columns="F000")
    values.loc[12 * 2002 :, "F001"] = np.nan  # delisted half-way through the first holding
    counts = count_coverage(rows, formed, Returns(values, 1))
    assert counts[["firms", "no_returns", "some_returns"]].to_numpy().tolist() == [
        [10, 1, 1],
        [10, 2, 0],
    ]


def test_cautions_name_what_makes_a_result_uninformative(world):
    def cautions(rows, formed, returns):
        table = evaluate_portfolios({"all": rows}, formed, returns, None, 5)["portfolios"]
        return table.query("signal == 'mbar'")["caution"].iloc[0]

    rows, formed, returns = world(7)
    assert cautions(rows, formed, returns) == ""
    assert cautions(*world(7, firms=15, years=4)) == "few years, few firms"
    survivors = planted(rows.assign(mbar=-rows["market_cap"]), returns, 18)
    assert cautions(rows, formed, survivors) == "placebo"
    assert evaluate_portfolios({"all": rows}, formed + 600, returns, None, 5) == {}
