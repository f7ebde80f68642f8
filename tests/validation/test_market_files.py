import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.checks.validation.dating import with_dates
from riskprice.checks.validation.period_returns import Returns
from riskprice.clean.ids import Ids
from riskprice.clean.markets.factors import read_factors
from riskprice.clean.markets.market_data import read_markets
from riskprice.clean.markets.month_numbers import month_label
from riskprice.clean.markets.quotes import read_quotes
from riskprice.clean.markets.ratings import read_ratings
from riskprice.clean.markets.returns import read_returns
from riskprice.clean.panel.members import mark_members
from riskprice.settings.validation import Evidence, MarketFile, RatesFile

CASES = Path(__file__).parents[1] / "cases"
FRENCH = """This file was created from invented figures.
The 1-month TBill return is from nowhere, Inc.

,Mkt-RF,SMB,HML,RF
200011,    2.96,   -2.56,   -2.43,    0.22
200012,   -2.64,  -99.99,    3.82,    0.25
200101,    3.36,   -1.40,    0.13,    0.23

 Annual Factors: January-December 
,Mkt-RF,SMB,HML,RF
  2000,   29.47,   -2.04,   -4.54,    3.12

Copyright 2022 Nobody
"""  # noqa: W291


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    def save(text, **settings):
        path = tmp_path_factory.mktemp("files") / "market.csv"
        path.write_text(text, encoding="utf-8")
        return RatesFile(path=path, **settings)

    return save


@settings(max_examples=20)
@given(
    seed=st.integers(0, 999),
    yearly=st.booleans(),
    shape=st.sampled_from(["long", "firms across", "dates across"]),
    unit=st.sampled_from(["fraction", "percent", "signs"]),
    dated=st.sampled_from(["period", "start", "end"]),
)
def test_returns_are_the_same_in_every_shape_and_unit(saved, seed, yearly, shape, unit, dated):
    rng = np.random.default_rng(seed)
    periods = pd.period_range("2001", periods=14, freq="Y" if yearly else "M")
    values = rng.normal(0.01, 0.2 if yearly else 0.06, (14, 3)).round(4)
    values[3, 1] = np.nan
    labels = {"period": periods, "start": periods.start_time.date, "end": periods.end_time.date}
    table = pd.DataFrame(values, labels[dated].astype(str), ["BF-B", "BRK.B", "NA"])
    form = {"fraction": "{:.4f}".format, "percent": lambda v: f"{100 * v:.2f}"}
    table = table.map(form.get(unit, "{:.2%}".format), na_action="ignore")
    table = table.rename_axis(index="date", columns="ticker")
    shapes = {
        "long": table.stack().rename("return"),
        "firms across": table,
        "dates across": table.T,
    }

    found = Returns.from_table(read_returns(saved(shapes[shape].to_csv()))[0])
    assert found.months == (12 if yearly else 1)
    assert list(found.values.index.map(month_label)) == list(periods.end_time.strftime("%Y-%m"))
    np.testing.assert_allclose(found.values[table.columns], values)


def monthly(values, header="ticker,date,return"):
    months = pd.period_range("2001", periods=len(values), freq="M")
    return header + "".join(f"\nA,{m},{v}" for m, v in zip(months, values, strict=True))


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (monthly([0.5, -0.4, 0.6]), {}, "unit: fraction.*unit: percent"),
        (monthly([5.1, 4.2, -0.3]), {"unit": "fraction"}, "fractions.*unit: percent"),
        (monthly([0.05, -0.04, 0.03, -3.5]), {}, "line 5, column 'return'.*350%"),
        (monthly(["5%", "-4%", "0.03"]), {}, "line 4, column 'return'.*%"),
        (monthly([1.02, 0.97, 1.01] * 8), {}, "gross"),
        (monthly([12.5, 13.1, 12.9] * 8), {}, "gross"),
        (
            "ticker,date,ret\nA,2001-01-15,0.01\nA,2001-01-16,0.02",
            {},
            "conflicting.*line 2 and line 3",
        ),
        ("ticker,date,ret\nA,2001-03,0.01\nA,2001-06,0.02\nA,2001-09,0.1", {}, "3 months"),
        ("id,date,ret\nA,2001-12,.1\nA,2002-12,.2\nB,2001-06,.1", {}, "line 4.*June"),
    ],
)
def test_doubtful_returns_are_refused(saved, text, settings, message):
    with pytest.raises(InputError, match=rf"market\.csv.*{message}"):
        read_returns(saved(text, **settings))


def test_a_unit_may_be_stated(saved):
    for file in (
        saved(monthly([0.5, -0.4]), unit="percent"),
        saved(monthly([0.5, -0.4], "ticker,date,Return (%)")),
    ):
        assert read_returns(file)[0]["return"].tolist() == [0.005, -0.004]


def test_a_firms_rows_stay_together_whatever_their_case(saved):
    table, _ = read_returns(saved(monthly([0.1, -0.1, 0.05]).replace("A,2001-01", "a.,2001-01")))
    assert table["firm"].tolist() == ["A"] * 3


