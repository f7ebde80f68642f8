"""Each invented case gives the panel of the same firms written plainly, or the right message."""

import shlex
from functools import cache
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
import yaml
from in_process import invoke

import riskprice
from riskprice.clean import clean_source
from riskprice.clean.panel.schema import AMOUNTS
from riskprice.settings.source import SourceSettings

CASES = Path(__file__).parents[1] / "cases"
LISTED = yaml.safe_load((CASES / "cases.yaml").read_text(encoding="utf-8"))
FIGURES = ["year", *AMOUNTS]


def name(case):
    return " ".join([case["case"], *(pair.partition("=")[0] for pair in case.get("set", ()))])


def arguments(case):
    source = next(path.name for path in (CASES / case["case"]).glob("in*"))
    return [source, *(word for pair in case.get("set", ()) for word in ("--set", pair))]


@cache
def clean_plainly(path):
    return clean_source(path, SourceSettings()).panel


@pytest.mark.parametrize("case", LISTED, ids=name)
def test_case(monkeypatch, from_config, case):
    monkeypatch.chdir(folder := CASES / case["case"])
    command = "estimate" if "like" in case else "inspect"
    done = invoke([command, *arguments(case)], case.get("status", 0))
    plain = folder / "clean.csv" if (folder / "clean.csv").exists() else CASES / "clean.csv"
    if "says" in case:
        assert case["says"] in done.stderr
    elif "like" in case:
        right = riskprice.estimate(plain, rate=case["like"][0].removeprefix("rate=")).market
        assert pd.read_csv(StringIO(done.stdout))["mbar"].tolist() == pytest.approx(right["mbar"])
    else:
        assert "table by table" not in done.stdout  # so the config reads it as detection does
        found, right = from_config(done.stdout).panel, clean_plainly(plain)
        assert len(right)
        pd.testing.assert_frame_equal(found[FIGURES], right[FIGURES], rtol=1e-4)


def test_a_refusal_points_to_inspect_whose_gap_can_be_filled(monkeypatch, from_config, clean):
    monkeypatch.chdir(CASES / "cash-flow-sheet-read-as-cash")
    refusal = invoke("clean in.xlsx", status=2).stderr
    assert "sheet 'Liquid funds'" in refusal
    _, *advised = shlex.split(refusal.split("`")[1])
    done = invoke(advised, status=2)
    assert "cfo: Operating Cash Flow" in done.stdout
    filled = from_config(done.stdout.replace("cash: FILL_IN", "cash: Liquid funds")).panel
    assert filled["cash"].tolist() == clean(CASES / "clean.csv").panel["cash"].tolist()


def test_a_sharadar_cap_has_the_date_of_the_filing(clean):
    dates = clean(CASES / "sharadar-ary-cap-date/in.csv").dates.iloc[0]
    assert [f"{dates[day]:%F}" for day in ("period_end", "cap_date")] == [
        "2012-12-31",
        "2013-03-16",
    ]


@pytest.mark.parametrize("slip", ["aldr", "ALDR."])
def test_a_slip_in_an_id_does_not_part_an_item_from_its_firm(clean, tmp_path, slip):
    text = (CASES / "years-across/in.csv").read_text(encoding="utf-8")
    (path := tmp_path / "in.csv").write_text(text.replace("ALDR,cash", f"{slip},cash"))
    cleaned = clean(path)
    assert cleaned.panel["cash"].tolist() == clean(CASES / "clean.csv").panel["cash"].tolist()
    assert f"{slip!r} as 'ALDR'" in cleaned.notes[0]
