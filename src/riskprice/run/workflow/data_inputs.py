"""Declare data files to Snakemake as a rule's inputs, leaving out any that it would mishandle.

A file that is left out still counts, since the job's receipt holds its hash.
"""

import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from snakemake.io import ancient, local

from riskprice.clean import find_files
from riskprice.run.workflow.data_files import DataName
from riskprice.run.workflow.snakemake_internals import Workflow

# Snakemake takes these in a path for a wildcard or a variable, or warns of them.
RESERVED_IN_PATHS = re.compile(r"[{}\n]|<\w+>|^\s|\s$")


def declare_data_inputs(
    names: Iterable[DataName], workflow: Workflow, results_folders: Sequence[Path]
) -> list[str]:
    """Turn the names of data files and folders into inputs.

    Each is `local`, so that it is sought from the working folder and not under a module's prefix.
    Unless one of the user's rules makes it, it is `ancient` too, so that Snakemake ignores its
    time. Its hash is the better guide.
    """
    inputs = []
    for name in names:
        path = Path(name).expanduser()
        if not _is_result(path, results_folders) and workflow.has_rule_for(path):
            inputs.append(local(path.as_posix()))
            continue
        for file in map(_relative_if_within, find_files([name])):
            if _can_be_input(file, results_folders):
                inputs.append(ancient(local(file.as_posix())))
    return inputs


def _can_be_input(file: Path, results_folders: Sequence[Path]) -> bool:
    if file.stat().st_mtime > time.time():
        return False  # Snakemake would take it for a broken clock
    if RESERVED_IN_PATHS.search(file.as_posix()):
        return False
    # As an input, another dataset's panel would be made again, under this run's settings.
    return not _is_result(file, results_folders)


def _is_result(file: Path, results_folders: Sequence[Path]) -> bool:
    return any(folder in file.parents for folder in results_folders)


def _relative_if_within(file: Path) -> Path:
    """Name a file from the working folder if it lies there, so that the folder can be moved."""
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
