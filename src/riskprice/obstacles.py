"""Find what keeps a file from being written, in words that tell the user what to do about it.

Windows will not replace a file that a program has open, and by default it limits a path's length.
"""

import os
import stat
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from functools import cache
from pathlib import Path

from riskprice.errors import InputError

LONGEST_PATH = 240  # characters; Windows allows 259, and a scratch file's name needs the rest
# A virus scanner, or another job that reads a file, holds it only for a moment.
PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5)  # seconds
MOST_NAMED = 10  # files in one message


class Obstacle(StrEnum):
    OPEN = (
        "open in another program, such as Excel or Word, and so cannot be replaced. Close it "
        "there, and run again."
    )
    READ_ONLY = (
        "read-only, and so cannot be replaced. Close it if it is open, allow writing to it, and "
        "run again."
    )
    TOO_LONG = (
        "too long a path for Windows, which stops at 260 characters. Use a folder with a shorter "
        "path, or turn on the Windows setting LongPathsEnabled."
    )


def refuse_obstacles(paths: Iterable[Path]) -> None:
    """Raise one error that names each of these files that cannot be written, and says why."""
    blocked: dict[Obstacle, list[Path]] = {}
    for path in sorted(paths):
        if obstacle := find_obstacle(path):
            blocked.setdefault(obstacle, []).append(path)
    if blocked:
        raise InputError("\n".join(_describe(*entry) for entry in blocked.items()))


def find_obstacle(path: Path) -> Obstacle | None:
    if _full_length(path) > LONGEST_PATH and limits_length_of_paths():
        return Obstacle.TOO_LONG
    if not path.is_file():
        return None
    if not os.access(path, os.W_OK) or not path.stat().st_mode & stat.S_IWUSR:
        return Obstacle.READ_ONLY
    try:
        move_patiently(path, path)  # which changes nothing, but needs what a replacement needs
    except PermissionError:
        return Obstacle.OPEN
    return None


def move_patiently(source: Path, target: Path) -> None:
    """Move a file into the place of another, waiting about a second if either is in use."""
    for pause in PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@cache
def limits_length_of_paths() -> bool:
    if sys.platform != "win32":
        return False
    import winreg

    settings = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, settings) as key:
            allows_long_paths, _ = winreg.QueryValueEx(key, "LongPathsEnabled")
    except OSError:
        return True
    return not allows_long_paths


def _describe(obstacle: Obstacle, paths: list[Path]) -> str:
    if obstacle == Obstacle.TOO_LONG:
        longest = max(paths, key=_full_length)
        excess = _full_length(longest) - LONGEST_PATH
        return f"{longest.absolute()}: {obstacle} It must be {excess} character(s) shorter."
    names = ", ".join(map(str, paths[:MOST_NAMED]))
    more = f" and {len(paths) - MOST_NAMED} more" if len(paths) > MOST_NAMED else ""
    return f"{names}{more}: {obstacle}"


def _full_length(path: Path) -> int:
    return len(str(path.absolute()))
