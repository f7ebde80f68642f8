"""Check that the models' arguments are in range.

Each check takes named arguments and returns them as a list of arrays. For example,
``positive(debt=60, rate=-1)`` raises "rate must be positive, not -1".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from riskprice.errors import ParameterError
from riskprice.models.firm import Array


def _domain(words: str, holds: Callable[[Array], ArrayLike]) -> Callable[..., list[Array]]:
    def check(**arguments: ArrayLike) -> list[Array]:
        arrays = [np.asarray(value, dtype=float) for value in arguments.values()]
        for name, array in zip(arguments, arrays, strict=True):
            bad = ~(np.isfinite(array) & np.asarray(holds(array)))
            if bad.any():
                raise ParameterError(name, f"must be {words}, not {array[bad].flat[0]:g}")
        return arrays

    return check


finite = _domain("a finite number", lambda x: True)
positive = _domain("positive", lambda x: x > 0)
negative = _domain("negative", lambda x: x < 0)
non_negative = _domain("zero or more", lambda x: x >= 0)
share = _domain("from 0 to 1", lambda x: (x >= 0) & (x <= 1))
open_share = _domain("above 0 and below 1", lambda x: (x > 0) & (x < 1))
correlation = _domain("from −1 to 1", lambda x: np.abs(x) <= 1)
growth_rate = _domain("above −1", lambda x: x > -1)
