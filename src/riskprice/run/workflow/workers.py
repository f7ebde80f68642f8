"""Processes that do one job after another, since starting Python costs more than most jobs.

A worker reads orders and writes messages as lines of JSON. `concurrent.futures` would import
Snakemake again in each worker, and would leave them running after a `kill -9`.
"""

import errno
import gc
import json
import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from queue import Empty, Queue

import psutil

from riskprice.errors import InputError
from riskprice.messages import forwarded
from riskprice.run.workflow.lock import LOCK
from riskprice.run.workflow.orders import Order
from riskprice.storage import write

Tell = Callable[[int, str], None]  # a message's level and text
DONE, BAD_INPUT, FAULT = 0, 1, 2  # how a job ends; no message has such a level
LARGE = 500e6  # bytes; a worker keeps the memory that it once needed, so one past this is replaced
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A new worker imports these, unless a job is waiting.
PRELOADED = ("riskprice.run.workflow.jobs", "riskprice.exhibits.drawing.rendering")
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Workers:
    def __init__(self) -> None:
        self._idle: Queue[subprocess.Popen[bytes]] = Queue()

    def have_waiting(self, count: int) -> None:
        """Start workers ahead of need. They load their libraries meanwhile."""
        for _ in range(count - self._idle.qsize()):
            self._start()

    def _start(self) -> None:
        command = [sys.executable.strip('"'), "-P", "-m", __name__]
        environment = dict.fromkeys(THREADS, "1") | dict(os.environ)
        pipe = subprocess.PIPE
        self._idle.put(subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment))

    def run(self, order: Order, tell: Tell) -> tuple[int, str]:
        while True:
            try:
                worker = self._idle.get_nowait()
                break
            except Empty:
                self._start()
        assert worker.stdin and worker.stdout
        with suppress(OSError):
            worker.stdin.write(json.dumps(asdict(order)).encode() + b"\n")
            worker.stdin.flush()
        for level, text in map(json.loads, worker.stdout):
            if level <= FAULT:
                if psutil.Process(worker.pid).memory_info().rss < LARGE:
                    self._idle.put(worker)
                else:
                    worker.communicate()
                return level, text
            tell(level, text)
        if worker.wait() == -signal.SIGINT:
            return BAD_INPUT, "interrupted. The same command resumes the run."
        return FAULT, f"Its process ended with status {worker.returncode}, perhaps out of memory."

    def stop(self) -> None:
        while not self._idle.empty():
            self._idle.get().communicate()


def attempt(order: Order, tell: Tell) -> tuple[int, str]:
    """Do a job in this process, and say how it ended."""
    import traceback

    from riskprice.run.workflow.jobs import do_job

    def log_and_tell(level: int, text: str) -> None:
        _add_to_log(order.log, text)
        tell(level, text)

    try:
        _mark(Path(order.folder))
        write(order.log, "")
        with forwarded(log_and_tell):
            do_job(order)
    except InputError as error:
        ending = BAD_INPUT, str(error)
    except Exception as error:
        ending = FAULT, traceback.format_exc()
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            ending = BAD_INPUT, f"{error.filename or order.folder}: {error.strerror}."
    else:
        return DONE, ""
    _add_to_log(order.log, ending[1])
    return ending


def _mark(folder: Path) -> None:
    """A module's run takes no lock, but the folder must still be known for one of results."""
    (folder / LOCK).parent.mkdir(parents=True, exist_ok=True)
    (folder / LOCK).open("ab").close()


def _add_to_log(log: str, text: str) -> None:
    # On a full disk the message must still reach the user.
    with suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
        print(text, file=file)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a stray print cannot garble them
    orders: Queue[bytes] = Queue()

    def listen() -> None:
        for line in sys.stdin.buffer:
            orders.put(line)
        os._exit(0)  # the run is over, or was killed

    def tell(level: int, text: str) -> None:
        print(json.dumps([level, text]), file=replies, flush=True)

    threading.Thread(target=listen, daemon=True).start()
    logging.getLogger("riskprice").setLevel(logging.INFO)
    # Importing and drawing make many small objects, and looking for cycles takes a tenth of it.
    gc.set_threshold(100_000, 10, 10)
    for module in PRELOADED:
        if orders.empty():
            import_module(module)
    gc.freeze()
    while True:
        tell(*attempt(Order(**json.loads(orders.get())), tell))


if __name__ == "__main__":
    _serve()
