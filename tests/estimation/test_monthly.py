"""The monthly index, on simulated firms whose m̄ is known, and on the real files."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice import InputError
from riskprice.aggregate.monthly import well_covered_months
from riskprice.clean.panel.firm_months import read_firm_months
from riskprice.exhibits.topics.causes import describe_monthly_causes
from riskprice.settings.source import SourceSettings

PRICES = "sp500/month_end_prices.csv.gz"
NO_FILTERS = {"correlation": "none", "mean_reversion": "none", "normality": "none"}
MONTHS = pd.period_range("2010-12", "2020-12", freq="M")
PLANTED = pd.Series(0.3 + 0.05 * np.sin(np.arange(len(MONTHS)) / 5), MONTHS.astype(str))
PLANTED["2015-08"] = 0.55


def equity(mbar, flow, charges, cash, sigma, rate=0.036362, growth=0.04, tax=0.2):
    """Nobel (2018), equations A.7 to A.13, written out apart from the package."""
    project, debt = flow / (rate + mbar * sigma - growth), charges / rate
    drift = growth - mbar * sigma - sigma**2 / 2
    exponent = (drift + np.sqrt(drift**2 + 2 * rate * sigma**2)) / sigma**2
    barrier = debt * exponent / (1 + exponent)
    return (1 - tax) * (cash + project - debt + (debt - barrier) * (barrier / project) ** exponent)


@pytest.fixture(scope="module")
def world():
    """A panel, and prices at which every firm has the planted m̄ on its latest public statement."""
    rng = np.random.default_rng(11)
    index = pd.MultiIndex.from_product([list("ABCDEF"), range(2010, 2018)], names=["firm", "year"])
    flow = 100 * np.exp(rng.normal(0.03, 0.15, (6, 8)).cumsum(axis=1)).ravel()
    panel = pd.DataFrame({"state_variable": flow}, index).assign(
        fixed_costs=0.3 * flow, cash=20.0, liabilities=200.0, coupon_rate=0.05, market_cap=12 * flow
    )
    panel = panel.drop([("F", 2010), ("F", 2011), ("A", 2017)]).reset_index()  # one comes, one goes
    firms = riskprice.estimate(panel, **NO_FILTERS).firms.set_index("firm")

    prices = []
    for firm, rows in panel.groupby("firm"):
        public = ((MONTHS - 3) + 1).year - 1  # December's statement holds from March
        held = rows.set_index("year").loc[np.clip(public, rows["year"].min(), rows["year"].max())]
        amounts = held["state_variable"], held["fixed_costs"] + 10, 20, firms.at[firm, "sigma"]
        caps = pd.Series(equity(PLANTED.to_numpy(), *amounts).to_numpy(), MONTHS)
        panel.loc[rows.index, "market_cap"] = [caps[f"{year}-12"] for year in rows["year"]]
        days = MONTHS.to_timestamp(how="end").normalize()
        prices.append(pd.DataFrame({"ticker": firm, "date": days, "close": caps.to_numpy() / 7}))
    return panel, pd.concat(prices, ignore_index=True)


def monthly(panel, prices, **settings):
    found = riskprice.estimate(panel, prices=prices, **NO_FILTERS, **settings)
    return found.table("monthly").set_index("month")


@pytest.mark.parametrize("index", ["chained", "additive", "matched", "plain"])
def test_a_planted_path_is_recovered(world, index):
    found = monthly(*world, index=index)
    assert list(found) == ["firms", "mbar", "cv"]
    assert (found.index[0], found.index[-1]) == ("2011-03", "2019-05")
    np.testing.assert_allclose(found["mbar"], PLANTED[found.index], rtol=1e-7)
    assert found["cv"].abs().max() < 1e-6
    changes = found["firms"].diff().loc[lambda change: change.abs() > 0]
    assert changes.to_dict() == {"2013-03": 1, "2018-06": -1}


def test_a_firm_that_enters_does_not_move_a_linked_index(world):
    panel, prices = world
    cheap = panel.assign(market_cap=panel["market_cap"].mask(panel["firm"] == "F", lambda c: c / 2))
    linked, plain = (monthly(cheap, prices, index=each)["mbar"] for each in ("additive", "plain"))
    assert linked["2013-03"] == pytest.approx(PLANTED["2013-03"])
    assert plain["2013-03"] > PLANTED["2013-03"] + 0.01


@pytest.mark.parametrize("index", ["chained", "plain"])
def test_statements_move_the_index_only_in_the_month_that_they_come(world, index):
    found = riskprice.estimate(world[0], prices=world[1], index=index, **NO_FILTERS)
    table, causes = found.table("monthly"), found.table("monthly_causes")
    np.testing.assert_allclose(causes["change"], table["mbar"].diff().iloc[1:])
    is_march = causes["month"].str.endswith("-03")
    assert causes.loc[is_march & (causes["month"] < "2019"), "cash_flow"].all()
    assert not causes.loc[~is_march, ["cash_flow", "charges", "assumptions"]].any(axis=None)
    np.testing.assert_allclose(causes["weights"], 0, atol=1e-7)  # all firms have the same m̄
    np.testing.assert_allclose(causes["prices"][~is_march], causes["change"][~is_march], atol=1e-7)

    said = describe_monthly_causes(causes, table, "it")
    rise = PLANTED["2015-08"] - PLANTED["2015-07"]
    assert re.search(rf"{rise:.3f}.*August 2015.*{rise:.3f}.*0\.000.*March", said)


def as_fiscal_statements(rows):
    names = {"year": "fyear", "state_variable": "cfo", "fixed_costs": "sga"}
    return rows.rename(columns=names).drop(columns="coupon_rate").assign(cfi=-5, interest=10)


@pytest.mark.parametrize(
    ("dating", "first_month"),
    [
        (lambda rows: rows, "2015-03"),
        (lambda rows: rows.assign(period_end=rows["year"].map("{}-06-30".format)), "2014-09"),
        (lambda rows: rows.assign(period_end=rows["year"].map("{}-09-26".format)), "2014-12"),
        (lambda rows: rows.assign(period_end=(rows["year"] + 1).map("{}-01-03".format)), "2015-04"),
        (as_fiscal_statements, "2015-08"),  # it may end in May
    ],
)
def test_no_statement_is_used_before_it_was_public(world, dating, first_month):
    panel, prices = world
    changed = panel.assign(cash=panel["cash"].mask(panel["year"] == 2014, 60.0))
    before, after = (monthly(dating(p), prices, index="plain")["mbar"] for p in (panel, changed))
    differing = before.index[(before - after).abs() > 1e-9]
    assert (differing[0], len(differing)) == (first_month, 12)


def test_a_late_filing_counts_from_its_day(clean, company_facts, tmp_path, world):
    facts = company_facts().decode().replace("2018-02-15", "2018-05-10")
    (path := tmp_path / "facts.json").write_text(facts)
    settings = {"prices": world[1].query("ticker == 'A'").assign(ticker="1")}
    months, _ = read_firm_months(clean(path, **settings).periods(), SourceSettings.parse(settings))
    first = months.groupby("year")["month"].min().map(lambda n: str(np.datetime64(n, "M")))
    assert first.loc[2016:2018].tolist() == ["2017-03", "2018-05", "2019-03"]
    assert (months["month"].diff().dropna() == 1).all()


def test_in_real_time_later_years_change_nothing(world, caplog):
    panel, prices = world
    # The loss drops the firm with hindsight, but nobody knew of it before.
    loss = (panel["firm"] == "B") & (panel["year"] == 2017)
    ruined = panel.assign(state_variable=panel["state_variable"].mask(loss, -5))
    whole = monthly(ruined, prices, real_time=True)
    early = monthly(panel.query("year < 2016"), prices, real_time=True)
    pd.testing.assert_frame_equal(whole.loc[:"2017-02"], early.loc[:"2017-02"])
    assert whole.at["2016-06", "firms"] == 5
    assert "later years" not in caplog.text


def test_a_yearly_rate_is_that_of_the_latest_years_end(world, tmp_path, caplog):
    rates = pd.DataFrame({"year": range(2010, 2018), "yield": 3.6362})
    rates.loc[rates["year"] == 2014, "yield"] = 5
    rates.to_csv(path := tmp_path / "rates.csv", index=False)
    found = monthly(*world, rate=str(path), index="plain")["mbar"]
    differing = found.index[(found - PLANTED[found.index]).abs() > 1e-6]
    assert (differing[0], differing[-1], found.index[-1]) == ("2014-12", "2015-11", "2018-11")
    assert re.search(r"monthly.*rate.*2018", caplog.text)


def test_firms_without_prices_are_counted(world, caplog):
    panel, prices = world
    assert monthly(panel, prices.query("ticker != 'C'"))["firms"].max() == 5
    assert re.search(r"1 of 6.*prices.*\bC\b.*later years.*real_time", caplog.text)


def daily(prices):
    earlier = prices.assign(date=prices["date"] - pd.Timedelta(days=9), close=1.0)
    return pd.concat([prices, earlier]).sample(frac=1, random_state=1)


@pytest.mark.parametrize(
    "reshape",
    [
        daily,
        lambda prices: prices.pivot(index="date", columns="ticker", values="close").reset_index(),
        lambda prices: prices.assign(date=prices["date"].dt.strftime("%Y-%m-01")),
        lambda prices: prices.assign(date=prices["date"].dt.strftime("%Y-%m")),
        lambda prices: pd.concat([prices, prices]),
    ],
)
def test_prices_come_in_any_shape(world, reshape, tmp_path):
    reshape(world[1]).to_csv(path := tmp_path / "prices.csv", index=False)
    found = monthly(world[0], path)["mbar"]
    assert len(found) == 99
    np.testing.assert_allclose(found, PLANTED[found.index], rtol=1e-7)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.drop(columns="close"), "missing.*price"),
        (lambda p: p.assign(ticker="X" + p["ticker"]), "match.*XA.*ids"),
        (lambda p: p.query("date > '2019-01'"), "no firm.*price"),
        (lambda p: pd.concat([p, p.head(1).assign(close=1.0)]), "two prices"),
        (lambda p: p.assign(close=0), "positive price"),
    ],
)
def test_bad_prices_are_refused(world, spoil, message):
    with pytest.raises(InputError, match=message):
        monthly(world[0], spoil(world[1]))


def test_a_split_that_prices_are_not_adjusted_for_is_named(world, caplog):
    panel, prices = world
    before_split = (prices["ticker"] == "D") & (prices["date"] < "2014-06")
    monthly(panel, prices.assign(close=prices["close"].mask(before_split, 2 * prices["close"])))
    assert re.search(r"market cap.*D 2014.*splits", caplog.text)


def test_optional_prices_never_stop_a_study(world, tmp_path):
    panel, prices = world
    with pytest.raises(InputError, match=r"absent\.csv"):
        riskprice.estimate(panel, prices="absent.csv")
    found = riskprice.estimate(panel, prices={"path": "absent.csv", "optional": True})
    with pytest.raises(InputError, match=r"monthly.*prices"):
        found.table("monthly")
    prices.query("date > '2019-01'").to_csv(path := tmp_path / "late.csv", index=False)
    found = riskprice.estimate(panel, prices={"path": path, "optional": True}, robustness=False)
    assert found.table("monthly").empty
    assert not found.figure("monthly_index").axes[0].axison


def test_the_figure_has_the_series_that_are_monthly(world, tmp_path):
    days = MONTHS.to_timestamp(how="end").normalize()
    fear = pd.DataFrame({"date": days, "value": 100 * PLANTED.to_numpy()})
    fear.to_csv(tmp_path / "fear.csv", index=False)
    fear[::12].to_csv(tmp_path / "yearly.csv", index=False)
    comparisons = {name: str(tmp_path / f"{name}.csv") for name in ("yearly", "fear")}
    found = riskprice.estimate(world[0], prices=world[1], comparisons=comparisons, **NO_FILTERS)
    top, bottom = found.figure("monthly_index").axes
    assert bottom.get_ylabel() == "fear"
    for line, highest in ((top.lines[1], 0.55), (bottom.lines[0], 55)):
        peak = line.get_xydata()[line.get_ydata().argmax()]
        assert peak == pytest.approx([2015 + 8 / 12, highest])


@pytest.fixture
def filers(company_facts, tmp_path):
    """Two made-up filers with floats of 1,500. The second dates them wrongly, in two ways."""
    (folder := tmp_path / "facts").mkdir()
    (folder / "one.json").write_bytes(company_facts(1))
    second = json.loads(company_facts(2, Liabilities=dict.fromkeys(range(2015, 2021), 301)))
    floats = second["facts"]["dei"]["EntityPublicFloat"]["units"]["USD"]
    floats[1]["end"], floats[2]["end"] = "2015-06-30", "2017-12-31"
    (folder / "two.json").write_text(json.dumps(second))
    return folder


def test_prices_move_a_float_to_its_periods_end(clean, filers):
    days = pd.date_range("2015-01-31", "2019-12-31", freq="ME")
    one = pd.DataFrame({"cik": 1, "date": days, "close": 1.01 ** np.arange(len(days))})
    cleaned = clean(filers, prices=pd.concat([one, one.assign(cik=2)]))
    caps = cleaned.panel.set_index("year")["market_cap"]
    np.testing.assert_allclose(caps.drop(2020), 1500 * 1.01**6)
    assert caps[2020].tolist() == [1500, 1500]
    assert cleaned.dates["cap_date"].dt.month.tolist() == [12, 12, 12, 12, 12, 6] * 2
    assert re.search(r"moved.*83%", cleaned.notes[0])
    assert any(re.search(r"2 of 12.*float", note) and "2020" in note for note in cleaned.notes)


def test_without_prices_the_index_is_compared_at_mid_year(filers, tmp_path, panel):
    days = pd.date_range("2014-01-31", "2020-12-31", freq="ME")
    series = pd.DataFrame({"date": days, "value": days.year + days.month / 12})
    series.to_csv(tmp_path / "monthly.csv", index=False)
    series[11::12].to_csv(tmp_path / "yearly.csv", index=False)
    comparisons = {name: str(tmp_path / f"{name}.csv") for name in ("yearly", "monthly")}
    found = riskprice.estimate(filers, comparisons=comparisons, compare_with=panel, **NO_FILTERS)
    outside = found._memory.table("outside").query("year > 2014")
    assert len(outside) == 12
    np.testing.assert_allclose(outside["value"], outside["year"] + 0.5)

    axes = found.figure("two_datasets").axes[-1]
    assert axes.get_xlabel() == "End of year"
    assert [line.get_xdata()[-1] for line in axes.lines] == [2019.5, panel["year"].max()]
    assert "mid-year" in found.figure("market_price_of_risk").axes[0].get_xlabel()


def test_the_thesis_peaks_in_early_2009_and_its_years_are_unchanged(real_data, thesis):
    found = riskprice.estimate(real_data("thesis/cashflow_data.csv"), prices=real_data(PRICES))
    pd.testing.assert_frame_equal(found.market, thesis["corrected"].market, check_exact=True)
    for name in ("monthly", "debiased/monthly"):
        assert found.table(name).set_index("month")["mbar"].idxmax() in ("2009-02", "2009-03")


def test_filings_and_a_vendor_agree_on_march_2020(real_data):
    sources = {
        "sec/large/companyfacts.zip": {},
        "vendor/fmp/financials.zip": {"sectors": real_data("sp500/sectors.csv")},
    }
    studies = [
        riskprice.estimate(real_data(name), prices=real_data(PRICES), **settings)
        for name, settings in sources.items()
    ]
    for name in ("monthly", "debiased/monthly"):
        sec, fmp = (well_covered_months(each.table(name))["mbar"].diff() for each in studies)
        assert sec.idxmax() == fmp.idxmax() == "2020-03"
        assert sec.corr(fmp) >= 0.75
