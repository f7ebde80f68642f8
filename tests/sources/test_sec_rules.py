"""The rules that turn facts into SG&A, interest and floats, and the report that each comes from."""

import json
from math import nan
from pathlib import Path

import pytest

from riskprice.clean.sec.annual_statements import annual_statements
from riskprice.clean.sec.reader import read_company_facts
from riskprice.settings.source import SourceSettings

YEARS = range(2015, 2021)
CFO = "NetCashProvidedByUsedInOperatingActivities"
CFI = "NetCashProvidedByUsedInInvestingActivities"
SGA = "SellingGeneralAndAdministrativeExpense"
OTHER = "OtherSellingGeneralAndAdministrativeExpense"
GENERAL = "GeneralAndAdministrativeExpense"
SELLING = "SellingAndMarketingExpense"
CASH = "CashAndCashEquivalentsAtCarryingValue"
TOTAL = "LiabilitiesAndStockholdersEquity"
NET = "InterestIncomeExpenseNet"


@pytest.fixture(scope="module")
def statements(company_facts):
    """A made-up firm's columns. It has a CFO near 100, SG&A of 50 and liabilities of 300.

    A tag's number is for every year, its list for each year in turn, and None leaves it out.
    `later` is what a report filed years afterwards says of 2020, and `shares` is on every cover.
    """

    def by_year(given):
        values = given if isinstance(given, list) else [given] * len(YEARS)
        return {year: value for year, value in zip(YEARS, values, strict=True) if value is not None}

    def facts_of(tags):
        return json.loads(company_facts(**{tag: by_year(tags[tag]) for tag in tags}))["facts"]

    def columns(policy="first", later=None, shares=None, **tags):
        facts = facts_of(tags)
        for tag, value in (later or {}).items():
            fact = facts_of({tag: value})["us-gaap"][tag]["units"]["USD"][-1]
            listed = facts["us-gaap"].setdefault(tag, {"units": {"USD": []}})["units"]["USD"]
            listed.append(fact | {"filed": "2023-02-15", "accn": "later"})
        if shares:
            covers = facts["dei"]["EntityPublicFloat"]["units"]["USD"]
            counts = [cover | {"val": shares} for cover in covers]
            facts["dei"]["EntityCommonStockSharesOutstanding"] = {"units": {"shares": counts}}
        rows = annual_statements(facts, policy)
        return {field: [row[field] for row in rows] for field in rows[0]}

    return columns


def same(expected):
    return pytest.approx(expected, nan_ok=True)


def last(value, others=None):
    return [others] * 5 + [value]


def test_a_later_reports_tag_does_not_beat_the_first_filed_value(clean):
    path = Path(__file__).with_name("sec_first_filed_tag.json")
    first = clean(path).panel.set_index("year")["state_variable"]
    latest = clean(path, filing="latest").panel.set_index("year")["state_variable"]
    assert first[[2015, 2016]].tolist() == [860, 800]
    assert latest[[2015, 2016]].tolist() == [1000, 1010]


@pytest.mark.parametrize(
    ("field", "tags", "later", "first", "latest"),
    [
        ("cfo", {}, {CFO + "ContinuingOperations": 70}, 100, 70),
        ("cfi", {CFI: None, CFI + "ContinuingOperations": -40}, {CFI: -70}, -40, -70),
        ("sga", {SGA: None, GENERAL: 20, SELLING: 30}, {SGA: 70}, 50, 70),
        ("sga", {SGA: None, GENERAL: 50}, {SGA: 55}, 50, 55),
        (
            "interest",
            {"InterestExpense": None, "InterestExpenseDebt": 6},
            {"InterestExpense": 9},
            6,
            9,
        ),
        ("interest", {"InterestExpense": None, NET: -6}, {"InterestExpense": 9, NET: -8}, 6, 9),
        (
            "liabilities",
            {"Liabilities": None, TOTAL: 700, "StockholdersEquity": 400},
            {"Liabilities": 250, TOTAL: 650, "StockholdersEquity": 400},
            300,
            250,
        ),
        # Part of the cash is reclassified later, and must not count twice.
        ("cash", {}, {CASH: 12, "ShortTermInvestments": 9, "Liabilities": 300}, 20, 21),
    ],
)
def test_each_amount_comes_from_one_report(statements, field, tags, later, first, latest):
    assert statements("first", later, **tags)[field][-1] == first
    assert statements("latest", later, **tags)[field][-1] == latest


