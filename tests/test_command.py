import json
import re
import subprocess
import sys
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
import yaml

import riskprice
from riskprice.settings.config import load_config

CDS = "cds --assets 100 --payout 0.048 --volatility 0.02 --rate 0.01 --debt 304 --tenor 10"
EVENT = (
    "event --cash-flow 1000000 --growth 0.05 --volatility 0.25 --hazard 0.125 --loss 0.6 "
    "--horizon 5 --threshold 500000 --rate 0.03"
)
CAPM = "--market-return 0.1 --market-volatility 0.15 --correlation 0.7"
GUARANTEE = (
    "guarantee --assets 1366700 --debt 500000 --term 3 --rate 0.0392 --cost-of-capital 0.0979 "
    "--payout 0.0732 --default-probability 0.1 --recovery 0.4"
)
EVENT_ANSWERS = {
    "expected_cash_flow": 920399.2,
    "log_mean": -0.338135,
    "log_variance": 0.521353,
    "probability_below": 0.320336,
    "discount_rate": 0.135484,
    "variance_rate_at_zero": 0.167449,
    "variance_rate": 0.104271,
}
CDS_ANSWERS = {
    "default_probability": 0.133471,
    "spread": 0.00386394,
    "asymptotic_spread": 0.0236208,
    "gamma": 0.261422,
    "liquidation_threshold": 63.0022,
    "insolvency_threshold": 63.3333,
}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (CDS, CDS_ANSWERS),
        (f"{EVENT} --price-of-risk 0.3266667", EVENT_ANSWERS),
        (f"{EVENT} {CAPM}", EVENT_ANSWERS),
        (f"{GUARANTEE} --iterations", {"volatility": 0.385806, "liquidation_ratio": 0.530789}),
    ],
)
def test_the_papers_examples(command, line, expected):
    found = json.loads(command(*line.split(), "--json").stdout)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=5e-6)


def test_tables_are_readable(command):
    assert "years_to_one_bp 7.79" in " ".join(command(*CDS.split()).stdout.split())
    printed = " ".join(command(*GUARANTEE.split(), "--iterations").stdout.split())
    assert "2 0.1770 -1.2816" in printed
    assert "volatility 0.385806" in printed


def test_a_total_loss_gives_what_can_be_given(command):
    done = command(*f"{EVENT} {CAPM} --loss 1 --json".split())
    found = json.loads(done.stdout)
    assert (found["log_mean"], found["discount_rate"]) == (None, None)
    assert found["expected_cash_flow"] > 0
    assert "total loss" in done.stderr


@pytest.mark.parametrize(
    ("more", "said"),
    [("--recovery 0.9", "above 1"), ("--debt 1600000 --default-probability 0.8", "two roots")],
)
def test_guarantee_flags(command, more, said):
    assert said in command(*f"{GUARANTEE} {more}".split(), check=True).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{CDS} --volatility -1", "--volatility must be positive"),
        (f"{EVENT} {CAPM} --loss 1.5", "--loss must be from 0 to 1"),
        (f"{GUARANTEE} --default-probability 1", "--default-probability must be"),
        ("estimate nowhere.csv", "nowhere.csv: no such file"),
        ("estimate simulated --set groth=0.03", "Did you mean 'growth'"),
        ("estimate simulated --set growth", "KEY=VALUE"),
        ("estimate simulated --spec published", "Did you mean 'as_published'"),
        ("clean simulated --log pyproject.toml/log.csv", "cannot be written"),
    ],
)
def test_bad_input_gets_one_plain_line_and_status_two(command, tmp_path, line, message):
    (tmp_path / "pyproject.toml").touch()
    done = command(*line.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_clean_then_estimate_equals_the_library_to_the_last_digit(command, statements, tmp_path):
    statements["firm"] = statements["firm"].replace("BBB", "=1+1")
    statements.to_csv(source := tmp_path / "s.csv", index=False)
    cleaned = command("clean", source, "--set", "window=2", "--log", tmp_path / "log.csv").stdout
    assert "\n'=1+1,2010," in cleaned
    assert len(pd.read_csv(tmp_path / "log.csv")) == 24
    (panel := tmp_path / "panel.csv").write_text(cleaned, encoding="utf-8")
    printed = command("estimate", panel, "--set", "growth=0.03", "--table", "sectors").stdout
    pd.testing.assert_frame_equal(
        pd.read_csv(StringIO(printed)),
        riskprice.estimate(statements, window=2, growth=0.03).sectors,
        check_exact=True,
    )


def test_a_panel_may_come_down_a_pipe(command, panel):
    piped = panel.to_csv(sep="\t")
    printed = command("clean", "/dev/stdin", "--set", "delimiter=tab", input=piped).stdout
    pd.testing.assert_frame_equal(pd.read_csv(StringIO(printed)), panel)


def test_help_shows_examples_without_loading_numpy(command):
    timed = [sys.executable, "-X", "importtime", "-m", "riskprice", "--help"]
    done = subprocess.run(timed, capture_output=True, text=True, check=True)
    assert "Examples:" in done.stdout
    assert "click" in done.stderr
    assert "numpy" not in done.stderr
    assert command("--version").stdout == f"riskprice {riskprice.__version__}\n"


def test_init_writes_statements_that_run_and_a_short_config_whose_lines_all_work(command, tmp_path):
    said = command("init", tmp_path, check=True).stderr
    assert Path(said.split(": ")[-1].strip()).read_text(encoding="utf-8").startswith("# ")
    template = pd.read_csv(tmp_path / "panel_template.csv")
    found = riskprice.estimate(tmp_path / "panel_template.csv")
    assert (found.cleaning_log["reason"] == "").all()
    assert found.notes[0] == "Simulated data, not real firms."
    flow = template["cfo"] + template["sga"] + template["interest"]
    assert found.table("panel")["state_variable"].tolist() == flow.tolist()

    text = (tmp_path / "config.yaml").read_text(encoding="utf-8")
    assert len(text.splitlines()) < 50
    assert load_config(yaml.safe_load(text)).specs == load_config({}).specs
    whole = yaml.safe_load(re.sub(r"(?m)^( *)# (\w+: )", r"\1\2", text))
    assert load_config(whole).datasets["panel_template"].suspects == "drop"


def test_estimate_prints_any_table_and_says_how_many_firms_were_dropped(command):
    done = command("estimate", "simulated", "--table", "Table 4.1", check=True)
    found = riskprice.estimate("simulated")
    pd.testing.assert_frame_equal(
        pd.read_csv(StringIO(done.stdout)),
        found.table("sector_firms"),
        check_dtype=False,
        check_names=False,
    )
    assert f"drop {(found.firms['verdict'] != 'kept').sum()} of 326 firms" in done.stderr
    assert len(done.stderr.split()) <= 200


def test_init_overwrites_nothing(command, tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert command("init", tmp_path).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
