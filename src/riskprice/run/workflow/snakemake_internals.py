"""Hold every use of what Snakemake does not document.

Any of it may change with Snakemake's next major version, which pyproject.toml therefore excludes.
To raise that bound, check this module, and run the tests in tests/workflow/.
"""

import logging
import sys
import threading
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.exceptions import ProtectedOutputException, WorkflowError
from snakemake.io import IOFile
from snakemake.logging import logger

Action = Callable[[], None]
Handler = Callable[[Any], None]  # such as `onstart`; it takes Snakemake's log


class Workflow:
    """Wraps the Snakefile's global `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def config_files(self) -> list[str | Path]:
        return list(self._workflow.configfiles)

    @property
    def cores(self) -> int:
        try:
            return self._workflow.cores
        except WorkflowError:  # a run on a cluster need not give any
            return 0

    @property
    def is_main_process(self) -> bool:
        """Tell the process that leads a run from one that does a job for it, as on a cluster."""
        return self._workflow.is_main_process

    def has_rule_for(self, file: Path) -> bool:
        return any(rule.is_producer(file.as_posix()) for rule in self._workflow.rules)

    def list_files_to_write(self) -> list[Path]:
        """List the outputs and logs of the jobs that Snakemake has yet to run, forced ones too."""
        jobs = self._workflow.dag.needrun_jobs()
        return [Path(file) for job in jobs for file in (*job.output, *job.log)]

    def forget_how_made(self, files: Iterable[Path]) -> None:
        """Do what --cleanup-metadata does, so that other params or inputs rerun no job."""
        for file in files:
            self._workflow.persistence.cleanup_metadata(IOFile(file.as_posix()))

    def spare_import_of_pandas(self) -> None:
        """Keep Snakemake from importing pandas only to learn that no param is a DataFrame.

        All jobs would wait half a second for that. A param can only be one once pandas is loaded.
        """
        records = self._workflow.persistence
        if not hasattr(records, "_serialize_param_pandas"):
            return
        with_pandas = records._serialize_param_pandas
        without_pandas = records._serialize_param_builtin

        def serialize(value: Any) -> Any:
            return with_pandas(value) if "pandas" in sys.modules else without_pandas(value)

        records._serialize_param_pandas = serialize

    def around_planning(self, before: Action, after: Action) -> None:
        """Act before and after Snakemake works out the jobs. It has read all Snakefiles by then."""
        plan = self._workflow._build_dag

        def plan_between_actions() -> None:
            before()
            plan()
            after()

        self._workflow._build_dag = plan_between_actions

    def add_handlers(self, on_start: Action, on_success: Action, on_error: Action) -> None:
        """Add handlers beside the user's, once all Snakefiles have been read.

        Snakemake keeps only one `onstart:`, and none of a module's, so a Snakefile cannot do this.
        """
        workflow = self._workflow
        if workflow.execution_settings is None:  # it only reports, as with --summary
            return
        if workflow.execution_settings.no_hooks:  # which is meant for the user's handlers
            workflow.execution_settings.no_hooks = False
            workflow._onstart = workflow._onsuccess = workflow._onerror = _in_turn()
        workflow._onstart = _in_turn(lambda _: on_start(), workflow._onstart)
        workflow._onsuccess = _in_turn(workflow._onsuccess, lambda _: on_success())
        workflow._onerror = _in_turn(workflow._onerror, lambda _: on_error())


def _in_turn(*handlers: Handler) -> Handler:
    def call_each(log: Any) -> None:
        for handler in handlers:
            handler(log)

    return call_each


def cancel_timers() -> None:
    """Cancel the timers of Snakemake's scheduler, for which Python would wait a second."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            module = getattr(thread.function, "__module__", None) or ""
            if module.startswith("snakemake.scheduling"):
                thread.cancel()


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


@cache  # once is enough
def quote_path_of_python() -> None:
    """Have Snakemake quote a path with a space where it starts Python for a job or a script."""
    if " " not in sys.executable:
        return
    from snakemake.executors.local import Executor
    from snakemake.script import PythonScript
    from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor

    for executor in (Executor, RemoteExecutor):
        _quote_in_jobs(executor)
    _quote_in_scripts(PythonScript)


def _quote_in_jobs(executor: Any) -> None:
    name_python = executor.get_python_executable

    def name_in_quotes(self: Any) -> str:
        python = name_python(self)
        return f'"{python}"' if python == sys.executable else python

    executor.get_python_executable = name_in_quotes


def _quote_in_scripts(script: Any) -> None:
    execute = script._execute_cmd

    def execute_in_quotes(self: Any, command: str, **fields: Any) -> Any:
        return execute(self, command.replace("{py_exec} ", '"{py_exec}" '), **fields)

    script._execute_cmd = execute_in_quotes
