"""Deal with a period of more than twelve months, which a firm has when it moves its year's end.

If the source states the length, the flows are scaled to a year. Dates alone cannot settle it: June
2015 and then December 2016 may be 18 months, or a year after a short period that the source omits.
"""

from typing import get_args

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import YEAR
from riskprice.clean.panel.ledger import Ledger, is_group_start
from riskprice.clean.panel.suspect_kinds import Kind, list_suspects
from riskprice.settings.files import Flow

DAYS_A_MONTH = 365.25 / YEAR
# In months since the period before. Vendors that round dates give 13, and a missing year gives 24.
LONG_PERIOD = (14, 22)


def scale_long_periods(ledger: Ledger) -> None:
    """Scale to twelve months the flows of each row that is stated to be longer."""
    months = ledger["stated_months"]
    is_long = ledger.kept_among(months > YEAR)
    if not is_long.any():
        return
    share = np.where(is_long, YEAR / months, 1.0)
    for field in get_args(Flow):
        ledger[field] = ledger[field] * share
    for length in np.unique(months[is_long]):
        ledger.remark(months == length, f"flows of {length:.0f} months scaled to a year")


def find_long_periods(ledger: Ledger) -> pd.DataFrame:
    """List the kept rows that state no length, and end well over a year after the period before.

    That period may have been dropped, as a short one is. It still shows when this one began.
    """
    was_read = ledger.label("drop_reason").is_blank  # and is no quarter or trailing year
    rows = np.flatnonzero(was_read & ~np.isnan(ledger["period_end"]))
    rows = rows[np.lexsort((ledger["period_end"][rows], ledger.firm.codes[rows]))]
    firm, ends = ledger.firm.codes[rows], ledger["period_end"][rows]

    months = np.round(np.diff(ends, prepend=np.nan) / DAYS_A_MONTH)
    months[is_group_start(firm)] = np.nan
    fewest, most = LONG_PERIOD
    is_long = (months >= fewest) & (months <= most) & np.isnan(ledger["stated_months"][rows])
    if not is_long.any():
        no_rows = rows[:0]
        return list_suspects(no_rows, Kind.LONG_PERIOD, "flows")

    # Of two rows for one period, the second may be the one that is kept.
    long_periods = pd.DataFrame(
        {"firm": firm[is_long], "end": ends[is_long], "months": months[is_long]}
    )
    kept = ledger.kept_in_order()
    kept = kept[np.isin(ledger.firm.codes[kept], long_periods["firm"])]
    periods = {"row": kept, "firm": ledger.firm.codes[kept], "end": ledger["period_end"][kept]}
    found = pd.DataFrame(periods).merge(long_periods).drop_duplicates("row")
    lengths = [f"{length:.0f} months" for length in found["months"]]
    factors = found["months"].to_numpy() / YEAR
    return list_suspects(found["row"].to_numpy(), Kind.LONG_PERIOD, "flows", factors, lengths)
