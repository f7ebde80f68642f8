"""Make Snakemake, which judges by file times, run just the jobs that `rerun_reasons` names.

Each job has a small file, its *stamp*, among its inputs. If the job must run, the stamp is
rewritten, and so is newer than the job's outputs. If not, the stamp is marked `ancient`, which has
Snakemake ignore its time, and the job's tables are dated so that none is older than its inputs.
"""

import hashlib
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from snakemake.io import ancient, local

from riskprice.locations import STATE
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.receipts import is_internal
from riskprice.storage import write

# Times are in nanoseconds since 1970.
CLEAR_GAP = 3 * 10**9  # more than the two seconds that the coarsest file system can tell apart
EARLIEST_TIME = 10**9  # some archives date files 0, which Snakemake takes for no date at all


def stamp_to_run(folder: Folder, job: str, outputs: Iterable[str], reason: str) -> str:
    """Make the job's stamp newer than its outputs, and return it as an input for Snakemake."""
    stamp = _stamp_path(folder.path, job)
    # The time makes the content new, or Snakemake would know the file by its checksum.
    write(stamp, f"{job} must run: {reason}. ({time.time_ns()})\n")
    for file in outputs:
        _date_if_undated(folder.path / file)
        if is_internal(file):  # it may be dated in the future
            _backdate(folder.path / file, _modified_at(stamp) - CLEAR_GAP)
    return local(stamp.as_posix())


def stamp_as_current(folder: Folder, job: str) -> str:
    """Make the job look up to date, and return its stamp as an input that Snakemake ignores."""
    stamp = _stamp_path(folder.path, job)
    if not stamp.exists():
        write(stamp, f"{job} is up to date.\n")
    _restore_order_of_times(folder, job, latest=time.time_ns())
    return ancient(local(stamp.as_posix()))


def _stamp_path(folder: Path, job: str) -> Path:
    """Place a stamp outside the results, which a dry run must not change.

    Each has a folder to itself, since Snakemake lists a folder only once, before all are written.
    """
    folder_id = hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]
    return STATE / folder_id / job / "settings_data_or_code"


def _restore_order_of_times(folder: Folder, job: str, latest: int) -> None:
    """Backdate tables until none of the job's inputs is newer than any of its outputs.

    Copying a folder can leave panel.parquet newer than the firms.parquet that was made from it, and
    Snakemake would then screen again. So the panel is backdated to the time of the firms. That can
    put it before its own inputs, so the same is done for the job that made it, and so on back.

    `latest` is the latest time that the job's own tables may have. Only internal files are
    backdated, so that users' own rules see no change.
    """
    receipt = folder.receipt(job)
    for file in receipt.outputs:
        if is_internal(file):
            _backdate(folder.path / file, latest)
        _date_if_undated(folder.path / file)

    oldest_output = min(_modified_at(folder.path / file) for file in receipt.outputs)
    tables_read = [file for file in receipt.inputs if is_internal(file) and file in folder.makers]
    for file in tables_read:
        if _modified_at(folder.path / file) > oldest_output:
            _restore_order_of_times(folder, folder.makers[file], latest=oldest_output)


def _date_if_undated(path: Path) -> None:
    with suppress(FileNotFoundError):
        if _modified_at(path) == 0:
            os.utime(path, ns=(EARLIEST_TIME, EARLIEST_TIME))


def _backdate(path: Path, latest: int) -> None:
    """Set a file's time to `latest`, unless it is older already."""
    with suppress(OSError):  # it is absent, or at worst a job is run again
        if _modified_at(path) > latest:
            os.utime(path, ns=(latest, latest))


def _modified_at(path: Path) -> int:
    return path.stat().st_mtime_ns
