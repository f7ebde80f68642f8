"""Where bundled files and data files are, and whether the network may be used."""

import glob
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

OFFICE_LOCK = "~$"  # starts the name of the file that Excel keeps beside an open workbook


def find_data(name: str | Path) -> Path | None:
    """Look for a file as named, then in data/, then in the folder that RISKPRICE_DATA names.

    A pattern is found in the first of these where it matches anything, and is not expanded.
    """
    name = Path(name).expanduser()
    folders = [Path(), DOWNLOADS]
    if shared := os.environ.get("RISKPRICE_DATA"):
        folders.append(Path(shared).expanduser())
    return next((folder / name for folder in folders if _expand(folder / name)), None)


def locate(name: str | Path) -> Path:
    """Find a file as `find_data` does, or raise an error."""
    if path := find_data(name):
        return path
    problem = "no file matches" if is_pattern(name) else "no such file"
    raise InputError(f"{name}: {problem} here, in data/ or under RISKPRICE_DATA.")


def locate_all(name: str | Path) -> list[Path]:
    """Find a file or folder, or all that match a pattern such as data/*_annual.csv, in order."""
    return _expand(locate(name))


def is_pattern(name: str | Path) -> bool:
    """Check whether a name has * or ?. In a folder or file that exists, they are plain text."""
    _, rest = _split_at_existing(Path(name).expanduser())
    return "*" in rest or "?" in rest


def _expand(path: Path) -> list[Path]:
    """List a path itself if it exists, or else what it matches as a pattern."""
    if path.exists():
        return [path]
    if not is_pattern(path):
        return []
    folder, pattern = _split_at_existing(path)
    # Unlike Path.glob, this passes over hidden files, as a shell does.
    matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    paths = (folder / match for match in sorted(matches))
    return [path for path in paths if not path.name.startswith(OFFICE_LOCK)]


def _split_at_existing(path: Path) -> tuple[Path, str]:
    """Split a path into as much of it as exists, and the rest."""
    existing = next((part for part in (path, *path.parents) if part.exists()), path)
    return existing, str(path.relative_to(existing))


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