def test_crsp_codes_are_missing_returns_and_the_ids_that_match_are_used(saved):
    rows = zip(range(1, 6), ["C", 0.05, -66, -0.02, 0.01], strict=True)
    text = "PERMNO,TICKER,year,month,RET" + "".join(f"\n10107,MSFT,2001,{m},{r}" for m, r in rows)
    table, notes = read_returns(saved(text), [Ids("", {"10107": "10107"})])
    assert table["month"].map(month_label).tolist() == ["2001-02", "2001-04", "2001-05"]
    assert set(table["firm"]) == {"10107"}
    assert "2 code(s)" in notes[0]


def test_frenchs_file_is_read_as_published(saved):
    table, notes = read_factors(saved(FRENCH))
    factors = Returns.from_table(table).values
    assert list(factors.index.map(month_label)) == ["2000-11", "2000-12", "2001-01"]
    assert factors["Mkt-RF"].tolist() == pytest.approx([0.0296, -0.0264, 0.0336])
    assert factors["RF"].tolist() == pytest.approx([0.0022, 0.0025, 0.0023])
    assert (factors["SMB"].count(), notes) == (2, [])
    with pytest.raises(InputError, match=r"market\.csv.*monthly"):
        read_factors(saved(",Mkt-RF,RF\n20010102,0.5,0.01\n20010103,-1.2,0.01"))


@pytest.mark.parametrize(
    "text",
    [
        "ticker,date,tenor,spread_bp\nA,2010-12-31,5,120\nB,2010-12-31,5,80",
        "Symbol;Date;Term;Spread\nA;31.12.2010;5Y;1,2\nB;31.12.2010;60M;0,8",
        "ticker,date,parspread\nA,2010-12-31,0.012\nB,2010-12-31,0.008\nC,2010-12-31,0",
        "Date,Ticker,Tier,Ccy,Spread1y,Spread5y,Recovery\n31-Dec-10,A,SUBLT2,USD,,3.00%,20%\n"
        "31-Dec-10,A,SNRFOR,USD,0.50%,1.20%,40%\n31-Dec-10,B,SNRFOR,USD,,0.80%,40%",
        "date,A,B\n2010-11-30,,\n2010-12-31,120,80",
    ],
)
def test_quotes_are_the_same_in_every_form(saved, text):
    quotes = read_quotes(saved(text))[0].query("tenor == 5").set_index("firm")
    assert quotes["spread"].to_dict() == pytest.approx({"A": 0.012, "B": 0.008})
    assert set(quotes["date"]) == {pd.Timestamp("2010-12-31")}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,2010-12-31,5,8", "unit: fraction.*unit: percent"),
        ("A,2010-12-31,5,80\nA,2010-12-31,5,90", "conflicting.*A at 2010-12-31.*line 3"),
        ("A,2010-12-31,long,80", "line 2, column 'tenor'"),
    ],
)
def test_doubtful_quotes_are_refused(saved, rows, message):
    with pytest.raises(InputError, match=rf"market\.csv.*{message}"):
        read_quotes(saved(f"ticker,date,tenor,spread\n{rows}"))


def test_two_curves_of_one_day_are_refused_with_their_lines(saved):
    text = "ticker,date,Spread1y,Spread5y\nA,2010-12-31,50,80\nA,2010-12-31,60,90"
    with pytest.raises(InputError, match=r"market\.csv.*A at 2010-12-31.*line 2.*line 3.*keep"):
        read_quotes(saved(text))


def test_ratings_share_one_scale(saved):
    scale = {"AAA": 1, "Aa1": 2, "A (low)": 7, "BBB-": 10, "Baa3": 10, "BB+ *-": 11, "B2": 15}
    scale |= {"Caa1": 17, "Ca": 20, "SD": 22, "NR": np.nan}
    text = "ticker,date,rating" + "".join(f"\nA,{2000 + n},{s}" for n, s in enumerate(scale))
    ratings, _ = read_ratings(MarketFile(path=saved(text).path))
    np.testing.assert_array_equal(ratings["notch"], list(scale.values()))
    with pytest.raises(InputError, match=r"line 13.*'A-1'.*long-term.*missing: A-1"):
        read_ratings(saved(text + "\nA,2020,A-1"))


def test_files_are_put_under_the_panels_ids(saved):
    dates = pd.DataFrame({"firm": ["BRKb.N", "001690"], "ticker": ["", "AAPL"]})
    quotes = "ticker,date,spread_bp\nBRK-B,2010,{}\nAAPL,2010,30\nOTHER,2010,99"
    given = {"quotes": [saved(quotes.format(50)), saved(quotes.format(60))]}
    given |= {
        "returns": saved(monthly([0.1, -0.1])).path,
        "ratings": {"path": "no", "optional": True},
    }
    tables, notes = read_markets(Evidence.parse(given).found(), dates)
    assert tables["quotes"].set_index("firm")["spread"].to_dict() == {
        "BRKb.N": 0.005,
        "001690": 0.003,
    }
    assert tables["returns"].empty and tables["ratings"].empty
    assert re.search(r"market\.csv.*matches.*'A'.*'001690'", notes[0])
    assert re.search(r"quotes.*differ.* 1 ", notes[-1])


