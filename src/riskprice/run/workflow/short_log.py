"""A short log in place of Snakemake's own: `snakemake --logger riskprice`."""

import logging
import shutil
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from riskprice.messages import LOG, PREFIX, log_with, marked

STEPS_SHOWN = 25  # jobs; in a longer run without a terminal, each rule is named just once
BAR_WIDTH = 20  # characters


class Progress(LogHandlerBase):
    """Shows a bar or a line for each step, Snakemake's warnings, and riskprice's own messages."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._has_bar = sys.stderr.isatty()
        self._running: dict[int, str] = {}
        self._named: set[str] = set()
        self._started = self._done = self._total = 0
        self.is_muted = False  # once a stage has failed, since riskprice tells of that itself
        log_with(self)

    def emit(self, record: logging.LogRecord) -> None:
        about: dict[str, Any] = vars(record)
        event = about.get("event")
        if record.name == LOG.name:
            self._tell(record)
        elif event == LogEvent.RUN_INFO and "stats" in about:
            self._total = about["stats"]["total"]
        elif event == LogEvent.JOB_INFO:
            self._start(about["jobid"], about["rule_name"], about["wildcards"].get("spec"))
        elif event == LogEvent.JOB_FINISHED:
            self._running.pop(about["job_id"], None)
            self._done += 1
            self._draw()
        elif record.levelno >= logging.WARNING and not self.is_muted:
            self._print(self.format(record))
        elif record.getMessage().startswith("Nothing to be done"):
            self._print(f"{PREFIX}Nothing to be done: the results are up to date.")

    def mute(self) -> None:
        self.is_muted = True
        self._draw()

    def _tell(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO and self._has_bar:
            self._draw(record.getMessage())
        else:
            self._print(marked(record.getMessage()))

    def _start(self, number: int, rule: str, spec: str | None) -> None:
        self._started += 1
        self._running[number] = step = f"{rule} ({spec})" if spec else rule
        if not self._has_bar and (self._total <= STEPS_SHOWN or rule not in self._named):
            self._print(f"{PREFIX}[{self._started}/{self._total}] {step}")
        self._named.add(rule)
        self._draw()

    def _print(self, text: str) -> None:
        print(f"\r\x1b[K{text}" if self._has_bar else text, file=sys.stderr, flush=True)
        self._draw()

    def _draw(self, detail: str = "") -> None:
        if not self._has_bar:
            return
        line = ""
        if self._running and not self.is_muted:
            bar = "#" * (BAR_WIDTH * self._done // max(self._total, 1))
            line = f"[{bar:.<{BAR_WIDTH}}] {self._done}/{self._total} "
            line += detail or ", ".join(self._running.values())
        width = shutil.get_terminal_size().columns - 1
        print(f"\r{line[:width]}\x1b[K", end="", file=sys.stderr, flush=True)


def short_log() -> Progress | None:
    """The short log, if this run has it."""
    return next((handler for handler in LOG.handlers if isinstance(handler, Progress)), None)
