"""riskprice replaces or removes only what it wrote itself."""

import json
import os
import random
import shutil
import tomllib
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement
from warm_start import run_snakemake

import riskprice
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.libraries import list_versions
from riskprice.run.workflow.code_fingerprint import fingerprint_code
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.kept_copies import keep_results_of_lacking_files
from riskprice.run.workflow.optional_files import list_lacking_files
from riskprice.run.workflow.receipts import Receipt, is_internal, write_receipt
from riskprice.run.workflow.recipes import make_recipe
from riskprice.run.workflow.snakemake_config import validate_config
from riskprice.settings.setup import Setup

pytestmark = [pytest.mark.xdist_group("nothing lost"), pytest.mark.usefixtures("blank_pictures")]
SNAKEFILE = Path(__file__).parents[2] / "Snakefile"
PANELS = [simulate_panel(seed, size=0.05).query("year > 2007") for seed in (1, 2)]
QUICK = "robustness: false\nscenarios: {}\nfigures: {formats: [png], dpi: 50}\npanel: my.csv\n"
MARKET = "results/my/corrected/market.csv"


def snakemake(folder, *arguments, status=0, **chosen):
    command = ["-c1", "-s", SNAKEFILE, *arguments]
    command += ["--config", *(f"{key}={value}" for key, value in chosen.items())] if chosen else []
    exit_status, printed = run_snakemake(command, folder)
    assert exit_status == status, printed[-3000:]
    return printed


def line_naming(printed, *parts):
    """A line of a run's messages that has all these parts."""
    lines = {line for line in printed.splitlines() if all(str(part) in line for part in parts)}
    assert lines, f"no line names {parts} in:\n{printed[-3000:]}"
    return lines.pop()


def contents(folder):
    files = (file for file in folder.rglob("*") if ".snakemake" not in file.parts)
    return {file.relative_to(folder): file.read_bytes() for file in files if file.is_file()}


def save(panel, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    panel.to_csv(path, index=False)
    os.utime(path, (0, 0))  # older than any result


@pytest.fixture(scope="module")
def finished(tmp_path_factory, blank_pictures):
    folder = tmp_path_factory.mktemp("finished")
    save(PANELS[0], folder / "my.csv")
    (folder / "config.yaml").write_text(QUICK)
    snakemake(folder)
    return folder


@pytest.fixture
def work(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "work")


@pytest.mark.parametrize("name", ["panel.csv", "firms.csv"])
def test_a_results_folder_that_holds_an_input_is_refused(command, tmp_path, name):
    save(PANELS[0], tmp_path / "mydata" / name)
    before = contents(tmp_path)
    done = command("run", "mydata", "--out", ".", cwd=tmp_path)
    assert done.returncode == 2
    line_naming(done.stderr, "mydata", "results", "input")
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "name", ["macros.tex", "corrected/figures/firm_count.pdf", "logs/clean.log"]
)
def test_a_users_file_in_the_way_is_refused(command, tmp_path, name):
    save(PANELS[0], tmp_path / "my.csv")
    (mine := tmp_path / "thesis/my" / name).parent.mkdir(parents=True)
    mine.write_text("mine")
    before = contents(tmp_path)
    done = command("run", "my.csv", "--out", "thesis", cwd=tmp_path)
    assert done.returncode == 2
    line_naming(done.stderr, "error", f"thesis/my/{name}", "not write")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("arguments", [["results/my/panel.csv"], ["--touch"]])
def test_a_partial_run_removes_nothing_and_says_what_is_out_of_date(work, arguments):
    before = contents(work)
    said = snakemake(work, *arguments, growth=0.05)
    line_naming(said, "results/my", "out of date")
    assert contents(work) == before
    assert "rule solve:" in snakemake(work, "-n", growth=0.05)


def test_an_edited_result_is_never_lost(work):
    (macros := work / "results/my/macros.tex").write_text("mine")
    assert "Nothing to be done" in snakemake(work)
    (work / MARKET).write_text("mine")
    line_naming(snakemake(work, status=2, growth=0.05), "macros.tex", MARKET, "edited")
    assert macros.read_text() == "mine"

    said = snakemake(work, "--forcerun", "write_report")
    (copy,) = work.glob("results/my/work/edited/*/macros.tex")
    line_naming(said, copy.relative_to(work))
    assert copy.read_text() == "mine"


def test_a_whole_run_names_what_it_replaces_and_clears_only_its_own_leftovers(command, work):
    figures = work / "results/my/corrected/figures"
    for name in ("mine.png", "firm_count.png"):
        (figures / name).write_text("mine")
    changes = "--set=growth=0.05", "--set=figures.formats=[pdf]"
    done = command("run", "--cores=1", *changes, cwd=work, check=True)
    line_naming(done.stderr, "replace", "growth=0.04", "0.05", "figures.formats")
    line_naming(done.stderr, "firm_count.png", "out of date", "edited")
    line_naming(done.stderr, "Removed", "results/my", ".png")
    assert sorted(file.name for file in work.rglob("*.png")) == ["firm_count.png", "mine.png"]
    assert {file.read_text() for file in work.rglob("*.png")} == {"mine"}
    assert len(done.stderr.encode()) < 8000


