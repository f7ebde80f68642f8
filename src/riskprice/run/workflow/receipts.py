"""Read and write the receipts that a results folder keeps of its jobs, in work/record/.

Nothing in a receipt depends on where the folder is, or on file times.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from riskprice.line_endings import hash_with_each_ending
from riskprice.storage import read_json, sha256, write_json

RECEIPTS_FOLDER = "work/record"
Hashes = dict[str, str | None]  # by path from the results folder


@dataclass(frozen=True)
class Receipt:
    """What a job did.

    Attributes
    ----------
    job
        Its rule, specification and chunk. The last two may be empty.
    recipe
        Its settings, its data files and its code. A receipt without a recipe vouches for no
        result: it only lists files that riskprice wrote, and so may replace.
    inputs, outputs
        The SHA-256 of each table that it read and each file that it wrote.
    notes, ranks
        What it told the user, and the `Rank` of each note.
    """

    job: tuple[str, str, str] = ("", "", "")
    recipe: dict[str, Any] | None = None
    inputs: Hashes = field(default_factory=dict)
    outputs: Hashes = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    ranks: dict[str, int] = field(default_factory=dict)

    @property
    def spec(self) -> str:
        return self.job[1]

    @property
    def chunk(self) -> str:
        return self.job[2]


def job_name(rule: str, spec: str = "", chunk: str = "") -> str:
    """Name a job, and so its receipt and its log, as in ``corrected.bootstrap.0``."""
    return ".".join(part for part in (spec, rule, chunk) if part)


def receipt_path(folder: Path, name: str) -> Path:
    return folder / RECEIPTS_FOLDER / f"{name}.json"


def read_receipt(folder: Path, name: str) -> Receipt:
    """Read a job's receipt. One that is missing or damaged is read as empty."""
    try:
        stored = read_json(receipt_path(folder, name))
        rule, spec, chunk = stored.get("job", ("", "", ""))
        # `tidy` removes the files that are listed here, so none may lie outside the folder.
        outputs = stored.get("outputs", {}).items()
        return Receipt(
            job=(rule, spec, chunk),
            recipe=stored.get("recipe") and dict(stored["recipe"]),
            inputs=dict(stored.get("inputs", {})),
            outputs={file: digest for file, digest in outputs if _stays_in_folder(file)},
            notes=list(stored.get("notes", [])),
            ranks=dict(stored.get("ranks", {})),
        )
    except (OSError, ValueError, TypeError, AttributeError):
        return Receipt()


def read_receipts(folder: Path) -> dict[str, Receipt]:
    names = sorted(path.stem for path in (folder / RECEIPTS_FOLDER).glob("*.json"))
    return {name: read_receipt(folder, name) for name in names}


def write_receipt(folder: Path, name: str, receipt: Receipt) -> None:
    write_json(receipt_path(folder, name), asdict(receipt))


def find_makers(receipts: Mapping[str, Receipt]) -> dict[str, str]:
    """Map each file to the finished job that wrote it."""
    return {
        file: job for job, receipt in receipts.items() if receipt.recipe for file in receipt.outputs
    }


def list_notes(receipts: Mapping[str, Receipt], files: Iterable[str]) -> list[tuple[str, str]]:
    """List the notes of the jobs that made these files, and of all the jobs before those.

    Each is a pair of its job's specification and the note. A job's notes follow those of the jobs
    whose tables it read. The report and the end of a run both show notes in this order.
    """
    makers = find_makers(receipts)
    ordered_jobs: list[str] = []

    def add_makers_of(files: Iterable[str]) -> None:
        for file in files:
            job = makers.get(file)
            if job is not None and job not in ordered_jobs:
                add_makers_of(receipts[job].inputs)
                ordered_jobs.append(job)

    add_makers_of(files)
    return [(receipts[job].spec, note) for job in ordered_jobs for note in receipts[job].notes]


def is_internal(file: str) -> bool:
    """Check whether a file is a log or is only there for later jobs, and so is not published."""
    folders = PurePosixPath(file).parts[:-1]
    return "work" in folders or "logs" in folders


def hash_files(folder: Path, files: Iterable[str]) -> Hashes:
    return {file: current_hash(folder / file) for file in files}


def current_hash(path: Path) -> str | None:
    """Hash a file, or return None if there is none. It is read again only if it has changed."""
    return _hash_once(path, _version_of(path)) if path.is_file() else None


def has_hash(path: Path, recorded: str | None) -> bool:
    """Check whether a file is as it was when it was hashed, but perhaps for its line endings."""
    if current_hash(path) == recorded:
        return True
    return path.is_file() and recorded in _hash_endings_once(path, _version_of(path))


def _version_of(path: Path) -> tuple[int, ...]:
    """Make a key for the caches below, which changes whenever the file does."""
    status = path.stat()
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@cache
def _hash_once(path: Path, version: tuple[int, ...]) -> str:
    return sha256(path)


@cache
def _hash_endings_once(path: Path, version: tuple[int, ...]) -> set[str]:
    return hash_with_each_ending(path)


def _stays_in_folder(file: str) -> bool:
    return not Path(file).anchor and ".." not in Path(file).parts
