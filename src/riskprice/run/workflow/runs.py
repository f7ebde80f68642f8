"""Follow one run of Snakemake from its plan to its end: locks, workers, errors and last words."""

import atexit
import gc
import glob
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import NoReturn

import psutil

from riskprice.errors import InputError
from riskprice.locations import PARENT
from riskprice.messages import LOG, error_text, warn
from riskprice.run.workflow import closing_messages
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.lock import lock_until_exit
from riskprice.run.workflow.orders import Ending, Order
from riskprice.run.workflow.receipts import RECEIPTS_FOLDER, job_name
from riskprice.run.workflow.rerun_reasons import why_must_run
from riskprice.run.workflow.safekeeping import Safekeeping
from riskprice.run.workflow.short_log import find_short_log
from riskprice.run.workflow.verification import Mismatch
from riskprice.run.workflow.workers import Workers
from riskprice.storage import write

WORKERS_STARTED_AHEAD = 4  # at most; more follow if cores and jobs call for them
FAULT_STATUS = 1
BAD_INPUT_STATUS = 2


class StageFailed(Exception):
    """Ends a rule. The cause is printed again, plainly, when the run ends."""


class Run:
    """Snakemake plans its jobs, then starts and does them. A dry run ends after the plan."""

    def __init__(self, is_main_process: bool) -> None:
        self.notes: list[str] = []  # of the run itself; those of jobs are in their receipts
        self._jobs: dict[Folder, list[str]] = {}  # in the plan, by their folder as it was found
        self._safekeeping: dict[Folder, Safekeeping] = {}
        self._workers = Workers()
        self._working_folder = Path.cwd()
        self._is_main_process = is_main_process
        self._verdict = ""  # of the target `verify`
        self._errors: list[str] = []
        self._exit_status = 0
        self._is_planned = False
        self._has_started = False
        _exit_with_parent()
        gc.freeze()  # or Python ends by searching Snakemake's modules for garbage, which is slow
        # Snakemake calls no handler if all is up to date, and prints more after one that it calls.
        atexit.register(self._close)

    def begin_plan(self) -> None:
        if Path.cwd() != self._working_folder:  # the user's Snakefile has since set `workdir:`
            self._working_folder = Path.cwd()
            self._workers.stop()

    def add_to_plan(self, folder: Folder, job: str, outputs: list[str]) -> None:
        """Note a job that the targets rest on, whether or not it must run."""
        is_new_folder = folder not in self._jobs
        if is_new_folder:
            self._jobs[folder] = []
            self._safekeeping[folder] = Safekeeping(folder)
        if job in self._jobs[folder]:
            return
        self._jobs[folder].append(job)
        self._safekeeping[folder].add_job(job, outputs)
        # A checkpoint among the user's rules adds jobs to a run that is under way.
        if self._is_planned:
            self._safekeeping[folder].check_plan()
        if self._has_started and is_new_folder:
            self._take_over(folder, may_change=True)

    def finish_plan(self) -> None:
        for safekeeping in self._safekeeping.values():
            safekeeping.check_plan()
        self._is_planned = True

    def expect_work(self) -> None:
        """Let one worker load its libraries while Snakemake plans the run."""
        self._workers.start_ahead(1)

    def start(self, cores: int, files: list[Path]) -> None:
        """Take over the results folders, and start workers. `files` are those to be written."""
        for folder in self._jobs:
            self._take_over(folder, may_change=any(folder.path in file.parents for file in files))
        self._has_started = True
        pending = [
            job for folder, jobs in self._jobs.items() for job in jobs if why_must_run(folder, job)
        ]
        self._workers.start_ahead(min(cores, len(pending), WORKERS_STARTED_AHEAD))

    def do_job(self, make_order: Callable[[], Order]) -> None:
        """Have a worker do a job. Making its order reads the data files, so that may fail too."""
        try:
            order = make_order()
        except (InputError, OSError) as error:
            self._fail_job(str(error), BAD_INPUT_STATUS)
        outcome = self._workers.run(order, _pass_on_progress)
        if outcome.ending == Ending.BAD_INPUT:
            self._fail_job(outcome.error, BAD_INPUT_STATUS)
        if outcome.ending == Ending.FAULT:
            cause = f"{job_name(*order.job)} failed: {outcome.error.splitlines()[-1]}"
            self._fail_job(f"{cause}\nThe details are in {order.log}.", FAULT_STATUS)

    def tidy(self, clear_away: Callable[[], list[str]]) -> None:
        """Do the last job, which needs no worker, and keep its notes."""
        try:
            self.notes += clear_away()
        except (InputError, OSError) as error:
            self._fail_job(str(error), BAD_INPUT_STATUS)

    def verify(self, compare: Callable[[], str], log: Path) -> None:
        """Compare the results with the expected ones, and keep the verdict for the last line."""
        try:
            self._verdict = compare()
        except Mismatch as mismatch:
            write(log, f"{mismatch}\n")
            self._fail_job(str(mismatch), FAULT_STATUS)
        except (InputError, OSError) as error:
            self._fail_job(str(error), BAD_INPUT_STATUS)
        write(log, f"{self._verdict}\n")

    def fail(self) -> None:
        """Exit with status 2 after bad input, where Snakemake would give 1."""
        if self._exit_status:
            sys.exit(self._exit_status)

    def cancel(self) -> None:
        """Drop the closing messages, so that the reason for refusing a run is its last word."""
        atexit.unregister(self._close)

    def _take_over(self, folder: Folder, may_change: bool) -> None:
        lock_until_exit(folder.path)
        _refuse_if_changed(folder)
        _remove_half_written_files(folder)
        if may_change:
            self._safekeeping[folder].start()

    def _fail_job(self, error: str, exit_status: int) -> NoReturn:
        self._errors.append(error)
        self._exit_status = max(self._exit_status, exit_status)
        if short_log := find_short_log():
            short_log.mute()
        raise StageFailed(error)

    def _close(self) -> None:
        self._workers.stop()
        if not self._jobs and not self.notes:
            return
        if not self._is_main_process:  # it did one job for another, as on a cluster
            warn(*self.notes, self._verdict)
            return
        # Under --directory, Snakemake has by now gone back to where it was started.
        with chdir(self._working_folder):
            for safekeeping in self._safekeeping.values():
                self.notes += filter(None, safekeeping.list_notes())
            warn(*dict.fromkeys(self.notes))
            for folder, jobs in self._jobs.items():
                self._print_closing_messages(folder, jobs)
        if self._verdict:
            print(self._verdict, flush=True)
        for error in dict.fromkeys(self._errors):  # jobs may all meet the same bad input
            LOG.error(error_text(error))

    def _print_closing_messages(self, before: Folder, jobs: list[str]) -> None:
        after = before.read_again()
        is_complete = not any(why_must_run(after, job) for job in jobs)
        if is_complete:
            closing_messages.print_notes(before, after, jobs, said=[*self.notes, self._verdict])
            closing_messages.print_changes(before, after)
            closing_messages.print_headline(after, jobs, has_run=self._has_started)
        elif self._has_started:  # it failed, or was --touch, which makes nothing
            closing_messages.print_changes(before, after)
        else:
            closing_messages.print_rerun_reasons(after, jobs)


