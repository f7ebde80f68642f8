"""Unpack a source, which may be a list of paths, a folder, a zip or a gzip, into plain files.

The limits on size apply to the whole source, so that an archive cannot fill the disk.
"""

import gzip
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from riskprice.errors import InputError
from riskprice.locations import locate_all

MAX_BYTES = 8 * 2**30  # a full Compustat annual export is about 2 GiB
MAX_RATIO = 200  # real tables compress about tenfold
RATIO_GRACE = 32 * 2**20  # anything smaller is harmless, however well it compresses
MAX_LAYERS = 4  # archives within archives
BLOCK_BYTES = 2**20  # copied at a time

GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second is that of an empty archive
WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}  # .xlsx and .ods files are zips too

# zipfile raises RuntimeError for a password and NotImplementedError for an unknown method.
DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
# Files and folders whose names start like this are passed over.
NOT_DATA = (".", "~$", "__macosx", "readme", "license", "licence", "thumbs.db", "desktop.ini")


class TooLarge(InputError):
    """A limit was passed. Unlike a bad file, this ends the reading of the whole source."""


@dataclass(frozen=True)
class File:
    """One plain file of a source, which may have come out of an archive."""

    name: str  # for messages, with "/" on any system, such as "data/export.zip, 2019.csv"
    origin: str  # its folders, its archive and its own name, joined by "/"
    path: Path  # where its content lies; an unpacked copy lasts until the next file is asked for
    is_named_by_user: bool  # rather than found among others in a folder or archive
    fault: str = ""  # why it could not be unpacked


def check_size(name: str, size: int, packed: int | None = None, limit: int | None = None) -> None:
    """Refuse `size` bytes if past the limit, or out of all proportion to `packed` bytes."""
    limit = limit or MAX_BYTES
    if size > limit:
        raise TooLarge(
            f"{name}: too large: over the size limit of {limit / 2**20:,.0f} MiB. "
            "Export only the columns and years that you need."
        )
    if packed is not None and size > max(RATIO_GRACE, MAX_RATIO * packed):
        raise TooLarge(
            f"{name}: too large when decompressed: the limit is {MAX_RATIO} times its "
            "compressed size. If it really is data, unpack it first."
        )


def signature(path: Path, length: int = 16) -> bytes:
    """Read the first bytes of a file, which say more about its format than its name does."""
    try:
        with path.open("rb") as file:
            return file.read(length)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """List the files in an archive that may hold data."""
    return [m for m in archive.infolist() if not m.is_dir() and _may_be_data(m.filename)]


def find_files(names: Iterable[str | Path]) -> list[Path]:
    """Find every file that the names stand for, within folders too. Each name must exist."""
    files = [file for name in names for path in locate_all(name) for file in files_in(path)]
    return list(dict.fromkeys(files))


def files_in(path: Path) -> list[Path]:
    """List the files in and below a folder that may hold data. A file gives just itself."""
    if not path.is_dir():
        return [path]
    files = [file for file in path.rglob("*") if file.is_file()]
    files.sort(key=lambda file: file.parts)  # Windows would sort the paths without regard to case
    # With `riskprice run .`, the settings and the results lie among the data. A results folder is
    # known by one of two files that a run leaves in its subfolder `work`.
    results_folders = {
        file.parents[1]
        for file in files
        if file.match("work/lock") or file.match("work/sources.json")
    }
    return [
        file
        for file in files
        if _may_be_data(file.relative_to(path).as_posix())
        and file.name != "config.yaml"
        and results_folders.isdisjoint(file.parents)
    ]


def _may_be_data(name: str) -> bool:
    parts = PurePosixPath(name.lower()).parts
    return not any(part.startswith(NOT_DATA) for part in parts if part != "..")


