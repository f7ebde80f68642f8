"""What a change reruns, and what a failure leaves behind."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from riskprice.sources.simulated import simulate_panel
from riskprice.storage import atomic

pytestmark = pytest.mark.xdist_group("reruns")
RUN = ("thesis_exhibits", "--config", "panel=my firms.csv")
RESULTS = "results/my firms/corrected"
EXHIBITS = {"sample_exhibits", "index_exhibits", "thesis_exhibits"}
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
        assert "locked by another run" in done.snakemake(*RUN, "results=again", status=2)
        workers = run.children(recursive=True)
        run.kill()
    assert all(has_ended(worker) for worker in workers)
    assert len(list(folder.glob("figures/*.png"))) < 10
    done.snakemake(*RUN, "results=again")
    second = done.contents(folder)
    assert {name for name in first if first[name] != second[name]} == set()
    assert set(first) == set(second)


def test_one_figure_can_be_named(done):
    figure = done.path / RESULTS / "figures/firm_count.pdf"
    before = figure.read_bytes()
    figure.unlink()
    said = done.snakemake(f"{RESULTS}/figures/firm_count.pdf", *RUN[1:])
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
        ("dataset=thesis", "To get it, save"),
        ("figures={grayscale: false}", "Did you mean 'greyscale'"),
        ("results=Snakefile/results", "results cannot be written there"),
        ("panel=nowhere.csv", "nowhere.csv: no such file"),
    ],
)
def test_a_mistake_stops_the_run_with_a_plain_message(done, setting, message):
    said = done.snakemake("--config", setting, status=2)
    assert message in said
    assert "Traceback" not in said
    assert len(said.splitlines()) < 5
    assert not (done.path / "results/simulated").exists()


def test_the_default_run_turns_to_the_panel_once_it_is_there(checkout, real_data):
    assert "results/simulated/report.html" in checkout.snakemake("-n")
    (folder := checkout.path / "data/thesis").mkdir()
    (folder / "cashflow_data.csv").write_bytes(real_data("thesis/cashflow_data.csv").read_bytes())
    assert "results/thesis/report.html" in checkout.snakemake("-n")
