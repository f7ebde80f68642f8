"""The built-in dataset `sec`, against a server on loopback."""

import json
import logging
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import TypedDict

import msgspec
import pandas as pd
import pytest

from riskprice import InputError, progress
from riskprice.clean.cache import SEC_CACHE
from riskprice.clean.sec import client
from riskprice.clean.sec.download import download_largest
from riskprice.messages import collected
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup

AGENT = "A Researcher me@example.org"
FACTS = "/api/xbrl/companyfacts/CIK{:010d}.json".format
FRAME = "/api/xbrl/frames/dei/EntityPublicFloat/USD/{}.json".format
TARGET = Path("out", "companyfacts.zip")
YEARS = range(2015, 2021)
CFO = "NetCashProvidedByUsedInOperatingActivities"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(client, "BACK_OFF", (0.0,))
    monkeypatch.setattr(client, "INTERVAL", 0.0)


class Cover(TypedDict):
    """The part of a filer's facts that frames are made of. Parsing all of them takes seconds."""

    cik: int | str
    entityName: str
    facts: TypedDict("Taxonomies", {"dei": dict}, total=False)


def serve(server, documents, tickers):
    """Answer as the SEC does: with each filer's facts, and with frames of their floats."""
    frames = defaultdict(dict)
    for content in documents:
        facts = msgspec.json.decode(content, type=Cover)
        cik = int(facts["cik"])
        server.answers[FACTS(cik)] = [(200, content, {})]
        floats = facts["facts"].get("dei", {}).get("EntityPublicFloat", {"units": {}})
        for fact in floats["units"].get("USD", []):
            quarter = pd.Period(pd.Timestamp(fact["end"]) - pd.Timedelta(days=45), "Q")
            entry = {key: fact[key] for key in ("accn", "end", "val")}
            frames[f"CY{quarter}I"][cik] = entry | {"cik": cik, "entityName": facts["entityName"]}
    for name, entries in frames.items():
        frame = {"ccp": name, "uom": "USD", "pts": len(entries), "data": list(entries.values())}
        server.answers[FRAME(name)] = [(200, json.dumps(frame).encode(), {})]
    server.answers["/files/company_tickers.json"] = [(200, tickers, {})]


@pytest.fixture
def market(server, company_facts):
    """Made-up filers. The third dies and has no ticker, and the fourth files one float ×1000."""
    floats = {
        1: dict.fromkeys(YEARS, 3000),
        2: dict.fromkeys(YEARS, 2000),
        3: {2015: 1000, 2016: 2500, 2017: 2600, 2018: 900},
        4: dict.fromkeys(YEARS, 500) | {2020: 500_000},
        5: dict.fromkeys(YEARS, 400),
    }

    def publish(more=None):
        documents = [
            company_facts(cik, EntityPublicFloat=own, **{CFO: {y: 99 + cik + y % 4 for y in own}})
            for cik, own in (floats | (more or {})).items()
        ]
        listed = {cik: {"cik_str": cik, "ticker": f"T{cik}"} for cik in (1, 2, 4, 5, 6)}
        serve(server, documents, json.dumps(listed).encode())

    publish()
    return publish


def fetch(server, largest=2, **years):
    server.requests.clear()
    download_largest(largest, AGENT, TARGET, server.address, **years)
    with zipfile.ZipFile(TARGET) as archive:
        return [int(name[3:13]) for name in archive.namelist()]


def asked(server):
    return [path for path, *_ in server.requests]


def test_a_dead_firm_enters_and_leaves_and_a_slip_takes_no_place(server, market, clean):
    assert fetch(server) == [1, 2, 3, 4]
    assert len(set(asked(server))) == len(asked(server))
    assert {FRAME(f"CY2009Q{quarter}I") for quarter in (1, 2, 3, 4)} < set(asked(server))
    assert {agent for _, agent, _ in server.requests} == {AGENT}
    members = clean(TARGET, largest=2).panel.query("member and firm != 'T1'")
    assert members.sort_values("year")["firm"].tolist() == ["T2", *["0000000003"] * 2, *["T2"] * 3]


def test_the_filer_below_a_slip_is_fetched(server, market):
    """In the one year that has frames, the slip comes first."""
    assert fetch(server, 1, first_year=2021, last_year=2021) == [1, 4]
    assert FRAME("CY2019Q4I") not in asked(server)


@pytest.mark.parametrize("cut", [FRAME("CY2017Q2I"), FACTS(3)])
def test_a_download_that_is_cut_off_resumes(server, market, cut, tmp_path, monkeypatch):
    _, whole, _ = server.answers[cut][0]
    server.answers[cut][:0] = [(200, whole[:50], {"Content-Length": len(whole)})] * 2
    monkeypatch.setattr(client, "MOST_SKIPPED", 0)
    with pytest.raises(InputError, match="resume"):
        fetch(server)
    assert not TARGET.exists()
    fetched = {path for path in asked(server) if path in server.answers} - {cut}
    fetch(server)
    assert cut in asked(server)
    assert len(fetched) > 2
    assert fetched.isdisjoint(asked(server))

    resumed = TARGET.read_bytes()
    (elsewhere := tmp_path / "at once").mkdir()
    monkeypatch.chdir(elsewhere)
    fetch(server)
    assert TARGET.read_bytes() == resumed


