"""Opening plain, zipped and gzipped files, within limits on size."""

import gzip
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from riskprice.errors import InputError

MAX_BYTES = 8 * 2**30  # a full Compustat annual export is about 2 GiB
MAX_RATIO = 200  # real tables compress about tenfold
RATIO_GRACE = 32 * 2**20  # anything smaller is harmless, however well it compresses

# zipfile raises RuntimeError for a password and NotImplementedError for an unknown method.
DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


def check_size(name: str, size: int, packed: int | None = None, limit: int | None = None) -> None:
    """Refuse `size` bytes if past the limit, or out of all proportion to `packed` bytes."""
    limit = limit or MAX_BYTES
    if size > limit:
        raise InputError(
            f"{name}: too large: over the size limit of {limit / 2**20:,.0f} MiB. "
            "Export only the columns and years that you need."
        )
    if packed is not None and size > max(RATIO_GRACE, MAX_RATIO * packed):
        raise InputError(
            f"{name}: too large when decompressed: the limit is {MAX_RATIO} times its "
            "compressed size. If it really is data, unpack it first."
        )


def signature(path: Path) -> bytes:
    """The first bytes of a file, which say more about its format than its name does."""
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files in an archive, less those that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file itself, or a temporary copy of the one table that it holds compressed."""
    with tempfile.TemporaryDirectory() as folder:
        path = _drain(path, Path(folder, "piped.data")) if path.is_fifo() else path
        start = signature(path)
        check_size(str(path), path.stat().st_size)
        try:
            if start.startswith(b"\x1f\x8b"):
                table = _gunzip(path, Path(folder, path.stem))
            else:
                table = _unzip(path, Path(folder)) if start.startswith(b"PK\x03\x04") else path
            if table != path and signature(table).startswith(b"PK\x03\x04"):
                _checked_members(table, str(path))
        except DAMAGED as error:
            raise InputError(f"{path}: the archive is damaged or locked: {error}.") from None
        yield table


def _drain(pipe: Path, target: Path) -> Path:
    """A copy of what comes down a pipe, which could be read only once."""
    with pipe.open("rb") as source, target.open("wb") as copy:
        while block := source.read(2**20):
            copy.write(block)
            check_size(str(pipe), copy.tell())
    return target


def _gunzip(path: Path, target: Path) -> Path:
    with path.open("rb") as packed, gzip.open(packed) as source, target.open("wb") as copy:
        while block := source.read(2**20):
            copy.write(block)
            check_size(str(path), copy.tell(), packed.tell())
    return target


def _checked_members(path: Path, name: str) -> list[zipfile.ZipInfo]:
    with zipfile.ZipFile(path) as archive:
        # zipfile never gives more bytes than a member declares, so the sizes can be trusted.
        check_size(name, sum(m.file_size for m in archive.infolist()), path.stat().st_size)
        return members(archive)


def _unzip(path: Path, folder: Path) -> Path:
    files = _checked_members(path, str(path))
    if {"[Content_Types].xml", "mimetype"} & {member.filename for member in files}:
        return path  # a workbook
    tables = [m for m in files if not PurePosixPath(m.filename.lower()).name.startswith("readme")]
    if len(tables) != 1:
        names = ", ".join(member.filename for member in tables[:5]) or "nothing"
        raise InputError(f"{path}: a zip file must hold exactly one table; this holds {names}.")
    target = folder / f"table{PurePosixPath(tables[0].filename).suffix}"
    with zipfile.ZipFile(path) as archive, target.open("wb") as copy:
        shutil.copyfileobj(archive.open(tables[0]), copy)
    return target
