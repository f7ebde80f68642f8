"""Keep downloaded documents in a folder, so that each is fetched once, until a refresh.

A document is known by its plain name, such as ``companyfacts/CIK0000320193.json``. It is stored
compressed, with ``.gz`` added. Earlier versions stored it plain, and that form is read too.
"""

import gzip
from pathlib import Path

from riskprice.locations import DOWNLOADS
from riskprice.settings.sec import TICKERS
from riskprice.storage import write

CACHE = DOWNLOADS / "sec"
# It exists while a refresh is under way, and lists what has been fetched anew. So a refresh that is
# cut off resumes, and no document is lost before its successor has come.
REFRESHED = CACHE / ".refreshed"
COMPRESSION_LEVEL = 6  # the highest takes several times as long, and saves next to nothing


def begin_refresh() -> None:
    """Make every cached document count as out of date, unless a refresh is under way already."""
    if not REFRESHED.exists():
        write(REFRESHED, "")


def end_refresh() -> None:
    REFRESHED.unlink(missing_ok=True)


def find_stored(document: Path) -> Path | None:
    """Find the file that holds a document, in either form."""
    return next((file for file in (_compressed(document), document) if file.exists()), None)


def is_current(document: Path) -> bool:
    """Tell whether a document is cached and, if a refresh is under way, was fetched during it."""
    if find_stored(document) is None:
        return False
    return not REFRESHED.exists() or document.as_posix() in _list_refreshed()


def store(document: Path, content: bytes) -> None:
    if document.name == TICKERS:  # readers look for it under this name, beside the facts
        write(document, content)
    else:
        write(_compressed(document), gzip.compress(content, COMPRESSION_LEVEL, mtime=0))
        document.unlink(missing_ok=True)
    if REFRESHED.exists():
        write(REFRESHED, "\n".join([*_list_refreshed(), document.as_posix()]))


def absence_mark(document: Path) -> Path:
    """Name the file that tells an offline run that a document could not be had.

    It is empty if the SEC had no such document, and otherwise says why the request failed.
    """
    return document.with_name(f".{document.name}.absent")


def _compressed(document: Path) -> Path:
    return document.with_name(f"{document.name}.gz")


def _list_refreshed() -> list[str]:
    return REFRESHED.read_text(encoding="utf-8").splitlines()
