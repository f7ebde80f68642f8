"""Downloads, against a server on loopback."""

import gzip
import hashlib
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from riskprice import InputError
from riskprice.clean.cache import SEC_CACHE
from riskprice.clean.sec import client, download
from riskprice.clean.statements import thesis
from riskprice.messages import collected

CONTENT = b"a stand-in for the panel\n"
INTERVAL = client.INTERVAL
AGENT = "A Researcher me@example.org"
FACTS = "/api/xbrl/companyfacts/CIK{:010d}.json".format
SUBMISSIONS = "/submissions/CIK{:010d}.json".format


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch, server):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RISKPRICE_DATA", raising=False)
    monkeypatch.setattr(thesis, "ADDRESS", f"{server.address}/panel")
    monkeypatch.setattr(thesis, "SHA256", hashlib.sha256(CONTENT).hexdigest())


def test_the_panel_is_downloaded_once(server):
    server.answers["/panel"] = [(200, CONTENT, {})]
    assert thesis.thesis_panel() == thesis.thesis_panel() == Path("data", thesis.NAME)
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, b"something else", {}), "SHA-256"),
        ((200, CONTENT[:5], {"Content-Length": "25"}), "failed"),
        ((404, b"", {}), "failed"),
    ],
)
def test_a_bad_download_leaves_no_file(server, answer, cause):
    server.answers["/panel"] = [answer]
    with pytest.raises(thesis.Unavailable, match=f"(?s)(?=.*{cause})(?=.*{thesis.NAME})"):
        thesis.thesis_panel()
    assert not [path for path in Path().rglob("*") if path.is_file()]


def test_data_comes_before_the_shared_folder_and_is_checked(server, monkeypatch):
    monkeypatch.setenv("RISKPRICE_DATA", "shared")
    for folder in ("shared", "data"):
        (path := Path(folder, thesis.NAME)).parent.mkdir(parents=True)
        path.write_bytes(CONTENT)
        assert thesis.thesis_panel() == path
    path.write_bytes(b"edited")
    with pytest.raises(InputError, match=f"data.{thesis.NAME}"):
        thesis.thesis_panel()
    assert not server.requests


@pytest.fixture
def fetch(server, company_facts, monkeypatch):
    monkeypatch.setattr(client, "BACK_OFF", (0.01, 0.02))
    monkeypatch.setattr(client, "INTERVAL", 0.0)
    listed = {n: {"cik_str": n, "ticker": name} for n, name in ((1, "AAA"), (2, "BRK-B"))}
    server.answers["/files/company_tickers.json"] = [(200, json.dumps(listed).encode(), {})]
    server.answers["/submissions/CIK0000000001.json"] = [(200, b'{"sic": "5331"}', {})]
    for cik in (1, 2):
        facts = company_facts(cik, InterestExpense=dict.fromkeys(range(2015, 2021), cik))
        server.answers[FACTS(cik)] = [(200, facts, {})]
    target = Path("out", "companyfacts.zip")
    return lambda *tickers: download.download_company_facts(tickers, AGENT, target, server.address)


def test_facts_are_fetched_within_the_rules(fetch, server, clean, monkeypatch):
    monkeypatch.setattr(client, "INTERVAL", INTERVAL)
    fetch("aaa", "BRK.B")
    _, agents, times = zip(*server.requests, strict=True)
    assert set(agents) == {AGENT}
    assert np.diff(times).min() >= 0.1
    sectors = clean("out/companyfacts.zip").panel.groupby("firm")["sector"].first()
    assert sectors.to_dict() == {"AAA": "Retail Trade", "BRK-B": "Unclassified"}


def test_a_refusal_is_waited_out(fetch, server):
    server.answers[FACTS(1)].insert(0, (429, b"", {"Retry-After": "1"}))
    fetch("AAA")
    first, second = (time for path, _, time in server.requests if path == FACTS(1))
    assert second - first >= 1


def test_an_error_page_is_not_cached(fetch, server):
    server.answers[FACTS(1)][:0] = [(200, b"<html>Down for maintenance", {})] * 3
    with pytest.raises(InputError, match=f"{FACTS(1)}.*3 tries.*HTML"):
        fetch("AAA")
    fetch("AAA")
    assert Path("out", "companyfacts.zip").exists()


