"""How much the index owes to single firms, and to the choice of firms."""

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.chain import NEAR_ZERO, is_thin
from riskprice.aggregate.series import counted_rows
from riskprice.models.firm import Array
from riskprice.settings.specification import Specification

LARGE = 0.10  # of the index without the firm
NAMED = 3


def leave_one_out(firm_years: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """For each firm, the well-covered year in which it moves the index most; the largest first.

    The other firms keep their m̄, and the chain its anchor. An index near zero counts as
    `NEAR_ZERO`, or every firm would move it by a large share.
    """
    rows = counted_rows(firm_years)
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    sums = [(_others(top), _others(bottom)) for top, bottom in cells.by_firm(mbar)]
    index, without = cells.index(mbar, spec.index), cells.index_of_sums(sums, spec.index)
    effect = (index - without) / np.maximum(np.abs(without), NEAR_ZERO)
    effect[:, is_thin(cells.keys["firms"].to_numpy())] = np.nan
    firms, worst = np.arange(len(effect)), np.nan_to_num(np.abs(effect), nan=-1).argmax(axis=1)
    table = pd.DataFrame(
        {
            "firm": cells.firms,
            "year": cells.keys["year"].to_numpy()[worst],
            "mbar": index[worst],
            "mbar_without": without[firms, worst],
            "effect": effect[firms, worst],
        }
    )
    return table.sort_values("effect", key=abs, ascending=False, kind="stable", ignore_index=True)


def influence_note(influence: pd.DataFrame) -> str:
    """A sentence on the firms that alone move a year by over 10%, if there are any."""
    large = influence[influence["effect"].abs() > LARGE]
    if large.empty:
        return ""
    named = "; ".join(
        f"{row.firm} in {row.year} ({row.mbar:.3f} with it, {row.mbar_without:.3f} without)"
        for row in large.head(NAMED).itertuples()
    )
    more = f"; and {len(large) - NAMED} more" if len(large) > NAMED else ""
    who = "One firm alone moves" if len(large) == 1 else f"{len(large)} firms each move"
    return f"{who} the index by over {LARGE:.0%}: {named}{more}."


def _others(parts: Array) -> Array:
    """Each column's sum over the other rows. Subtracting a giant from the total would lose them."""
    zero = np.zeros_like(parts[:1])
    above = np.vstack([zero, parts[:-1]]).cumsum(axis=0)
    return above + np.vstack([zero, parts[:0:-1]]).cumsum(axis=0)[::-1]
