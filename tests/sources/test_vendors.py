"""Vendors' exports: the invented cases, and real files against plain pandas."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).parents[1] / "cases"
PRICES = "sp500/month_end_prices.csv.gz"
FIGURES = [
    "year",
    "state_variable",
    "cash",
    "fixed_costs",
    "coupon_rate",
    "liabilities",
    "market_cap",
]


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("three-statements", {"scale": {"sga": -1, "interest": -1}}),
        ("years-across/in.csv", {}),
        ("items-down/in.csv", {}),
        ("json-records/in.json", {}),
        ("compustat-quarterly/in.csv", {}),
        ("crsp-prices/in.csv", {"market_caps": "crsp.csv", "scale": {"market_cap": 0.001}}),
        (
            "price-times-shares/in.csv",
            {"market_caps": "prices.csv", "columns": {"market_cap": "Price * Shares"}},
        ),
        ("price-times-shares", {}),
        ("error-cells/in.xlsx", {}),
    ],
)
def test_cases(clean, monkeypatch, source, settings):
    folder = CASES / source.split("/")[0]
    monkeypatch.chdir(folder)
    right = clean("clean.csv" if (folder / "clean.csv").exists() else CASES / "clean.csv").panel
    found = clean(CASES / source, **settings).panel
    if source.startswith("items-down"):
        right = right[right["firm"] == "ALDR"]
        assert set(found["firm"]) == {"in"}
    assert not found.empty
    pd.testing.assert_frame_equal(found[FIGURES], right[FIGURES])


INVENTED = {
    "simfin": (
        "Ticker;SimFinId;Fiscal Year;Fiscal Period;Net Cash from Operating Activities;"
        "Net Cash from Investing Activities;Selling, General & Administrative;"
        "Interest Expense, Net;Total Liabilities;Cash, Cash Equivalents & Short Term Investments;"
        "Market Cap",
        "A;1;2020;Q4;9;-4;-3;-1;20;2;80",
    ),
    "fmp": (
        "symbol;date;calendarYear;period;operatingCashFlow;netCashUsedForInvestingActivites;"
        "sellingGeneralAndAdministrativeExpenses;interestExpense;totalLiabilities;"
        "cashAndShortTermInvestments;marketCap",
        "A;2020-09-26;2020;FY;9;-4;3;1;20;2;80",
    ),
    "alpha_vantage": (
        "symbol;fiscalDateEnding;operatingCashflow;cashflowFromInvestment;"
        "sellingGeneralAndAdministrative;interestExpense;totalLiabilities;"
        "cashAndShortTermInvestments;cashAndCashEquivalentsAtCarryingValue;market_cap",
        "A;2020-09-30;9;-4;3;1;20;None;2;80",
    ),
    "yahoo": (
        "symbol;asOfDate;periodType;OperatingCashFlow;InvestingCashFlow;"
        "SellingGeneralAndAdministration;InterestExpenseNonOperating;"
        "TotalLiabilitiesNetMinorityInterest;CashAndCashEquivalents;MarketCap",
        "A;2020-09-30;12M;9;-4;3;1;20;2;80",
    ),
    "sharadar": (
        "ticker;dimension;reportperiod;ncfo;ncfi;sgna;intexp;liabilities;cashneq;investmentsc;"
        "marketcap;fxusd",
        "A;MRY;2020-09-26;9;-4;3;1;20;1.5;0.5;80;1\nB;MRY;2020-09-26;9;-4;3;1;20;1.5;0.5;80;7.8",
    ),
    "plain names, with short-term investments": (
        "firm;year;cfo;cfi;sga;interest;liabilities;Cash;Short-term investments;Price;Shares",
        "A;2020;9;-4;3;1;20;1.5;0.5;8;10",
    ),
    "compustat's labels": (
        "Ticker Symbol;Data Year - Fiscal;Industry Format;Operating Activities - Net Cash Flow;"
        "Investing Activities - Net Cash Flow;Selling, General and Administrative Expense;"
        "Research and Development Expense;Interest and Related Expense - Total;"
        "Liabilities - Total;Cash and Short-Term Investments;Common Shares Outstanding;"
        "Price Close - Annual - Fiscal",
        "A;2020;INDL;9;-4;5;2;1;20;2;10;8\nA;2020;FS;9;-4;5;2;1;21;2;10;8",
    ),
    "compustat global": (
        "tic;fyear;datafmt;popsrc;oancf;ivncf;xsga;xrd;xint;lt;che;mkvalt",
        "A;2020;HIST_STD;I;9;-4;5;2;1;20;2;80",
    ),
}


@pytest.mark.parametrize("vendor", INVENTED)
def test_a_vendors_names_and_signs(read, figures, tmp_path, vendor):
    (path := tmp_path / "x.csv").write_text("\n".join(INVENTED[vendor]))
    assert figures(read(path)) == {("A", 2020): [9, -4, 3, 1, 20, 2, 80]}


def test_fmps_years_are_those_in_which_periods_end(read, tmp_path):
    header, row = INVENTED["fmp"]
    early = row.replace("2020-09-26", "2021-01-30")
    mislabelled = early.replace(";2020;", ";2019;").replace(";9;", ";8;")
    (path := tmp_path / "x.csv").write_text(f"{header};acceptedDate\n{early};\n{mislabelled};")
    assert read(path).kept_rows[["year", "cfo"]].values.tolist() == [[2021, 9]]


def test_research_reported_once_a_year_comes_out_of_the_quarters(read):
    rows = pd.read_csv(CASES / "compustat-quarterly/in.csv").head(4)
    found = read(rows.assign(xrdq=[None, None, None, 100])).kept_rows
    assert found["sga"].tolist() == [rows["xsgaq"].sum() - 100]


def test_fmp_agrees_with_the_thesis(clean, real_data):
    panel = clean(
        real_data("vendor/fmp/financials.zip"), sectors=real_data("sp500/sectors.csv")
    ).panel
    assert (panel["year"].value_counts()[list(range(2016, 2026))] >= 200).all()
    thesis = pd.read_csv(real_data("thesis/cashflow_data.csv"))
    thesis["firm"] = thesis["ticker"].str.split(".").str[0]
    thesis["fyear"] %= 10_000  # written as 12311998
    both = panel.merge(thesis, left_on=["firm", "year"], right_on=["firm", "fyear"])
    close = (both["state_variable"] / 1e6 / both["statevariable"] - 1).abs() < 0.05
    assert len(both) > 400
    assert close.mean() >= 0.7


def test_simfin_agrees_with_plain_pandas(clean, real_data):
    paths = [
        real_data(f"vendor/simfin/us-{n}-annual.zip") for n in ("income", "cashflow", "balance")
    ]
    panel = clean(paths, market_caps=real_data(PRICES)).panel.set_index(["firm", "year"])
    income, flows = (
        pd.read_csv(p, sep=";", index_col=["Ticker", "Fiscal Year"]) for p in paths[:2]
    )
    costs = income[["Selling, General & Administrative", "Interest Expense, Net"]].sum(axis=1)
    right = flows["Net Cash from Operating Activities"] - costs
    assert len(panel) > 4000
    assert panel["state_variable"].to_dict() == right[panel.index].to_dict()
    prices = pd.read_csv(real_data(PRICES), index_col=["Ticker", "Date"])["Close"]
    cap = prices["AAPL", "2016-09-30"] * income["Shares (Basic)"]["AAPL", 2016]
    assert panel["market_cap"]["AAPL", 2016] == pytest.approx(cap)


def test_apple_is_the_same_from_every_vendor(read, real_data, tmp_path):
    def apple(records, unit=1e6):
        rows = records.kept_rows.set_index("year")
        return rows[["cfo", "sga", "interest"]].dropna(subset="cfo").fillna(0) / unit

    with zipfile.ZipFile(real_data("sec/companyfacts.zip")) as archive:
        facts = archive.extract("CIK0000320193.json", tmp_path)
    first, restated = (apple(read(facts, filing=filing), unit=1) for filing in ("first", "latest"))
    with zipfile.ZipFile(real_data("vendor/fmp/financials.zip")) as archive:
        fmp = read(archive.extract("financials/AAPL.json", tmp_path))
    vendors = {"fmp": apple(fmp)} | {
        name: apple(read(real_data(f"vendor/{name}"), market_caps=PRICES))
        for name in ("alphavantage", "yfinance")
    }
    for theirs in vendors.values():
        assert len(theirs) >= 4
        assert theirs.to_dict() == restated.loc[theirs.index].to_dict()
    # Vendors carry Apple's restated operating cash flow, and the SEC's first filings do not.
    assert (vendors["fmp"] - first).stack().loc[lambda d: d.abs() > 0].to_dict() == {
        (2016, "cfo"): 407,
        (2017, "cfo"): 627,
    }
