"""What differs between Linux, macOS and Windows: open files, names, encodings and signals."""

import os
import re
import shutil
import stat
import string
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from ctrl_c import interrupt
from warm_start import run_snakemake

import riskprice
from riskprice import obstacles
from riskprice.clean.files.archives import files_in
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.errors import InputError
from riskprice.run.workflow import folder_names
from riskprice.run.workflow.rule_interface import wildcard
from riskprice.storage import write

pytestmark = [pytest.mark.portable, pytest.mark.xdist_group("any system")]
ON_WINDOWS = sys.platform == "win32"
SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
PANEL = simulate_panel(1, size=0.05).query("year > 2007")
RESULTS = Path("results/σ é/corrected")
MARKET, SECTORS = RESULTS / "market.csv", RESULTS / "sectors.csv"
BANDS = RESULTS / "market_bands.csv"
# A run whose bootstrap outlasts any test, and the file that shows that a worker has begun on it.
LONG_RUN = [
    *(sys.executable, "-m", "riskprice", "run", "--cores=1"),
    *("--set=bootstrap.replicates=100000", f"--snakemake={BANDS.as_posix()}"),
]
UNDER_WAY = "results/*/logs/*.bootstrap.*.log"
# Python then takes files and pipes to be ASCII, as on Windows it takes them to be in a code page.
NOT_UTF8 = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}


def snakemake(folder, *arguments, status=0):
    command = ["-c1", "-s", SNAKEFILE, *arguments]
    exit_status, printed = run_snakemake(command, folder, NOT_UTF8)
    assert exit_status == status, printed[-3000:]
    assert "Traceback" not in printed, printed[-3000:]
    return printed


def error_in(printed):
    (line,) = [line for line in printed.splitlines() if line.startswith("riskprice: error")]
    return line


def contents(folder):
    return {file: file.read_bytes() for file in folder.glob("results/**/*") if file.is_file()}


def assert_right(market, **settings):
    expected = riskprice.estimate(PANEL, **settings).market["mbar"]
    assert pd.read_csv(market)["mbar"].tolist() == pytest.approx(expected.tolist())


def ignores_case(folder):
    (folder / "Case").touch()
    return (folder / "case").exists()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished") / "João δ"
    folder.mkdir()
    PANEL.to_csv(folder / "σ é.csv", index=False)
    (folder / "config.yaml").write_text("panel: σ é.csv\n", encoding="utf-8")
    snakemake(folder, MARKET)
    return folder


@pytest.fixture
def work(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "é")


def test_names_may_have_spaces_accents_and_greek(finished):
    assert_right(finished / MARKET)
    (log,) = finished.glob(".snakemake/log/*.log")
    assert MARKET.as_posix() in log.read_text(encoding="utf-8")


@pytest.mark.filterwarnings("error")
def test_a_wildcard_matches_any_name_without_a_backslash():
    """Snakemake on Windows would take one for a separator of folders."""
    for character in set(string.punctuation + " é") - set("/\\{}"):
        name = f"{character}a{character * 2}"
        pattern = wildcard("dataset", [name, "b"]).removeprefix("{dataset,").removesuffix("}")
        assert "\\" not in pattern
        assert [text for text in (name, "xaxx", "a", "") if re.fullmatch(pattern, text)] == [name]


def test_symbols_pass_through_a_pipe_that_is_not_utf8(command, finished):
    done = command("explain", "σ é.csv", PANEL["firm"].iloc[0], cwd=finished, env=NOT_UTF8)
    assert done.returncode == 0, done.stderr
    assert {"σ", "μ"} <= set(done.stdout)


def test_a_printed_table_has_the_bytes_of_the_published_one(finished):
    command = [sys.executable, "-m", "riskprice", "clean", "σ é.csv"]
    printed = subprocess.run(command, cwd=finished, env=NOT_UTF8, capture_output=True).stdout
    assert printed == (finished / RESULTS.parent / "panel.csv").read_bytes()
    assert b"\r" not in printed


