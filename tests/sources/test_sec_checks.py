"""Misleading tags, in real filings and in invented ones."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskprice.clean.sec.annual_statements import annual_statements
from riskprice.clean.sec.reader import read_company_facts
from riskprice.settings.source import SourceSettings

WHOLE_EQUITY = "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest"
SGA = "SellingGeneralAndAdministrativeExpense"


@pytest.fixture(scope="module")
def filed(real_data):
    paths = [real_data(f"sec/{name}.zip") for name in ("companyfacts", "nike")]
    return read_company_facts(paths, SourceSettings()).rows.set_index(["firm", "year"])


@pytest.mark.parametrize(
    ("firm", "year", "field", "millions"),
    [
        ("NKE", 2013, "liabilities", 6_428),
        ("NKE", 2022, "cash", 12_997),
        ("PG", 2017, "cash", 15_137),
        ("NVDA", 2026, "cash", 62_556),  # current assets less receivables, inventory and prepaid
        ("KHC", 2018, "sga", 19_141 - 15_936),
        # These must stay as reported.
        ("AAPL", 2017, "cash", 74_181),  # beside 194,714 of long-term securities
        ("KHC", 2014, "liabilities", 20_886),  # beside preferred stock with no standard tag
        ("PG", 2019, "sga", 19_084),  # its impairment of 8,345 has a line of its own
        ("UAA", 2020, "sga", 2_172),
        ("AMD", 2018, "sga", 562),
    ],
)
def test_real_filings(filed, firm, year, field, millions):
    assert filed.at[(firm, year), field] == pytest.approx(millions, abs=0.5)


def test_real_share_classes_are_all_listed(filed):
    assert {"GOOGL|GOOG", "UAA|UA", "AAPL"} <= set(filed["ticker"])


@pytest.fixture(scope="module")
def last_year(company_facts):
    """2020's row. A tag's number is for 2020; a pair is for 2019 and 2020; None removes the tag."""

    def row(**tags):
        changes = {
            tag: {}
            if value is None
            else dict(zip((2019, 2020), value, strict=True))
            if isinstance(value, tuple)
            else {2020: value}
            for tag, value in tags.items()
        }
        return annual_statements(json.loads(company_facts(**changes))["facts"], "first")[-1]

    return row


AOCI = "AccumulatedOtherComprehensiveIncomeLossNetOfTax"
BOTH_AGREE = {"StockholdersEquity": 400, WHOLE_EQUITY: 400}


@pytest.mark.parametrize(
    ("tags", "expected", "remarked"),
    [
        ({"StockholdersEquity": 400, WHOLE_EQUITY: 12}, 300, True),
        ({"StockholdersEquity": 12, WHOLE_EQUITY: 400}, 300, False),
        ({"StockholdersEquity": 350, WHOLE_EQUITY: 400}, 300, False),
        ({"StockholdersEquity": -100, WHOLE_EQUITY: -5, AOCI: -5}, 800, True),
        ({"StockholdersEquity": 400, WHOLE_EQUITY: 700, "LiabilitiesCurrent": 90}, 300, False),
        ({**BOTH_AGREE, "LiabilitiesCurrent": 90, "LiabilitiesNoncurrent": 10}, 300, False),
        ({**BOTH_AGREE, "Liabilities": 30}, 300, True),
        ({**BOTH_AGREE, "Liabilities": 250}, 250, False),
        ({"StockholdersEquity": 400, "Liabilities": 700}, 300, True),
        ({"StockholdersEquity": 400, "Liabilities": 30, "LiabilitiesCurrent": 90}, 300, True),
        ({"StockholdersEquity": 12, "Liabilities": 300}, 300, True),
    ],
)
def test_liabilities_are_checked_against_the_identity(last_year, tags, expected, remarked):
    row = last_year(**{"Liabilities": None, "LiabilitiesAndStockholdersEquity": 700} | tags)
    assert (row["liabilities"], bool(row["remark"])) == (expected, remarked)


@given(total=st.integers(100, 10**6), owed=st.floats(0.05, 1.5), minority=st.floats(0, 0.2))
def test_a_sound_balance_sheet_is_left_alone(last_year, total, owed, minority):
    sheet = {
        "Assets": total,
        "LiabilitiesCurrent": total * owed / 2,
        WHOLE_EQUITY: total * (1 - owed),
        "StockholdersEquity": total * (1 - owed - minority),
    }
    for stated in (None, total * owed):
        row = last_year(**sheet, Liabilities=stated)
        assert (row["liabilities"], row["remark"]) == (pytest.approx(total * owed), "")


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"DebtSecuritiesAvailableForSaleExcludingAccruedInterestCurrent": 30}, 50),
        ({"AvailableForSaleSecurities": 30}, 50),
        ({"AvailableForSaleSecurities": 90}, 20),
        ({"AvailableForSaleSecurities": 30, "AssetsCurrent": None}, 20),
        ({"AvailableForSaleSecurities": 30, "LongTermInvestments": 30}, 20),
        ({"AvailableForSaleSecurities": 90, "AvailableForSaleSecuritiesNoncurrent": 65}, 45),
        ({"AvailableForSaleSecurities": 90, "ShortTermInvestments": 5}, 25),
    ],
)
def test_securities_count_only_as_far_as_they_are_current(last_year, tags, expected):
    assert last_year(**{"AssetsCurrent": 100, "InventoryNet": 40} | tags)["cash"] == expected


def test_investments_under_the_filers_own_tag_are_what_current_assets_leave(company_facts):
    tags = {"AssetsCurrent": {2019: 70, 2020: 100}, "InventoryNet": {2019: 40, 2020: 40}}
    tags |= {"ShortTermInvestments": {2019: 10}, "AvailableForSaleSecurities": {2020: 30}}
    rows = annual_statements(json.loads(company_facts(**tags))["facts"], "first")
    assert [row["cash"] for row in rows[-2:]] == [30, 60]


@pytest.mark.parametrize(
    ("sga", "statement", "expected"),
    [
        (252, {"GrossProfit": 300, "OperatingIncomeLoss": 48}, 52),
        (
            252,
            {"GrossProfit": 300, "OperatingIncomeLoss": -42, "ResearchAndDevelopmentExpense": 90},
            52,
        ),
        (252, {}, 52),
        (252, {"GrossProfit": 300, "OperatingIncomeLoss": -152}, 252),  # on a line of its own
        (52, {}, 52),
    ],
)
def test_an_impairment_is_taken_out_only_where_sga_holds_it(last_year, sga, statement, expected):
    row = last_year(**{SGA: (50, sga)}, GoodwillImpairmentLoss=200, **statement)
    assert (row["sga"], "impairment of 200" in row["remark"]) == (expected, sga != expected)