def _refuse_if_changed(folder: Folder) -> None:
    """Refuse a plan that another run has overtaken, between the planning and the lock."""
    if folder.read_again().receipts != folder.receipts:
        raise InputError(f"{folder.path} has just been changed by another run. Start again.")


def _remove_half_written_files(folder: Folder) -> None:
    """Remove the scratch files of a killed run, such as .market.csv.4711.partial."""
    patterns = [f"{RECEIPTS_FOLDER}/.*.partial"]
    for receipt in folder.receipts.values():
        if receipt.recipe is None:  # the job did not finish
            for file in map(Path, receipt.outputs):
                patterns.append(glob.escape(f"{file.parent}/.{file.name}") + ".[0-9]*.partial")
    for pattern in patterns:
        for scratch in folder.path.glob(pattern):
            scratch.unlink()


def _pass_on_progress(level: int, text: str) -> None:
    """Show a job's progress. Its notes wait for the end, so as not to be buried in the log."""
    if level == logging.INFO:
        LOG.info(text)


def _exit_with_parent() -> None:
    """End this process if the `riskprice run` that started it is killed, and so free the lock."""
    parent_id = os.environ.pop(PARENT, None)

    def watch(process_id: int) -> None:
        _wait_for_parent(process_id)
        os._exit(1)

    if parent_id:
        threading.Thread(target=watch, args=[int(parent_id)], daemon=True).start()


def _wait_for_parent(process_id: int) -> None:
    if sys.platform == "win32":  # where a process keeps the id of a parent that has ended
        with suppress(psutil.NoSuchProcess):
            psutil.Process(process_id).wait()
    else:
        while os.getppid() == process_id:
            time.sleep(0.2)
