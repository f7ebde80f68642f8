"""Keep Snakemake's log from ending in a traceback over something that the user can put right."""

import logging
import sys
import threading
from collections.abc import Callable

from snakemake.exceptions import ProtectedOutputException
from snakemake.logging import logger


def write_log_file_in_utf8() -> None:
    """Let the file under .snakemake/log/ take any name. Windows would give it a code page."""
    for handler in logger.handlers:
        if isinstance(handler, logging.FileHandler) and handler.stream:
            handler.stream.reconfigure(encoding="utf-8", errors="replace")


def on_refused_output(explain: Callable[[Exception], None]) -> None:
    """Call `explain` just before Snakemake reports that it may not remove a job's old output.

    Snakemake calls no handler for that error, so it is caught on its way into the log. `explain`
    may end the run with a message of its own.
    """

    def intercept(record: logging.LogRecord) -> bool:
        error = sys.exception()
        is_fatal = record.levelno >= logging.ERROR and _is_main_thread()
        if is_fatal and isinstance(error, PermissionError | ProtectedOutputException):
            explain(error)
        return True

    logger.addFilter(intercept)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
