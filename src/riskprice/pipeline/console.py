"""What a run prints: notes, progress and errors, in place of Snakemake's log."""

import logging
import shutil
import sys
import threading
from typing import Any

from riskprice.messages import PREFIX, marked

NOTES_SHOWN = 4800  # bytes; the report has them all
STEPS_SHOWN = 25  # lines of progress, where there is no terminal


class Console(logging.Handler):
    """Handles riskprice's messages, and filters those of Snakemake's own handler."""

    def __init__(self, full_log: bool) -> None:
        super().__init__()
        self.full_log, self.refused = full_log, False
        self._bar = sys.stderr.isatty() and not full_log
        self._said: set[str] = set()
        self._room, self._guard = NOTES_SHOWN, threading.RLock()
        self._running: dict[int, str] = {}
        self._started = self._done = self.total = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(record.levelno, record.getMessage())

    def tell(self, level: int, text: str) -> None:
        with self._guard:
            if level == logging.INFO and self._bar:
                return self._draw(text)
            # Jobs that run side by side may all meet the same bad input.
            if text in self._said or (self.refused and not self.full_log):
                return None
            self._said.add(text)
            self.refused |= level >= logging.ERROR
            if level < logging.ERROR and not self.full_log:
                before, self._room = self._room, self._room - len(marked(text).encode())
                if before < 0:
                    return None
                if self._room < 0:
                    text = "There are more notes in the report, and in the folder logs/."
            return self._print(marked(text))

    def admits(self, record: logging.LogRecord) -> bool:
        """Follow the progress in one of Snakemake's messages, and say whether to show it."""
        if self.full_log:
            return True
        about: dict[str, Any] = vars(record)
        with self._guard:
            if about.get("event") == "job_info":
                self._start(about["jobid"], about["rule_name"], dict(about["wildcards"]))
            elif about.get("event") == "job_finished":
                self._running.pop(about["job_id"], None)
                self._done += 1
                self._draw()
            shown = record.levelno >= logging.WARNING and not self.refused
            if shown:
                self.clear()
            return shown

    def clear(self) -> None:
        if self._bar:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _start(self, number: int, rule: str, wildcards: dict[str, str]) -> None:
        self._started += 1
        if not wildcards:
            return  # a target, with no work of its own
        spec = wildcards.get("spec")
        self._running[number] = stage = f"{rule} ({spec})" if spec else rule
        # Past two dozen jobs, each stage is named just once.
        if not self._bar and (self.total <= STEPS_SHOWN or rule not in self._said):
            self._said.add(rule)
            self._print(f"{PREFIX}[{self._started}/{self.total}] {stage}")
        self._draw()

    def _print(self, text: str) -> None:
        self.clear()
        print(text, file=sys.stderr, flush=True)
        self._draw()

    def _draw(self, detail: str = "") -> None:
        if self._bar and self._running and not self.refused:
            bar = "#" * (20 * self._done // max(self.total, 1))
            line = f"[{bar:.<20}] {self._done}/{self.total} "
            line += detail or ", ".join(self._running.values())
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line[:width]}\x1b[K", end="", file=sys.stderr, flush=True)
