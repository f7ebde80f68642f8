"""What a change reruns, and what a failure leaves behind."""

import json
import os
import re
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from riskprice.clean.statements.simulated import simulate_panel
from riskprice.storage import atomic

pytestmark = pytest.mark.xdist_group("reruns")
RUN = ("thesis_exhibits", "--config", "panel=my firms.csv")
RESULTS = "results/my firms/corrected"
EXHIBITS = {"sample_exhibits", "price_exhibits", "index_exhibits", "thesis_exhibits"}
SOLVING = {"solve", "aggregate", "sensitivity", *EXHIBITS}


@pytest.fixture(scope="module")
def done(new_checkout):
    checkout = new_checkout()
    simulate_panel(1, size=0.1).to_csv(checkout.path / "my firms.csv")
    checkout.snakemake(*RUN)
    return checkout


@contextmanager
def edited(path, change, shift):
    before = path.read_bytes()
    path.write_bytes(change(before))
    os.utime(path, (time.time() + shift,) * 2)
    try:
        yield
    finally:
        path.write_bytes(before)


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ([], set()),
        (["figures={greyscale: true}"], EXHIBITS),
        (["index=plain"], SOLVING - {"solve"}),
        (["growth=0.05"], SOLVING),
        (["alpha=0.01"], SOLVING | {"screen"}),
    ],
)
def test_a_setting_reruns_just_what_reads_it(done, changes, rules):
    assert done.pending(*RUN, *changes) == rules


@pytest.mark.parametrize(
    ("file", "shift", "rules"),
    [
        ("src/riskprice/exhibits/drawing/canvas.py", 0, EXHIBITS),
        ("src/riskprice/models/implied.py", 0, SOLVING | {"screen"}),
        ("my firms.csv", -86_400, SOLVING | {"clean", "screen"}),
    ],
)
def test_a_module_or_a_data_file_reruns_what_depends_on_it(done, file, shift, rules):
    with edited(done.path / file, lambda content: content + b"\n", shift):
        assert done.pending(*RUN) == rules


def test_a_dry_run_gives_a_true_reason_and_changes_nothing(done):
    before = done.contents("results")
    said = done.snakemake("-n", *RUN, "growth=0.05")
    assert "forced" not in said.lower()
    assert "corrected.solve/settings_data_or_code" in said
    assert re.search(r"growth=0\.04.*0\.05.*corrected\.solve", said)
    assert done.contents("results") == before
    assert done.pending(*RUN) == set()


def test_forcing_a_rule_reruns_what_follows_it(done):
    assert done.pending(*RUN, "--forcerun", "aggregate") == EXHIBITS | {"aggregate"}


def test_the_graph_of_files_shows_them_and_nothing_else(done):
    command = [sys.executable, "-m", "snakemake", *RUN, "--filegraph"]
    graph = subprocess.run(command, cwd=done.path, env=done.env, capture_output=True, text=True)
    assert graph.stdout.startswith("digraph") and graph.stdout.rstrip().endswith("}")
    assert graph.stdout.count("results/{dataset}/work/panel.parquet") > 3
    assert "}/market.csv" in graph.stdout


def test_snakemakes_report_holds_the_figures_with_their_captions(done):
    done.snakemake("--report", "figures.zip", *RUN)
    with zipfile.ZipFile(done.path / "figures.zip") as report:
        page = report.read("figures/report.html").decode()
        assert sum(name.endswith(".png") for name in report.namelist()) == 10
    (results,) = re.findall(r"var results = (\{.*\});", page)
    captions = {each["name"]: each["caption"] for each in json.loads(results).values()}
    assert "market-cap weighted mean of firms’ m̄" in captions["market_price_of_risk.png"]
    assert "with μ = 4% and r = 3.64%." in captions["market_price_of_risk.png"]
    assert len(set(captions.values())) == 10


def test_keep_going_reports_every_failure(done):
    for name in ("yields.csv", "vix.csv"):
        (done.path / name).write_text("nothing,useful\n")
    targets = [f"bad/my firms/{file}" for file in ("work/outside.parquet", "corrected/market.csv")]
    settings = "results=bad", "rate=yields.csv", "comparisons={VIX: {path: vix.csv}}"
    said = done.snakemake("--keep-going", *targets, *RUN[1:], *settings, status=2)
    errors = [line for line in said.splitlines() if line.startswith("riskprice: error")]
    assert sorted(error.split()[2].rstrip(":,") for error in errors) == ["vix.csv", "yields.csv"]
    assert (done.path / "bad/my firms/corrected/firms.csv").exists()


def test_a_full_disk_ends_in_its_message_alone(done):
    import resource  # which Windows lacks, where this file is also collected

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    command = [sys.executable, "-m", "snakemake", "--logger", "riskprice", "-c1"]
    said = done.run(*command, *RUN, "results=full", status=2, preexec_fn=limit_files)
    assert re.search("error: .*full.*File too large", said.splitlines()[-1])
    assert len(said.splitlines()) < 5


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(100):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.05)
        return False
    return True


def test_a_killed_run_recovers_and_gives_identical_files(done):
    folder, first = done.path / "again/my firms/corrected", done.contents(RESULTS)
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *RUN, "results=again"]
    with psutil.Popen(command, cwd=done.path, env=done.env, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None and not (folder / "firm_years.csv").exists():
            time.sleep(0.01)
        run.suspend()
        assert "another run" in done.snakemake(*RUN, "results=again", status=2)
        workers = run.children(recursive=True)
        run.kill()
    assert workers
    assert all(has_ended(worker) for worker in workers)
    assert len(list(folder.glob("figures/*.png"))) < 10
    done.snakemake(*RUN, "results=again")
    second = done.contents(folder)
    assert Path("market.csv") in first
    assert {name for name in first if first[name] != second[name]} == set()
    assert set(first) == set(second)


def test_one_figure_can_be_named(done):
    figure = done.path / RESULTS / "figures/firm_count.pdf"
    before = figure.read_bytes()
    figure.unlink()
    said = done.briefly(f"{RESULTS}/figures/firm_count.pdf", *RUN[1:])
    assert "[1/1] sample_exhibits" in said
    assert figure.read_bytes() == before


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("dataset=thesis", "cashflow_data.csv"),
        ("figures={grayscale: false}", "'greyscale'"),
        ("results=Snakefile/results", "Snakefile/results"),
        ("panel=nowhere.csv", "nowhere.csv: no such file"),
        ("results=a{b}", "'{'"),
    ],
)
def test_a_mistake_stops_the_run_with_a_plain_message(done, setting, message):
    said = done.snakemake("--config", setting, status=2)
    assert message in said.splitlines()[-1]
    assert "Traceback" not in said
    assert len(said.splitlines()) <= 5  # four are Snakemake's opening
    assert not (done.path / "results/simulated").exists()


def test_the_default_run_turns_to_the_panel_once_it_is_there(checkout, real_data):
    assert "results/simulated/report.html" in checkout.snakemake("-n")
    (folder := checkout.path / "data/thesis").mkdir()
    (folder / "cashflow_data.csv").write_bytes(real_data("thesis/cashflow_data.csv").read_bytes())
    assert "results/thesis/report.html" in checkout.snakemake("-n")
