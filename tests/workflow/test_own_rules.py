"""Users' own rules beside riskprice's, and riskprice as a module: the manual's examples."""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
from warm_start import run_snakemake

import riskprice
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.run.workflow.lock import lock_until_exit

pytestmark = pytest.mark.usefixtures("blank_pictures")
SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
MANUAL = (Path(__file__).parents[2] / "docs/workflow.md").read_text(encoding="utf-8")
OWN_RULE, MODULE = re.findall(r"^```snakemake\n(.*?)^```", MANUAL, re.S | re.M)
PANEL = simulate_panel(1, size=0.1)


def assert_gives(market, panel, **chosen):
    expected = riskprice.estimate(panel, **chosen).market
    pd.testing.assert_series_equal(pd.read_csv(market)["mbar"], expected["mbar"])


def test_a_users_rule_makes_the_panel_and_reruns_with_its_settings_and_command(checkout):
    PANEL.to_csv(checkout.path / "all_firms.csv", index=False)
    (checkout.path / "mine.smk").write_text(OWN_RULE)
    market = checkout.path / "results/my/corrected/market.csv"

    def arguments(lines):
        settings = "panel=my.csv", f"user={{lines: {lines}}}"
        return "results/my/corrected/market.csv", "-s", "mine.smk", "--config", *settings

    checkout.snakemake(*arguments(500))
    assert_gives(market, PANEL.head(499))
    assert checkout.pending(*arguments(500)) == set()
    assert checkout.pending(*arguments(400)) >= {"my_panel", "clean", "aggregate"}

    (checkout.path / "mine.smk").write_text(OWN_RULE.replace("{params.lines}", "300"))
    checkout.snakemake(*arguments(500))
    assert_gives(market, PANEL.head(299))


def test_two_modules_keep_their_own_settings_and_folders(checkout, tmp_path):
    (tmp_path / "riskprice").symlink_to(checkout.path)
    PANEL.to_csv(tmp_path / "my.csv", index=False)
    (tmp_path / "config.yaml").write_text("samples: [a, b]\n")  # the outer workflow's own
    fast = MODULE[: MODULE.index("rule all")].replace("slow", "fast").replace("0.03", "0.05")
    quick = (
        '"robustness": False, "scenarios": {}, "figures": {"formats": ["png"], "dpi": 50}, "growth"'
    )
    text = f'configfile: "config.yaml"\n{fast}{MODULE}'.replace('"growth"', quick)
    (tmp_path / "Snakefile").write_text(text)

    quickly = "--scheduler=greedy", "--force-use-threads"
    checkout.snakemake(*quickly, cwd=tmp_path)
    assert_gives(tmp_path / "slow/results/my/corrected/market.csv", PANEL, growth=0.03)
    assert (tmp_path / "slow/results/my/report.html").exists()
    checkout.snakemake("fast/results/my/corrected/market.csv", *quickly, cwd=tmp_path)
    assert_gives(tmp_path / "fast/results/my/corrected/market.csv", PANEL, growth=0.05)

    again = checkout.snakemake(cwd=tmp_path)
    assert "Nothing to be done" in again
    assert again.splitlines()[-1] == "Report: slow/results/my/report.html"
    assert not (tmp_path / "results").exists()


HANDLERS = """
onstart:
    print("my start")
onerror:
    print("my error")
"""
INCLUDED = f'include: "{SNAKEFILE.as_posix()}"\n'
AS_MODULE = f"""
module study:
    snakefile: "{SNAKEFILE.as_posix()}"
    config: config
use rule * from study as study_*
"""
CLEAN = "results/my/panel.csv", "--config", "panel=my.csv"


def run_mine(folder, *arguments, status=0):
    quickly = "--scheduler=greedy", "--force-use-threads", "--nolock", "--cores=1"
    exit_status, printed = run_snakemake([*quickly, *arguments], folder)
    assert exit_status == status, printed[-3000:]
    return printed


