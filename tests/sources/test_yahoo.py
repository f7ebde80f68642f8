"""`prices: yahoo`, with the library's call replaced. No test here can reach Yahoo."""

import gzip
import json
import os
import shutil
import sys
from io import StringIO
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yfinance
from in_process import invoke
from warm_start import BLANK_PICTURES, run_module
from yfinance.exceptions import YFRateLimitError, YFTzMissingError

import riskprice
from riskprice import InputError
from riskprice.clean import YAHOO_CACHE, download_yahoo_prices, simulated_statements, yahoo
from riskprice.clean.panel.yahoo_prices import are_its_own
from riskprice.clean.spelling import to_yahoo_symbols
from riskprice.messages import collected
from riskprice.settings.source import SourceSettings
from riskprice.storage import csv_text

DAYS = pd.bdate_range("2009-12-01", "2019-03-29")
FIRMS = [f"SIM0{number}" for number in range(1, 9)]


@pytest.fixture(autouse=True)
def no_network(tmp_path, monkeypatch):
    def refuse(*_, **__):
        pytest.fail("a test tried to reach Yahoo")

    monkeypatch.setattr("curl_cffi.requests.Session.request", refuse)
    monkeypatch.setattr("requests.Session.request", refuse)
    monkeypatch.setattr(yahoo, "INTERVAL", 0.0)
    monkeypatch.setattr(yahoo, "PAUSES", (0.0,))
    monkeypatch.setenv("RISKPRICE_OFFLINE", "0")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def source():
    return simulated_statements().query("firm in @FIRMS and year >= 2010").reset_index(drop=True)


def follow_caps(rows):
    """Make daily closes that pass through a firm's year-end market caps."""
    ends = pd.to_datetime(rows["year"].astype(str) + "-12-31").astype(DAYS.dtype)
    logs = np.interp(DAYS.asi8, ends.astype("int64"), np.log(rows["market_cap"]))
    return pd.Series(np.exp(logs) / 100, DAYS).round(4)


@pytest.fixture
def market(source, monkeypatch):
    """Stand in for yfinance's Ticker. An exception in `faults` is raised once."""
    state = SimpleNamespace(asked=[], faults={})
    state.closes = {firm: follow_caps(rows) for firm, rows in source.groupby("firm")}

    def ticker(symbol):
        def history(**_):
            state.asked.append(symbol)
            if state.faults.get(symbol):
                raise state.faults[symbol].pop()
            if symbol not in state.closes:
                raise YFTzMissingError(symbol)
            return state.closes[symbol].tz_localize("America/New_York").to_frame("Close")

        return SimpleNamespace(history=history)

    monkeypatch.setattr(yfinance, "Ticker", ticker)
    return state


def download(source):
    with collected() as notes:
        prices = download_yahoo_prices(source, SourceSettings(prices="yahoo"))
    return prices, notes


def note_on(firm, notes):
    (note,) = (note for note in notes if firm in note)
    return note


def test_the_real_library_gives_closes_without_dividends_on_the_exchanges_own_days(
    tmp_path, monkeypatch
):
    """Only its lowest call is replaced, by answers in the form of Yahoo's."""
    opening_times = pd.date_range("2020-01-06 10:00", periods=3, tz="Australia/Sydney")
    closes = [10.0, 11.0, 12.0]
    meta = {"exchangeTimezoneName": "Australia/Sydney", "instrumentType": "EQUITY"}
    meta |= {"currency": "AUD", "validRanges": ["max"], "regularMarketTime": 1578500000}
    quote = dict.fromkeys(["open", "high", "low", "close", "volume"], closes)
    result = {
        "meta": meta,
        "timestamp": [int(moment.timestamp()) for moment in opening_times],
        "indicators": {"quote": [quote], "adjclose": [{"adjclose": [5.0, 5.5, 6.0]}]},
    }

    def get(_, url, *__, **___):
        if "BUSY" in url:
            raise YFRateLimitError
        absent = {"result": None, "error": {"description": "No data found"}}
        answer = {"chart": {"result": [result], "error": None} if "BHP.AX" in url else absent}
        return SimpleNamespace(text=json.dumps(answer), json=lambda: answer)

    monkeypatch.setattr("yfinance.data.YfData.get", get)
    monkeypatch.setattr("yfinance.data.YfData.cache_get", get)
    monkeypatch.setattr("yfinance.data.YfData.get_raw_json", lambda *_, **__: {})
    yfinance.set_tz_cache_location(str(tmp_path / "zones"))
    connection = yahoo.Yahoo()
    found = connection.read_closes("BHP.AX")
    assert found.tolist() == closes
    assert found.index.strftime("%F").tolist() == ["2020-01-06", "2020-01-07", "2020-01-08"]
    assert connection.read_closes("GONE").empty
    assert not connection.failures
    with pytest.raises(InputError, match="rate limit"):
        connection.read_closes("BUSY")
    assert yfinance.config.debug.hide_exceptions  # as the user had it


