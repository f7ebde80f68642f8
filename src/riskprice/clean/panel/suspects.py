"""Find suspects: figures that cannot be right as they stand, or that look like a slip.

Each check has its own module, and lists suspects of the kinds in `suspect_kinds`:

- `odd_moves`: the market cap, δ or liabilities are out of line, as with a wrong unit.
- `lost_digits`: one of the other items is about ten times its neighbouring years, or a tenth.
- `frozen_caps`: a market cap or a share price is unchanged for years.
- `long_periods`: a period seems to be well over a year long.
- `fallbacks`: an item is made of other columns in some of a firm's years.

The file cannot settle any of these, and real booms and busts look like slips. So a suspect is only
named, unless the user sets `suspects: drop`.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.fallbacks import find_fallbacks
from riskprice.clean.panel.frozen_caps import find_frozen_caps
from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.long_periods import find_long_periods
from riskprice.clean.panel.lost_digits import find_lost_digits
from riskprice.clean.panel.odd_moves import find_odd_moves
from riskprice.clean.panel.suspect_kinds import Kind


def find_suspects(ledger: Ledger) -> pd.DataFrame:
    """List the slips, worst first, and then the other suspects, as `list_suspects` does.

    The kept rows must be usable, and in unbroken runs of years. `row` is a position in the ledger::

        row  field        factor  kind         reason
        7    liabilities  1000.0  OUT_OF_LINE  suspect liabilities: out of line with the firm's ...
    """
    slips = pd.concat([*find_odd_moves(ledger), *find_lost_digits(ledger)])
    tables = [
        _sort_worst_first(slips, ledger),
        find_frozen_caps(ledger),
        find_long_periods(ledger),
        *find_fallbacks(ledger),
    ]
    return pd.concat(tables, ignore_index=True).astype({"field": "str", "reason": "str"})


def _sort_worst_first(suspects: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Sort the suspects by size, and keep the worst one for each row and field.

    The jump back from a slip is as large as the slip. It is sorted after the slip, by capping a
    jump's size at that of the firm's worst other suspect in the same field.
    """
    size = suspects["size"].to_numpy()
    is_jump = (suspects["kind"] == Kind.JUMP).to_numpy()
    firm_and_field = [ledger.firm.codes[suspects["row"]], suspects["field"].to_numpy()]
    worst_slip = pd.Series(size).mask(is_jump).groupby(firm_and_field).transform("max")
    size = np.fmin(size, worst_slip.to_numpy())
    year = ledger["year"][suspects["row"]]
    order = np.lexsort((year, is_jump, -size))  # the last key counts most
    return suspects.iloc[order].drop_duplicates(["row", "field"], ignore_index=True)
