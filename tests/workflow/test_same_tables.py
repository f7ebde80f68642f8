"""The same settings give the same tables from the workflow, the command and Python.

The module's run has every optional part, so it also shows whether docs/columns.md is complete.
"""

import json
import re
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
from riskprice.exhibits.catalogue import TOPICS
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import iterate_stages, publication_of
from riskprice.storage import csv_text

pytestmark = [pytest.mark.xdist_group("same tables"), pytest.mark.usefixtures("blank_pictures")]
ROOT = Path(__file__).parents[2]
RESULTS = Path("results/mine")
FIRM_YEAR = {"firm": "SIM01", "year": 2017}
CAPM = {"market_return": 0.1, "market_volatility": 0.15, "correlation": 0.7}
LOAN = {"assets": 100, "debt": 200, "term": 3, "recovery": 0.1}  # which two values of σ fit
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
    "events": [
        {"name": "Fire", **FIRM_YEAR, "hazard": 0.1, "loss": 0.3},
        {"name": "Flood", **FIRM_YEAR, "hazard": 0.1, "loss": 0.3, "threshold": 100, **CAPM},
    ],
    "guarantees": [{"name": "Loan", **FIRM_YEAR, **LOAN, "default_probability": 0.9}],
    "figures": {"formats": ["png"], "dpi": 50, "decimal": "comma"},
    "seed": 5,
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, blank_pictures):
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


def defined_in(text):
    """Find the names that open a bullet, as in "- `low` and `high` are", and no others."""
    openings = re.findall(r"(?m)^- ((?:`[^`]+`(?:, | and )?)+)", text)
    return set(re.findall(r"`([^`]+)`", "".join(openings)))


def read_columns_page():
    """Map each path in a heading of docs/columns.md to its own columns and the shared ones."""
    page = (ROOT / "docs/columns.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"(?ms)^#+ (.*?)\n(.*?)(?=^#|\Z)", page))
    shared = defined_in(sections["Shared columns"])
    return {
        path: shared | defined_in(text)
        for heading, text in sections.items()
        for path in re.findall(r"`(\S+\.csv)`", heading)
    }


def names_from_the_user(results):
    """Give the names for which each placeholder of the page stands in this folder of results."""

    def values(files, column):
        return {value for file in results.glob(files) for value in pd.read_csv(file)[column]}

    return {
        "<sector>": values("*/sectors.csv", "sector"),
        "<scenario>": values("*/sensitivity.csv", "scenario"),
        "<claim>": values("tables/conclusions.csv", "claim"),
        "<setting>": set(Specification.model_fields),
        "<carried>": set(CONFIG["carry"]),
        "quantile_<n>": {f"quantile_{n}" for n in range(1, 11)},
    }


def find_undefined_columns(results):
    page, placeholders = read_columns_page(), names_from_the_user(results)
    files = [file.relative_to(results) for file in results.rglob("*.csv")]
    published = [file.as_posix() for file in files if not {"work", "logs"} & set(file.parts)]
    assert published
    undefined = {}
    for file in published:
        defined = page[re.sub(r"^(?!tables/)[^/]+/", "SPEC/", file)]
        defined = defined.union(*(placeholders.get(name, ()) for name in defined))
        undefined[file] = set(pd.read_csv(results / file, nrows=0)) - defined
    return {file: columns for file, columns in undefined.items() if columns}


def test_the_columns_page_has_an_entry_for_each_published_table_and_no_other():
    tables = [(each, "", each.tables) for each in map(publication_of, iterate_stages())]
    tables += [(topic, "tables/", topic.tables) for topic in TOPICS.values()]
    assert set(read_columns_page()) == {
        f"{'SPEC/' if maker.per_spec else ''}{folder}{name}.csv"
        for maker, folder, names in tables
        for name in names
    }


def test_the_columns_page_defines_every_column_of_a_run(finished):
    assert not find_undefined_columns(finished.folder / RESULTS)


@pytest.mark.parametrize("dataset", ["thesis", "simulated"])
def test_the_columns_page_defines_every_column_of_the_expected_results(dataset):
    assert not find_undefined_columns(ROOT / "results/expected" / dataset)
