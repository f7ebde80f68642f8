"""Keep downloaded documents in a folder, so that each is fetched once, until a refresh.

A document is known by its plain path, such as ``data/sec/companyfacts/CIK0000320193.json``. It is
stored compressed, with ``.gz`` added. One that lies there uncompressed is read too.
"""

import gzip
from dataclasses import dataclass
from pathlib import Path

from riskprice.locations import DOWNLOADS
from riskprice.storage import write

COMPRESSION_LEVEL = 6  # the highest takes several times as long, and saves next to nothing
RESUMES = "What was downloaded is cached, so the same command will resume."


@dataclass(frozen=True)
class Cache:
    """The documents of one service."""

    folder: Path

    @property
    def refresh_log(self) -> Path:
        """Name the file that exists during a refresh, and lists what has been fetched anew.

        So a refresh that is cut off resumes, and no document is lost before its successor has come.
        """
        return self.folder / ".refreshed"

    def begin_refresh(self) -> None:
        """Make every document count as out of date, unless a refresh is under way already."""
        if not self.refresh_log.exists():
            write(self.refresh_log, "")

    def end_refresh(self) -> None:
        self.refresh_log.unlink(missing_ok=True)

    def is_current(self, document: Path) -> bool:
        """Tell whether a document is cached and, during a refresh, has been fetched anew."""
        if find_stored(document) is None:
            return False
        return not self.refresh_log.exists() or document.as_posix() in self._list_refreshed()

    def store(self, document: Path, content: bytes, compress: bool = True) -> None:
        if compress:
            write(_compressed(document), gzip.compress(content, COMPRESSION_LEVEL, mtime=0))
            document.unlink(missing_ok=True)
        else:
            write(document, content)
        if self.refresh_log.exists():
            write(self.refresh_log, "\n".join([*self._list_refreshed(), document.as_posix()]))

    def _list_refreshed(self) -> list[str]:
        return self.refresh_log.read_text(encoding="utf-8").splitlines()


SEC_CACHE = Cache(DOWNLOADS / "sec")
YAHOO_CACHE = Cache(DOWNLOADS / "yahoo_closes")


def find_stored(document: Path) -> Path | None:
    """Find the file that holds a document, in either form."""
    return next((file for file in (_compressed(document), document) if file.exists()), None)


def absence_mark(document: Path) -> Path:
    """Name the file that tells an offline run that a document could not be had.

    It is empty if the service had no such document, and otherwise says why the request failed.
    """
    return document.with_name(f".{document.name}.absent")


def _compressed(document: Path) -> Path:
    return document.with_name(f"{document.name}.gz")
