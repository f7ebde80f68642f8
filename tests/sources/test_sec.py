import gzip
import json
import shutil
import tracemalloc
import zipfile

import pandas as pd
import pytest

from riskprice import InputError, estimate
from riskprice.clean.panel.cleaning import clean_source
from riskprice.clean.sec.bulk_files import is_sec_source
from riskprice.clean.sec.reader import read_company_facts
from riskprice.settings.source import SourceSettings

CFO = "NetCashProvidedByUsedInOperatingActivities"


@pytest.fixture
def read(clean, company_facts, tmp_path):
    def cleaned(settings=None, **changes):
        (path := tmp_path / "facts.json").write_bytes(company_facts(**changes))
        return clean(path, **settings or {}).panel.set_index("year")

    return cleaned


def fact(start, end, millions, filed="2016-01-01", form="10-K"):
    return {"start": start, "end": end, "val": millions * 1e6, "filed": filed, "form": form}


def test_amounts_are_in_millions_under_the_cik(read):
    row = read().loc[2016]
    assert row[["firm", "state_variable", "fixed_costs"]].tolist() == pytest.approx(
        ["0000000001", 156, 90]
    )
    assert "mid-year proxy" in row["market_cap_basis"]


def test_only_full_years_count(read):
    parts = [fact("2016-10-01", "2016-12-31", 7), fact("2015-01-01", "2016-12-31", 999)]
    rolling = fact("2016-04-01", "2017-03-31", 555, form="10-Q")
    pd.testing.assert_frame_equal(read(more={CFO: [*parts, rolling]}), read())


def test_first_or_latest_filing(read):
    restated = {CFO: [fact("2016-01-01", "2016-12-31", 200, filed="2019-02-15")]}
    assert read(more=restated).at[2016, "state_variable"] == 156
    assert read({"filing": "latest"}, more=restated).at[2016, "state_variable"] == 256


def test_tags_are_resolved_by_period_and_derived_from_parts(read):
    early, late = range(2015, 2018), range(2018, 2021)
    switched = read(
        InterestExpense=dict.fromkeys(early, 6),
        InterestExpenseNonoperating=dict.fromkeys(late, 6),
        SellingGeneralAndAdministrativeExpense=dict.fromkeys(early, 50),
        GeneralAndAdministrativeExpense=dict.fromkeys(late, 20),
        SellingAndMarketingExpense=dict.fromkeys(late, 30),
        Liabilities=dict.fromkeys(early, 300),
        LiabilitiesAndStockholdersEquity=dict.fromkeys(late, 700),
        StockholdersEquity=dict.fromkeys(late, 400),
    )
    pd.testing.assert_frame_equal(switched, read())


@pytest.mark.parametrize("absurd", [0, 0.00022, 9e9])
def test_an_absurd_float_is_rejected(read, absurd):
    floats = dict.fromkeys(range(2015, 2021), 1500) | {2015: absurd}
    assert read(EntityPublicFloat=floats).index.min() == 2016


def test_the_users_market_caps_replace_the_proxy(read, tmp_path):
    pd.DataFrame({"cik": 1, "year": range(2015, 2021), "market_cap": 1234}).to_csv(
        tmp_path / "c.csv"
    )
    found = read({"market_caps": tmp_path / "c.csv"})
    assert set(found["market_cap"]) == {1234}
    assert "market_cap_basis" not in found


