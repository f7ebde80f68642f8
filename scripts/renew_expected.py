"""Renew results/expected/ from new runs of the thesis's panel and of the simulated one.

Run it with `make expected`. Both runs are made in an empty folder and without any optional data, as
a replicator's would be.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from riskprice.clean import thesis_panel
from riskprice.run.workflow.verification import SETTINGS_FILE, settings_of_tables
from riskprice.settings.config import BUILT_IN_DATASETS, load_config
from riskprice.settings.setup import Setup
from riskprice.storage import write_json

ROOT = Path(__file__).parents[1]
EXPECTED = ROOT / "results" / "expected"

LEFT_OUT = (
    "curve_paths.csv",  # 3 MB; specification_curve.csv sums it up
    "columns_read.csv",  # it describes the input, and is no result
)
THESIS_FIGURES = (
    "cash_flow_paths",
    "firm_count",
    "growth_and_volatility",
    "growth_p_values",
    "market_price_of_risk",
    "sector_price_of_risk",
    "growth_sensitivity",
    "rate_sensitivity",
    "market_dispersion",
    "sector_dispersion",
)
FIGURES = (
    *(f"thesis/as_published/figures/{name}.png" for name in THESIS_FIGURES),
    "thesis/figures/two_indices.png",  # the README's picture
)


def list_aggregate_tables(results: Path) -> list[Path]:
    """List a run's tables that have no column of firms, by their paths from its folder."""
    tables = [path for path in results.rglob("*.csv") if path.name not in LEFT_OUT]
    return sorted(path.relative_to(results) for path in tables if "firm" not in _read_header(path))


def _read_header(path: Path) -> list[str]:
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file), [])


def _run_study(dataset: str, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "RISKPRICE_DATA"}
    command = [sys.executable, "-m", "riskprice", "run", dataset]
    subprocess.run(command, cwd=folder, env=environment, check=True)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _copy(thesis_panel(), folder / "data" / "thesis" / "cashflow_data.csv")
        for dataset in BUILT_IN_DATASETS:
            _run_study(dataset, folder)

        # Only now that both runs have succeeded are the old files removed.
        for dataset in BUILT_IN_DATASETS:
            results = folder / "results" / dataset
            if (EXPECTED / dataset).exists():
                shutil.rmtree(EXPECTED / dataset)
            for table in list_aggregate_tables(results):
                _copy(results / table, EXPECTED / dataset / table)
            setup = Setup(load_config({}), dataset)
            write_json(EXPECTED / dataset / SETTINGS_FILE, settings_of_tables(setup))
        for figure in FIGURES:
            _copy(folder / "results" / figure, EXPECTED / figure)


if __name__ == "__main__":
    main()
