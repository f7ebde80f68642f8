"""Progress of long work, as plain lines that suit both a terminal and a cluster's log."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

FIRST = 10.0  # seconds of silence; each wait after it is twice as long, so that lines stay few


def tracked(items: Sequence[Item], what: str) -> Iterator[Item]:
    """Yield the items, and now and then log a line such as 'Reading filers: 120 of 500'."""
    start = time.monotonic()
    due = start + FIRST
    for done, item in enumerate(items):
        if time.monotonic() >= due:
            logging.getLogger("riskprice").info("%s: %d of %d", what, done, len(items))
            due = 2 * time.monotonic() - start
        yield item