@pytest.mark.parametrize(
    "answer",
    [
        (200, b"<html>Request Rate Threshold Exceeded", {}),
        (429, b"<html>Request Rate Threshold Exceeded", {"Retry-After": "1"}),
        (403, b"<html>Your Request Originates from an Undeclared Automated Tool", {}),
    ],
)
def test_a_block_stops_the_download_at_once_and_it_resumes(fetch, server, answer):
    server.answers[FACTS(2)].insert(0, answer)
    with pytest.raises(InputError, match=f"{FACTS(2)}.*rate limit.*user_agent"):
        fetch("AAA", "BRK-B")
    assert [path for path, *_ in server.requests][-2:] == [SUBMISSIONS(1), FACTS(2)]
    server.requests.clear()
    fetch("AAA", "BRK-B")
    assert [path for path, *_ in server.requests] == [FACTS(2), SUBMISSIONS(2)]


def test_the_cache_is_compressed_and_its_old_form_is_read(fetch, server):
    (old := SEC_CACHE.folder / "companyfacts" / "CIK0000000001.json").parent.mkdir(parents=True)
    old.write_bytes(server.answers[FACTS(1)][0][1])
    fetch("AAA", "BRK-B")
    assert FACTS(1) not in [path for path, *_ in server.requests]
    packed = Path("out", "companyfacts.zip").read_bytes()

    SEC_CACHE.begin_refresh()
    fetch("AAA", "BRK-B")
    stored = [gzip.decompress(file.read_bytes()) for file in sorted(old.parent.iterdir())]
    assert stored == [server.answers[FACTS(cik)][0][1] for cik in (1, 2)]
    assert Path("out", "companyfacts.zip").read_bytes() == packed


def test_a_document_that_fails_in_a_refresh_keeps_its_earlier_copy(fetch, server):
    fetch("AAA", "BRK-B")
    packed = Path("out", "companyfacts.zip").read_bytes()
    server.answers[FACTS(2)] = [(500, b"", {})]
    SEC_CACHE.begin_refresh()
    with collected() as notes:
        fetch("AAA", "BRK-B")
    assert Path("out", "companyfacts.zip").read_bytes() == packed
    assert any("BRK-B" in note and "500" in note for note in notes)


@pytest.mark.parametrize(
    ("status", "failing"), [(429, [FACTS(2)]), (503, [FACTS(2), SUBMISSIONS(1)])]
)
def test_nothing_is_skipped_while_the_server_throttles_or_is_down(fetch, server, status, failing):
    fetch("AAA")
    server.answers |= {path: [(status, b"", {})] for path in failing}
    with pytest.raises(InputError, match=f"{FACTS(2)}.*resume"):
        fetch("AAA", "BRK-B")


def test_ciks_are_fetched_and_an_unknown_ticker_stops_no_other(fetch, server, company_facts):
    server.answers |= {FACTS(cik): [(200, company_facts(cik), {})] for cik in (77, 78)}
    with collected() as notes:
        fetch("XXX", "AAA", "CIK0000000077", "78", "1", "YYY")
    with zipfile.ZipFile("out/companyfacts.zip") as archive:
        assert archive.namelist() == [f"CIK{cik:010d}.json" for cik in (1, 77, 78)]
    assert "XXX, YYY" in notes[0]


@pytest.mark.parametrize(("firms", "cause"), [(["XXX", "YYY"], "XXX, YYY"), (["99"], "facts.*99")])
def test_no_firm_at_all_is_an_error(fetch, firms, cause):
    with pytest.raises(InputError, match=cause):
        fetch(*firms)


@pytest.mark.parametrize("name", ["Łukasz", "王", "A\nB"])
def test_the_user_agent_is_checked_before_any_request(server, name):
    with pytest.raises(InputError, match=r"user_agent.*character"):
        download.download_company_facts(["AAA"], f"{name} a@example.org", Path("z"), server.address)
    assert not server.requests


@pytest.mark.parametrize("proxy", ["http://", "http://127.0.0.1:port"])
def test_a_bad_proxy_address_is_named_as_such(fetch, server, monkeypatch, proxy):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy)
    for attempt in (thesis.thesis_panel, lambda: fetch("AAA")):
        with pytest.raises(InputError, match="proxy") as caught:
            attempt()
        assert "SHA-256" not in str(caught.value)
    assert not server.requests


def test_offline_forbids_every_request(fetch, server, monkeypatch):
    monkeypatch.setenv("RISKPRICE_OFFLINE", "1")
    for attempt in (thesis.thesis_panel, lambda: fetch("AAA")):
        with pytest.raises(InputError, match="RISKPRICE_OFFLINE"):
            attempt()
    assert not server.requests
