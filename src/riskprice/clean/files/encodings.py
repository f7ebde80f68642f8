"""Detect the encoding of a text file."""

import codecs
import re
from pathlib import Path

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# In UTF-16, every other byte of ASCII text is zero. This share leaves room for other scripts.
UTF16_ZERO_SHARE = 0.8
# Western European text has neither four accented letters in a row nor bytes that cp1252 lacks.
NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def detect_encoding(path: Path) -> tuple[str, bool]:
    """Return the file's encoding, and whether it is certain: a code page can only be guessed."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in BYTE_ORDER_MARKS:
            if start.startswith(mark):
                return encoding, True
        for alternate_bytes, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
            if alternate_bytes.count(0) > UTF16_ZERO_SHARE * len(alternate_bytes):
                return encoding, True

        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        while block := file.read(2**20):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return _guess_code_page(block), False
    return "utf-8", True


def _guess_code_page(block: bytes) -> str:
    # Detectors go astray on a few accents among ASCII, so ask one only about other scripts.
    sample = b"\n".join(line for line in block.splitlines() if not line.isascii())
    if not NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample).best()
    return match.encoding if match else "latin-1"
