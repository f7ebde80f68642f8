"""Recognise, open and parse the SEC's JSON documents, in a file, a folder or a bulk zip.

The SEC publishes three things, which are kept side by side::

    companyfacts.zip      CIK0000320193.json, ...: each filer's facts. This is the source.
    submissions.zip       CIK0000320193.json, ...: each filer's industry. It is optional.
    company_tickers.json  the tickers of all filers. It is optional too.
"""

import gzip
import json
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import msgspec

from riskprice.clean.files.archives import DAMAGED, check_size, files_in, members, signature
from riskprice.errors import InputError
from riskprice.settings.sec import FACTS_ZIP, SUBMISSIONS_ZIP, TICKERS

SUBMISSIONS = (SUBMISSIONS_ZIP, "submissions")  # packed, or unpacked into a folder
MAX_DOCUMENT = 256 * 2**20  # the largest filers' facts are a few tens of MiB

# A source is recognised from the first bytes of its first documents.
HEAD_BYTES = 4096
SAMPLED_DOCUMENTS = 50
MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks, which may precede the JSON
FACTS_KEY = re.compile(rb'"facts"\s*:\s*\{\s*("(dei|us-gaap|ifrs-full|srt|invest|ffd|ecd)"|\})')
NAMED_BY_CIK = re.compile(r"(^|/)CIK\d{10}\.json", re.IGNORECASE)

# Each document's name, with a function that reads it. With `head=True` that reads only its start.
Documents = dict[str, Callable[..., bytes]]
Parsed = TypeVar("Parsed")


def is_sec_source(path: Path) -> bool:
    """Tell whether a file, folder or zip holds company facts, or a failed download of them."""
    return bool(find_company_facts(path))


def find_company_facts(path: Path) -> list[Path]:
    """List what holds company facts: the path itself, or else the topmost zips in that folder.

    Without such a zip, the bulk file counts if it has been unpacked into a folder of its own name.
    """
    if _holds_facts(path):
        return [path]
    if not path.is_dir():
        return []
    # Submissions are named by CIK as company facts are, and so would pass for damaged ones.
    files = [file for file in files_in(path) if not is_companion(file)]
    packed = [file for file in files if file.suffix.lower() == ".zip"]
    unpacked = sorted({file.parent for file in files if file.parent.name == Path(FACTS_ZIP).stem})
    found = list(filter(_holds_facts, packed)) or list(filter(_holds_facts, unpacked))
    least_depth = min((len(each.parts) for each in found), default=0)
    return [each for each in found if len(each.parts) == least_depth]


def _holds_facts(path: Path) -> bool:
    if not (path.is_file() or path.is_dir()):  # a pipe could be read only once
        return False
    try:
        with open_documents(path) as documents:
            sample = islice(documents.items(), SAMPLED_DOCUMENTS)
            return any(_looks_like_facts(name, read) for name, read in sample)
    except (InputError, OSError):  # whoever reads it next says what is wrong
        return False


def is_companion(path: Path) -> bool:
    """Tell by its name whether a file is the ticker list, or holds submissions."""
    is_submission = path.name.startswith(SUBMISSIONS) or path.parent.name in SUBMISSIONS
    return path.name == TICKERS or is_submission


def _looks_like_facts(name: str, read: Callable[..., bytes]) -> bool:
    try:
        head = read(head=True).replace(b"\0", b"")  # so that UTF-16 reads as ASCII
    except (OSError, *DAMAGED):
        head = b""
    start = head.lstrip(MARKS_AND_SPACE)[:1]
    names_a_filer = b'"cik"' in head and b'"entityName"' in head
    if start == b"{" and (FACTS_KEY.search(head) or names_a_filer):
        return True
    if is_block_page(head):
        return True
    # A damaged download is known by its name alone. But a JSON list is some other source's rows.
    return start != b"[" and bool(NAMED_BY_CIK.search(name))


def is_block_page(content: bytes) -> bool:
    """Tell whether this is the web page with which the SEC refuses a request."""
    refusals = b"Rate Threshold", b"Undeclared Automated"
    return content.lstrip().startswith(b"<") and any(words in content for words in refusals)


