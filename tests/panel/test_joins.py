import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from riskprice import InputError
from riskprice.clean.ids import match_ids

WRDS = {"firm": "tic", "year": "fyear", "cfo": "oancf", "cfi": "ivncf", "sga": "xsga"}
WRDS |= {"interest": "xint", "liabilities": "lt", "cash": "che", "period_end": "datadate"}


def bare(rows):
    return rows.drop(columns="market_cap")


def series(frequency, start="2010-01-01", end="2018-12-31"):
    """Caps of the three firms, from which the day can be read off."""
    days = pd.date_range(start, end, freq=frequency)
    rows = pd.MultiIndex.from_product([["NA", "BBB", "CCC"], days], names=["firm", "date"])
    rows = rows.to_frame(index=False)
    return rows.assign(market_cap=cap_on(rows["date"]))


def cap_on(days):
    return (pd.to_datetime(days) - pd.Timestamp("1960-01-01")).dt.days.astype(float)


def firm_years_in(note):
    assert note
    return re.findall(r"[A-Z]+ \d{4}", note)


def days_used(cleaned):
    assert cleaned.panel["market_cap"].tolist() == cap_on(cleaned.dates["cap_date"]).tolist()
    first = cleaned.dates[cleaned.dates["year"] == 2013].iloc[0]
    return str(first["cap_date"].date())


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("ALB.N", "ALB"),
        ("aapl", "AAPL.OQ"),
        ("BRK.B", "BRK-B"),
        ("BRKb.N", "BRK.B"),
        ("BRK/B US Equity", "BRKB"),
        ("BF.B", "BF"),
        ("GOOGL|GOOG", "GOOG"),
        ("NYSE:IBM", "U:IBM"),
        ("001004", "1004"),
        ("VOD.L", "VOD"),
    ],
)
def test_ids_that_match(ours, theirs):
    assert match_ids([ours], ["ZZ", "A", theirs]) == {ours: theirs}


def test_ids_that_do_not():
    assert match_ids(["BA.L", "BF.A", "AB", "T.N"], ["BA", "BF.B", "A", "TN"]) == {}
    assert match_ids(["abc"], ["ABC", "abc"]) == {"abc": "abc"}
    assert match_ids(["BRK.B"], ["BRK", "BRK-A", "BRK-B"]) == {"BRK.B": "BRK-B"}


@pytest.mark.parametrize(
    ("day", "frequency", "cap_date", "expected"),
    [
        ("06-30", "B", "period_end", "2013-06-28"),
        ("06-30", "B", "december", "2013-12-31"),
        ("09-28", "ME", "period_end", "2013-08-31"),
        ("05-31", "QE", "period_end", "2013-03-31"),
        ("12-28", "QE", "period_end", "2013-12-31"),
        ("01-31", "ME", "december", "2013-12-31"),
        ("06-30", "YE", "period_end", "2013-12-31"),
        ("09-28", "YE-SEP", "december", "2013-09-30"),
    ],
)
def test_the_cap_of_a_period(clean, dated, day, frequency, cap_date, expected):
    cleaned = clean(bare(dated(day)), market_caps=series(frequency), cap_date=cap_date)
    assert len(cleaned.panel) == 24
    assert days_used(cleaned) == expected


@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(2, 12), st.integers(1, 28), st.sampled_from(["B", "W-FRI", "BME"]))
def test_several_caps_a_year_against_a_plain_search(clean, dated, month, day, frequency):
    rows, caps = bare(dated(f"{month}-{day}")), series(frequency).sample(frac=1, random_state=1)
    expected = [caps.loc[caps["date"] <= end, "market_cap"].max() for end in rows["period_end"]]
    assert clean(rows, market_caps=caps).panel["market_cap"].tolist() == expected


def test_a_daily_series_that_stops_early_in_december_has_no_year_end(clean, statements, said):
    cleaned = clean(bare(statements), market_caps=series("B", end="2017-12-08"))
    assert cleaned.panel["year"].max() == 2016
    assert said(cleaned, "period end", "calendar year")


def test_fyear_is_converted_in_either_direction(clean, statements, dated, said):
    caps, march = statements["market_cap"].tolist(), dated("03-31", later=1)
    fiscal = statements.drop(columns=["name", "sector"]).rename(columns=WRDS)
    one = clean(bare(fiscal), market_caps=march[["firm", "period_end", "market_cap"]])
    other = clean(bare(march), market_caps=fiscal[["tic", "fyear", "market_cap"]])
    for cleaned in (one, other):
        assert cleaned.panel["market_cap"].tolist() == caps
        assert not said(cleaned, "January to May")


def test_a_plain_year_against_an_early_period_end_is_warned_of(clean, statements, dated, said):
    yearly = statements[["firm", "year", "market_cap"]]
    assert said(clean(bare(dated("03-31")), market_caps=yearly), "January to May", "NA")
    assert said(clean(bare(statements), market_caps=series("YE-MAR")), "January to May")
    assert not clean(bare(dated("06-30")), market_caps=yearly).notes


def test_a_missing_cap_is_not_replaced_by_last_years(clean, statements, dated):
    rows = bare(dated("03-31", later=1)).assign(year=statements["year"])
    caps = series("YE-MAR", end="2017-12-31")
    assert clean(rows, market_caps=caps).panel["year"].max() == 2016


