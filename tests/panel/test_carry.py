"""`carry` takes columns of the source through to the results, and changes nothing else."""

from io import StringIO

import pandas as pd
import pytest
from in_process import invoke

import riskprice
from riskprice.clean import simulated_statements
from riskprice.storage import csv_text

# Texts that a reader or a spreadsheet is apt to change.
AWKWARD = ["NA", "007", "-0.05", "1.50", "nan", "Côte d’Ivoire", "", "=1+1", "1e5"]
FLOWS = ["cfo", "cfi", "sga", "interest"]


@pytest.fixture(scope="module")
def source():
    rows = simulated_statements().query("year >= 2008").reset_index(drop=True)
    numbers = rows["firm"].factorize()[0]
    return rows.assign(Country=[AWKWARD[number % len(AWKWARD)] for number in numbers])


def read_text(table):
    return pd.read_csv(StringIO(csv_text(table)), dtype=str, keep_default_na=False)


def countries(table):
    return set(zip(table["firm"], table["Country"], strict=True))


def as_tidy_file(source, folder):
    source.to_csv(folder / "my.csv", index=False)
    return folder / "my.csv"


def as_workbook_with_merged_cells(source, folder):
    rows = source.assign(Country=source["Country"].replace("=1+1", "'=1+1"))
    rows.loc[rows["firm"].duplicated(), ["firm", "Country"]] = ""
    rows.to_excel(folder / "my.xlsx", index=False)
    return folder / "my.xlsx"


def with_a_list_of_firms(source, folder):
    source.drop(columns="Country").to_csv(folder / "statements.csv", index=False)
    source[["firm", "Country"]].drop_duplicates().to_csv(folder / "firms.csv", index=False)
    return folder


def as_long_table(source, folder):
    labels = ["firm", "year", "Country"]
    amounts = [*FLOWS, "liabilities", "cash", "market_cap"]
    source.melt(labels, amounts, "item").to_csv(folder / "long.csv", index=False)
    return folder / "long.csv"


def as_quarters(source, folder):
    quarter = source.assign(**{flow: source[flow] / 4 for flow in FLOWS})
    quarters = [quarter.assign(period=f"Q{number}") for number in (1, 2, 3, 4)]
    quarters[0]["Country"] = "an earlier quarter's"
    repeat = quarters[3].assign(Country="a repeated row's")
    pd.concat([*quarters, repeat]).to_csv(folder / "quarters.csv", index=False)
    return folder / "quarters.csv"


@pytest.mark.parametrize(
    "save",
    [as_tidy_file, as_workbook_with_merged_cells, with_a_list_of_firms, as_long_table, as_quarters],
)
def test_the_text_is_unchanged_and_so_is_the_index(source, save, tmp_path):
    path = save(source, tmp_path)
    found = riskprice.estimate(path, carry="Country")
    assert countries(found.table("panel")) == countries(source)
    assert countries(found.firm_years) <= countries(source)
    assert found.firm_years["Country"].nunique() == len(AWKWARD)
    assert found.market.equals(riskprice.estimate(path).market)


def test_a_large_file_keeps_the_text_too(source, tmp_path, monkeypatch):
    monkeypatch.setattr("riskprice.clean.files.csv_files.LARGE_FILE", 0)
    codes = source.assign(Country=source["Country"].where(source["Country"] == "NA", "007"))
    found = riskprice.estimate(as_tidy_file(codes, tmp_path), carry="Country")
    assert countries(found.table("panel")) == countries(codes)


def test_the_csv_file_guards_formulas_but_not_numbers_and_reads_back(source, tmp_path):
    printed = invoke(
        f"clean {as_tidy_file(source, tmp_path).as_posix()} --set carry=Country"
    ).stdout
    written = pd.read_csv(StringIO(printed), dtype=str, keep_default_na=False)
    assert set(written["Country"]) == {*AWKWARD, "'=1+1"} - {"=1+1"}
    (tmp_path / "panel.csv").write_text(printed, encoding="utf-8")
    again = riskprice.estimate(tmp_path / "panel.csv", carry="Country")
    assert countries(again.table("panel")) == countries(source)


def test_a_title_that_riskprice_uses_is_set_apart(source):
    dated = source.assign(rate="high", datadate=source["year"].astype(str) + "-12-31")
    found = riskprice.estimate(dated, carry=["rate", "datadate", "sector"])
    assert set(found.firm_years["rate"]) == {0.036362}
    assert set(found.firm_years["source_rate"]) == {"high"}
    assert {"rate", "source_datadate", "source_sector"} <= set(found.table("panel"))


@pytest.mark.parametrize("real_time", [False, True])
def test_each_firm_year_has_its_own_period_end_and_text(source, real_time):
    ends = source["year"].astype(str) + source["firm"].map({"SIM01": "-09-30"}).fillna("-12-31")
    dated = source.assign(period_end=ends, tag=source["firm"] + " " + ends)
    # In real time this firm counts until its loss, though the panel lacks it.
    dated.loc[(dated["firm"] == "SIM03") & (dated["year"] == 2017), "cfo"] = -1e9
    found = riskprice.estimate(dated, carry="tag", real_time=real_time, normality="none")
    rows = read_text(found.firm_years)
    assert (rows["tag"] == rows["firm"] + " " + rows["period_end"]).all()
    assert (rows["period_end"].str[:4] == rows["year"]).all()
    assert ("SIM03" in set(rows["firm"])) == real_time


def test_the_period_end_is_empty_if_the_source_has_only_years(source):
    assert set(read_text(riskprice.estimate(source).firm_years)["period_end"]) == {""}


def test_an_absent_column_is_refused_with_the_nearest(source, tmp_path):
    with pytest.raises(riskprice.InputError, match=r"my\.csv.*carry.*'contry'.*'Country'"):
        riskprice.estimate(as_tidy_file(source, tmp_path), carry="contry")


def test_the_filings_carry_their_labels(company_facts, tmp_path):
    (tmp_path / "CIK0000000007.json").write_bytes(company_facts(7))
    printed = invoke(f"clean {tmp_path.as_posix()} --set carry=cik").stdout
    assert set(pd.read_csv(StringIO(printed))["cik"]) == {7}
    refused = invoke(f"clean {tmp_path.as_posix()} --set carry=country", status=2).stderr
    assert "country" in refused