def find_companions(source: Path) -> tuple[Path | None, Path | None]:
    """Find the ticker list and the submissions in or beside a source. Either may be None."""
    folders = [source, source.parent] if source.is_dir() else [source.parent]

    def find(*names: str) -> Path | None:
        paths = (folder / name for folder in folders for name in names)
        return next((path for path in paths if path.exists()), None)

    return find(TICKERS), find(*SUBMISSIONS)


@contextmanager
def open_documents(path: Path, only: Collection[str] | None = None) -> Iterator[Documents]:
    """Open the JSON documents of a file, folder or zip. None is read or unpacked yet.

    `only` names the documents wanted from a folder or a zip, which may hold very many others.
    It holds the `plain_name` of each.
    """

    def is_wanted(name: str, *suffixes: str) -> bool:
        if only is not None:
            return plain_name(name) in only
        return name.lower().endswith(suffixes) and PurePosixPath(name).name != TICKERS

    if path.is_dir():
        files = sorted(f for f in path.iterdir() if is_wanted(f.name, ".json", ".json.gz"))
        yield {file.name: partial(read_file, file) for file in files}
    elif signature(path).startswith(b"PK"):  # a zip
        try:
            archive = zipfile.ZipFile(path)
        except DAMAGED as error:
            raise InputError(f"{path}: the archive is damaged: {error}.") from None
        with archive:
            yield {
                member.filename: partial(_read_member, archive, member)
                for member in members(archive)
                if is_wanted(member.filename, ".json")
            }
    else:
        yield {path.name: partial(read_file, path)}


def plain_name(name: str) -> str:
    """Take the folder and any ``.gz`` off a document's name."""
    return name.rpartition("/")[2].removesuffix(".gz")


def parse_document(read: Callable[[], bytes]) -> dict[str, Any]:
    """Parse a JSON object. An InputError gives the cause, and the caller adds the file's name."""
    try:
        content = read()
        if is_block_page(content):
            raise InputError(
                "this is the SEC's rate-limit page (HTML), not JSON. Wait ten minutes and "
                "download it again with a declared User-Agent"
            )
        if content.lstrip().startswith(b"<"):
            raise InputError("this is a web page (HTML), not JSON. Download it again")
        document = json.loads(content, parse_constant=int)  # which refuses NaN and Infinity
    except InputError:  # which is a ValueError too
        raise
    except (ValueError, OSError, *DAMAGED) as error:
        raise InputError(f"not valid JSON, or damaged: {error}") from None
    if not isinstance(document, dict):
        raise InputError("not one of the SEC's documents, which are JSON objects")
    return document


def parse_fields(read: Callable[[], bytes], fields: type[Parsed]) -> Parsed:
    """Parse only the `fields` of a document, which is several times faster than all of it."""
    try:
        return msgspec.json.decode(read(), type=fields)
    except (msgspec.DecodeError, ValueError, OSError, *DAMAGED):
        # msgspec takes plain UTF-8 alone. The full parser reads the rest, or names the fault.
        document = parse_document(read)
    try:
        return msgspec.json.decode(json.dumps(document), type=fields)
    except msgspec.DecodeError as error:
        raise InputError(f"the document is malformed: {error}") from None


def read_tickers(path: Path) -> list[tuple[str, int]]:
    """List tickers with their CIKs, in the SEC's order, which has a firm's main listing first."""
    try:
        entries = parse_document(partial(read_file, path)).values()
        return [(str(entry["ticker"]), int(entry["cik_str"])) for entry in entries]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not the SEC's ticker list: {error}.") from None


def read_file(path: Path, head: bool = False) -> bytes:
    """Read a document that is plain or compressed, or with `head` only its start."""
    with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
        content = file.read(HEAD_BYTES if head else MAX_DOCUMENT + 1)
    check_size("the document", len(content), limit=MAX_DOCUMENT)
    return content


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, head: bool = False) -> bytes:
    if head:
        with archive.open(member) as file:
            return file.read(HEAD_BYTES)
    check_size("the document", member.file_size, member.compress_size, MAX_DOCUMENT)
    return archive.read(member)
