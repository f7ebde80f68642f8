"""Tell the user of progress, notes and errors, all through the logger `LOG`.

A *note* says what a result's reader should know, such as that rows were dropped. Code gives one
with `warn`. It is logged as a warning, and `collected` also keeps it for the report.
"""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from riskprice.errors import InputError

PREFIX = "riskprice: "
LOG = logging.getLogger("riskprice")
_NOTES: ContextVar[list[str]] = ContextVar("notes")


class Rank(IntEnum):
    """How much a note needs the user's decision. A command prints only its first few notes."""

    URGENT = 1
    USUAL = 2
    MINOR = 3
    ROUTINE = 4


class Urgent(str):
    """A note that puts the headline itself in doubt, such as a guess at the data's unit."""

    rank = Rank.URGENT


class Minor(str):
    """A note on a default that usually serves, which a command prints only if it has few others."""

    rank = Rank.MINOR


class Routine(str):
    """A note that needs no decision, so a command leaves it to the report or the log."""

    rank = Rank.ROUTINE


def rank_of(note: str) -> Rank:
    return getattr(note, "rank", Rank.USUAL)


class _Forward(logging.Handler):
    """Calls a function with each message's logging level and text."""

    def __init__(self, tell: Callable[[int, str], None]) -> None:
        super().__init__()
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        self._tell(record.levelno, record.getMessage())


def marked(text: str) -> str:
    """Begin each line with the program's name, to tell it from Snakemake's lines."""
    return "\n".join(PREFIX + line for line in text.splitlines())


def error_text(text: str) -> str:
    return "\n".join(f"error: {line}" for line in text.splitlines())


def log_with(handler: logging.Handler | None = None) -> None:
    """Send the package's messages, progress included, to this handler or else standard error."""
    LOG.handlers = [handler or _Forward(lambda _, text: print(marked(text), file=sys.stderr))]
    LOG.setLevel(logging.INFO)
    LOG.propagate = False


def use_utf8() -> None:
    """Print the same bytes on every system: UTF-8, with Unix's line endings.

    A pipe on Windows would otherwise use a code page, which has no δ or σ.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")


@contextmanager
def forwarded(tell: Callable[[int, str], None]) -> Iterator[None]:
    """Within the block, also call `tell` with each message's logging level and text."""
    handler = _Forward(tell)
    LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Yield a list that gains each note given within the block, even if the log is silenced."""
    notes: list[str] = []
    token = _NOTES.set(notes)
    try:
        yield notes
    finally:
        _NOTES.reset(token)


@contextmanager
def held_back() -> Iterator[list[str]]:
    """Collect the notes given within the block, and log only progress and errors."""

    def is_no_note(record: logging.LogRecord) -> bool:
        return record.levelno != logging.WARNING

    LOG.addFilter(is_no_note)
    try:
        with collected() as notes:
            yield notes
    finally:
        LOG.removeFilter(is_no_note)


def warn(*notes: str) -> None:
    """Log each note that is not blank, and add it to the list of `collected` if one is open."""
    for note in filter(None, notes):
        _NOTES.get([]).append(note)
        LOG.warning(note)


def label_notes(notes: Iterable[tuple[str, str]], headline: str) -> dict[str, str]:
    """Map each distinct note to the text that shows it, given (specification, note) pairs.

    The text names the specification, unless the note also holds for the `headline` one or for the
    dataset as a whole, whose specification is empty.

    >>> label_notes([("slow", "A."), ("slow", "B."), ("corrected", "B.")], headline="corrected")
    {'A.': 'Under slow: A.', 'B.': 'B.'}
    """
    texts: dict[str, str] = {}
    for spec, note in notes:
        if spec in ("", headline):
            texts[note] = note
        else:
            texts.setdefault(note, f"Under {spec}: {note}")
    return texts


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn bad input into one message and exit status 2, with no traceback."""
    try:
        yield
    except InputError as error:
        LOG.error(error_text(str(error)))
        sys.exit(2)