def test_the_monthly_index_is_that_of_a_file_of_the_same_closes(source, market):
    daily = pd.concat(market.closes, names=["ticker", "date"]).reset_index(name="close")
    from_yahoo = riskprice.estimate(source, prices="yahoo").table("monthly")
    from_file = riskprice.estimate(source, prices=daily).table("monthly")
    assert len(from_yahoo) > 90
    # A year's end on a Sunday takes Monday's close from a daily file, and Friday's from Yahoo.
    pd.testing.assert_frame_equal(from_yahoo, from_file, atol=2e-3)


@pytest.fixture
def one_filer(company_facts, market):
    """The folder facts/, with a float of 1,500 whose price rises by a fifth each autumn."""
    Path("facts").mkdir()
    Path("facts/CIK0000000001.json").write_bytes(company_facts(1))
    Path("facts/company_tickers.json").write_text('{"0": {"cik_str": 1, "ticker": "ONE-B"}}')
    days = pd.bdate_range("2015-01-01", "2021-06-30")
    market.closes["ONE-B"] = pd.Series(np.where(days.month > 9, 12.0, 10.0), days)


def test_floats_are_moved_alike_by_every_way_in(one_filer, market, monkeypatch):
    printed = invoke("clean facts --set prices=yahoo").stdout
    assert set(pd.read_csv(StringIO(printed))["market_cap"].round(6)) == {1800}
    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    lenient = {"correlation": "none", "mean_reversion": "none", "normality": "none"}
    found = riskprice.estimate("facts", prices="yahoo", real_time=True, **lenient)
    assert csv_text(found.table("panel")) == printed
    assert set(found.firm_years["market_cap"].round(6)) == {1800}
    assert "price (the download from Yahoo)" in set(found.table("columns_read")["column"])
    assert "1,800" in found.explain("ONE-B")
    assert market.asked == ["ONE-B"]


def test_a_results_folder_is_explained_with_its_own_closes(one_filer, market, monkeypatch):
    invoke("clean facts --set prices=yahoo")  # which fills the cache
    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    monkeypatch.setenv(BLANK_PICTURES, "1")
    settings = "prices=yahoo robustness=false correlation=none mean_reversion=none normality=none"
    options = [f"--set={setting}" for setting in settings.split()]
    done = run_module("riskprice", ["run", "facts", "--cores=1", *options])
    assert done.returncode == 0, done.stderr[-3000:]

    shutil.rmtree(YAHOO_CACHE.folder)
    monkeypatch.setenv("RISKPRICE_OFFLINE", "0")
    explained = invoke("explain results/facts ONE-B")
    assert "1,800" in explained.stdout
    assert "panel.csv" not in explained.stderr
    assert market.asked == ["ONE-B"]


def test_a_rate_limit_stops_the_download_and_the_next_resumes(source, market):
    market.faults = {"SIM02": [YFRateLimitError()], "SIM04": [YFRateLimitError()] * 2}
    with pytest.raises(InputError, match=r"rate limit.*resume"):
        download(source)
    market.asked.clear()
    prices, _ = download(source)
    assert market.asked == FIRMS[3:]
    assert prices["firm"].unique().tolist() == FIRMS


def test_each_firm_without_prices_is_named_with_its_reason_offline_too(source, market, monkeypatch):
    del market.closes["SIM02"]
    market.faults = {"SIM03": [OSError("reset")] * 2}
    source["firm"] = source["firm"].replace("SIM04", "001234")
    prices, notes = download(source)
    assert set(prices["firm"]) == set(FIRMS) - {"SIM02", "SIM03", "SIM04"}
    assert "no prices under" in note_on("SIM02", notes)
    assert "--refresh" in note_on("SIM03", notes)
    assert "no ticker" in note_on("001234", notes)

    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    market.asked.clear()
    offline_prices, offline_notes = download(source)
    assert offline_prices.equals(prices)
    assert offline_notes == notes
    assert not market.asked


def test_a_lost_connection_is_an_error_and_not_a_list_of_firms(source, market):
    market.faults = {firm: [OSError("no route")] * 2 for firm in FIRMS[2:]}
    with pytest.raises(InputError, match=r"no route.*resume"):
        download(source)
    market.faults = {}
    assert download(source)[0]["firm"].unique().tolist() == FIRMS


def test_tickers_that_always_fail_do_not_stop_a_second_download(source, market):
    market.faults = {firm: [OSError("reset")] * 4 for firm in FIRMS[::2]}
    first, _ = download(source)
    assert download(source)[0].equals(first)


def test_a_refresh_that_fails_for_a_ticker_keeps_its_closes_and_says_so(source, market):
    before, _ = download(source)
    market.faults = {"SIM02": [OSError("reset")] * 2}
    YAHOO_CACHE.begin_refresh()
    after, notes = download(source)
    assert after.equals(before)
    assert "earlier download" in note_on("SIM02", notes)


def test_offline_nothing_is_asked_and_an_empty_cache_is_an_error(source, market, monkeypatch):
    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    with pytest.raises(InputError, match=r"SIM01.*RISKPRICE_OFFLINE"):
        download(source)
    assert not market.asked


