"""The target `verify`, and results/expected/. test_thesis_run.py verifies the real panel."""

import re
import shutil
from pathlib import Path

import pytest
from renew_expected import EXPECTED, FIGURES, list_aggregate_tables

from riskprice.run.workflow.verification import Mismatch, verify
from riskprice.settings.config import load_config
from riskprice.settings.setup import Setup

pytestmark = pytest.mark.xdist_group("verify")
SKETCHES = "--config", "figures={formats: [png], dpi: 50}"
MOST_BYTES = 3_000_000


@pytest.fixture(scope="module")
def done(new_checkout):
    """What `make reproduce` does in a new clone, with no data and no network, but in sketches."""
    checkout = new_checkout()
    checkout.said = checkout.briefly("verify", *SKETCHES)
    checkout.results = checkout.path / "results/simulated"
    return checkout


def setup_of(dataset, **settings):
    return Setup(load_config(settings), dataset)


def test_a_clone_without_data_verifies_the_simulated_run(done):
    *_, report, verdict = done.said.splitlines()
    assert "report.html" in report
    assert verdict.startswith("Verified"), "If the results are meant to change, run `make expected`"
    assert "results/expected/simulated" in verdict
    assert "Running on SIMULATED data" in done.said


def test_simulated_results_all_say_so(done):
    for path in done.results.rglob("*"):
        if path.suffix in (".csv", ".tex", ".png", ".html"):
            assert b"simulated" in path.read_bytes().lower(), path


def test_every_aggregate_table_is_expected(done):
    kept = sorted(path.relative_to(EXPECTED / "simulated") for path in tables("simulated"))
    assert kept == list_aggregate_tables(done.results), "Run `make expected`"
    assert Path("corrected/market.csv") in kept


def test_a_changed_expected_value_fails_the_run(done):
    path = done.path / "results/expected/simulated/corrected/market.csv"
    original = path.read_text(encoding="utf-8")
    lines = [line.split(",") for line in original.splitlines()]
    column = lines[0].index("mbar")
    year, ours = lines[3][lines[0].index("year")], lines[3][column]
    lines[3][column] = "0.123456"
    path.write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    try:
        said = done.briefly("verify", *SKETCHES, status=1)
    finally:
        path.write_text(original, encoding="utf-8")
    for named in ("corrected/market.csv", "row 4", year, "mbar", ours[:8], "0.123456"):
        assert named in said.replace("\\", "/").splitlines()[-1]
    assert "Verified" not in said
    assert "Traceback" not in said


@pytest.mark.parametrize(
    ("dataset", "settings", "named"),
    [
        ("simulated", {"growth": 0.05}, "growth=0.04 (now 0.05)"),
        ("simulated", {"bootstrap": {"seed": 1}}, "bootstrap.seed"),
        ("simulated", {"seed": 1}, "seed"),
        ("thesis", {"robustness": False}, "robustness"),
        ("mine", {"datasets": {"mine": {"path": "mine.csv"}}}, "only for thesis and simulated"),
    ],
)
def test_other_settings_are_not_compared(tmp_path, dataset, settings, named):
    verdict = verify(tmp_path, setup_of(dataset, **settings), EXPECTED)
    assert verdict.startswith("Not compared")
    assert named in verdict


def test_the_style_of_figures_does_not_stop_the_comparison(done):
    setup = setup_of("simulated", figures={"greyscale": True})
    assert verify(done.results, setup, EXPECTED).startswith("Verified")


def test_missing_expected_results_are_not_called_verified(done, tmp_path):
    assert verify(done.results, setup_of("simulated"), tmp_path).startswith("Not compared")


def test_the_thesis_index_must_also_match_the_independent_reference(tmp_path):
    """Expected tables that were renewed from a faulty run would otherwise pass."""
    shutil.copytree(EXPECTED / "thesis", tmp_path / "thesis")
    assert "independent reference" in verify(tmp_path / "thesis", setup_of("thesis"), tmp_path)

    market = tmp_path / "thesis/as_published/market.csv"
    market.write_bytes(market.read_bytes().replace(b"1998,116,0.40", b"1998,116,0.41"))
    with pytest.raises(Mismatch, match=r"year 1998.*0\.41.*reference_index\.csv has 0\.40"):
        verify(tmp_path / "thesis", setup_of("thesis"), tmp_path)


def tables(dataset):
    return list((EXPECTED / dataset).rglob("*.csv"))


def test_the_expected_results_are_small_and_their_readme_shows_each_figure():
    files = [path for path in EXPECTED.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) <= MOST_BYTES
    shown = re.findall(r"\((\S+\.png)\)", (EXPECTED / "README.md").read_text(encoding="utf-8"))
    pictures = [path.relative_to(EXPECTED).as_posix() for path in files if path.suffix == ".png"]
    assert sorted(shown) == sorted(pictures) == sorted(FIGURES)


def test_no_expected_table_names_a_real_firm(thesis):
    firms = thesis["corrected"].firms
    text = "".join(path.read_text(encoding="utf-8") for path in tables("thesis"))
    assert "Technology" in text
    assert not [name for name in [*firms["firm"], *firms["name"]] if name in text]