def test_a_company_under_two_tickers_in_the_side_file(clean, statements, said):
    rows = bare(statements).head(8).assign(firm="BRK")
    own = statements[["year", "market_cap"]].head(8)
    caps = pd.concat([own.assign(firm="BRK-A", market_cap=5000.0), own.assign(firm="BRK-B")])
    largest, summed = (clean(rows, market_caps=caps, conflicts=c) for c in ("refuse", "sum"))
    np.testing.assert_allclose(largest.panel["market_cap"], own["market_cap"])
    np.testing.assert_allclose(summed.panel["market_cap"], own["market_cap"] + 5000)
    assert said(largest, "tickers", "BRK", "conflicts=sum")


def test_equal_classes_are_summed_and_a_repeated_row_is_not(clean, statements):
    caps = statements[["firm", "year", "market_cap"]]
    for classes, times in (("AB", 2), ("AA", 1)):
        twice = pd.concat([caps.assign(share_class=name) for name in classes])
        found = clean(bare(statements), market_caps=twice, conflicts="sum").panel
        np.testing.assert_allclose(found["market_cap"], times * caps["market_cap"])


def test_crsp_follows_a_security_through_a_change_of_ticker(clean, statements):
    own = statements.head(8)
    crsp = pd.DataFrame({"PERMNO": 10001, "date": own["year"] * 10000 + 1231, "SHROUT": 1000})
    crsp = crsp.assign(TICKER=["OLD"] * 3 + ["NEW"] * 5, PRC=-own["market_cap"])
    heir = crsp.tail(2).assign(PERMNO=10002, TICKER="OLD", PRC=1.0)
    stranger = crsp.head(2).assign(PERMNO=10003, TICKER="NEW", PRC=1.0)
    rows = bare(own).assign(firm="NEW")
    found = clean(
        rows, market_caps=pd.concat([crsp, heir, stranger]), scale={"market_cap": 1e-3}
    ).panel
    np.testing.assert_allclose(found["market_cap"] / own["market_cap"], 1)


def test_a_gvkey_is_not_a_permno(clean, statements):
    rows = bare(statements.head(8)).rename(columns=WRDS).drop(columns="tic").assign(gvkey="010001")
    crsp = pd.DataFrame({"PERMNO": 10001, "date": rows["fyear"] * 10000 + 1231})
    with pytest.raises(InputError, match=r"gvkey.*permno"):
        clean(rows, market_caps=crsp.assign(PRC=20.0, SHROUT=1e6))


def test_the_currency_of_a_side_file(clean, statements, said):
    caps = statements[["firm", "year", "market_cap"]].assign(currency="GBP")
    caps.loc[caps["firm"] == "CCC", "currency"] = "GBp"
    for rows in (bare(statements), bare(statements).assign(currency="GBP")):
        cleaned = clean(rows, market_caps=caps)
        assert set(cleaned.panel["firm"]) == {"NA", "BBB"}
        assert said(cleaned, "8 row", "row 17", "currency", "GBP")
    with pytest.raises(InputError, match=r"GBP.*GBX.*USD.*currency"):
        clean(bare(statements).assign(currency="USD"), market_caps=caps)


@pytest.mark.parametrize("unadjusted", [None, "Shares", "Price"])
def test_price_times_shares_and_a_split(clean, statements, said, unadjusted):
    rows = bare(statements).assign(Shares=100.0)
    prices = statements[["firm", "year"]].assign(Price=statements["market_cap"] / 100)
    if unadjusted:  # BBB splits three for one in 2014
        table, factor = (rows, 1 / 3) if unadjusted == "Shares" else (prices, 3)
        table.loc[8:11, unadjusted] *= factor
    cleaned = clean(rows, market_caps=prices, columns={"market_cap": "Price * Shares"})
    np.testing.assert_allclose(cleaned.panel["market_cap"], prices["Price"] * rows["Shares"])
    assert firm_years_in(said(cleaned, "adjusted", "splits")) == (
        ["BBB 2014"] if unadjusted else []
    )


def test_a_year_long_fall_of_monthly_prices_is_no_split(clean, statements, said):
    rows = bare(statements).assign(Shares=100.0)
    prices = series("ME").rename(columns={"market_cap": "Price"}).assign(Price=200.0)
    months = (12 * (prices["date"].dt.year - 2014) + prices["date"].dt.month).clip(0, 12)
    prices["Price"] *= np.select(
        [prices["firm"] == "NA", prices["firm"] == "BBB"], [0.9**months, 0.5 ** (months > 5)], 1
    )
    cleaned = clean(rows, market_caps=prices, columns={"market_cap": "Price * Shares"})
    assert firm_years_in(said(cleaned, "adjusted", "splits")) == ["BBB 2014"]


@pytest.mark.parametrize("code", ["4010", "40101015", 40.0])
def test_gics_codes_at_any_level(clean, statements, code):
    sectors = pd.DataFrame({"firm": ["NA.N", "BBB.N"], "sector": ["20", code]})
    found = clean(statements, sectors=sectors).panel
    assert found.groupby("firm")["sector"].first().to_dict() == {
        "NA": "Industrials",
        "CCC": "Oil & Gas",
    }


def test_codes_of_another_scheme_are_not_taken_for_gics(clean, statements, said):
    cleaned = clean(statements.assign(sector=np.repeat([52, 55, 57], 8)))
    assert set(cleaned.panel["sector"]) == {"52", "55", "57"}
    assert said(cleaned, "3 of 3", "financial")


def test_firms_without_a_sector_are_counted(clean, statements, real_data, said):
    statements.loc[8:15, "sector"] = None
    assert said(clean(statements), "1 of 3", "financial", "BBB", "sectors")
    assert not clean(statements, financials="keep").notes
    sharadar = clean(real_data("vendor/SHARADAR-SF1.csv"))
    firms = sharadar.panel["firm"].nunique()
    assert said(sharadar, f"{firms} of {firms}", "financial")