def test_bad_files_say_what_is_wrong_and_stop_no_others(clean, company_facts, real_data, tmp_path):
    causes = {"ifrs-filer.json": "IFRS", "rate-limit-page.json": "HTML"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            clean(shutil.copy(real_data(f"sec/odd/{name}"), tmp_path))
    (tmp_path / "cut.json").write_bytes(company_facts()[:200])
    (tmp_path / "inf.json").write_bytes(company_facts(2, Liabilities={2016: float("inf")}))
    (tmp_path / "good.json").write_bytes(company_facts())
    cleaned = clean(tmp_path)
    assert len(cleaned.panel) == 6
    assert set(cleaned.log.query("action == 'dropped'")["place"]) == {
        *causes,
        "cut.json",
        "inf.json",
    }


@pytest.fixture(scope="module")
def real_filings(real_data):
    return clean_source(real_data("sec/companyfacts.zip"), SourceSettings())


def test_real_filings_agree_with_the_thesis_vendor(real_filings, clean, real_data, tmp_path):
    # The thesis's own market caps, so that no year is lost for want of a public float.
    theirs = clean(real_data("thesis/cashflow_data.csv")).panel
    theirs["firm"] = theirs["firm"].str.partition(".")[0]
    theirs = theirs.query("firm in ['AAPL', 'AMD', 'APH', 'CL', 'NVDA', 'PG', 'WMT']")
    theirs.to_csv(caps := tmp_path / "caps.csv")
    with_caps = clean(real_data("sec/companyfacts.zip"), market_caps=caps)
    for ours in (real_filings.panel, with_caps.panel):
        both = ours.merge(theirs, on=["firm", "year"])
        close = (both["state_variable_x"] / both["state_variable_y"] - 1).abs() <= 0.02
        assert (both["firm"].nunique(), len(both) >= 55) == (7, True)
        assert close.mean() >= 0.88


def test_real_filings_have_tickers_sectors_and_no_absurd_float(real_filings):
    panel = real_filings.panel.set_index(["firm", "year"])
    assert panel.at[("AAPL", 2024), "sector"] == "Manufacturing"
    assert panel["market_cap"].min() > 1000
    assert "absurd" in real_filings.log.query("firm == 'GOOGL' and year == 2015")["reason"].item()


def test_well_known_filers_keep_their_years(clean, real_data):
    years = clean(real_data("sec/gaps.zip")).panel.groupby("firm")["year"].agg(["min", "max"])
    first_years = {"DOW": 2019, "BG": 2023, "CMCSA": 2015, "PCAR": 2009, "GM": 2011, "CTVA": 2019}
    for firm, first_year in (first_years | {"WAT": 2009}).items():
        assert years.loc[firm].tolist() == [first_year, 2024], firm


def test_notes_give_the_name_of_a_firm_without_a_ticker(company_facts, tmp_path):
    """The first filer sways the index, and the last is dropped."""
    for cik, cap in {1: 30_000, 2: 900, 3: 800, 4: None}.items():
        floats = {year: cap + year % 4 for year in range(2015, 2021)} if cap else {}
        cfo = {year: 100 + cik * (year % 4) for year in range(2015, 2021)}
        document = company_facts(cik, EntityPublicFloat=floats, **{CFO: cfo})
        (tmp_path / f"CIK{cik:010d}.json").write_bytes(document)
    notes = " ".join(estimate(tmp_path, min_years=4, normality="none", mean_reversion="none").notes)
    assert "Made-up 1" in notes
    assert "Made-up 4" in notes
    assert "000000000" not in notes


@pytest.mark.parametrize("ticker", ["GOOG", "GOOGL"])
def test_any_ticker_of_a_firm_joins(clean, company_facts, tmp_path, ticker):
    listed = {n: {"cik_str": 1, "ticker": name} for n, name in enumerate(["GOOGL", "GOOG"])}
    (tmp_path / "company_tickers.json").write_text(json.dumps(listed))
    (tmp_path / "facts.json").write_bytes(company_facts())
    caps = pd.DataFrame({"ticker": ticker, "year": range(2015, 2021), "market_cap": 1234})
    caps.to_csv(tmp_path / "caps.csv")
    panel = clean(tmp_path / "facts.json", market_caps=tmp_path / "caps.csv").panel
    assert panel[["firm", "market_cap"]].to_numpy().tolist() == [["GOOGL", 1234]] * 6


def test_several_sources_are_read_as_one(company_facts, tmp_path):
    paths = [tmp_path / "a.json", tmp_path / "b.json"]
    for cik, path in enumerate(paths, 1):
        path.write_bytes(company_facts(cik))
    assert read_company_facts(paths, SourceSettings()).rows["cik"].value_counts().tolist() == [6, 6]


@pytest.mark.parametrize("inner", ["companyfacts.zip", "below/facts.zip", "companyfacts/"])
def test_facts_are_found_in_a_folder(clean, company_facts, tmp_path, inner):
    (facts := tmp_path / inner).parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(tmp_path / "packed", "w") as archive:
        archive.writestr("CIK0000000001.json", company_facts())
    if inner.endswith("/"):
        shutil.unpack_archive(tmp_path / "packed", facts, "zip")
        (tmp_path / "packed").unlink()
    else:
        (tmp_path / "packed").rename(facts)
    (submissions := facts.with_name("submissions")).mkdir()
    (submissions / "CIK0000000001.json.gz").write_bytes(gzip.compress(b'{"sic": "5331"}'))
    caps = pd.DataFrame({"cik": 1, "year": range(2015, 2021), "market_cap": 1234})
    for name in ("caps.csv", "other.csv"):
        caps.to_csv(tmp_path / name, index=False)

    cleaned = clean(tmp_path, market_caps=tmp_path / "caps.csv")
    assert (
        cleaned.panel[["sector", "market_cap"]].to_numpy().tolist() == [["Retail Trade", 1234]] * 6
    )
    (note,) = [note for note in cleaned.notes if "other.csv" in note]
    assert "caps.csv" not in note
    assert "submissions" not in note


def test_bad_documents_of_one_name_are_each_logged(clean, company_facts, tmp_path):
    for cik, folder in enumerate(folders := [tmp_path / "a", tmp_path / "b"], 1):
        folder.mkdir()
        (folder / "good.json").write_bytes(company_facts(cik))
        (folder / "cut.json").write_bytes(company_facts(cik)[:200])
    places = clean(folders).log.query("action == 'dropped'")["place"]
    assert places.tolist() == [f"{folder}, cut.json" for folder in folders]


def test_facts_are_told_from_other_files_by_content(company_facts, tmp_path):
    facts, vendor = company_facts(), [{"symbol": "A", "cik": "1", "date": "2020-12-31"}]
    contents = {
        facts: True,
        facts.decode().encode("utf-16"): True,
        json.dumps(dict(reversed(json.loads(facts).items())), indent=2).encode(): True,
        b"<html><title>SEC.gov | Request Rate Threshold Exceeded": True,
        json.dumps(vendor).encode(): False,
        json.dumps({"income": vendor, "facts": {"sector": "Energy"}}).encode(): False,
        b"firm,year\n": False,
        b"": False,
    }
    for number, (content, expected) in enumerate(contents.items()):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "a.json").write_bytes(content)
        (folder / "b.json.gz").write_bytes(gzip.compress(content))
        with zipfile.ZipFile(folder / "c.zip", "w") as archive:
            archive.writestr("inner/a.json", content)
        assert {is_sec_source(path) for path in (folder, *folder.iterdir())} == {expected}
    (tmp_path / "cut.zip").write_bytes((tmp_path / "0/c.zip").read_bytes()[:100])
    assert not is_sec_source(tmp_path / "cut.zip")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_document_saved_in_another_encoding_is_read(company_facts, tmp_path, encoding):
    (path := tmp_path / "facts.json").write_bytes(company_facts().decode().encode(encoding))
    assert read_company_facts(path, SourceSettings()).rows["sga"].tolist() == [50] * 6


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"end": "31/12/2016"}, r"NetCash\w+.*\[6\]\.end"),
        ({"val": "n/a"}, r"NetCash\w+.*\[6\]\.val"),
        ({"val": None}, "2016-12-31.*2016-01-01.*number"),
        ({"start": None}, "2016-12-31.*start"),
    ],
)
def test_a_malformed_fact_is_named(read, change, cause):
    with pytest.raises(InputError, match=f"facts.json: .*{cause}"):
        read(more={CFO: [fact("2016-01-01", "2016-12-31", 7) | change]})


