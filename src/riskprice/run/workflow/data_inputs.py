"""Data files as the inputs of a rule."""

import re
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local

from riskprice.run.workflow.data_files import Name, files_of

# Snakemake takes these in a path for a wildcard or a variable, or warns of them.
RESERVED_IN_PATHS = re.compile(r"[{}\n]|<\w+>|^\s|\s$")


def data_inputs(names: Iterable[Name], rules: Iterable[Any], results: Sequence[Path]) -> list[str]:
    """The files that the names stand for. `results` are the folders that riskprice's rules fill.

    Each is `local`, so that it is sought from the working folder and not under a module's prefix.
    Unless a user's rule makes it, it is `ancient` too: its hash tells more than its time does.
    """
    inputs = []
    for name in names:
        path = Path(name).expanduser()
        if not _is_result(path, results) and any(r.is_producer(path.as_posix()) for r in rules):
            inputs.append(local(path.as_posix()))
            continue
        for file in map(_shortened, files_of([name])):
            if _suits_snakemake(file) and not _is_result(file, results):
                inputs.append(ancient(local(file.as_posix())))
    return inputs


def _suits_snakemake(file: Path) -> bool:
    """Any other file is left out of the rule's inputs. The job's receipt still holds its hash."""
    is_dated_ahead = file.stat().st_mtime > time.time()  # which Snakemake takes for a broken clock
    return not is_dated_ahead and not RESERVED_IN_PATHS.search(file.as_posix())


def _is_result(file: Path, results: Sequence[Path]) -> bool:
    """As an input, another dataset's panel would be made again, under this run's settings."""
    return any(folder in file.parents for folder in results)


def _shortened(file: Path) -> Path:
    """Relative to the working folder if it lies there, so that the folder can be moved."""
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