def test_line_endings_are_no_edit(work):
    """Git's autocrlf changes them in every text file: the data, the results and the receipts."""
    for name, content in contents(work).items():
        if b"\0" not in content:
            (work / name).write_bytes(content.replace(b"\n", b"\r\n"))
    shutil.rmtree(work / ".snakemake")
    assert "Nothing to be done" in snakemake(work)
    (work / "results/my/cleaning_log.csv").unlink()  # so that panel.csv must be replaced
    said = snakemake(work, "results/my/cleaning_log.csv")
    assert "rule clean:" in said
    assert "edited" not in said and "different file" not in said


def test_results_of_an_optional_file_outlive_it(work):
    rated = PANELS[0][["firm", "year"]]
    grades = random.Random(1).choices(["AA", "A", "BBB", "BB"], k=len(rated))
    save(rated.assign(rating=grades), work / "licensed/ratings.csv")
    optional = "ratings: {path: licensed/ratings.csv, optional: true}\n"
    (work / "config.yaml").write_text(QUICK + optional)
    folder = work / "results/my"
    without_ratings = contents(folder)
    snakemake(work)
    with_ratings = contents(folder)
    shutil.rmtree(work / "licensed")

    line_naming(snakemake(work), "ratings.csv", "not renewed")
    assert contents(folder) == with_ratings

    # Once a setting changes, they may no longer stand among the results, but are still kept.
    said = snakemake(work, bootstrap="{seed: 1}")
    line_naming(said, "ratings.csv", "not renewed", "results/my/not_renewed/1")
    kept = contents(folder / "not_renewed/1")
    added = {name for name in with_ratings.keys() - without_ratings if not is_internal(str(name))}
    assert added and not added & contents(folder).keys()
    for name in (*added, Path("report.html")):
        assert kept[name] == with_ratings[name]


