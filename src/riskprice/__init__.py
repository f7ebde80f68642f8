"""Measure the market price of risk implied in stock prices.

Start with `riskprice.estimate`. The public names are those below and those in `riskprice.models`;
all other modules are internal. `riskprice --help` says where the manual is installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskprice.errors import InputError

if TYPE_CHECKING:
    from riskprice.run.python import Estimate, estimate

__version__ = "0.4.0"
__all__ = ["Estimate", "InputError", "__version__", "estimate"]


def __getattr__(name: str) -> Any:
    # pandas is imported on first use, so that --help and the workflow's small jobs start quickly.
    if name in ("Estimate", "estimate"):
        return getattr(import_module("riskprice.run.python"), name)
    if name == "models":
        return import_module("riskprice.models")
    raise AttributeError(f"module 'riskprice' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "models"]
