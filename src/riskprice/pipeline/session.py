"""One Snakemake run: what its rules call, from the first check to the closing words."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial, reduce
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from riskprice.catalogue import STAGES
from riskprice.catalogue.jobs import Job
from riskprice.catalogue.report import HEADLINE
from riskprice.errors import InputError
from riskprice.locations import PARENT
from riskprice.messages import error_text, log_with, plain_errors, use_utf8, warn
from riskprice.pipeline.console import Console
from riskprice.pipeline.folder import Folder
from riskprice.pipeline.plan import Plan
from riskprice.pipeline.workers import BAD_INPUT, DONE, Workers, attempt
from riskprice.settings.base import read_yaml
from riskprice.settings.config import default_config_file, load_config, merge
from riskprice.sources.thesis import Unavailable, thesis_panel

Wildcards = Any
WARM_WORKERS = 4  # started ahead of need; more follow if cores and jobs call for them


class Session:
    def __init__(self, workflow: Any) -> None:
        """Check the settings now, while an error can still be one plain message."""
        self._workflow, self._workers = workflow, Workers()
        self._jobs: dict[Folder, dict[Job, None]] = {}
        self._finished, self._status, self._reporting = 0, 0, False
        self._forced: set[str] = set()
        use_utf8()
        _end_with_parent()
        asked = workflow.output_settings
        full_log = asked.dryrun or asked.verbose or asked.printshellcmds
        self._console = Console(full_log or not workflow.is_main_process)
        log_with(self._console)
        for handler in logging.getLogger("snakemake.logging").handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._console.admits)
        logging.getLogger("snakemake.logging").addFilter(self._notice_idle)
        with plain_errors():
            # Snakemake's own reading lets a key be given twice, and fails on an empty file.
            files = [default_config_file(), *map(Path, workflow.overwrite_configfiles)]
            layers = [*map(read_yaml, files), dict(workflow.config_settings.config)]
            self.plan = Plan(load_config(reduce(merge, layers)))
        # Snakemake leaves the interpreter's path unquoted when it starts a job of its own.
        if " " in sys.executable and not sys.executable.startswith('"'):
            sys.executable = f'"{sys.executable}"'

    @cached_property
    def dataset(self) -> str:
        """The dataset of a run that names no files. Only the default may fall back."""
        if self.plan.config.dataset:
            return self.plan.config.dataset
        try:
            thesis_panel()
        except Unavailable as why:
            warn(f"Running on SIMULATED data, because {why} The next run will then use it.")
            return "simulated"
        return "thesis"

    def targets(self, *rules: str) -> Callable[[Wildcards], list[str]]:
        """An input function for the files of these rules, or else of all."""

        def files(_: Wildcards) -> list[str]:
            self._reporting |= not rules
            with self._plain_exit():
                return self.plan.targets(self.dataset, rules or STAGES)

        return files

    def inputs(self, rule: str) -> Callable[[Wildcards], list[str]]:
        """An input function that also has Snakemake redo a job which the record does not cover."""

        def files(wildcards: Wildcards) -> list[str]:
            with self._plain_exit():
                folder, job = self.plan.job(rule, wildcards)
                self._jobs.setdefault(folder, {})[job] = None
                dag = self._workflow.dag
                if stale := self._workflow.is_main_process and not folder.is_current(job):
                    self._forced.update(outputs := self.plan.paths(folder, job.outputs()))
                    dag.forcefiles.update(outputs)
                read = (path for paths in folder.inputs(job).values() for path in paths)
                paths = self.plan.paths(folder, read)
            # File times say nothing once a folder is copied. But `ancient` also keeps a rerun from
            # being passed down, so it cannot serve where one is called for.
            by_hand = dag.forcerules or len(dag.forcefiles) > len(self._forced)
            return paths if stale or by_hand else list(map(ancient, paths))

        return files

    def start(self) -> None:
        self._console.total = len(self._workflow.dag)
        with self._plain_exit():
            for folder in self._jobs:
                folder.claim()
                if folder.changed_meanwhile():
                    raise InputError(f"{folder.path} has just been changed by another run.")
                folder.note_new_source()
        if self._workflow.local_exec and self._workflow.use_threads:
            for _ in range(min(self._workflow.cores, self._console.total - 1, WARM_WORKERS)):
                self._workers.start()

    def run(self, rule: str, wildcards: Wildcards, log: list[str]) -> None:
        folder, job = self.plan.job(rule, wildcards)
        order = folder.order(job) | {"log": log[0]}
        here = not self._workflow.is_main_process  # a cluster's job has a process of its own
        ending, text = (attempt if here else self._workers.run)(order, partial(self._tell, job))
        if ending != DONE:
            self._status = max(self._status, 2 if ending == BAD_INPUT else 1)
            fault = f"{job.name} failed: {text.splitlines()[-1]}\nThe details are in {log[0]}."
            self._console.tell(logging.ERROR, error_text(text if ending == BAD_INPUT else fault))
            raise RuntimeError(f"{job.name} failed. {text}")
        self._finished += 1

    def succeed(self) -> None:
        self._workers.stop()
        with self._plain_exit():
            for folder, jobs in self._jobs.items():
                folder.clear_outdated()
                for job in sorted(jobs, key=lambda job: list(STAGES).index(job.stage.name)):
                    for note in folder.record.read(job.name)["notes"]:
                        self._tell(job, logging.WARNING, note)
        self._console.clear()
        if self._reporting and ((path := self.plan.folder(self.dataset).path) / HEADLINE).exists():
            headline = (path / HEADLINE).read_text(encoding="utf-8")
            print(f"\n{headline}\nReport: {path / 'report.html'}", flush=True)

    def fail(self) -> None:
        """A run that changed nothing leaves the earlier results as they were."""
        self._workers.stop()
        if self._finished or not self._workflow.local_exec:
            for folder in self._jobs:
                folder.clear_outdated()
        self._console.clear()
        if self._status:
            sys.exit(self._status)

    def _tell(self, job: Job, level: int, text: str) -> None:
        """A note is of the headline specification unless it says otherwise."""
        if level != logging.WARNING or job.spec in ("", job.setup.headline):
            self._console.tell(level, text)
        elif job.spec in job.setup.dataset.specs:
            self._console.tell(level, f"Under {job.spec}: {text}")

    def _notice_idle(self, record: logging.LogRecord) -> bool:
        # Snakemake calls no hook when all is up to date, so its message has to serve as one.
        if str(record.msg).startswith("Nothing to be done") and not self._workflow.dryrun:
            self._console.tell(logging.WARNING, "Nothing to be done: the results are up to date.")
            self.succeed()
        return True

    @contextmanager
    def _plain_exit(self) -> Iterator[None]:
        with plain_errors():
            try:
                yield
            except OSError as error:
                raise InputError(f"{error.filename}: {error.strerror}.") from None


def _end_with_parent() -> None:
    """Killing `riskprice run` must not leave its Snakemake running, with the lock."""
    parent = os.environ.pop(PARENT, None)

    def watch() -> None:
        while str(os.getppid()) == parent:
            time.sleep(0.2)
        os._exit(1)

    if parent and os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
