import compileall
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from warm_start import BLANK_PICTURES, run_module, run_snakemake

ROOT = Path(__file__).parents[2]
EXPECTED = "results/expected"
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@cache
def compile_source():
    """Compile once, so that each copy of the source need not."""
    compileall.compile_dir(ROOT / "src", quiet=1)


class Checkout:
    """A copy of the project, in a folder with a space in its name, that runs its own source."""

    def __init__(self, parent, data):
        self.path = parent / "my study"
        self.path.mkdir()
        compile_source()
        for name in ("src", "workflow", "profiles", "envs", "docs", "data/bundled", EXPECTED):
            shutil.copytree(ROOT / name, self.path / name)
        for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, self.path)
        self.env = {k: v for k, v in os.environ.items() if data or k != "RISKPRICE_DATA"}
        if data:
            self.env.setdefault("RISKPRICE_DATA", str(ROOT / "data"))
        self.env["PYTHONPATH"] = str(self.path / "src")
        self.env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(self, *command, status=0, **options):
        """What the command printed, on both streams."""
        options = {"cwd": self.path, "env": self.env, **options}
        done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
        assert done.returncode == status, done.stderr[-4000:]
        return done.stderr + done.stdout

    def riskprice(self, *arguments, status=0):
        """Do as `run` does for the riskprice command, but with a warm start."""
        done = run_module("riskprice", arguments, self.path, self.env)
        assert done.returncode == status, done.stderr[-4000:]
        return done.stderr + done.stdout

    def snakemake(self, *arguments, status=0, cwd=None, env=None):
        """On one core unless told otherwise, since other tests are using the rest."""
        arguments = ["--cores", "1", *arguments]
        exit_status, printed = run_snakemake(arguments, cwd or self.path, env or self.env)
        assert exit_status == status, printed[-4000:]
        return printed

    def briefly(self, *arguments, **options):
        return self.snakemake(*arguments, "--logger", "riskprice", **options)

    def pending(self, *arguments):
        """The rules that a run would execute."""
        return set(re.findall(r"^(?:local)?rule (\w+):", self.snakemake("-n", *arguments), re.M))

    def contents(self, folder):
        files = (self.path / folder).rglob("*")
        return {f.relative_to(self.path / folder): f.read_bytes() for f in files if f.is_file()}


@pytest.fixture(scope="module")
def blank_pictures():
    """For a module whose tests look at no figure."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(BLANK_PICTURES, "1")
        yield


@pytest.fixture(scope="session")
def new_checkout(tmp_path_factory):
    return lambda data=False: Checkout(tmp_path_factory.mktemp("checkout"), data)


@pytest.fixture
def checkout(new_checkout):
    return new_checkout()


@pytest.fixture(scope="session")
def check_exhibits():
    """Assert that a specification's folder has the thesis's ten figures and four tables."""
    figures = """cash_flow_paths firm_count growth_and_volatility growth_p_values
        market_price_of_risk sector_price_of_risk growth_sensitivity rate_sensitivity
        market_dispersion sector_dispersion"""
    tables = "data_example sector_firms sector_weights sector_growth"

    def check(folder):
        for name in figures.split():
            assert (folder / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
            drawing = (folder / f"figures/{name}.pdf").read_bytes()
            assert drawing.startswith(b"%PDF")
            assert b"/Subtype /Image" not in drawing
        for name in tables.split():
            assert len((folder / f"tables/{name}.csv").read_bytes().splitlines()) > 1
            assert rb"\toprule" in (folder / f"tables/{name}.tex").read_bytes()

    return check


@pytest.fixture
def compile_latex(lacking):
    def log(folder, engine="pdflatex", file="exhibits.tex"):
        if not shutil.which(engine):
            lacking(f"needs {engine}, with the packages booktabs and lmodern")
        if engine == "lualatex" and subprocess.run(["kpsewhich", "luaotfload.sty"]).returncode:
            lacking("needs LuaLaTeX's package luaotfload")
        command = [engine, "-halt-on-error", "-interaction=nonstopmode", file]
        done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
        return done.stdout

    return log


@pytest.fixture
def browse(lacking):
    """Open a file in headless Chromium. Any console error or network request fails the test."""
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if not program:
        lacking("needs chromium or google-chrome on the PATH")
    trouble = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS).new_page()
        page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
        yield lambda path: page.goto(path.as_uri()) and page
    assert not trouble


@pytest.fixture(scope="session")
def released_files():
    """Each file that version 1 wrote under `corrected`, with its header if it is a CSV file."""
    lines = (ROOT / "tests/fixtures/v1/results.tsv").read_text(encoding="utf-8").splitlines()
    return dict(line.partition("\t")[::2] for line in lines)
