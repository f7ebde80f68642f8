"""Files named by a pattern, such as data/*_annual.csv, where no shell expands it."""

from pathlib import Path

import pandas as pd
import pytest
from in_process import invoke

import riskprice
from riskprice import InputError
from riskprice.clean import find_files
from riskprice.run.workflow.data_files import list_data_names
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup

PLAIN = pd.read_csv(Path(__file__).parents[1] / "cases" / "clean.csv")
PATTERN = "data/*_annual.csv"


def split(rows, name, by="firm"):
    for key, part in rows.groupby(by):
        part.to_csv(f"data/{key}_{name}.csv", index=False)
    return f"data/*_{name}.csv"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "study [1]" / "data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "study [1]")
    split(PLAIN, "annual")
    Path("data/~$ALDR_annual.csv").write_bytes(b"\0\1")  # as Excel leaves beside an open file
    PLAIN.assign(cfo=1).to_csv("data/draft.csv", index=False)


@pytest.mark.parametrize("pattern", [PATTERN, "????_annual.csv", "**/*_annual.csv", "absolute"])
def test_a_pattern_reads_as_the_list_of_its_matches(clean, pattern):
    found = clean(Path.cwd() / PATTERN if pattern == "absolute" else pattern)
    listed = clean([f"data/{firm}_annual.csv" for firm in PLAIN["firm"].unique()])
    pd.testing.assert_frame_equal(found.panel, listed.panel)
    assert len(found.log) == len(PLAIN)


def test_a_config_and_a_command_take_a_pattern(clean, from_config):
    expected = clean(PLAIN).panel
    pd.testing.assert_frame_equal(from_config(f"panel: {PATTERN}").panel, expected)
    inspected = invoke(f"inspect {PATTERN}").stdout
    assert PATTERN in inspected
    pd.testing.assert_frame_equal(from_config(inspected).panel, expected)


def test_side_files_and_series_take_patterns():
    yields = pd.DataFrame({"year": range(2012, 2022), "yield": 0.04, "part": [1] * 5 + [2] * 5})
    found = riskprice.estimate(
        PLAIN.drop(columns=["market_cap", "sector"]),
        market_caps=split(PLAIN[["firm", "year", "market_cap"]], "caps"),
        sectors=split(PLAIN[["firm", "sector"]].drop_duplicates(), "sector"),
        rate={"path": split(yields, "yields", "part"), "column": "yield", "unit": "fraction"},
    )
    expected = riskprice.estimate(PLAIN, rate=0.04)
    pd.testing.assert_frame_equal(found.sectors, expected.sectors)


@pytest.mark.parametrize("key", ["market_caps", "prices", "rate", "returns", "quotes", "ratings"])
def test_a_run_rests_on_the_files_that_match_today(key):
    def list_files():
        config = load_config({"panel": PATTERN, key: "data/*_extra.csv", "robustness": False})
        assert config.dataset == "data"
        files = find_files(list_data_names("all_files", Setup(config, "data")))
        return [file.name for file in files if file.match("*_extra.csv")]

    with pytest.raises(InputError, match=r"data/\*_extra.csv: no file matches"):
        list_files()
    Path("data/b_extra.csv").touch()
    assert list_files() == ["b_extra.csv"]
    Path("data/a_extra.csv").touch()
    assert list_files() == ["a_extra.csv", "b_extra.csv"]


def test_a_file_that_has_the_very_name_is_no_pattern(clean):
    PLAIN.to_csv("data/[A]LDR_annual.csv", index=False)
    assert len(clean("data/[A]LDR_annual.csv").panel) == len(PLAIN)


def test_the_log_may_not_replace_a_match():
    before = Path("data/ALDR_annual.csv").read_bytes()
    invoke(f"clean {PATTERN} --log data/ALDR_annual.csv", status=2)
    assert Path("data/ALDR_annual.csv").read_bytes() == before
