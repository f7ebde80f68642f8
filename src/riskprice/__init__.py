"""Measure the market price of risk implied in stock prices.

The public names are those below and those in `riskprice.models`; all other modules are internal.
"""

from typing import TYPE_CHECKING, Any

from riskprice.errors import InputError

if TYPE_CHECKING:
    from riskprice.study import Estimate, estimate

__version__ = "0.2.0"
__all__ = ["Estimate", "InputError", "__version__", "estimate"]


def __getattr__(name: str) -> Any:
    # pandas is imported on first use, so that --help and the workflow's small jobs start quickly.
    if name in ("Estimate", "estimate"):
        from riskprice import study

        return getattr(study, name)
    raise AttributeError(f"module 'riskprice' has no attribute {name!r}")
