"""Where the SEC's documents are: in a file, a folder or a bulk zip, with companions beside it."""

import gzip
import json
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from riskprice.errors import InputError
from riskprice.tables.archives import DAMAGED, check_size, members, signature

TICKERS = "company_tickers.json"
SUBMISSIONS = ("submissions.zip", "submissions")
MAX_DOCUMENT = 256 * 2**20  # the largest filers' facts are a few tens of MiB

Documents = dict[str, Callable[[], bytes]]


def is_sec_source(path: Path) -> bool:
    if path.is_dir() or ".json" in [suffix.lower() for suffix in path.suffixes]:
        return True
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        return False
    with documents(path) as found:
        return bool(found)


def companions(source: Path) -> tuple[Path | None, Path | None]:
    """The ticker list and the submissions (for SIC codes) in or beside a source, if any."""
    folders = [source, source.parent] if source.is_dir() else [source.parent]

    def find(*names: str) -> Path | None:
        return next((f / name for f in folders for name in names if (f / name).exists()), None)

    return find(TICKERS), find(*SUBMISSIONS)


@contextmanager
def documents(path: Path) -> Iterator[Documents]:
    """Each JSON document's name and a way to read it; a zip is read member by member."""
    if path.is_dir():
        files = [
            f for f in sorted(path.iterdir()) if f.name.lower().endswith((".json", ".json.gz"))
        ]
        yield {f.name: partial(_read_file, f) for f in files if f.name != TICKERS}
    elif signature(path).startswith(b"PK"):
        try:
            archive = zipfile.ZipFile(path)
        except DAMAGED as error:
            raise InputError(f"{path}: the archive is damaged: {error}.") from None
        with archive:
            names = {m: PurePosixPath(m.filename).name for m in members(archive)}
            yield {
                member.filename: partial(_read_member, archive, member)
                for member, name in names.items()
                if name.lower().endswith(".json") and name != TICKERS
            }
    else:
        yield {path.name: partial(_read_file, path)}


def parse_document(read: Callable[[], bytes]) -> dict[str, Any]:
    """A JSON object, or an InputError that gives the cause but not the file."""
    try:
        content = read()
        if content.lstrip().startswith(b"<"):
            limited = b"Rate Threshold" in content or b"Undeclared Automated" in content
            raise InputError(
                "this is the SEC's rate-limit page (HTML), not JSON. Wait ten minutes and "
                "download it again with a declared User-Agent"
                if limited
                else "this is a web page (HTML), not JSON. Download it again"
            )
        document = json.loads(content, parse_constant=int)  # which refuses NaN and Infinity
    except InputError:
        raise
    except (ValueError, OSError, *DAMAGED) as error:
        raise InputError(f"not valid JSON, or damaged: {error}") from None
    if not isinstance(document, dict):
        raise InputError("not one of the SEC's documents, which are JSON objects")
    return document


def read_tickers(path: Path) -> list[tuple[str, int]]:
    """Tickers and their CIKs, in the SEC's order, which puts a firm's main listing first."""
    try:
        entries = parse_document(partial(_read_file, path)).values()
        return [(str(entry["ticker"]), int(entry["cik_str"])) for entry in entries]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not the SEC's ticker list: {error}.") from None


def _read_file(path: Path) -> bytes:
    with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
        content = file.read(MAX_DOCUMENT + 1)
    check_size("the document", len(content), limit=MAX_DOCUMENT)
    return content


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    check_size("the document", member.file_size, member.compress_size, MAX_DOCUMENT)
    return archive.read(member)
