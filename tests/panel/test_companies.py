import zipfile

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice import InputError
from riskprice.clean.panel.members import mark_members

WRDS = ["oancf", "ivncf", "xsga", "xint", "lt", "che", "mkvalt"]


def test_an_old_and_a_new_ticker_make_one_history(clean, statements, said):
    old, new = statements.iloc[:4].assign(firm="OLD"), statements.iloc[2:]
    cleaned = clean(pd.concat([old, new]))
    pd.testing.assert_frame_equal(cleaned.panel, clean(statements).panel)
    assert cleaned.dates["ticker"][0] == "NA|OLD"
    assert said(cleaned, "one company", "OLD", "as NA")


def test_twins_may_differ_in_lesser_items_unless_they_file_apart(clean, statements):
    rows = pd.concat([statements, statements.head(8).assign(firm="NA.B", interest=5.0)])
    assert clean(rows).panel["firm"].nunique() == 3
    filed = rows.set_axis(["tic", "fyear", "name", "sector", *WRDS], axis=1)
    assert clean(filed.assign(cik=pd.factorize(rows["firm"])[0])).panel["firm"].nunique() == 4


def test_companies_under_two_tickers_at_a_vendor(clean, real_data, tmp_path):
    with zipfile.ZipFile(real_data("vendor/fmp/financials.zip")) as packed:
        for ticker in ("NWS", "NWSA", "FOX", "FOXA", "ASML", "AAPL"):
            packed.extract(f"financials/{ticker}.json", tmp_path)
    firms = clean(tmp_path / "financials").panel["firm"].unique()
    assert sorted(firm[:3] for firm in firms) == ["AAP", "FOX", "NWS"]


def test_a_spin_off_that_shares_its_parents_past_is_another_company(clean, statements):
    figures = statements.columns[4:]
    statements.loc[8:9, figures] = statements.loc[:1, figures].to_numpy()
    assert len(clean(statements).panel) == 24


@pytest.mark.parametrize("factor", [1, 2])
def test_a_twin_is_financial_if_either_id_says_so(clean, statements, factor):
    twin = statements.head(8).assign(firm="NA.B", sector=None)
    twin["market_cap"] *= factor
    statements.loc[:7, "sector"] = "Financials"
    assert set(clean(pd.concat([statements, twin])).panel["firm"]) == {"BBB", "CCC"}


def test_classes_under_one_id(clean, statements):
    rows = pd.concat([statements, statements.head(8).assign(market_cap=500.0)])
    with pytest.raises(InputError, match="conflicts=sum") as refusal:
        clean(rows)
    assert "conflicts=last" not in str(refusal.value)
    summed = clean(rows, conflicts="sum").panel["market_cap"]
    np.testing.assert_allclose(summed - statements["market_cap"], [500] * 8 + [0] * 16)
    with pytest.raises(InputError, match=r"conflicting.*NA 2010.*row 1\b.*row 25\b"):
        clean(pd.concat([statements, statements.head(1).assign(cfo=1.0)]), conflicts="sum")


def test_twins_with_the_whole_cap_are_left_to_the_specification(panel):
    first = riskprice.estimate(panel).firm_years["firm"].iloc[0]
    rows = pd.concat([panel, panel[panel["firm"] == first].assign(firm="TWIN")])
    for duplicates, verdict in (("once", "duplicate"), ("keep", "kept")):
        found = riskprice.estimate(rows, duplicates=duplicates, conflicts="sum")
        assert found.firms.set_index("firm").at["TWIN", "verdict"] == verdict
        assert any(first in note and "TWIN" in note for note in found.notes)


@pytest.fixture
def spells():
    return pd.DataFrame(
        [
            ("NA", "2011-09-01", "2013-09-01"),
            ("NA", "2016-12-31", None),
            ("BBB", "1996-01-02", None),
            ("ZZZ", "1996-01-02", None),
        ],
        columns=["ticker", "start_date", "end_date"],
    )


def member_years(cleaned, firm):
    return cleaned.panel.query("firm == @firm and member")["year"].tolist()


def test_a_member_at_the_date_of_its_cap_or_the_years_end(clean, statements, dated, spells, said):
    statements["firm"] += ".N"
    cleaned = clean(statements, members=spells)
    assert member_years(cleaned, "NA.N") == [2011, 2012, 2016, 2017]
    assert member_years(clean(dated("06-30"), members=spells), "NA.N") == [2012, 2013, 2017]
    assert said(cleaned, "12 of 24", "never counted", "CCC.N")
    pd.testing.assert_frame_equal(cleaned.panel.drop(columns="member"), clean(statements).panel)
    assert mark_members(cleaned.dates, spells)[0].tolist() == cleaned.panel["member"].tolist()


def test_members_as_a_list_or_by_year(clean, statements):
    listed = pd.DataFrame({"ticker": ["NA", "NA"], "year": [2012, 2014]})
    assert member_years(clean(statements, members=listed), "NA") == [2012, 2014]
    assert len(member_years(clean(statements, members=listed[["ticker"]]), "NA")) == 8


def test_each_of_several_lists_a_year_holds_until_the_next(clean, statements):
    days = ["2015-03-31", "2015-09-30", "2016-06-30", "2017-06-30"]
    lists = pd.DataFrame({"ticker": ["NA", "BBB", "NA", "BBB"], "date": days})
    cleaned = clean(statements, members=lists)
    assert (member_years(cleaned, "NA"), member_years(cleaned, "BBB")) == ([2016], [2015, 2017])


def test_a_company_is_a_member_under_any_of_its_ids(clean, statements, spells):
    twin = statements.tail(8).assign(firm="ZZZ", market_cap=9000.0)
    assert len(member_years(clean(pd.concat([statements, twin]), members=spells), "CCC")) == 8


def test_members_survive_saving(clean, statements, spells, tmp_path):
    once = clean(statements, members=spells).panel
    once.to_csv(saved := tmp_path / "panel.csv", index=False)
    pd.testing.assert_frame_equal(clean(saved).panel, once)
    with pytest.raises(InputError, match=r"row 1\b.*member.*'maybe'"):
        clean(once.assign(member="maybe"))


def test_spells_that_cannot_be_right(clean, statements, spells):
    with pytest.raises(InputError, match=r"row 2\b.*spell.*before"):
        clean(statements, members=spells.assign(end_date="2013-09-01"))
    with pytest.raises(InputError, match=r"no firm.*member"):
        clean(statements, members=spells.assign(start_date="2020-01-02", end_date=None))


def test_the_thesis_firms_in_the_index(clean, real_data):
    path = real_data("sp500/membership.csv")
    panel = clean(real_data("thesis/cashflow_data.csv"), members=path).panel
    spells = pd.read_csv(path).fillna("2100")
    during = spells.query("start_date <= '2008-12-31' <= end_date")["ticker"]
    rows = panel[panel["year"] == 2008]
    tickers = rows["firm"].str.split(".").str[0]
    tickers = tickers.replace({"BFb": "BF.B", "FOX": "FOXA", "GOOG": "GOOGL", "DISCK": "DISCA"})
    assert set(rows["member"]) == {True, False}
    assert rows["member"].tolist() == tickers.isin(during).tolist()
