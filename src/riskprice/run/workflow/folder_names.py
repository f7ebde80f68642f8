"""Keep apart the folders of datasets, or of specifications, whose names differ only by case.

Windows and macOS take `Firms` and `firms` for one folder, and Linux does not. The file system is
asked, so that names which it tells apart stay allowed.
"""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from riskprice.errors import InputError


def refuse_shared_folder(folder: Path, neighbours: Iterable[str]) -> None:
    """Refuse a folder that would be the same as one with another name.

    The other may be there from an earlier run, or be among the `neighbours` that this run makes.
    """
    parent = folder.parent
    existing = [path.name for path in parent.iterdir()] if parent.is_dir() else []
    for other in (*existing, *neighbours):
        is_alike = other != folder.name and other.casefold() == folder.name.casefold()
        if is_alike and are_one_name(folder.name, other, parent):
            raise InputError(
                f"{folder} and {parent / other} differ only by case, which this disk ignores, so "
                "they would be one folder. Rename the file, dataset or specification, or name "
                "another folder for the results. Nothing was changed."
            )


def are_one_name(first: str, second: str, parent: Path) -> bool:
    """Try whether two names lead to one file, on the disk where `parent` is or will be."""
    nearest = next(path for path in (parent, *parent.absolute().parents) if path.is_dir())
    with tempfile.TemporaryDirectory(dir=nearest) as trial:
        Path(trial, first).touch()
        return Path(trial, second).exists()
