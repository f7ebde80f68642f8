"""Recognise a text file by its hash even after git or an editor has changed its line endings."""

import hashlib
from pathlib import Path

BYTES_INSPECTED = 8000  # git takes a file for text if these hold no zero


def hash_with_each_ending(path: Path) -> set[str]:
    """Hash a text file as it would be with Unix's and with Windows's line endings.

    A file that is not text has no such hashes.
    """
    unix, windows = hashlib.sha256(), hashlib.sha256()
    with path.open("rb") as file:
        if b"\0" in file.read(BYTES_INSPECTED):
            return set()
        file.seek(0)
        while lines := file.readlines(2**20):
            text = b"".join(lines).replace(b"\r\n", b"\n")
            unix.update(text)
            windows.update(text.replace(b"\n", b"\r\n"))
    return {unix.hexdigest(), windows.hexdigest()}
