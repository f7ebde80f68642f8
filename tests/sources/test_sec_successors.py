"""A firm that changes its CIK is read as one, and no two different firms are."""

import json
import zipfile

import pandas as pd
import pytest

from riskprice.clean.sec.reader import read_company_facts
from riskprice.settings.source import SourceSettings

CFO = "NetCashProvidedByUsedInOperatingActivities"
CFI = "NetCashProvidedByUsedInInvestingActivities"
AMOUNTS = ["year", "cfo", "cfi", "sga", "interest", "cash", "liabilities", "market_cap"]
OTHER_CIK = 10**8  # added to a CIK, it gives one that no filer has


def filer(cik, years, floats=None, scale=1.0, unit=1):
    """Make up a filer. Each report repeats the two years before it, rounded to `unit` dollars."""

    def fact(report, year, millions):
        dollars = round(millions * 1e6 / unit) * unit
        filing = {"form": "10-K", "filed": f"{report + 1}-02-15", "accn": f"{cik}-{report}"}
        return {"start": f"{year}-01-01", "end": f"{year}-12-31", "val": dollars, **filing}

    def flows(level):
        repeated = [(report, year) for report in years for year in range(report - 2, report + 1)]
        facts = [fact(r, year, scale * level * 1.07 ** (year - 2010)) for r, year in repeated]
        return {"units": {"USD": facts}}

    covers = [
        fact(year, year, millions) | {"start": None, "end": f"{year}-06-30"}
        for year, millions in (dict.fromkeys(years, 9000) if floats is None else floats).items()
    ]
    dei = {"EntityPublicFloat": {"units": {"USD": covers}}}
    facts = {"us-gaap": {CFO: flows(700), CFI: flows(-300)}, "dei": dei}
    return {"cik": cik, "entityName": f"Made-up {cik}", "facts": facts}


@pytest.fixture
def read(tmp_path):
    def rows(*documents, tickers=None, **settings):
        listed = {cik: {"cik_str": cik, "ticker": name} for cik, name in (tickers or {}).items()}
        (tmp_path / "company_tickers.json").write_text(json.dumps(listed))
        with zipfile.ZipFile(path := tmp_path / "companyfacts.zip", "w") as archive:
            for document in documents:
                archive.writestr(f"CIK{int(document['cik']):010d}.json", json.dumps(document))
        return read_company_facts(path, SourceSettings(**settings)).kept_rows

    return rows


@pytest.mark.parametrize("filing", ["first", "latest"])
@pytest.mark.parametrize("cuts", [[2011], [2015], [2019], [2013, 2014], [2012, 2017]])
def test_the_parts_of_a_filer_read_as_the_whole(read, cuts, filing):
    spans = map(range, [2010, *cuts], [*cuts, 2020])
    parts = [filer(9 - number, years) for number, years in enumerate(spans)]
    joined = read(*parts, tickers={parts[-1]["cik"]: "NEW"}, filing=filing)
    whole = read(filer(1, range(2010, 2020)), filing=filing)
    pd.testing.assert_frame_equal(joined[AMOUNTS], whole[AMOUNTS])
    assert set(joined["firm"]) == {"NEW"}


def test_a_successor_may_round_to_millions(read):
    rows = read(filer(1, range(2010, 2015)), filer(2, range(2015, 2020), unit=10**6))
    assert set(rows["firm"]) == {"0000000002"}


def test_a_predecessors_reports_as_a_subsidiary_do_not_count(read):
    old = filer(1, range(2010, 2018), floats=dict.fromkeys(range(2010, 2015), 9000))
    rows = read(old, filer(2, range(2015, 2020)))
    assert set(rows["firm"]) == {"0000000002"}
    assert rows["year"].tolist() == list(range(2008, 2020))


def test_a_new_holding_companys_float_of_zero_is_bridged(read):
    new = filer(2, range(2015, 2018), floats={2015: 0, 2016: 16_000, 2017: 0})
    rows = read(filer(1, range(2010, 2015)), new).set_index("year")
    assert rows.at[2015, "market_cap"] == pytest.approx(12_000)
    assert "estimated" in rows.at[2015, "remark"]
    assert 2017 not in rows.index


@pytest.mark.parametrize(
    "filers",
    [
        [filer(1, range(2010, 2015)), filer(2, range(2015, 2020), scale=1.01)],
        [filer(1, range(2010, 2020)), filer(2, range(2015, 2020))],
        [filer(1, range(2010, 2020)), filer(2, range(2015, 2020), floats={})],
        [filer(1, range(2010, 2020), floats={2010: 9000}), filer(2, range(2015, 2020))],
        [filer(1, range(2010, 2015)), *(filer(cik, range(2015, 2020)) for cik in (2, 3))],
    ],
    ids=["other figures", "spin-off", "subsidiary", "listed parent without floats", "break-up"],
)
def test_different_firms_stay_apart(read, filers):
    assert read(*filers, tickers={1: "OLD"})["firm"].nunique() == len(filers)


def test_real_filers_that_are_cut_in_two_are_joined_again(read, real_data):
    def part(document, cik, is_early):
        def select(tag):
            facts = tag["units"].get("USD", [])
            return {"units": {"USD": [f for f in facts if (f["filed"] < "2023-07") == is_early]}}

        facts = {
            taxonomy: {name: select(tag) for name, tag in tags.items()}
            for taxonomy, tags in document["facts"].items()
        }
        return document | {"cik": cik, "facts": facts}

    with zipfile.ZipFile(real_data("sec/gaps.zip")) as archive:
        documents = [json.loads(archive.read(name)) for name in archive.namelist()]
    early = [part(each, int(each["cik"]) + OTHER_CIK, True) for each in documents]
    late = [part(each, int(each["cik"]), False) for each in documents]
    rows = read(*early, *late)
    assert (rows["firm"].astype(int) == rows["cik"].astype(int) % OTHER_CIK).all()
    assert rows["firm"].nunique() == 14
