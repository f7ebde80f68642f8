"""Keep downloaded documents in a folder, so that each is fetched once, until a refresh."""

from pathlib import Path

from riskprice.locations import DOWNLOADS
from riskprice.storage import write

CACHE = DOWNLOADS / "sec"
# It exists while a refresh is under way, and lists what has been fetched anew. So a refresh that is
# cut off resumes, and no document is lost before its successor has come.
REFRESHED = CACHE / ".refreshed"


def begin_refresh() -> None:
    """Make every cached document count as out of date, unless a refresh is under way already."""
    if not REFRESHED.exists():
        write(REFRESHED, "")


def end_refresh() -> None:
    REFRESHED.unlink(missing_ok=True)


def is_current(document: Path) -> bool:
    """Tell whether a document is cached and, if a refresh is under way, was fetched during it."""
    if not REFRESHED.exists():
        return document.exists()
    return document.exists() and document.as_posix() in _list_refreshed()


def store(document: Path, content: bytes) -> None:
    write(document, content)
    if REFRESHED.exists():
        write(REFRESHED, "\n".join([*_list_refreshed(), document.as_posix()]))


def absence_mark(document: Path) -> Path:
    """Name the empty file that tells an offline run that the SEC had no such document."""
    return document.with_name(f".{document.name}.absent")


def _list_refreshed() -> list[str]:
    return REFRESHED.read_text(encoding="utf-8").splitlines()
