"""Where bundled files and data files are, and whether the network may be used."""

import os
from pathlib import Path

from riskprice.errors import InputError

PACKAGE = Path(__file__).parent

# A wheel carries the Snakefile, config.yaml, workflow/, docs/ and data/bundled/ inside the package.
PROJECT = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]
MANUAL = PROJECT / "docs"
BUNDLED = PROJECT / "data" / "bundled"
YEAR_END_YIELDS = BUNDLED / "year_end_yields_percent.csv"
SURVEY_GROWTH = BUNDLED / "survey_growth_percent.csv"

# The environment variable in which `riskprice run` gives Snakemake its own process id.
PARENT = "_RISKPRICE_PARENT"

DOWNLOADS = Path("data")
STATE = Path(".snakemake/riskprice")  # what riskprice writes for Snakemake; it may be deleted


def find_data(name: str | Path) -> Path | None:
    """Look for a file as named, then in data/, then in the folder that RISKPRICE_DATA names."""
    name = Path(name).expanduser()
    folders = [Path(), DOWNLOADS]
    if shared := os.environ.get("RISKPRICE_DATA"):
        folders.append(Path(shared).expanduser())
    return next((folder / name for folder in folders if (folder / name).exists()), None)


def locate(name: str | Path) -> Path:
    """Find a file as `find_data` does, or raise an error."""
    if path := find_data(name):
        return path
    raise InputError(f"{name}: no such file here, in data/ or under RISKPRICE_DATA.")


def result_files(name: object) -> list[Path]:
    """List what `compare_with` reads from a results folder; nothing if `name` is anything else."""
    folder = find_data(name) if isinstance(name, str | Path) else None
    if folder is None or not (folder / "provenance.json").is_file():
        return []
    tables = [*folder.glob("*/market.csv"), *folder.glob("*/firm_years.csv")]
    return [folder / "provenance.json", folder / "panel.csv", *sorted(tables)]


def offline() -> bool:
    """Tell whether RISKPRICE_OFFLINE forbids all network use."""
    return os.environ.get("RISKPRICE_OFFLINE", "").strip().lower() not in {"", "0", "false", "no"}
