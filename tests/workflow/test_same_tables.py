"""The same settings give the same tables from the workflow, the command and Python."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from in_process import invoke
from simulated_study import MARKETS, write_inputs
from warm_start import run_snakemake

import riskprice
from riskprice.storage import csv_text

pytestmark = pytest.mark.xdist_group("same tables")
RESULTS = Path("results/mine")
# Each group of settings differs from its defaults, and every optional part of the study is on.
CONFIG = {
    "dataset": "mine",
    "datasets": {"mine": {"path": "my.csv", "window": 2, "quantiles": 3, **MARKETS}},
    "compare_with": {"path": "my.csv", "keep": {"country": "US"}},
    "first_year": 2007,
    "carry": ["country"],
    "growth": 0.03,
    "specs": {
        "own": {"rate": "yields.csv", "tax": 0.25, "normality": "none", "charge_growth": 0.005},
        "debiased": {"volatility": "shrunk"},
    },
    "scenarios": {"dear": {"growth": 0.02, "rate": 0.5}},
    "bootstrap": {"replicates": 10, "level": 0.8, "seed": 1},
    "grid": {"index": ["chained", "plain"], "growth": [0.03, 0.035]},
    "conclusions": [{"claim": "A peak", "test": "peak", "year": 2008}],
    "comparisons": {"Fear": "outside.csv"},
    "credit_event": "insolvency",
    "events": [{"name": "Fire", "firm": "SIM01", "year": 2017, "hazard": 0.1, "loss": 0.3}],
    "figures": {"formats": ["png"], "dpi": 50, "decimal": "comma"},
    "seed": 5,
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Do `riskprice run --spec own`, but hand its Snakemake to the warm start."""
    folder = tmp_path_factory.mktemp("same_tables")
    write_inputs(folder)
    (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG, sort_keys=False))
    run = SimpleNamespace(folder=folder)

    def call(command):
        targets = ["all", f"{RESULTS.as_posix()}/debiased/credit.csv"]
        status, run.printed = run_snakemake([*targets, *command[3:]], folder)
        assert status == 0, run.printed[-3000:]
        return status

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr("riskprice.run.command.project._call_snakemake", call)
        invoke("run --spec own --cores 1")
    return run


@pytest.fixture
def in_its_folder(finished, monkeypatch):
    monkeypatch.chdir(finished.folder)


@pytest.fixture
def in_a_copy(finished, tmp_path, monkeypatch):
    unwanted = shutil.ignore_patterns(".snakemake", "figures", "*.parquet", "config.yaml")
    monkeypatch.chdir(shutil.copytree(finished.folder, tmp_path / "copy", ignore=unwanted))


def last_mbar(spec="own"):
    firm_years = pd.read_csv(RESULTS / spec / "firm_years.csv")
    mbar = firm_years.loc[firm_years["firm"] == "SIM01", "mbar"]
    return f"is {mbar.iloc[-1]:.4f} in 2017"


def explain(arguments):
    return " ".join(invoke(f"explain {arguments}").stdout.split())


def test_every_csv_file_of_a_run_equals_the_same_table_from_python(in_its_folder):
    found = riskprice.estimate(spec="own", config="config.yaml")
    names = [file.relative_to(RESULTS).as_posix() for file in sorted(RESULTS.rglob("*.csv"))]
    assert {"debiased/credit.csv", "own/monthly.csv", "tables/dataset_indices.csv"} <= set(names)
    differing = [
        name
        for name in names
        if csv_text(found.table(name)) != (RESULTS / name).read_text(encoding="utf-8")
    ]
    assert not differing
    assert not found.table("debiased/credit").equals(found.table("credit"))


def test_the_command_prints_the_runs_files(in_its_folder):
    printed = invoke("estimate --config config.yaml --spec own --table debiased/credit").stdout
    assert printed == (RESULTS / "debiased/credit.csv").read_text(encoding="utf-8")
    printed = invoke("clean my.csv --config config.yaml").stdout
    assert printed == (RESULTS / "panel.csv").read_text(encoding="utf-8")


def test_a_run_tells_of_an_unused_and_an_implausible_setting(finished):
    report = (finished.folder / RESULTS / "report.html").read_text(encoding="utf-8")
    for text in (finished.printed, report):
        assert "seed is not used" in text
        assert "scenarios.dear.rate" in text


def test_explain_follows_the_config(in_its_folder):
    assert last_mbar() in explain("my.csv SIM01 --spec own")
    assert last_mbar() in explain("SIM01 --spec own")


def test_explain_takes_a_results_folder_with_its_own_settings(in_a_copy):
    Path("config.yaml").write_text("growth: 0.01")
    assert last_mbar() in explain("results/mine SIM01")
    assert last_mbar("debiased") in explain("results/mine SIM01 --spec debiased")
    assert last_mbar() not in explain("results/mine SIM01 --set tax=0.1")
    assert "as_published" in invoke("explain results/mine X --spec as_published", status=2).stderr


def test_explain_does_without_the_source_but_not_with_other_yields(in_a_copy):
    Path("my.csv").unlink()
    shutil.rmtree(RESULTS / "work")
    done = invoke("explain results/mine SIM01")
    assert "panel.csv" in done.stderr
    assert last_mbar() in " ".join(done.stdout.split())

    pd.read_csv("yields.csv").assign(**{"yield": 3.0}).to_csv("yields.csv", index=False)
    assert "no longer give its results" in invoke("explain results/mine SIM01", status=2).stderr


def test_the_provenance_has_the_spec_that_was_asked_for(in_its_folder):
    settings = json.loads((RESULTS / "provenance.json").read_bytes())["settings"]
    assert settings["datasets"]["mine"]["specs"] == ["own"]
    assert settings["specs"]["debiased"]["volatility"] == "shrunk"
