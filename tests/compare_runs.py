"""Check that two systems published the same files: `python tests/compare_runs.py FIRST SECOND`.

Text must be the same byte for byte, apart from the last digits of its numbers, so another line
ending, encoding or separator of folders is a difference. Pictures must have the same pixels.
"""

import math
import re
import sys
import zipfile
from itertools import zip_longest
from pathlib import Path

from PIL import Image

# Each system's mathematical library rounds in its own way, and a search for a root adds to that.
TOLERANCE = 1e-8
NUMBER = re.compile(r"(-?\d+\.\d+(?:e[-+]\d+)?|-?\d+e-\d+)")
EMBEDDED_FILE = re.compile(r"base64,[\w+/=]+")
PYTHONS_VERSION = re.compile(r"python 3\.\d+\.\d+")  # in the report; each system brings its own
# These must only exist. A PDF is compressed, and its PNG is compared. The provenance describes the
# system.
NOT_COMPARED = ("*.pdf", "provenance.json")


def list_published(results):
    files = (path.relative_to(results) for path in results.rglob("*") if path.is_file())
    return {file for file in files if not {"work", "logs"} & set(file.parts)}


def read_pixels(path):
    with Image.open(path) as picture:
        return picture.size, picture.convert("RGB").tobytes()


def read_pieces(path):
    """Cut a file's text into numbers and what stands between them."""
    if path.suffix == ".docx":
        content = zipfile.Path(path, "word/document.xml").read_bytes()
    else:
        content = path.read_bytes()
    text = EMBEDDED_FILE.sub("", content.decode("utf-8"))
    return NUMBER.split(PYTHONS_VERSION.sub("", text))


def pieces_agree(first, second):
    if NUMBER.fullmatch(first) and NUMBER.fullmatch(second):
        return math.isclose(float(first), float(second), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return first == second


def find_difference(first, second):
    if not (first.exists() and second.exists()):
        return "only one run has it"
    if any(map(first.match, NOT_COMPARED)):
        return None
    if first.suffix == ".png":
        return "the pixels differ" if read_pixels(first) != read_pixels(second) else None
    for ours, theirs in zip_longest(read_pieces(first), read_pieces(second), fillvalue=""):
        if not pieces_agree(ours, theirs):
            return f"{ours[:200]!r} against {theirs[:200]!r}"
    return None


def main(first, second):
    files = sorted(list_published(first) | list_published(second))
    if not files:
        sys.exit(f"{first} and {second} hold no results.")
    differences = {file: find_difference(first / file, second / file) for file in files}
    if any(differences.values()):
        sys.exit("\n".join(f"{file}: {what}" for file, what in differences.items() if what))
    print(f"Both runs published the same {len(files)} files, with numbers within {TOLERANCE}.")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
