"""How much the index owes to single firms, found by leaving each out in turn.

The other firms keep their m̄, and a chain its anchor. An `effect` is a share of the value without
the firm. A value near zero counts as `NEAR_ZERO`, or every firm's share would be large.
"""

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.chain import NEAR_ZERO
from riskprice.aggregate.series import counted_rows
from riskprice.models.firm import Array
from riskprice.settings.specification import Specification

LARGE_EFFECT = 0.10  # as a share of the index without the firm; the user is told of a larger one
FIRMS_NAMED = 3  # in that note


def leave_one_out(firm_years: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Find the well-covered year in which each firm moves the index most; largest effects first."""
    rows = counted_rows(firm_years)
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    index = cells.index(mbar, spec.index)
    without = index_without_each_firm(cells, mbar, spec.index)
    effect = measure_effect(index, without)
    effect[:, ~cells.is_well_covered] = np.nan

    firms = np.arange(len(effect))
    strongest = np.nan_to_num(np.abs(effect), nan=-1).argmax(axis=1)
    table = pd.DataFrame(
        {
            "firm": cells.firms,
            "year": cells.keys["year"].to_numpy()[strongest],
            "mbar": index[strongest],
            "mbar_without": without[firms, strongest],
            "effect": effect[firms, strongest],
        }
    )
    return table.sort_values("effect", key=abs, ascending=False, kind="stable", ignore_index=True)


def influence_note(influence: pd.DataFrame) -> str:
    """Write a note on the firms that have a large effect alone; blank if there are none."""
    large = influence[influence["effect"].abs() > LARGE_EFFECT]
    if large.empty:
        return ""
    named = "; ".join(
        f"{row.firm} in {row.year} ({row.mbar:.3f} with it, {row.mbar_without:.3f} without)"
        for row in large.head(FIRMS_NAMED).itertuples()
    )
    more = f"; and {len(large) - FIRMS_NAMED} more" if len(large) > FIRMS_NAMED else ""
    who = "One firm alone moves" if len(large) == 1 else f"{len(large)} firms each move"
    return f"{who} the index by over {LARGE_EFFECT:.0%}: {named}{more}."


def measure_effect(value: Array, without: Array) -> Array:
    """Express the difference that a firm makes as a share of the value without it."""
    return (value - without) / np.maximum(np.abs(without), NEAR_ZERO)


def index_without_each_firm(cells: Cells, mbar: Array, method: str) -> Array:
    """Compute the index as a matrix of the firm that is left out × year."""
    sums_of_others = [
        (sum_other_rows(weighted), sum_other_rows(caps))
        for weighted, caps in cells.sums_by_firm(mbar)
    ]
    return cells.index_of_sums(sums_of_others, method)


def sum_other_rows(matrix: Array) -> Array:
    """Replace each row by the sum of all the others."""
    # Subtracting a row from the total would lose the others to rounding, if that row is a giant's.
    zero = np.zeros_like(matrix[:1])
    above = np.vstack([zero, matrix[:-1]]).cumsum(axis=0)
    below = np.vstack([zero, matrix[:0:-1]]).cumsum(axis=0)[::-1]
    return above + below
