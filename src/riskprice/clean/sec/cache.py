"""The folder in which downloaded documents are kept, and bringing it up to date."""

from pathlib import Path

from riskprice.locations import DOWNLOADS
from riskprice.storage import write

CACHE = DOWNLOADS / "sec"
# It exists while a refresh is under way, and lists what has been fetched anew. So a refresh that is
# cut off resumes, and no document is lost before its successor has come.
REFRESHED = CACHE / ".refreshed"


def begin_refresh() -> None:
    if not REFRESHED.exists():
        write(REFRESHED, "")


def end_refresh() -> None:
    REFRESHED.unlink(missing_ok=True)


def is_current(document: Path) -> bool:
    if not REFRESHED.exists():
        return document.exists()
    return document.exists() and document.as_posix() in _refreshed()


def store(document: Path, content: bytes) -> None:
    write(document, content)
    if REFRESHED.exists():
        write(REFRESHED, "\n".join([*_refreshed(), document.as_posix()]))


def absence_mark(document: Path) -> Path:
    """The empty file that tells an offline run that the SEC had no such document."""
    return document.with_name(f".{document.name}.absent")


def _refreshed() -> list[str]:
    return REFRESHED.read_text(encoding="utf-8").splitlines()
