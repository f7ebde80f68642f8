"""Progress of long work, as plain lines that suit both a terminal and a cluster's log."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

FIRST = 10.0  # seconds before the first line; the next come at 20, 40, 80, …, so that they stay few


def tracked(items: Sequence[Item], what: str) -> Iterator[Item]:
    """Yield the items, and now and then log a line such as 'Reading filers: 120 of 500'."""
    start = time.monotonic()
    due = FIRST
    for done, item in enumerate(items):
        elapsed = time.monotonic() - start
        if elapsed >= due:
            logging.getLogger("riskprice").info("%s: %d of %d", what, done, len(items))
            due = 2 * elapsed
        yield item