@pytest.mark.parametrize(
    ("field", "tags", "later", "expected"),
    [
        ("cash", {}, {CASH: 20, "ShortTermInvestments": 9}, 29),
        ("sga", {SGA: None, GENERAL: 45}, {GENERAL: 45, SELLING: 5}, 50),
        ("sga", {SGA: last(252, 50)}, {SGA: 252, "GoodwillImpairmentLoss": 200}, 52),
        (
            "interest",
            {"InterestExpense": None, "InterestPaid": 5},
            {"InterestPaid": 5, "InterestExpense": 6},
            6,
        ),
        (
            "liabilities",
            {"Liabilities": None, TOTAL: 700, "LiabilitiesCurrent": 90, "LiabilitiesNoncurrent": 9},
            {TOTAL: 700, "StockholdersEquity": 400},
            300,
        ),
    ],
)
def test_a_report_that_restates_nothing_may_supply_a_line(statements, field, tags, later, expected):
    assert statements("first", later, **tags)[field][-1] == expected


def test_cash_repeated_without_a_balance_sheet_keeps_its_investments(statements):
    later = {"CashCashEquivalentsRestrictedCashAndRestrictedCashEquivalents": 22, "Assets": 700}
    assert statements("latest", later, ShortTermInvestments=9)["cash"][-1] == 29


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({SGA: None, OTHER: 50}, [50] * 6),
        ({SGA: None, OTHER: 4, GENERAL: 50}, [50] * 6),
        ({OTHER: 45}, [50] * 6),
        # A part stands in where it leaves out little of δ.
        ({SGA: last(None, 50), OTHER: last(45)}, last(45, 50)),
        ({SGA: last(50), GENERAL: last(None, 45)}, last(50, 45)),
        ({SGA: last(None, 50), GENERAL: last(20)}, last(nan, 50)),
        ({SGA: None, GENERAL: 45, SELLING: last(None, 5)}, last(45, 50)),
        ({SGA: None, GENERAL: 20, SELLING: last(None, 30)}, last(nan, 50)),
        # A year with both tells what the part leaves out, however SG&A has grown since.
        ({SGA: last(None, 50), OTHER: last(90, 48)}, last(90, 50)),
        ({SGA: last(None, 50), OTHER: last(50, 20)}, last(nan, 50)),
        # A rare part counts only if it matters.
        ({SGA: None, OTHER: last(4)}, [nan] * 6),
        ({SGA: None, OTHER: last(50)}, last(50, nan)),
        ({SGA: None, OTHER: last(None, 4)}, last(nan, 4)),
    ],
)
def test_a_part_of_sga_stands_in_unless_it_makes_a_false_jump(statements, tags, expected):
    assert statements(**tags)["sga"] == same(expected)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, [40, 45, 50, 66, 72, 78]),
        ({"Revenues": [400, 450, 500, 550, 1500, 1600]}, [40, 45, 50, 66, nan, nan]),  # a merger
        ({CFO: [100, -5, 100, 100, 100, 100]}, [40, nan, 50, 66, 72, 78]),
        ({"Revenues": None}, [nan, nan, 50, 66, nan, nan]),
    ],
)
def test_missing_sga_keeps_the_nearest_years_share_of_revenue(statements, tags, expected):
    given = {SGA: [None, None, 50, 66, None, None], "Revenues": [400, 450, 500, 550, 600, 650]}
    found = statements(**given | tags)
    assert found["sga"] == same(expected)
    is_estimate = [value not in (nan, 50, 66) for value in expected]
    assert ["estimated" in remark for remark in found["remark"]] == is_estimate


def test_a_later_whole_replaces_a_part_that_will_not_do(statements):
    found = statements(later={SGA: 52}, **{SGA: last(None, 50), GENERAL: last(20)})
    assert found["sga"] == last(52, 50)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"GrossProfit": 200, "OperatingIncomeLoss": 120, "ResearchAndDevelopmentExpense": 30}, 50),
        ({SELLING: 50}, 50),
        ({SELLING: last(50)}, nan),
        ({"GrossProfit": last(None, 200), "OperatingIncomeLoss": 120}, nan),
        # A utility: fuel, operations and depreciation, and no gross profit.
        (
            {
                "Revenues": 500,
                "CostOfRevenue": 200,
                "UtilitiesOperatingExpenseMaintenanceAndOperations": 100,
                "OperatingIncomeLoss": 120,
            },
            nan,
        ),
    ],
)
def test_a_firm_that_never_tags_sga(statements, tags, expected):
    found = statements(**{SGA: None}, **tags)
    assert found["sga"] == same([expected] * 6)
    assert all("SG&A has no tag" in remark for remark in found["remark"]) == (expected == 50)