def test_a_result_is_kept_that_was_made_for_an_optional_file_without_reading_it(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("returns.csv").write_text("firm,date,return\n")
    config = {"panel": "my.csv", "returns": {"path": "returns.csv", "optional": True}}
    setup, results = Setup(validate_config(config, []), "my"), Path("results")
    for job, purposes in {"market_data": ["market_files"], "real_time": []}.items():
        recipe = make_recipe(setup, "", {}, purposes, [], reads_headline=False)
        write_receipt(results, job, Receipt(recipe=recipe, outputs={f"{job}.csv": "0"}))
        (results / f"{job}.csv").write_text(job)
    Path("returns.csv").unlink()
    for _ in range(2):
        keep_results_of_lacking_files(Folder(results, setup))
    (copy,) = results.glob("not_renewed/*/real_time.csv")
    assert copy.read_text() == "real_time"


def test_a_file_is_not_mistaken_for_an_optional_one_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(PANELS[0], tmp_path / "my.csv")
    optional = {"path": "licensed/my.csv", "optional": True}
    setup = Setup(validate_config({"panel": "my.csv", "ratings": optional}, []), "my")
    recipe = make_recipe(setup, "", {}, ["source_files"], [], reads_headline=False)
    assert list_lacking_files(Receipt(recipe=recipe), setup) == []


def test_every_declared_library_is_in_the_fingerprint(monkeypatch):
    project = tomllib.loads(SNAKEFILE.with_name("pyproject.toml").read_text(encoding="utf-8"))
    declared = {Requirement(each).name for each in project["project"]["dependencies"]}
    assert declared | {"python", "riskprice"} == list_versions().keys()

    fingerprint = fingerprint_code.__wrapped__  # without its cache
    before = fingerprint("stages.estimation")
    monkeypatch.setitem(list_versions(), "python-calamine", "99")
    assert fingerprint("stages.estimation") != before


def test_a_dry_run_in_another_folder_gives_its_reasons(work, tmp_path):
    said = snakemake(tmp_path, "-n", MARKET, "--directory", work, growth=0.05)
    line_naming(said, "growth=0.04", "0.05", "corrected.solve")


def test_a_run_is_compared_with_a_results_folder_and_follows_it(work):
    table = "low/my/tables/dataset_indices.csv"

    def check(index):
        snakemake(work, table, results="low", growth=0.03, compare_with="results/my")
        both = pd.read_csv(work / table)
        ours, theirs = expected(0, growth=0.03).market, expected(0, index=index).market
        assert both["headline"].tolist() == pytest.approx(ours["mbar"].tolist())
        assert both["headline_other"].tolist() == pytest.approx(theirs["mbar"].tolist())

    check("chained")
    typeset = (work / table).with_suffix(".tex").read_text(encoding="utf-8")
    assert r"= 3\%" in typeset
    assert r"= 4\%" in typeset
    snakemake(work, MARKET, index="plain")
    check("plain")


def test_a_folder_of_version_0_2_is_brought_up_to_date(work):
    """That version's receipts had another recipe, and one of them listed the source's files."""
    folder = work / "results/my"
    shutil.rmtree(work / ".snakemake")
    for name in ("work/record/tidy.json", "work/finished.txt"):
        (folder / name).unlink()
    for path in folder.glob("work/record/*.json"):
        receipt = json.loads(path.read_bytes())
        settings = receipt["recipe"]["settings"] | {"evidence": {"returns": {"decimal": "auto"}}}
        recipe = {"settings": settings, "chunk": [0, 1], "files": []}
        path.write_text(json.dumps(receipt | {"recipe": recipe | {"code": "0"}}))
    (folder / "work/record/source.json").write_text('{"files": {"../../my.csv": "0"}}')
    (folder / "bands.csv").write_text("half")
    (folder / "work/record/killed.json").write_text('{"outputs": {"bands.csv": null}}')

    line_naming(snakemake(work, index="plain"), "replace", "index=chained", "plain")
    assert_current(folder, {"data": 0, "index": "plain"})
    assert not (folder / "bands.csv").exists()
    assert (folder / "work/edited/1/bands.csv").read_text() == "half"
    assert "Nothing to be done" in snakemake(work, index="plain")


@cache
def expected(data, **chosen):
    return riskprice.estimate(PANELS[data], **chosen)


def assert_current(folder, state, tables=("firms", "firm_years", "market")):
    """Against the same study in memory, which knows nothing of files."""
    estimate = expected(**state)
    for table in tables:
        written = pd.read_csv(folder / state.get("spec", "corrected") / f"{table}.csv")
        numbers = getattr(estimate, table).select_dtypes("number")
        pd.testing.assert_frame_equal(written[list(numbers)], numbers, check_dtype=False)


# Each setting's value in the finished folder, and another.
VALUES = {
    "growth": (0.04, 0.03),
    "index": ("chained", "plain"),
    "alpha": (0.05, 0.2),
    "first_year": (2008, 2010),
    "spec": ("corrected", "as_published"),
    "data": (0, 1),
}
COMMANDS = ["panel", "firms", "market", "touch", "dry run", "forget", "shuffle times"]
WRITTEN_OUT = [
    ({"data": 1}, "touch"),
    ({"growth": 0.03}, "firms"),
    ({"data": 0}, "dry run"),
    ({"index": "plain"}, "shuffle times"),
    ({"spec": "as_published"}, "forget"),
]
# RISKPRICE_SEQUENCES=50 makes this a long search.
SEEDS = range(int(os.environ.get("RISKPRICE_SEQUENCES", "1")))


def random_steps(seed):
    """Four different commands, each after a change of a setting or the data to its other value."""
    draw = random.Random(seed)
    state = {name: values[0] for name, values in VALUES.items()}
    steps = []
    for command in draw.sample(COMMANDS, 4):
        name = draw.choice(list(VALUES))
        (state[name],) = set(VALUES[name]) - {state[name]}
        steps.append(({name: state[name]}, command))
    return steps


@pytest.mark.parametrize("steps", [WRITTEN_OUT, *map(random_steps, SEEDS)])
def test_no_sequence_of_commands_leaves_a_stale_result_or_loses_a_file(work, steps):
    folder, state = work / "results/my", {"data": 0}
    mine = [folder / "notes.txt", folder / "corrected/tables/mine.csv"]
    for file in mine:
        file.write_text("mine")

    for change, command in steps:
        state |= change
        save(PANELS[state["data"]], work / "my.csv")
        before = contents(folder)
        run_partly(work, state, command)
        if command in ("touch", "dry run"):
            changed = contents(folder).items() - before.items()
            # Snakemake's --touch makes an empty log for each job that has none.
            assert not [name for name, content in changed if content or name.suffix != ".log"]
        assert set(contents(folder)) >= set(before)

    chosen = {key: value for key, value in state.items() if key != "data"}
    assert "out of date" not in snakemake(work, **chosen)
    assert [file.read_text() for file in mine] == ["mine", "mine"]
    estimate = expected(**state)
    specs = {market.parent.name for market in folder.glob("*/market.csv")} - {"debiased"}
    assert state.get("spec", "corrected") in specs
    for spec in specs:
        assert_current(folder, state | {"spec": spec})
    for table in ("index_levels", "influential_firms", "rare_losses"):  # of the headline
        written = pd.read_csv(folder / f"tables/{table}.csv").select_dtypes("number")
        shared = estimate.table(table).filter(list(written)).reset_index(drop=True)
        pd.testing.assert_frame_equal(written, shared, check_dtype=False)


def run_partly(work, state, command):
    chosen = {key: value for key, value in state.items() if key != "data"}
    home = f"results/my/{state.get('spec', 'corrected')}"
    if command == "forget":
        shutil.rmtree(work / ".snakemake", ignore_errors=True)
    elif command == "shuffle times":
        for number, file in enumerate(sorted(work.glob("results/**/*.*"))):
            os.utime(file, (number * 7919 % 1000 * 3e6,) * 2)  # from 1970 to 2064
    elif command in ("touch", "dry run"):
        snakemake(work, "--touch" if command == "touch" else "-n", **chosen)
    elif command == "panel":
        snakemake(work, "results/my/panel.csv", **chosen)
    else:
        snakemake(work, f"{home}/{command}.csv", **chosen)
        assert_current(work / "results/my", state, [command])
