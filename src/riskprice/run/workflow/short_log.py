"""Show a short log in place of Snakemake's own, under `snakemake --logger riskprice`."""

import logging
import shutil
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from riskprice.messages import LOG, PREFIX, log_with, marked

MOST_JOBS_LISTED = 25  # in a longer run without a terminal, each rule is named just once
BAR_WIDTH = 20  # characters


class Progress(LogHandlerBase):
    """Shows a bar or a line for each job, Snakemake's warnings, and riskprice's own messages."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._has_bar = sys.stderr.isatty()
        self._running: dict[int, str] = {}  # each job's label, by Snakemake's id for it
        self._rules_named: set[str] = set()
        self._jobs_started = 0
        self._jobs_done = 0
        self._jobs_in_all = 0
        self._is_muted = False
        log_with(self)

    def emit(self, record: logging.LogRecord) -> None:
        details: dict[str, Any] = vars(record)
        event = details.get("event")
        if record.name == LOG.name:
            self._show_message(record)
        elif event == LogEvent.RUN_INFO and "stats" in details:
            self._jobs_in_all = details["stats"]["total"]
        elif event == LogEvent.JOB_INFO:
            spec = details["wildcards"].get("spec")
            self._show_start(details["jobid"], details["rule_name"], spec)
        elif event == LogEvent.JOB_FINISHED:
            self._running.pop(details["job_id"], None)
            self._jobs_done += 1
            self._draw_bar()
        elif record.levelno >= logging.WARNING and not self._is_muted:
            self._print(self.format(record))
        elif record.getMessage().startswith("Nothing to be done"):
            self._print(f"{PREFIX}Nothing to be done: the results are up to date.")

    def mute(self) -> None:
        """Hide the bar and Snakemake's errors, once a job has failed and riskprice will say why."""
        self._is_muted = True
        self._draw_bar()

    def _show_message(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO and self._has_bar:
            self._draw_bar(record.getMessage())
        else:
            self._print(marked(record.getMessage()))

    def _show_start(self, job_id: int, rule: str, spec: str | None) -> None:
        label = f"{rule} ({spec})" if spec else rule
        self._running[job_id] = label
        self._jobs_started += 1
        is_listed = self._jobs_in_all <= MOST_JOBS_LISTED or rule not in self._rules_named
        if is_listed and not self._has_bar:
            self._print(f"{PREFIX}[{self._jobs_started}/{self._jobs_in_all}] {label}")
        self._rules_named.add(rule)
        self._draw_bar()

    def _print(self, text: str) -> None:
        """Print a line in the bar's place, and draw the bar again below it."""
        if self._has_bar:
            _overwrite_line("")
        print(text, file=sys.stderr, flush=True)
        self._draw_bar()

    def _draw_bar(self, detail: str = "") -> None:
        if not self._has_bar:
            return
        line = ""
        if self._running and not self._is_muted:
            filled = BAR_WIDTH * self._jobs_done // max(self._jobs_in_all, 1)
            bar = ("#" * filled).ljust(BAR_WIDTH, ".")
            line = f"[{bar}] {self._jobs_done}/{self._jobs_in_all} "
            line += detail or ", ".join(self._running.values())
        _overwrite_line(line)


def _overwrite_line(text: str) -> None:
    """Replace the terminal's last line, without the escape codes that older Windows prints raw."""
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)


def find_short_log() -> Progress | None:
    """Return the short log, or None if this run has Snakemake's own."""
    return next((handler for handler in LOG.handlers if isinstance(handler, Progress)), None)
