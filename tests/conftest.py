import gc
import json
import os
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from warm_start import run_module

import riskprice
from riskprice.clean.panel.cleaning import clean_source
from riskprice.clean.panel.schema import COLUMNS
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.settings.source import SourceSettings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

os.environ["RISKPRICE_OFFLINE"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process compiles the package anew
if os.environ.get("RISKPRICE_DATA"):
    # Tests change folder, so a relative path would be lost.
    os.environ["RISKPRICE_DATA"] = str(Path(os.environ["RISKPRICE_DATA"]).resolve())


def pytest_collection_finish():
    """Collect garbage less often, and not among the libraries. It took 6% of the suite's time."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)


@pytest.fixture(scope="session")
def lacking():
    """Skip for a user who lacks something; under CI, where nothing may be lacking, fail."""

    def stop(reason):
        strict = os.environ.get("CI") and not os.environ.get("RISKPRICE_ALLOW_SKIPS")
        (pytest.fail if strict else pytest.skip)(reason)

    return stop


@pytest.fixture(scope="session")
def real_data(lacking):
    """real_data("thesis/cashflow_data.csv") is that file's path under RISKPRICE_DATA."""

    def find(name):
        folder = os.environ.get("RISKPRICE_DATA") or Path(__file__).parents[1] / "data"
        path = Path(folder, name)
        if not path.exists():
            lacking(f"needs the real file {name}: set RISKPRICE_DATA to the folder that holds it")
        return path.resolve()

    return find


@pytest.fixture(scope="session")
def reference(real_data):
    """Expected values computed outside the project, kept beside the data folder."""
    return lambda name: real_data(f"../reference/{name}")


@pytest.fixture(scope="session")
def command():
    """Run the riskprice command in a process of its own."""

    def run(*arguments, cwd=None, check=False, **options):
        if options:  # such as its input or its encoding, which take a new Python
            program = [sys.executable, "-m", "riskprice", *map(str, arguments)]
            options |= {"capture_output": True, "encoding": "utf-8"}
            done = subprocess.run(program, cwd=cwd, **options)
        else:
            done = run_module("riskprice", arguments, cwd)
        assert not check or done.returncode == 0, done.stderr[-4000:]
        return done

    return run


@pytest.fixture(scope="session")
def thesis(real_data):
    """The library's results on the real panel, by specification."""
    path = real_data("thesis/cashflow_data.csv")
    return {spec: riskprice.estimate(path, spec) for spec in ("as_published", "corrected")}


@pytest.fixture
def panel():
    """A small simulated panel in canonical form."""
    return simulate_panel(seed=5, size=0.1)[list(COLUMNS)]


@pytest.fixture
def statements():
    """Simulated raw statements under plain names: three firms over eight years."""
    rng = np.random.default_rng(3)
    rows = pd.MultiIndex.from_product([["NA", "BBB", "CCC"], range(2010, 2018)])
    size = 1500 * np.exp(rng.normal(0.06, 0.1, (3, 8)).cumsum(axis=1)).ravel()
    shares = {"cfo": 1, "cfi": -0.5, "sga": 0.8, "interest": 0.1, "liabilities": 3, "cash": 0.4}
    amounts = {
        name: (share * size * rng.lognormal(0, 0.03, 24)).round(2)
        for name, share in (shares | {"market_cap": 12}).items()
    }
    table = rows.to_frame(index=False, name=["firm", "year"])
    return table.assign(name="Société " + table["firm"], sector="Oil & Gas", **amounts)


@pytest.fixture
def clean():
    return lambda source, **settings: clean_source(source, SourceSettings.parse(settings))


@pytest.fixture
def server(monkeypatch):
    """A server on loopback. `answers[path]` lists (status, body, headers); the last one repeats."""
    state = SimpleNamespace(answers={}, requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append((self.path, self.headers["User-Agent"], time.monotonic()))
            answers = state.answers.get(self.path, [(404, b"", {})])
            status, body, headers = answers.pop(0) if len(answers) > 1 else answers[0]
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("RISKPRICE_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listening:
        state.address = f"http://127.0.0.1:{listening.server_port}"
        threading.Thread(target=listening.serve_forever, args=[0.01], daemon=True).start()
        yield state
        listening.shutdown()


@pytest.fixture(scope="session")
def company_facts():
    """A made-up SEC document. Keywords are tags with {year: $ million}; `more` adds facts."""
    instants = ("Liabilities", "Cash", "Stockholders", "ShortTerm", "EntityPublicFloat")

    def fact(tag, year, value):
        dates = {"start": f"{year}-01-01"} if not tag.startswith(instants) else {}
        end = f"{year}-06-30" if tag == "EntityPublicFloat" else f"{year}-12-31"
        filing = {"form": "10-K", "filed": f"{year + 1}-02-15", "accn": str(year), "fy": 1900}
        return {**dates, "end": end, "val": value * 1e6, **filing}

    def document(cik=1, more=None, **changes):
        years = range(2015, 2021)
        tags = {
            "NetCashProvidedByUsedInOperatingActivities": {y: 100 + y % 4 for y in years},
            "NetCashProvidedByUsedInInvestingActivities": dict.fromkeys(years, -40),
            "SellingGeneralAndAdministrativeExpense": dict.fromkeys(years, 50),
            "InterestExpense": dict.fromkeys(years, 6),
            "Liabilities": dict.fromkeys(years, 300),
            "CashAndCashEquivalentsAtCarryingValue": dict.fromkeys(years, 20),
            "EntityPublicFloat": dict.fromkeys(years, 1500),
        }
        facts = {"us-gaap": {}, "dei": {}}
        for tag, values in (tags | changes).items():
            listed = [fact(tag, *pair) for pair in values.items()] + (more or {}).get(tag, [])
            facts["dei" if tag.startswith("Entity") else "us-gaap"][tag] = {
                "units": {"USD": listed}
            }
        return json.dumps({"cik": cik, "entityName": f"Made-up {cik}", "facts": facts}).encode()

    return document
