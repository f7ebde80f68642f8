"""The program of a worker: do the jobs that arrive on standard input, until that is closed.

Each order is a line of JSON. The worker answers on standard output with a line for each message,
and one for the outcome, which also says how many bytes of memory the worker now holds::

    {"level": 30, "text": "3 rows were dropped."}
    {"ending": "done", "error": "", "memory": 180000000}
"""

import errno
import gc
import json
import logging
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import Queue
from typing import BinaryIO, TextIO

import psutil

from riskprice.errors import InputError
from riskprice.messages import LOG, forwarded
from riskprice.run.workflow.orders import INTERRUPTED_STATUS, Ending, MessageHandler, Order, Outcome
from riskprice.storage import write

DISK_FULL_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A new worker imports these, unless a job is waiting.
PRELOADED_MODULES = ("riskprice.run.workflow.jobs", "riskprice.exhibits.drawing.rendering")


def serve() -> None:
    # Ctrl-C ends a worker without a traceback, and with the same status on every system.
    signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED_STATUS))
    incoming, replies = _take_over_input(), _take_over_output()
    LOG.setLevel(logging.INFO)

    def reply(**content: object) -> None:
        print(json.dumps(content), file=replies, flush=True)

    orders: Queue[bytes] = Queue()
    threading.Thread(target=_receive_orders, args=[incoming, orders], daemon=True).start()
    _warm_up(orders)
    while True:
        order = Order(**json.loads(orders.get()))
        outcome = attempt_job(order, lambda level, text: reply(level=level, text=text))
        # The run cannot measure this: on Windows, the process that it started may be a launcher.
        memory = psutil.Process().memory_info().rss
        reply(ending=outcome.ending, error=outcome.error, memory=memory)


def _take_over_input() -> BinaryIO:
    """Keep standard input for the orders, and leave the null device in its place.

    On Windows, loading NumPy touches standard input, and hangs while a thread waits to read it.
    """
    incoming = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return incoming


def _take_over_output() -> TextIO:
    """Keep standard output for the replies, and send any stray print to standard error."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return replies


def _receive_orders(incoming: BinaryIO, orders: Queue[bytes]) -> None:
    """Queue the orders, and end the process, even within a job, once the run is over or killed."""
    for line in incoming:
        orders.put(line)
    os._exit(0)


def _warm_up(orders: Queue[bytes]) -> None:
    # Importing and drawing make many small objects, and looking for cycles takes a tenth of it.
    gc.set_threshold(100_000, 10, 10)
    for module in PRELOADED_MODULES:
        if orders.empty():
            import_module(module)
    gc.freeze()


def attempt_job(order: Order, on_message: MessageHandler) -> Outcome:
    """Do a job in this process, log its messages and any error, and say how it ended."""
    from riskprice.run.workflow.jobs import do_job  # it loads pandas, which `_warm_up` may put off

    def log_and_pass_on(level: int, text: str) -> None:
        _add_to_log(order.log, text)
        on_message(level, text)

    try:
        write(order.log, "")
        with forwarded(log_and_pass_on):
            do_job(order)
    except Exception as error:
        outcome = _explain_error(error, order)
        _add_to_log(order.log, outcome.error)
        return outcome
    return Outcome(Ending.DONE)


def _explain_error(error: Exception, order: Order) -> Outcome:
    if isinstance(error, InputError):
        return Outcome(Ending.BAD_INPUT, str(error))
    if isinstance(error, OSError) and error.errno in DISK_FULL_ERRORS:
        return Outcome(Ending.BAD_INPUT, f"{error.filename or order.folder}: {error.strerror}.")
    return Outcome(Ending.FAULT, "".join(traceback.format_exception(error)))


def _add_to_log(log: str, text: str) -> None:
    # On a full disk the message must still reach the user.
    with suppress(OSError), Path(log).open("a", encoding="utf-8", newline="\n") as file:
        print(text, file=file)


if __name__ == "__main__":
    serve()