def test_a_refresh_asks_again_and_keeps_a_firm_that_yahoo_has_forgotten(source, market):
    before, _ = download(source)
    del market.closes["SIM02"]
    market.closes["SIM01"] /= 2  # a split
    assert download(source)[0].equals(before)
    YAHOO_CACHE.begin_refresh()
    after, _ = download(source)
    ratios = (after["price"] / before["price"]).groupby(after["firm"]).mean()
    assert ratios.to_dict() == dict.fromkeys(FIRMS, 1.0) | {"SIM01": 0.5}
    assert not YAHOO_CACHE.refresh_log.exists()


@pytest.mark.parametrize("strangers_first_year", ["2010", "2016"])
def test_a_dead_firm_does_not_get_a_strangers_prices(source, market, strangers_first_year):
    source = source[~source["firm"].isin(["SIM01", "SIM02"]) | (source["year"] <= 2014)]
    years = np.arange(len(DAYS)) / 260
    stranger = pd.Series(50 * np.exp(0.4 * np.cos(np.pi * years)), DAYS)
    market.closes["SIM01"] = stranger[strangers_first_year:]
    prices, notes = download(source)
    assert "other firms'" in note_on("SIM01", notes)
    assert set(prices["firm"]) == set(FIRMS) - {"SIM01"}  # SIM02 merely left the sample


def test_most_real_firms_keep_their_own_prices_and_few_take_anothers(real_data, clean):
    """These are the figures in docs/to-2025.md."""
    table = pd.read_csv(real_data("sp500/month_end_prices.csv.gz"), parse_dates=["Date"])
    own = {name: rows.set_index("Date")["Close"] for name, rows in table.groupby("Ticker")}
    export = clean(real_data("vendor/fmp/financials.zip")).periods().drop(columns="cik")
    by_firm = {firm: rows for firm, rows in export.groupby("firm") if firm in own}
    closes = [own[firm] for firm in by_firm]
    accepted = list(map(are_its_own, closes, by_firm.values()))
    strangers_accepted = list(map(are_its_own, [closes[-1], *closes[:-1]], by_firm.values()))
    assert np.mean(accepted) > 0.98
    assert np.mean(strangers_accepted) < 0.12


def test_a_users_own_folder_named_yahoo_is_still_read(source, market):
    Path("yahoo").mkdir()
    for firm, closes in market.closes.items():
        closes.rename_axis("Date").to_frame("Close").to_csv(f"yahoo/{firm}.csv")
    assert len(riskprice.estimate(source, prices="yahoo").table("monthly")) > 90
    assert not market.asked


def test_without_the_library_or_with_a_damaged_cache_the_remedy_is_named(source, monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    with pytest.raises(InputError, match="pip install yfinance"):
        download(source)
    YAHOO_CACHE.folder.mkdir(parents=True)
    (YAHOO_CACHE.folder / "closes_SIM01.csv.gz").write_bytes(gzip.compress(b"date,close\n")[:-9])
    with pytest.raises(InputError, match=r"closes_SIM01\.csv\.gz.*Delete"):
        download(source)


@pytest.mark.parametrize(
    ("tickers", "symbols"),
    [
        ("BRK.B", ["BRK-B"]),
        ("BFb.N|AAPL.OQ", ["BF-B", "AAPL"]),
        ("GOOGL|GOOG", ["GOOGL", "GOOG"]),
        ("VOLV-B.ST|7203.T|MKC-V", ["VOLV-B.ST", "7203.T", "MKC-V"]),
        ("0000057725|../x|Acme Ltd", []),
    ],
)
def test_tickers_are_spelt_as_yahoo_does(tickers, symbols):
    assert to_yahoo_symbols(tickers) == symbols


STAND_IN = """
import pathlib, time, types, pandas
time.sleep = lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.01))
config = types.SimpleNamespace(debug=types.SimpleNamespace(hide_exceptions=True))
def Ticker(symbol):
    closes = pandas.read_csv("served.csv", index_col=0, parse_dates=True)[symbol]
    return types.SimpleNamespace(history=lambda **_: closes.to_frame("Close"))
"""


def test_a_run_downloads_once_and_again_on_refresh(source, market):
    Path("library").mkdir()
    Path("library/yfinance.py").write_text(STAND_IN)
    source.to_csv("my.csv", index=False)
    monthly = Path("results/my/corrected/monthly.csv")
    path = os.pathsep.join(filter(None, ["library", os.environ.get("PYTHONPATH")]))

    def run(last_day, *options):
        pd.DataFrame(market.closes)[:last_day].to_csv("served.csv")
        command = ["run", "my.csv", "--set", "prices=yahoo"]
        command += ["--cores", "1", "--snakemake", "--until", "--snakemake", "monthly", *options]
        done = run_module("riskprice", command, env=os.environ | {"PYTHONPATH": path})
        assert done.returncode == 0, done.stderr[-3000:]
        return pd.read_csv(monthly)["month"].iloc[-1]

    assert run("2018-06-30") == "2018-06"
    assert run("2019-03-31", "--refresh") == "2019-03"
    in_python = riskprice.estimate("my.csv", prices="yahoo").table("monthly")
    assert csv_text(in_python) == monthly.read_text(encoding="utf-8")
    assert not market.asked