def test_memory_holds_one_document_at_a_time(company_facts, tmp_path):
    padding = "x" * 10**6

    def peak(firms):
        with (
            zipfile.ZipFile(path := tmp_path / "companyfacts.zip", "w") as facts,
            zipfile.ZipFile(tmp_path / "submissions.zip", "w") as submissions,
        ):
            for cik in range(1, firms + 1):
                document = json.loads(company_facts(cik))
                document["facts"]["us-gaap"]["Unread"] = {"label": padding}
                facts.writestr(f"CIK{cik:010d}.json", json.dumps(document))
                about = {"sic": "3571", "filings": padding}
                submissions.writestr(f"CIK{cik:010d}.json", json.dumps(about))
        tracemalloc.start()
        rows = read_company_facts(path, SourceSettings()).rows
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert rows["sic"].tolist() == ["3571"] * 6 * firms
        return most

    assert peak(20) < peak(2) + 2 * len(padding)


def test_many_real_filers_agree_with_a_vendor(clean, real_data):
    ours = clean(real_data("sec/large/companyfacts.zip")).panel.query("2010 <= year <= 2024")
    both = ours.merge(clean(real_data("vendor/fmp/financials.zip")).panel, on=["firm", "year"])
    ratio = 1e6 * both["state_variable_x"] / both["state_variable_y"]
    assert len(ours) >= 2900
    assert len(both) >= 1700
    assert ratio.between(0.95, 1.05).mean() >= 0.82
    assert (ours["coupon_rate"] >= 0).all()
    assert (1e6 * both["market_cap_x"] / both["market_cap_y"]).between(0.01, 100).all()
