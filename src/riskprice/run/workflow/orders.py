"""What passes between a rule and a worker: the order for a job, and how that job ended."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

MessageHandler = Callable[[int, str], None]  # takes a message's logging level and its text
INTERRUPTED_STATUS = 130  # with which a worker exits on Ctrl-C, as is the custom of shells


@dataclass(frozen=True)
class Order:
    """A job as plain data, which can be sent to another process as JSON.

    Attributes
    ----------
    folder
        The dataset's results folder.
    job
        The rule, specification and chunk. The last two may be empty.
    function
        What to call, named from the package, such as ``stages.estimation.solve``.
    arguments
        Any arguments for it beyond the rule's inputs and params.
    recipe
        The job's settings, data files and code, for its receipt.
    inputs, outputs, log
        The rule's files. Inputs and outputs go by their names in the rule.
    """

    folder: str
    job: tuple[str, str, str]
    function: str
    arguments: dict[str, Any]
    recipe: dict[str, Any]
    inputs: dict[str, list[str]]
    outputs: dict[str, str]
    log: str


class Ending(StrEnum):
    DONE = "done"
    BAD_INPUT = "bad input"  # something that the user can put right
    FAULT = "fault"  # a bug, or a process that died


class Outcome(NamedTuple):
    ending: Ending
    error: str = ""
