"""The files in a list, folder, zip or gzip, within limits on size that cover them all."""

import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from riskprice.errors import InputError

MAX_BYTES = 8 * 2**30  # a full Compustat annual export is about 2 GiB
MAX_RATIO = 200  # real tables compress about tenfold
RATIO_GRACE = 32 * 2**20  # anything smaller is harmless, however well it compresses
MAX_LAYERS = 4  # archives within archives

# zipfile raises RuntimeError for a password and NotImplementedError for an unknown method.
DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
NOT_DATA = (".", "~$", "__macosx", "readme", "license", "licence", "thumbs.db", "desktop.ini")


class TooLarge(InputError):
    """A limit was passed. Unlike a bad file, this ends the reading of the whole source."""


@dataclass(frozen=True)
class File:
    name: str  # for messages
    origin: str  # its folders and its own name, joined by "/"
    path: Path  # where its content lies, until the next file is asked for
    named: bool  # by the user, rather than found among others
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
    """The first bytes of a file, which say more about its format than its name does."""
    try:
        with path.open("rb") as file:
            return file.read(length)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files in an archive that may hold data."""
    return [m for m in archive.infolist() if not m.is_dir() and _is_data(m.filename)]


def files_in(path: Path) -> list[Path]:
    """The file itself, or those in and below a folder that may hold data."""
    if not path.is_dir():
        return [path]
    found = [file for file in sorted(path.rglob("*")) if file.is_file()]
    # With `riskprice run .`, the settings and the results lie among the data.
    results = {f.parents[1] for f in found if f.match("work/lock") or f.match("work/sources.json")}
    return [
        file
        for file in found
        if _is_data(file.relative_to(path).as_posix())
        and file.name != "config.yaml"
        and results.isdisjoint(file.parents)
    ]


def _is_data(name: str) -> bool:
    parts = PurePosixPath(name.lower()).parts
    return not any(part.startswith(NOT_DATA) for part in parts if part != "..")


class Unpacker:
    """Gives a source's files one at a time, and keeps count of their size."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.packed = self.unpacked = 0

    def files(self, paths: Sequence[Path], leave: Collection[Path] = ()) -> Iterator[File]:
        """Each file once, less those of `leave` that lie in a folder."""
        seen = {path.resolve() for path in leave} - {path.resolve() for path in paths}
        for path in paths:
            for each in files_in(path):
                if each.resolve() not in seen:
                    seen.add(each.resolve())
                    origin = each.absolute().as_posix()
                    yield from self._from_disk(File(str(each), origin, each, each == path))

    def _from_disk(self, file: File) -> Iterator[File]:
        with tempfile.TemporaryDirectory() as folder:
            if file.path.is_fifo():  # which can be read only once
                with file.path.open("rb") as pipe:
                    file = replace(file, path=self._copy(pipe, Path(folder, "piped"), None))
            signature(file.path)
            size = file.path.stat().st_size
            self.packed += size
            check_size(self.source, self.packed)
            yield from self._open(file, Path(folder), 0)

    def _open(self, file: File, folder: Path, layer: int) -> Iterator[File]:
        start, target = signature(file.path), folder / str(layer)
        if layer > MAX_LAYERS:
            raise TooLarge(f"{file.name}: archives are nested over {MAX_LAYERS} deep. Unpack it.")
        try:
            if start.startswith(b"\x1f\x8b"):
                with gzip.open(file.path) as packed:
                    self._copy(packed, target, self.packed)
                inner = replace(file, origin=file.origin.removesuffix(".gz"), path=target)
                yield from self._open(inner, folder, layer + 1)
            elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(file.path) as archive:
                    yield from self._unzip(file, archive, target, layer)
            else:
                yield file
        except (*DAMAGED, OSError) as error:
            yield replace(file, fault=f"{file.name}: the archive is damaged or locked: {error}.")

    def _unzip(
        self, file: File, archive: zipfile.ZipFile, target: Path, layer: int
    ) -> Iterator[File]:
        # zipfile never gives more bytes than a member declares, so the sizes can be trusted.
        self._count(sum(member.file_size for member in archive.infolist()), self.packed)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            yield file  # a workbook
            return
        found = sorted(members(archive), key=lambda member: member.filename)
        for member in found:
            alone = len(found) == 1
            name = file.name if alone else f"{file.name}, {member.filename}"
            inner = File(name, f"{file.origin}/{member.filename}", target, file.named and alone)
            target.unlink(missing_ok=True)  # writing over a file makes some systems flush it
            try:
                with archive.open(member) as packed, target.open("wb") as copy:
                    while block := packed.read(2**20):
                        copy.write(block)
            except DAMAGED as error:
                yield replace(inner, fault=f"{name}: the archive is damaged or locked: {error}.")
            else:
                yield from self._open(inner, target.parent, layer + 1)

    def _copy(self, source: IO[bytes] | gzip.GzipFile, target: Path, packed: int | None) -> Path:
        target.unlink(missing_ok=True)
        with target.open("wb") as copy:
            while block := source.read(2**20):
                copy.write(block)
                self._count(len(block), packed)
        return target

    def _count(self, size: int, packed: int | None) -> None:
        self.unpacked += size
        check_size(self.source, self.unpacked, packed)
