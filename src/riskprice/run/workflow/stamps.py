"""Telling Snakemake what the receipts say, by way of file times.

Each job has a stamp among its inputs. If the job must run, the stamp is rewritten, and so is newer
than its outputs. If not, the stamp is marked `ancient`, and Snakemake passes over its time.
"""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from riskprice.locations import STATE
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.receipts import is_internal
from riskprice.storage import write

TICK = 3 * 10**9  # nanoseconds; more than the two seconds that the coarsest file system can tell
# Some archives date files 0, which Snakemake takes for no date at all.
EARLIEST = 10**9  # nanoseconds


def stamp_path(folder: Path, job: str) -> Path:
    """Stamps lie outside the results, which a dry run must not change.

    Each has a folder to itself, since Snakemake lists a folder only once, before all are written.
    """
    spelling = hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]
    return STATE / spelling / job / "settings_data_or_code"


def mark_needed(folder: Folder, job: str, outputs: Iterable[str], why: str) -> None:
    # The time makes the content new, or Snakemake would know it by its checksum.
    write(stamp := stamp_path(folder.path, job), f"{job} must run: {why}. ({time.time_ns()})\n")
    for file in outputs:
        _give_a_date(folder.path / file)
        if is_internal(file):  # even if it is dated in the future
            _make_no_newer(folder.path / file, stamp.stat().st_mtime_ns - TICK)


def mark_current(folder: Folder, job: str) -> None:
    if not (stamp := stamp_path(folder.path, job)).exists():
        write(stamp, f"{job} is up to date.\n")
    _put_in_order(folder, job, time.time_ns())


def _put_in_order(folder: Folder, job: str, latest: int) -> None:
    """Date the job's tables, and those that it read, as a run would have left them.

    A copy of a folder has its times in any order, and Snakemake would redo sound results. Only
    internal files are dated, and only backwards, so users' own rules see no change.
    """
    receipt = folder.receipt(job)
    for file in filter(is_internal, receipt.outputs):
        _make_no_newer(folder.path / file, latest)
    for file in receipt.outputs:
        _give_a_date(folder.path / file)
    oldest = min(_modified(folder.path / file) for file in receipt.outputs)
    for file in filter(is_internal, receipt.inputs):
        if file in folder.makers and _modified(folder.path / file) > oldest:
            _put_in_order(folder, folder.makers[file], oldest)


def _give_a_date(path: Path) -> None:
    with suppress(FileNotFoundError):
        if _modified(path) == 0:
            os.utime(path, ns=(EARLIEST, EARLIEST))


def _make_no_newer(path: Path, latest: int) -> None:
    with suppress(OSError):  # it is absent, or at worst a job is run again
        if _modified(path) > latest:
            os.utime(path, ns=(latest, latest))


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns
