"""Find the results that were made with an optional file which cannot be found today.

A co-author who is sent a results folder seldom has the licensed data behind all of it. Such results
cannot be made again, so they must not be lost. `rerun_reasons` leaves the folder as it is if
nothing else has changed, and otherwise `kept_copies` copies them before the run starts.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskprice.clean import find_files
from riskprice.locations import find_data
from riskprice.run.workflow.receipts import Receipt
from riskprice.settings.files import File, named_files
from riskprice.settings.setup import Setup
from riskprice.settings.source import SideFile
from riskprice.settings.validation import ReturnsFile


def list_lacking_files(receipt: Receipt, setup: Setup) -> list[str]:
    """Name the files that a job read, and that today's settings would read if they were found."""
    recipe = receipt.recipe or {}
    files_read = _list_files_read(recipe)
    if not files_read:  # as for most jobs, and searching for files is slow
        return []
    skipped_names = _list_skipped_names(setup)
    if "optional_files" in recipe:
        files_then = recipe["optional_files"]
        skipped = {file for name in skipped_names for file in files_then.get(name, [])}
    else:  # an earlier version recorded only the last part of a file's path
        skipped = {Path(name).name for name in skipped_names}
    return [file for file in files_read if file in skipped]


def may_rest_on_skipped_file(receipt: Receipt, setup: Setup) -> bool:
    """Check whether a job ran while an optional file was found that is skipped today.

    It need not have read the file: the real-time index, for one, is only made if there are returns.
    """
    found_then = (receipt.recipe or {}).get("optional_files")
    if found_then is None:  # an earlier version did not record them
        return True
    return any(name in found_then for name in _list_skipped_names(setup))


def list_optional_files(setup: Setup) -> dict[str, list[str]]:
    """Map each optional name that is found to its files, of which a folder has several."""
    skipped_names = _list_skipped_names(setup)
    return {
        name: [path.name for path in find_files([name])]
        for file in _optional_files(setup)
        for name in _names(file)
        if name not in skipped_names
    }


def _list_files_read(recipe: dict[str, Any]) -> list[str]:
    # Version 0.2 listed them under "files", and not by their purposes.
    groups = recipe["data"].values() if "data" in recipe else [recipe.get("files", [])]
    return list(dict.fromkeys(each["file"] for files in groups for each in files))


def _list_skipped_names(setup: Setup) -> list[str]:
    """List the optional names that are not found, and those that are only read with them."""
    skipped = []
    for file in _optional_files(setup):
        is_found = all(map(find_data, named_files(file.path, file)))
        skipped += [name for name in _names(file) if not is_found or not find_data(name)]
    return skipped


def _optional_files(setup: Setup) -> Iterator[File]:
    entries = list(setup.config.comparisons.values())
    for dataset in filter(None, (setup.name, setup.dataset.compare_with)):
        for _, value in setup.config.datasets[dataset]:
            entries += value if isinstance(value, tuple) else [value]
    return (entry for entry in entries if getattr(entry, "optional", False))


def _names(file: File) -> list[str]:
    """Name a file, its layout, and the file of members that may go with returns."""
    names = named_files(file.path, file)
    if isinstance(file, ReturnsFile) and file.members:
        names += _names(SideFile.of(file.members))
    return names
