"""Keep a few processes that do one job after another, since starting Python costs more than most.

`worker_process` is the program that each runs. `concurrent.futures` would import Snakemake again in
each worker, and would leave them running after a `kill -9`.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from queue import Empty, Queue

from riskprice.run.workflow.orders import INTERRUPTED_STATUS, Ending, MessageHandler, Order, Outcome

Worker = subprocess.Popen[bytes]

# A worker keeps the memory that it once needed, so one that holds more after a job is stopped.
MEMORY_LIMIT = 500e6  # bytes
# Snakemake gives each job one core, so the numerical libraries should not start more threads.
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# How Ctrl-C ends a worker. One that is still starting gets the status of Unix or of Windows.
INTERRUPTED_STATUSES = (INTERRUPTED_STATUS, -signal.SIGINT, 0xC000013A)


class Workers:
    """A pool that grows when all its workers are busy. Snakemake's threads share it."""

    def __init__(self) -> None:
        self._waiting: Queue[Worker] = Queue()

    def start_ahead(self, count: int) -> None:
        """Start workers until `count` are waiting. They load their libraries meanwhile."""
        for _ in range(count - self._waiting.qsize()):
            self._waiting.put(_start_worker())

    def run(self, order: Order, on_message: MessageHandler) -> Outcome:
        """Have a worker do a job, pass on its messages as they come, and wait for its end."""
        try:
            worker = self._waiting.get_nowait()
        except Empty:
            worker = _start_worker()
        assert worker.stdin and worker.stdout
        with suppress(OSError):  # a worker that has died is found out below
            worker.stdin.write(json.dumps(asdict(order)).encode() + b"\n")
            worker.stdin.flush()

        for reply in map(json.loads, worker.stdout):
            if "ending" in reply:
                self._keep_or_stop(worker, reply["memory"])
                return Outcome(Ending(reply["ending"]), reply["error"])
            on_message(reply["level"], reply["text"])
        return _explain_death(worker)

    def stop(self) -> None:
        while not self._waiting.empty():
            _stop_worker(self._waiting.get())

    def _keep_or_stop(self, worker: Worker, memory: int) -> None:
        if memory < MEMORY_LIMIT:
            self._waiting.put(worker)
        else:
            _stop_worker(worker)


def _start_worker() -> Worker:
    command = [sys.executable, "-P", "-m", "riskprice.run.workflow.worker_process"]
    environment = dict.fromkeys(THREAD_VARIABLES, "1") | dict(os.environ)
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _stop_worker(worker: Worker) -> None:
    """Close the worker's input, which ends it, and wait for that."""
    worker.communicate()


def _explain_death(worker: Worker) -> Outcome:
    status = worker.wait()
    if status in INTERRUPTED_STATUSES:
        return Outcome(Ending.BAD_INPUT, "interrupted. The same command resumes the run.")
    return Outcome(Ending.FAULT, f"Its process ended with status {status}, perhaps out of memory.")