@pytest.mark.parametrize(
    ("operating_income", "expected"),
    [
        (130, [70] * 6),
        (150, [50] * 6),  # there is no room for it, so SG&A holds it
        (last(130, 110), [50] * 6),  # one exact fit may be chance
        (last(133, 130), [70] * 6),  # a small gain hides the fit
        (last(150, 130), last(50, 70)),  # the firm has moved it into SG&A
    ],
)
def test_advertising_is_added_if_it_has_a_line_of_its_own(statements, operating_income, expected):
    found = statements(GrossProfit=200, AdvertisingExpense=20, OperatingIncomeLoss=operating_income)
    assert found["sga"] == expected


@pytest.mark.parametrize(
    ("tags", "expected", "remark"),
    [
        ({"InterestExpense": -6}, 6, "interest of -6 is read as an expense of 6"),
        ({NET: -6}, 6, "interest of 6 is taken from a net figure of -6"),
        ({NET: -4, "InvestmentIncomeInterest": 2}, 6, "from a net figure of -4"),
        ({NET: 4, "InvestmentIncomeInterest": 10}, 6, "from a net figure of 4"),
        ({NET: 4}, nan, "net interest income of 4 does not show the expense"),
        ({NET: -4, "InterestPaidNet": 6}, 6, ""),
        ({"InterestExpenseOperating": 6}, 6, ""),
    ],
)
def test_interest_is_the_gross_expense(statements, tags, expected, remark):
    found = statements(**{"InterestExpense": None} | tags)
    assert found["interest"][-1] == same(expected)
    assert remark in found["remark"][-1]
    assert bool(remark) == bool(found["remark"][-1])


@pytest.mark.parametrize(
    ("filed", "expected"),
    [
        # Each of these slips is a possible multiple of the firm's size, taken alone.
        (last(1.5, 1500), [1500] * 6),
        (last(90_000, 90), [90] * 6),
        ([90_000, 90, 90, 90, 90, 90], [90] * 6),
        # It is not mended if it then does not fit, if the firm may have been a shell, or if most
        # years are in doubt.
        (last(5, 1500), last(nan, 1500)),
        ([1.5] + [1500] * 5, [nan] + [1500] * 5),
        ([90_000] * 4 + [90, 90], [nan] * 4 + [90, 90]),
        ([1.5] * 4 + [1500, 1500], [nan] * 4 + [1500, 1500]),
        # Where both levels are ordinary, most years win, and then the smaller.
        (last(15, 15_000), [15_000] * 6),
        ([15_000] * 3 + [15] * 3, [nan] * 3 + [15] * 3),
        # Between sound years, a slip is mended if it then fits them.
        ([1400, 1500, 1.6, 1.7e9, 1800, 1900], [1400, 1500, 1600, 1700, 1800, 1900]),
        ([90, 90, 90_000, 1200, 1200, 1200], [90, 90, 90, 1200, 1200, 1200]),
        ([1500, 1500, 9, 1500, 0, 1500], [1500, 1500, nan, 1500, nan, 1500]),
        # A crash and a recovery are no slips.
        ([1500, 1500, 30, 1500, 1500, 1500], [1500, 1500, 30, 1500, 1500, 1500]),
        ([600, 500, 200, 29_000, 4000, 1300], [600, 500, 200, 29_000, 4000, 1300]),
    ],
)
def test_a_float_in_the_wrong_unit_is_never_used(statements, filed, expected):
    found = statements(EntityPublicFloat=filed)
    assert found["market_cap"] == same(expected)
    assert found["absurd_float"] == [value is nan for value in expected]


def test_a_tiny_last_float_after_a_loss_may_be_a_collapse(statements):
    found = statements(EntityPublicFloat=last(1.5, 1500), NetIncomeLoss=last(-400, 60))
    assert found["market_cap"] == same(last(nan, 1500))


def test_a_float_may_grow_a_thousandfold_with_its_firm(statements):
    found = statements(EntityPublicFloat=last(1.5e6, 1500), Liabilities=last(450_000, 300))
    assert found["market_cap"] == last(1.5e6, 1500)


@pytest.mark.parametrize(
    ("filed", "shares", "expected"), [(90_000, 3e6, nan), (90_000, 3e9, 90_000), (900, 3e4, 900)]
)
def test_a_slip_in_every_year_shows_in_the_share_price(statements, filed, shares, expected):
    assert statements(EntityPublicFloat=filed, shares=shares)["market_cap"] == same([expected] * 6)


def test_a_mended_float_is_logged_unless_caps_replace_it(company_facts, tmp_path):
    floats = dict.fromkeys(YEARS, 1500) | {2017: 1.5}
    (path := tmp_path / "facts.json").write_bytes(company_facts(EntityPublicFloat=floats))
    remarks = read_company_facts(path, SourceSettings()).rows["remark"]
    assert {"float", "1.5", "1,500"} <= set(remarks[2].split())
    assert set(read_company_facts(path, SourceSettings(market_caps="c.csv")).rows["remark"]) == {""}