def test_a_gvkey_meets_a_permno_only_through_a_link(clean):
    rows = pd.read_csv(CASES / "gvkey-meets-permno/in.csv", dtype={"gvkey": str})
    evidence = Evidence.parse({"returns": CASES / "gvkey-meets-permno/crsp.csv"})
    dates = clean(rows).dates
    tables, notes = read_markets(evidence, dates)
    assert tables["returns"].empty
    assert re.search(r"crsp\.csv.*link.*permno", notes[0])
    with pytest.raises(InputError, match=r"link.*permno"):
        mark_members(with_dates(dates[["firm", "year"]], dates), pd.DataFrame({"permno": [10100]}))

    linked = clean(rows[10:20].assign(permno=10100)).dates
    found = read_markets(evidence, linked)[0]["returns"].iloc[0]
    assert (found["firm"], found["return"]) == (rows["gvkey"][10], 0.0175)


def test_a_delisting_return_is_compounded(saved):
    table, notes = read_returns(RatesFile(path=CASES / "crsp-delisting-return/crsp.csv"))
    assert table["return"].iloc[-1] == pytest.approx(-0.9)
    assert "1 delisting return" in notes[0]
    cells = ["0.1,", "0.2,-0.5", "C,-0.3", "0.1,S", "0.1,-55"]
    found = read_returns(saved(monthly(cells, "ticker,date,RET,DLRET")))[0]["return"]
    assert found.tolist() == pytest.approx([0.1, -0.4, -0.3, 0.1, 0.1])


@pytest.mark.parametrize(
    ("titles", "scale", "right"),
    [
        ("return,delisting_return", {}, -0.4),
        ("return,delisting_return", {"delisting_return": 0}, 0.2),
        ("MthRet,DLRET", {}, 0.2),
    ],
)
def test_a_delisting_return_counts_once(saved, titles, scale, right):
    file = saved(monthly(["0.1,", "0.2,-0.5"], f"ticker,date,{titles}"), scale=scale)
    assert read_returns(file)[0]["return"].tolist() == pytest.approx([0.1, right])


def test_the_senior_contract_is_preferred(saved):
    text = "date,ticker,Seniority,spread_bp\n2019-12-30,A,Junior,200\n2019-12-30,A,Senior,100\n"
    assert read_quotes(saved(text))[0]["spread"].tolist() == [0.01]


@pytest.mark.parametrize(
    ("currency", "keep", "right", "named"),
    [
        ("", {}, 0.01, "USD XR14"),
        ("USD", {}, 0.01, "USD XR14"),
        ("EUR", {}, 0.0112, "EUR CR14"),
        ("USD", {"DocClause": "CR14"}, 0.011, "USD CR14"),
    ],
)
def test_the_contract_is_the_one_in_the_firms_currency(clean, currency, keep, right, named):
    dates = clean(pd.read_csv(CASES / "clean.csv").assign(currency=currency)).dates
    given = {"quotes": {"path": CASES / "markit-contract-tie/cds.csv", "keep": keep}}
    tables, notes = read_markets(Evidence.parse(given), dates)
    assert tables["quotes"]["spread"].tolist() == pytest.approx([right] * 2)
    assert f"ALDR SNRFOR {named}" in notes[-1]


def test_a_suspended_rating_has_ended():
    ratings, _ = read_ratings(MarketFile(path=CASES / "rating-suspended/ratings.csv"))
    np.testing.assert_array_equal(ratings["notch"], [9, np.nan])


def test_the_real_files_read_as_pandas_reads_them(real_data):
    path = real_data("sp500/monthly_returns.csv.gz")
    expected = pd.read_csv(path, index_col="month")
    found = Returns.from_table(read_returns(RatesFile(path=path))[0]).values.rename(month_label)
    np.testing.assert_allclose(found.reindex_like(expected), expected)

    path = real_data("comparison/F-F_Research_Data_Factors.csv")
    expected = pd.read_csv(path, skiprows=3, nrows=1153, index_col=0) / 100
    found = Returns.from_table(read_factors(RatesFile(path=path))[0]).values
    np.testing.assert_allclose(found[expected.columns], expected)

    path = real_data("credit/markit_MAS.csv.gz")
    expected = pd.read_csv(path)["Spread7y"].dropna().str.rstrip("%").astype(float) / 100
    found = read_quotes(RatesFile(path=path))[0].query("tenor == 7")
    assert len(found) > 100
    np.testing.assert_allclose(found["spread"], expected)


def test_a_slip_in_an_id_does_not_lose_a_contract(tmp_path):
    text = (CASES / "markit-contract-tie/cds.csv").read_text(encoding="utf-8")
    (path := tmp_path / "cds.csv").write_text(text.replace("ALDR", "aldr", 1))
    quotes, _ = read_quotes(RatesFile.of(path))
    assert quotes["spread"].tolist() == [0.01, 0.01]
