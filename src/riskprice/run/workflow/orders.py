"""A job as plain data, which a rule hands to a worker."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Order:
    """`function` is named from the package, and `arguments` are any that the rule does not give.

    `inputs` and `outputs` are the rule's, by name. `job` and `recipe` go into the receipt.
    """

    folder: str
    job: tuple[str, str, str]
    function: str
    arguments: dict[str, Any]
    recipe: dict[str, Any]
    inputs: dict[str, list[str]]
    outputs: dict[str, str]
    log: str