def test_a_refresh_fetches_each_document_once_even_if_it_is_cut_off(server, market):
    fetch(server)
    market({6: dict.fromkeys(YEARS, 9000)})
    assert fetch(server) == [1, 2, 3, 4]
    SEC_CACHE.begin_refresh()
    server.answers[FACTS(6)].insert(0, (403, b"", {}))
    with pytest.raises(InputError, match=f"{FACTS(6)}.*rate limit"):
        fetch(server)
    assert FACTS(1) in asked(server)
    SEC_CACHE.begin_refresh()
    assert fetch(server) == [1, 4, 6]
    assert FACTS(1) not in asked(server)
    assert not SEC_CACHE.refresh_log.exists()


def test_an_unfinished_year_fills_no_places(server, market):
    """Only two small filers have reported 2021. Once the large ones have, a newcomer counts."""
    early = {5: dict.fromkeys([*YEARS, 2021], 400), 6: {2021: 9000}}
    market(early)
    with collected() as notes:
        assert fetch(server) == [1, 2, 3, 4]
    assert {FACTS(5), FACTS(6)}.isdisjoint(asked(server))
    assert any("2021" in note for note in notes)

    market(early | {cik: dict.fromkeys([*YEARS, 2021], 4000 - 1000 * cik) for cik in (1, 2)})
    SEC_CACHE.begin_refresh()
    assert fetch(server) == [1, 2, 3, 4, 6]


def test_a_filer_that_keeps_failing_is_named_and_leaves_its_place(server, market, monkeypatch):
    server.answers[FACTS(3)] = [(500, b"", {})]
    for offline in ("0", "1"):
        monkeypatch.setenv("RISKPRICE_OFFLINE", offline)
        with collected() as notes:
            assert fetch(server) == [1, 2, 4]
        assert any("Made-up 3" in note and "500" in note for note in notes)


def test_a_finished_download_needs_no_network(server, market, monkeypatch):
    first = fetch(server)
    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    assert fetch(server) == first == [1, 2, 3, 4]
    assert not server.requests


def test_progress_is_shown(server, market, monkeypatch, caplog):
    monkeypatch.setattr(progress, "FIRST", 0.0)
    with caplog.at_level(logging.INFO, "riskprice"):
        fetch(server)
    assert "3 filers" in caplog.text
    assert "0 of 4" in caplog.text


def test_frames_that_are_all_absent_or_malformed_are_refused(server, market):
    with pytest.raises(InputError, match=r"frame.*last_year"):
        fetch(server, last_year=2012)
    server.answers[FRAME("CY2013Q1I")] = [(200, b'{"message": "busy"}', {})]
    with pytest.raises(InputError, match=r"CY2013Q1I.json: .*frame"):
        fetch(server)


def test_the_real_filers_largest_are_all_found(server, real_data, clean):
    source = real_data("sec/large/companyfacts.zip")
    with zipfile.ZipFile(source) as archive:
        documents = map(archive.read, archive.namelist())
        serve(server, documents, source.with_name("company_tickers.json").read_bytes())
    ciks = fetch(server, 12)
    assert len(ciks) < 70

    def members(path):
        panel = clean(path, largest=12, financials="keep", last_year=2024).panel.query("member")
        return panel.set_index(["firm", "year"])["market_cap"].sort_index()

    found = members(TARGET)
    pd.testing.assert_series_equal(found, members(source))
    assert found.idxmax()[0] == "AAPL"  # and not eBay, which filed $31 million million million


def test_the_command_downloads_refreshes_and_asks_who_you_are(server, market, command):
    settings = f"--set=mirror={server.address}", "--set=largest=2", "--set=first_year=2020"
    run = (
        "run",
        "sec",
        "--cores=1",
        *settings,
        "--set=last_year=2020",
        "--snakemake=results/sec/panel.csv",
    )
    done = command(*run)
    assert (done.returncode, server.requests) == (2, [])
    assert '--set user_agent="Your Name' in done.stderr.splitlines()[-1]

    def members(*options):
        done = command(*run, f"--set=user_agent={AGENT}", *options)
        assert done.returncode == 0, done.stderr
        return set(pd.read_csv("results/sec/panel.csv").query("member")["firm"])

    assert members() == {"T1", "T2"}
    market({6: dict.fromkeys(YEARS, 9000)})
    assert members("--refresh") == {"T1", "T6"}
    assert "not downloaded" in command("run", "simulated", "--refresh").stderr


def running(**given):
    config = load_config(given)
    setup = Setup(config, config.dataset)
    return setup.name, setup.has("filings"), setup.dataset.largest


def test_the_name_is_built_in_unless_the_user_has_taken_it(monkeypatch):
    monkeypatch.delenv("RISKPRICE_DATA", raising=False)
    built_in, own = ("sec", True, 500), ("sec", False, None)
    assert running(panel="sec") == running(dataset="sec") == built_in
    assert running(panel="sec", datasets={"sec": {"largest": 9}}) == ("sec", True, 9)
    assert running(panel="sec", datasets={"sec": {"path": "a.zip"}}) == own
    listed = {"sec": {"tickers": ["A"], "user_agent": AGENT}}
    assert running(panel="sec", datasets=listed) == ("sec", True, None)
    assert running(panel="exports/sec.csv") == own
    assert load_config({"compare_with": "sec.csv"}).datasets["sec"].path == "sec.csv"

    (SEC_CACHE.folder / "frames").mkdir(parents=True)
    (SEC_CACHE.folder / "company_tickers.json").touch()
    assert running(panel="sec") == built_in
    Path("sec").mkdir()
    Path("sec", "CIK0000000001.json").touch()
    assert running(panel="sec") == own
    assert running(panel="sec", user_agent=AGENT) == built_in
