"""Do the work of the target `verify`: compare a finished run with results/expected/.

That folder has a subfolder for each built-in dataset, with the aggregate tables of one run and its
settings, in settings.json. Only a run with the same settings can be compared.
"""

from pathlib import Path
from typing import Any

from riskprice.checks.replication.differences import (
    RELATIVE_TOLERANCE,
    compare_files,
    compare_rows,
    read_rows,
)
from riskprice.locations import BUNDLED, PROJECT
from riskprice.run.workflow.changed_settings import compare_settings
from riskprice.run.workflow.recipes import as_stored
from riskprice.settings.config import BUILT_IN_DATASETS
from riskprice.settings.setup import Setup
from riskprice.storage import read_json
from riskprice.wording import count, some

EXPECTED_RESULTS = Path("results/expected")
SETTINGS_FILE = "settings.json"
# The thesis's yearly index under each specification, as computed apart from riskprice.
REFERENCE_INDEX = BUNDLED / "reference_index.csv"
# No expected table depends on these sections of the config.
SECTIONS_OF_NO_EFFECT = ("figures", "comparisons")
MOST_DIFFERENCES_SHOWN = 10


class Mismatch(Exception):
    """A run's tables are not the expected ones."""


def find_expected_results() -> Path:
    """Find results/expected/ in the working folder, or else take the package's own."""
    return EXPECTED_RESULTS if EXPECTED_RESULTS.is_dir() else PROJECT / EXPECTED_RESULTS


def verify(results: Path, setup: Setup, all_expected: Path) -> str:
    """Say in one line that the tables in `results` match, or why they were not compared.

    Raise `Mismatch`, with the file, the row and both values, if they differ.
    """
    expected = all_expected / setup.name
    if reason := _why_not_comparable(setup, expected):
        return f"Not compared with the expected results, since {reason}."

    tables = sorted(expected.rglob("*.csv"))
    differences = []
    for table in tables:
        differences += compare_files(results / table.relative_to(expected), table)
    if setup.has("replication"):
        differences += _compare_with_reference(results, setup)
    if differences:
        raise Mismatch(_describe_mismatch(differences))

    verdict = f"Verified: all {len(tables)} tables match {expected.as_posix()}"
    if setup.has("replication"):
        verdict += ", and the index matches the independent reference,"
    return f"{verdict} to 1 part in {1 / RELATIVE_TOLERANCE:,.0f}."


def settings_of_tables(setup: Setup) -> dict[str, Any]:
    """Gather the settings on which the expected tables depend, as settings.json stores them."""
    recorded = as_stored(setup.setting("recorded"))
    return {name: value for name, value in recorded.items() if name not in SECTIONS_OF_NO_EFFECT}


def _why_not_comparable(setup: Setup, expected: Path) -> str:
    if setup.name not in BUILT_IN_DATASETS:
        return f"there are such results only for {' and '.join(BUILT_IN_DATASETS)}"
    if not (expected / SETTINGS_FILE).is_file() or not any(expected.rglob("*.csv")):
        return f"{expected.as_posix()} is missing or incomplete; `git restore results` restores it"
    changes = compare_settings(read_json(expected / SETTINGS_FILE), settings_of_tables(setup))
    if changes:
        return f"they were made with {some(changes)}"
    return ""


def _compare_with_reference(results: Path, setup: Setup) -> list[str]:
    _, reference = read_rows(REFERENCE_INDEX)
    differences: list[str] = []
    for spec in setup.dataset.specs:
        market = results / spec / "market.csv"
        rows_of_spec = [_without_spec(row) for row in reference if row["spec"] == spec]
        differences += compare_rows(market, read_rows(market)[1], REFERENCE_INDEX, rows_of_spec)
    return differences


def _without_spec(row: dict[str, str]) -> dict[str, str]:
    return {column: cell for column, cell in row.items() if column != "spec"}


def _describe_mismatch(differences: list[str]) -> str:
    lines = [f"The run does not match the expected results, in {count(len(differences), 'place')}."]
    lines += differences[:MOST_DIFFERENCES_SHOWN]
    if len(differences) > MOST_DIFFERENCES_SHOWN:
        lines.append(f"Only the first {MOST_DIFFERENCES_SHOWN} are shown.")
    return "\n".join(lines)
