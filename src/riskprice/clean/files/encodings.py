"""Finding the encoding of a text file."""

import codecs
import re
from pathlib import Path

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect_encoding(path: Path) -> tuple[str, bool]:
    """The file's encoding, and whether that is certain. A code page can only be guessed."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in MARKS:
            if start.startswith(mark):
                return encoding, True
        for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
            if half.count(0) > 0.8 * len(half):
                return encoding, True

        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        while block := file.read(2**20):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return _code_page(block), False
    return "utf-8", True


def _code_page(block: bytes) -> str:
    # Detectors go astray on a few accents among ASCII, so ask one only about other scripts.
    sample = b"\n".join(line for line in block.splitlines() if not line.isascii())
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample).best()
    return match.encoding if match else "latin-1"