def test_a_folders_files_have_the_same_order_and_names_on_any_system(clean, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("my", "data")
    folder.mkdir(parents=True)
    PANEL.to_csv(folder / "B.csv", index=False)
    PANEL.head(1).assign(market_cap=1.0).to_csv(folder / "a.csv", index=False)
    assert [file.name for file in files_in(folder)] == ["B.csv", "a.csv"]
    with pytest.raises(InputError, match=r"^my/data.*conflicting"):
        clean(folder)


def assert_resumes(work):
    snakemake(work, BANDS, "--config", "bootstrap={replicates: 20}")
    expected = riskprice.estimate(PANEL, bootstrap={"replicates": 20}).table("market_bands")
    numbers = pd.read_csv(work / BANDS).select_dtypes("number")
    pd.testing.assert_frame_equal(numbers, expected[list(numbers)], check_dtype=False)


def test_ctrl_c_ends_a_run_plainly_and_the_next_one_resumes(work):
    status, said = interrupt(LONG_RUN, UNDER_WAY, work)
    assert status != 0
    assert "interrupted" in said.splitlines()[-1]
    assert "memory" not in said
    assert "Traceback" not in said
    assert_resumes(work)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_run_keeps_a_second_one_out_until_it_is_killed(work):
    with psutil.Popen(LONG_RUN, cwd=work, stderr=subprocess.DEVNULL) as run:
        try:
            while run.poll() is None and not any(work.glob(UNDER_WAY)):
                time.sleep(0.05)
            assert "another run" in error_in(snakemake(work, BANDS, status=2))
            descendants = run.children(recursive=True)
        finally:
            run.kill()
    assert len(descendants) >= 2  # Snakemake and a worker
    deadline = time.monotonic() + 20
    while any(map(is_alive, descendants)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert_resumes(work)


@pytest.mark.parametrize("why", [["--config", "growth=0.05"], ["--forceall"]])
def test_read_only_results_are_all_named_and_nothing_is_lost(work, why):
    protected = [SECTORS, RESULTS / "firm_years.csv"]
    for file in protected:
        (work / file).chmod(stat.S_IREAD)
    before = contents(work)
    error = error_in(snakemake(work, MARKET, *why, status=2))
    assert all(str(part) in error for part in (*protected, "read-only"))
    assert contents(work) == before


# Only Windows keeps an open file from being removed, so elsewhere this stands in for Excel.
OPENING_SECTORS = """
import errno
import os

include: {snakefile!r}

def refusing(operation):
    def refuse(path, *others):
        if held and os.path.abspath(path) == os.path.abspath(held[0].name):
            raise PermissionError(errno.EACCES, "In use", str(path))
        return operation(path, *others)

    return refuse

held = []
if os.name != "nt":
    os.remove, os.replace = refusing(os.remove), refusing(os.replace)

def open_sectors():
    held.append(open({sectors!r}))

rule open_meanwhile:
    output:
        touch("opened"),
    priority: 1
    run:
        open_sectors()

if config["user"]["early"]:
    open_sectors()
"""


@pytest.mark.parametrize("early", [True, False], ids=["before the run", "during it"])
def test_an_open_result_is_named_and_the_run_resumes_once_it_is_closed(work, early):
    rules = OPENING_SECTORS.format(snakefile=str(SNAKEFILE), sectors=str(SECTORS))
    (work / "mine.smk").write_text(rules, encoding="utf-8")
    before = contents(work)
    settings = "--config", "growth=0.05", f"user={{early: {'yes' if early else ''}}}"
    profile = "--workflow-profile", SNAKEFILE.parent / "profiles/default"
    said = snakemake(work, "opened", MARKET, "-s", "mine.smk", *profile, *settings, status=2)
    assert all(part in error_in(said) for part in (str(SECTORS), "open", "Close"))
    assert (work / SECTORS).read_bytes() == before[work / SECTORS]
    if early:
        assert contents(work) == before
    else:
        snakemake(work, MARKET, *settings)
        assert_right(work / MARKET, growth=0.05)


def test_a_file_that_is_in_use_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_text("old")
    held = path.open()
    if not ON_WINDOWS:
        replace = Path.replace

        def replace_unless_held(source, target):
            if not held.closed:
                raise PermissionError
            replace(source, target)

        monkeypatch.setattr(Path, "replace", replace_unless_held)

    monkeypatch.setattr(obstacles.time, "sleep", lambda _: None)
    with pytest.raises(InputError, match=r"a\.csv.*open"):
        write(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]

    monkeypatch.setattr(obstacles.time, "sleep", lambda _: held.close())
    write(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize("earlier", [True, False], ids=["across runs", "in one run"])
def test_a_folder_is_not_shared_by_names_that_differ_by_case(tmp_path, monkeypatch, earlier):
    assert folder_names.are_one_name("a", "A", tmp_path / "new") == ignores_case(tmp_path)
    monkeypatch.setattr(folder_names, "are_one_name", lambda *_: True)
    if earlier:
        (tmp_path / "Été").mkdir()
    neighbours = [] if earlier else ["Été"]
    for name in ("Été", "Ete"):
        folder_names.refuse_shared_folder(tmp_path / name, neighbours)
    with pytest.raises(InputError, match=r"éTÉ.*Été.*case"):
        folder_names.refuse_shared_folder(tmp_path / "éTÉ", neighbours)


@pytest.mark.parametrize(
    ("config", "target"),
    [
        ("dataset: Σ É\ndatasets: {Σ É: {path: σ é.csv, first_year: 2010}}", "Σ É/panel.csv"),
        ("panel: σ é.csv\nspecs: {Corrected: {alpha: 0.2}}", "σ é/Corrected/firms.csv"),
    ],
    ids=["dataset", "specification"],
)
def test_a_name_in_another_case_leaves_the_earlier_results_alone(work, config, target):
    (work / "config.yaml").write_text(config, encoding="utf-8")
    before = contents(work)
    if ignores_case(work):
        assert "only by case" in error_in(snakemake(work, f"results/{target}", status=2))
        assert contents(work) == before
    else:
        snakemake(work, f"results/{target}")
        assert contents(work).items() > before.items()


def test_a_long_path_for_the_results_is_within_the_limit_of_windows(work):
    """Snakemake would name its record of each file after this path, at 4/3 of the length."""
    deep = work / ("d" * (190 - len(str(work))))
    snakemake(work, deep / "σ é/panel.csv", "--config", f"results={deep}")
    lengths = [len(str(path)) for path in work.rglob("*")]
    assert (max(lengths) < 260) == ON_WINDOWS


def test_a_path_past_the_limit_is_named_with_its_excess(tmp_path, monkeypatch):
    monkeypatch.setattr(obstacles, "limits_length_of_paths", lambda: True)
    room = obstacles.LONGEST_PATH - len(str(tmp_path)) - 1
    obstacles.refuse_obstacles([tmp_path / ("a" * room)])
    with pytest.raises(InputError, match=r"bbb:.*260.* 7 character"):
        obstacles.refuse_obstacles([tmp_path / ("a" * (room + 1)), tmp_path / ("b" * (room + 7))])