class Unpacker:
    """Yields a source's files one at a time, and refuses a source that grows too large."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.bytes_on_disk = 0
        self.bytes_unpacked = 0

    def unpack(self, paths: Sequence[Path], skip: Collection[Path] = ()) -> Iterator[File]:
        """Yield each plain file once. A file in `skip` is read only if `paths` names it itself."""
        seen = {path.resolve() for path in skip} - {path.resolve() for path in paths}
        for path in paths:
            for found in files_in(path):
                if found.resolve() in seen:
                    continue
                seen.add(found.resolve())
                origin = found.absolute().as_posix()
                file = File(found.as_posix(), origin, found, is_named_by_user=found == path)
                yield from self._unpack_from_disk(file)

    def _unpack_from_disk(self, file: File) -> Iterator[File]:
        with tempfile.TemporaryDirectory() as folder:
            if file.path.is_fifo():  # a pipe can be read only once
                copy = Path(folder, "piped")
                with file.path.open("rb") as pipe:
                    self._copy_within_limits(pipe, copy, packed=None)
                file = replace(file, path=copy)
            signature(file.path)  # gives a clear error if the file cannot be read
            self.bytes_on_disk += file.path.stat().st_size
            check_size(self.source, self.bytes_on_disk)
            yield from self._unpack_layer(file, Path(folder), 0)

    def _unpack_layer(self, file: File, folder: Path, layer: int) -> Iterator[File]:
        """Yield the files in an archive that lies `layer` archives deep, or a plain file itself."""
        start = signature(file.path)
        target = folder / str(layer)
        if layer > MAX_LAYERS:
            raise TooLarge(f"{file.name}: archives are nested over {MAX_LAYERS} deep. Unpack it.")
        try:
            if start.startswith(GZIP_SIGNATURE):
                with gzip.open(file.path) as packed:
                    self._copy_within_limits(packed, target, self.bytes_on_disk)
                inner = replace(file, origin=file.origin.removesuffix(".gz"), path=target)
                yield from self._unpack_layer(inner, folder, layer + 1)
            elif start.startswith(ZIP_SIGNATURES):
                with zipfile.ZipFile(file.path) as archive:
                    yield from self._unzip(file, archive, target, layer)
            else:
                yield file
        except (*DAMAGED, OSError) as error:
            yield _mark_damaged(file, error)

    def _unzip(
        self, file: File, archive: zipfile.ZipFile, target: Path, layer: int
    ) -> Iterator[File]:
        """Extract each member in turn to `target`, and yield the files in it."""
        # zipfile never gives more bytes than a member declares, so the sizes can be trusted.
        declared_bytes = sum(member.file_size for member in archive.infolist())
        self._count_unpacked(declared_bytes, self.bytes_on_disk)
        if WORKBOOK_MEMBERS.intersection(archive.namelist()):
            yield file
            return
        data_members = sorted(members(archive), key=lambda member: member.filename)
        is_alone = len(data_members) == 1
        for member in data_members:
            inner = File(
                name=file.name if is_alone else f"{file.name}, {member.filename}",
                origin=f"{file.origin}/{member.filename}",
                path=target,
                is_named_by_user=file.is_named_by_user and is_alone,
            )
            target.unlink(missing_ok=True)  # writing over a file makes some systems flush it
            try:
                with archive.open(member) as packed, target.open("wb") as copy:
                    shutil.copyfileobj(packed, copy, BLOCK_BYTES)
            except DAMAGED as error:
                yield _mark_damaged(inner, error)
            else:
                yield from self._unpack_layer(inner, target.parent, layer + 1)

    def _copy_within_limits(
        self, stream: IO[bytes] | gzip.GzipFile, target: Path, packed: int | None
    ) -> None:
        """Copy a stream of unknown length, and stop as soon as it passes a limit."""
        target.unlink(missing_ok=True)
        with target.open("wb") as copy:
            while block := stream.read(BLOCK_BYTES):
                copy.write(block)
                self._count_unpacked(len(block), packed)

    def _count_unpacked(self, size: int, packed: int | None) -> None:
        self.bytes_unpacked += size
        check_size(self.source, self.bytes_unpacked, packed)


def _mark_damaged(file: File, error: Exception) -> File:
    return replace(file, fault=f"{file.name}: the archive is damaged or locked: {error}.")
