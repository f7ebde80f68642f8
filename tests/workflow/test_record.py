"""A results folder never holds numbers that the run's settings and data did not give."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import riskprice
from riskprice.clean.statements.simulated import simulate_panel

RELEASED = Path(__file__).parents[1] / "fixtures/v1"
PANELS = [simulate_panel(seed, size=0.05).query("year > 2007") for seed in (1, 2)]


def save(panel, path):
    path.parent.mkdir(exist_ok=True)
    panel.to_csv(path, index=False)
    os.utime(path, (0, 0))  # older than any result


def assert_gives(market, panel, **chosen):
    expected = riskprice.estimate(panel, **chosen).market
    pd.testing.assert_series_equal(pd.read_csv(market)["mbar"], expected["mbar"])


def test_no_spelling_copy_or_other_folder_leaves_old_numbers(command, tmp_path):
    home, copy, away = (tmp_path / name for name in ("home", "copy", "away"))

    def run(cwd, out, *more):
        target = f"--snakemake={out}/my/corrected/market.csv"
        options = "--cores=1", "--out", out, target, *more
        return command("run", "my.csv", *options, cwd=cwd, check=True).stderr

    save(PANELS[0], home / "my.csv")
    market = home / "results/my/corrected/market.csv"
    run(home, "results")
    assert "Nothing to be done" in run(home, home / "results")
    run(home, home / "results", "--set", "growth=0.03")
    assert_gives(market, PANELS[0], growth=0.03)

    ignore = shutil.ignore_patterns(".snakemake")
    shutil.copytree(home, copy, ignore=ignore, copy_function=shutil.copy)  # with new file times
    os.utime(copy / "results/my/corrected/market.csv", (0, 0))
    assert "Nothing to be done" in run(copy, "results", "--set", "growth=0.03")
    run(copy, "results", "--set", "growth=0.05")
    assert_gives(copy / market.relative_to(home), PANELS[0], growth=0.05)

    shutil.rmtree(copy / ".snakemake")
    for file in (copy / "results").rglob("*.*"):
        os.utime(file, (0, 0))  # as a reproducible archive has them
    run(copy, "results", "--set", "growth=0.02")
    assert_gives(copy / market.relative_to(home), PANELS[0], growth=0.02)

    save(PANELS[1], away / "my.csv")
    os.utime(away / "my.csv", (time.time() + 3600,) * 2)  # as from another time zone
    for file in (home / "results").rglob("*.*"):
        os.utime(file, (time.time() + 3600,) * 2)
    assert "replace those of a different file" in run(away, home / "results", "--set=growth=0.03")
    assert_gives(market, PANELS[1], growth=0.03)


def test_results_inside_the_source_folder_are_not_read_as_data(command, tmp_path):
    save(PANELS[0], (source := tmp_path / "my") / "firms.csv")
    target = "--snakemake=my/results/my/panel.csv"
    command("run", "my", "--out", "my/results", target, cwd=tmp_path, check=True)
    again = command("run", "my", "--out", "my/results", target, cwd=tmp_path, check=True)
    assert "Nothing to be done" in again.stderr
    assert len(riskprice.estimate(source).cleaning_log) == len(PANELS[0])


def test_version_1s_folder_and_config_are_brought_up_to_date(command, tmp_path, released_files):
    folder = tmp_path / "results/_a_ δ"
    for name in [*released_files, "corrected/figures/mine.png"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("old")
    for home in ("", "corrected/"):
        for kind in ("figures", "tables"):
            names = [Path(name).stem for name in released_files if name.startswith(home + kind)]
            for manifest in folder.glob(f"{home}work/*_{kind}.json"):
                manifest.write_text(json.dumps(dict.fromkeys(names)))
    shutil.copy(RELEASED / "panel.csv", tmp_path / "{a} δ.csv")
    config = (RELEASED / "config.yaml").read_text(encoding="utf-8")
    (tmp_path / "config.yaml").write_text(config, encoding="utf-16")
    provenance = {"settings": {"figures": {"formats": ["pdf", "png"]}}}
    (folder / "provenance.json").write_text(json.dumps(provenance))
    (drawing := folder / "corrected/figures/market_price_of_risk.svg").write_text("mine")
    (folder / "corrected/tables/sector_firms.tex").write_text("edited")

    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    options = "--set", "robustness=false", "--set", "figures.formats=[png]"
    options += "--set", "figures.dpi=50", "--cores", "1"
    done = command("run", "{a} δ.csv", *options, cwd=tmp_path, env=windows)
    assert done.returncode == 0, done.stderr
    assert "Dataset _a_ δ" in done.stdout
    assert_gives(folder / "corrected/market.csv", RELEASED / "panel.csv")
    copies = folder / "work/edited/1"
    results = [file for file in folder.rglob("*.*") if copies not in file.parents]
    assert [file.name for file in results if file.read_bytes() == b"old"] == ["mine.png"]
    assert drawing.read_text() == "mine"
    assert (copies / "corrected/tables/sector_firms.tex").read_text() == "edited"
    assert "work/edited/1" in done.stderr


@pytest.mark.parametrize("flags", [[], ["--logger", "riskprice"]])
def test_a_terminal_gets_a_bar_if_the_short_log_is_asked_for(tmp_path, flags):
    (tmp_path / "config.yaml").write_text("# nothing yet\n")
    save(PANELS[0], tmp_path / "my.csv")
    snakefile = Path(__file__).parents[2] / "Snakefile"
    program = [sys.executable, "-m", "snakemake", "-c1", "-s", snakefile]
    program += ["results/my/corrected/market.csv", "--config", "panel=my.csv", *flags]
    screen, terminal = os.openpty()
    with subprocess.Popen(program, cwd=tmp_path, stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # which is how a terminal ends
            while chunk := os.read(screen, 4096):
                shown += chunk
    assert run.returncode == 0
    assert (b"[##########..........] 2/4 solve (corrected)" in shown) == bool(flags)
    assert (b"localrule solve:" in shown) == (not flags)
