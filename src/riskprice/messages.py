"""Messages for people."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from riskprice.errors import InputError

PREFIX = "riskprice: "
LOG = logging.getLogger("riskprice")
_NOTES: ContextVar[list[str]] = ContextVar("notes")


class Routine(str):
    """A note on something that was dealt with and needs no decision. A run only reports it."""


class _Forward(logging.Handler):
    def __init__(self, tell: Callable[[int, str], None]) -> None:
        super().__init__()
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        self._tell(record.levelno, record.getMessage())


def marked(text: str) -> str:
    return "\n".join(PREFIX + line for line in text.splitlines())


def error_text(text: str) -> str:
    return "\n".join(f"error: {line}" for line in text.splitlines())


def log_with(handler: logging.Handler | None = None) -> None:
    """Send the package's messages, progress included, to this handler or else standard error."""
    LOG.handlers = [handler or _Forward(lambda _, text: print(marked(text), file=sys.stderr))]
    LOG.setLevel(logging.INFO)
    LOG.propagate = False


def use_utf8() -> None:
    """A pipe on Windows would otherwise use a code page, which has no δ or σ."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")


@contextmanager
def forwarded(tell: Callable[[int, str], None]) -> Iterator[None]:
    """Also pass each message's level and text to `tell`."""
    LOG.addHandler(handler := _Forward(tell))
    try:
        yield
    finally:
        LOG.removeHandler(handler)


@contextmanager
def collected() -> Iterator[list[str]]:
    """The notes given meanwhile, whatever is done with the log."""
    token = _NOTES.set(notes := list[str]())
    try:
        yield notes
    finally:
        _NOTES.reset(token)


def warn(*notes: str) -> None:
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
