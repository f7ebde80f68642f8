"""Allow one run at a time in a dataset's results folder.

Snakemake's lock lies in the working folder and outlives a killed run. This one lies with the
results, and the system releases it when its process ends, however that happens.
"""

import errno
import sys
from functools import cache
from pathlib import Path
from typing import BinaryIO

from riskprice.errors import InputError

LOCK_FILE = "work/lock"  # it also marks the folder as one of results
HELD_ELSEWHERE_ERRORS = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)


@cache  # which also keeps the file open, and so locked
def lock_until_exit(folder: Path) -> BinaryIO:
    try:
        file = _open_lock_file(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there: {error.strerror}. Name another folder."
        ) from None
    try:
        _lock_without_waiting(file)
    except OSError as error:
        # Some network file systems have no locks at all, which is no reason to stop.
        if error.errno in HELD_ELSEWHERE_ERRORS:
            file.close()
            raise InputError(
                f"{folder} is locked by another run that is still going. Wait for it, or name "
                "another folder for the results."
            ) from None
    return file


def _open_lock_file(folder: Path) -> BinaryIO:
    (folder / LOCK_FILE).parent.mkdir(parents=True, exist_ok=True)
    return (folder / LOCK_FILE).open("ab")


def _lock_without_waiting(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
