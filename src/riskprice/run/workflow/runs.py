"""One run of Snakemake: the jobs that it asks for, its start, and its closing words."""

import atexit
import glob
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from riskprice.errors import InputError
from riskprice.locations import PARENT
from riskprice.messages import LOG, error_text, warn
from riskprice.run.workflow import closing_messages
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.lock import hold
from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.receipts import RECORD, job_name
from riskprice.run.workflow.short_log import short_log
from riskprice.run.workflow.workers import BAD_INPUT, DONE, Workers

WARM_WORKERS = 4  # started ahead of need; more follow if cores and jobs call for them


class StageFailed(Exception):
    """Ends a rule. The cause is told again, plainly, when the run ends."""


class Run:
    def __init__(self) -> None:
        self.jobs: dict[Folder, list[str]] = {}  # asked for, by each folder as it was found
        self.notes: list[str] = []
        self._workers = Workers()
        self._errors: list[str] = []
        self._status = 0
        self._started = self._worked = False
        _end_with_parent()
        # Snakemake calls no handler if all is up to date, and prints more after one that it calls.
        atexit.register(self._close)

    def ask_for(self, folder: Folder, job: str) -> None:
        if job not in self.jobs.setdefault(folder, []):
            self.jobs[folder].append(job)

    def expect_work(self) -> None:
        """Let one worker load its libraries while Snakemake plans the run."""
        self._workers.have_waiting(1)

    def start(self, cores: int) -> None:
        for folder in self.jobs:
            _claim(folder)
        self._started = True
        needed = [job for f, jobs in self.jobs.items() for job in jobs if f.why_needed(job)]
        self._workers.have_waiting(min(cores, len(needed), WARM_WORKERS))

    def do(self, write_order: Callable[[], Order]) -> None:
        """Do a job. Writing its order reads the data files, so that may fail too."""
        self._worked = True
        try:
            order = write_order()
        except (InputError, OSError) as error:
            self._stop_job(str(error), status=2)
        ending, text = self._workers.run(order, _pass_on_progress)
        if ending == BAD_INPUT:
            self._stop_job(text, status=2)
        if ending != DONE:
            cause = f"{job_name(*order.job)} failed: {text.splitlines()[-1]}"
            self._stop_job(f"{cause}\nThe details are in {order.log}.", status=1)

    def _stop_job(self, error: str, status: int) -> NoReturn:
        self._errors.append(error)
        self._status = max(self._status, status)
        if log := short_log():
            log.mute()
        raise StageFailed(error)

    def succeed(self) -> None:
        """Snakemake's scheduler leaves timers behind, for which Python would wait a second."""
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()

    def fail(self) -> None:
        """Bad input ends a run with status 2, where Snakemake would give 1."""
        if self._status:
            sys.exit(self._status)

    def cancel(self) -> None:
        """The run was refused, and that message is its last."""
        atexit.unregister(self._close)

    def _close(self) -> None:
        self._workers.stop()
        if self._worked and not self._started:
            return  # a process of one job, as on a cluster
        warn(*dict.fromkeys(self.notes))
        for before, jobs in self.jobs.items():
            after = before.afresh()
            if not any(map(after.why_needed, jobs)):
                closing_messages.tell_notes(after, jobs)
                closing_messages.tell_of_changes(before, after)
                closing_messages.print_headline(after, jobs, has_run=self._started)
            elif self._started:  # it failed, or was --touch, which makes nothing
                closing_messages.tell_of_changes(before, after)
            else:
                closing_messages.tell_reasons(after, jobs)
        for error in dict.fromkeys(self._errors):  # jobs may all meet the same bad input
            LOG.error(error_text(error))


def _claim(folder: Folder) -> None:
    """Lock the folder, and clear away what a killed run was writing."""
    hold(folder.path)
    if folder.afresh().receipts != folder.receipts:
        raise InputError(f"{folder.path} has just been changed by another run. Start again.")
    unfinished = [receipt for receipt in folder.receipts.values() if receipt.recipe is None]
    patterns = [f"{RECORD}/.*.partial"]
    for file in (Path(file) for receipt in unfinished for file in receipt.outputs):
        patterns.append(glob.escape(f"{file.parent}/.{file.name}") + ".[0-9]*.partial")
    for pattern in patterns:
        for scratch in folder.path.glob(pattern):
            scratch.unlink()


def _pass_on_progress(level: int, text: str) -> None:
    """Notes wait for the end of the run, where they are not lost in Snakemake's log."""
    if level == logging.INFO:
        LOG.info(text)


def _end_with_parent() -> None:
    """Killing `riskprice run` must not leave its Snakemake running, with the lock."""
    parent = os.environ.pop(PARENT, None)

    def watch() -> None:
        while str(os.getppid()) == parent:
            time.sleep(0.2)
        os._exit(1)

    if parent and os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
