"""The installed package, away from any checkout."""

import re
import shutil
import sys
import sysconfig
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
SHIPPED = ("workflow", "profiles", "docs", "data/bundled", "results/expected")
TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


@pytest.fixture
def install(checkout, tmp_path):
    """Install into a new environment, remove the source, and return a way to run the command.

    To stay offline, the environment borrows this one's libraries, but not its riskprice.
    """
    del checkout.env["PYTHONPATH"]
    home, empty = tmp_path / "new env", tmp_path / "empty"
    empty.mkdir()
    checkout.run(sys.executable, "-m", "venv", "--without-pip", home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python, program = (Path(paths["scripts"], name) for name in ("python", "riskprice"))

    def installed(what):
        options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
        checkout.run(python, "-m", "pip", "install", *options, what)
        shutil.rmtree(checkout.path)
        where = checkout.run(python, "-c", "import riskprice; print(riskprice.__file__)", cwd=empty)
        assert where.startswith(str(home))
        return empty, lambda *arguments: checkout.run(program, *arguments, cwd=empty)

    return installed


def test_the_wheel_runs_on_simulated_data_when_offline(checkout, install):
    checkout.run(sys.executable, "-m", "build", "--no-isolation")  # by way of the sdist
    (wheel,) = (checkout.path / "dist").glob("*.whl")
    packed = set(zipfile.ZipFile(wheel).namelist())
    for home, in_wheel in [
        (ROOT / "src", ""),
        *((ROOT / name, f"riskprice/project/{name}/") for name in SHIPPED),
    ]:
        files = [file for file in home.rglob("*.*") if file.is_file() and file.suffix != ".pyc"]
        assert {in_wheel + file.relative_to(home).as_posix() for file in files} <= packed
    folder, riskprice = install(wheel)

    assert Path(riskprice("--help").splitlines()[-1].strip()).is_file()  # the manual
    said = riskprice("run", "--out", ".", "--snakemake=--until", "--snakemake=sample_exhibits")
    assert "Running on SIMULATED data" in said
    assert "To get it, save" in said
    assert (folder / "simulated/corrected/figures/firm_count.pdf").read_bytes().startswith(b"%PDF")


def blocks(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", TUTORIAL)


def as_git_address(checkout):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        checkout.run(*git, *arguments)
    return f"git+{checkout.path.as_uri()}"


@pytest.mark.portable
def test_the_tutorial_works_after_an_install(checkout, install, compile_latex):
    has_git_and_latex = sys.platform == "linux"  # the tests need neither on other systems
    folder, riskprice = install(as_git_address(checkout) if has_git_and_latex else checkout.path)

    init, run, explain, compare = (command.split()[1:] for command in blocks("console"))
    riskprice(*init)
    said = riskprice(*run)
    assert " ".join(blocks("text")[0].split()) in " ".join(said.split())
    assert said.splitlines()[-1] == f"Report: {Path('results/panel_template/report.html')}"
    assert "The market cap is" in riskprice(*explain)
    riskprice(*compare, "--snakemake=low/panel_template/figures/two_datasets.pdf")
    assert set(pd.read_csv(folder / "low/panel_template/corrected/firm_years.csv")["growth"]) == {
        0.03
    }

    checkout.run(sys.executable, "-X", "utf8", "-c", blocks("python")[0], cwd=folder)
    assert (folder / "two_assumptions.pdf").exists()
    if has_git_and_latex:
        (folder / "exhibits.tex").write_text(blocks("latex")[0], encoding="utf-8")
        compile_latex(folder)


def test_every_library_that_is_imported_is_declared_and_pinned():
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = set(map(plain, project["dependencies"]))
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "src").rglob("*.py"))
    imported = {
        a or b for a, b in re.findall(r"(?m)^ *(?:import (\w+)|from (\w+)\S* import)", source)
    }
    providers = packages_distributions()
    needed = {plain(providers[m][0]) for m in imported - sys.stdlib_module_names - {"riskprice"}}
    assert needed - {"pydantic-core", "yfinance"} <= declared  # the second is an extra
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    assert declared | set(map(plain, project["optional-dependencies"]["dev"])) <= set(
        map(plain, pins)
    )