@pytest.mark.parametrize("snakefile", [INCLUDED, AS_MODULE], ids=["included", "module"])
def test_the_users_handlers_and_riskprices_both_act(tmp_path, snakefile):
    (tmp_path / "Snakefile").write_text(snakefile + HANDLERS)
    PANEL.to_csv(tmp_path / "my.csv", index=False)
    run_mine(tmp_path, *CLEAN)
    (tmp_path / CLEAN[0]).write_text("mine")

    with lock_until_exit(tmp_path / "results/my"):
        assert "another run" in run_mine(tmp_path, "--force", *CLEAN, status=2)
    said = run_mine(tmp_path, "--force", "--no-hooks", *CLEAN, "--logger", "riskprice")
    (copy,) = tmp_path.glob("results/my/work/edited/*/panel.csv")
    assert copy.read_text() == "mine"
    assert str(copy.relative_to(tmp_path)) in said
    assert "my start" not in said

    (tmp_path / "my.csv").write_text("nothing,useful\n")
    said = run_mine(tmp_path, *CLEAN, "--logger", "riskprice", status=2)
    assert "my start" in said and "my error" in said
    assert re.search(r"error: .*my\.csv", said)
    assert re.search(r"Removed .*panel\.csv", said)  # by Snakemake, before the job failed


OWN_WILDCARDS = """
wildcard_constraints:
    spec="[a-z]",
rule mine:
    input: "results/my/corrected/work/replicates_0.parquet"
    output: touch("mine/{dataset}.{spec}.{chunk}.txt")
"""


def test_wildcards_of_the_same_names_are_kept_apart(tmp_path):
    (tmp_path / "Snakefile").write_text(INCLUDED + OWN_WILDCARDS)
    PANEL.to_csv(tmp_path / "my.csv", index=False)
    said = run_mine(tmp_path, "-n", "mine/banks.a.first.txt", *CLEAN[1:])
    assert "dataset=banks, spec=a, chunk=first" in said
    assert "dataset=my, spec=corrected, chunk=0" in said


AFTER_A_CHECKPOINT = """
workdir: "elsewhere"
checkpoint first:
    output: touch("first.txt")
rule last:
    input: lambda _: checkpoints.first.get() and "results/my/panel.csv"
"""


def test_the_lock_is_taken_after_a_checkpoint_and_a_change_of_folder(tmp_path):
    (tmp_path / "Snakefile").write_text(INCLUDED + AFTER_A_CHECKPOINT)
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    PANEL.to_csv(folder / "my.csv", index=False)
    with lock_until_exit(folder / "results/my"):
        _, said = run_snakemake(["-c1", "last", *CLEAN[1:]], tmp_path)
    assert "another run" in said
    assert (folder / "first.txt").exists()
    assert not (folder / CLEAN[0]).exists()


OWN_PYTHON = """
import subprocess, sys
subprocess.run([sys.executable, "-c", ""], check=True)
rule mine:
    input: "results/my/panel.csv"
    output: "mine.txt"
    script: "mine.py"
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a symbolic link")
def test_a_space_in_pythons_path_troubles_neither_side(tmp_path):
    """Without --force-use-threads, Snakemake starts Python for the job as well as the script."""
    (tmp_path / "my python").symlink_to(sys.prefix)
    python = tmp_path / "my python" / Path(sys.executable).relative_to(sys.prefix)
    (tmp_path / "Snakefile").write_text(INCLUDED + OWN_PYTHON)
    (tmp_path / "mine.py").write_text("import sys\nopen('mine.txt', 'w').write(sys.executable)\n")
    PANEL.to_csv(tmp_path / "my.csv", index=False)
    command = [python, "-m", "snakemake", "-c1", "--scheduler=greedy", "mine.txt", *CLEAN[1:]]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert (tmp_path / "mine.txt").read_text() == str(python)


def test_snakemakes_next_major_version_is_excluded():
    project = tomllib.loads(SNAKEFILE.with_name("pyproject.toml").read_text(encoding="utf-8"))
    (declared,) = [each for each in project["project"]["dependencies"] if "snakemake[" in each]
    assert declared.endswith(f",<{int(version('snakemake').split('.')[0]) + 1}")
