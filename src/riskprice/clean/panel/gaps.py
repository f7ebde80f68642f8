"""Leave each firm one unbroken run of years, since growth is never taken across a missing year.

A firm with 2001-2003 and 2005-2010 keeps 2005-2010. If the setting `gaps` is "drop_firm", as in
the thesis, it is dropped whole.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger, Mask, Positions, is_group_start
from riskprice.settings.source import SourceSettings

HAS_A_GAP = "firm has a gap"  # a reason in the cleaning log


def drop_unusable(ledger: Ledger, faults: dict[str, Mask], settings: SourceSettings) -> None:
    """Drop each row with a fault, which leaves a gap. `faults` has the rows for each reason."""
    has_fault = np.logical_or.reduce(list(faults.values()))
    is_of_faulty_firm = ledger.rows_of_firms_with(has_fault)
    for reason, rows in faults.items():
        ledger.drop(rows, reason)
    if settings.gaps == "drop_firm":
        ledger.drop(is_of_faulty_firm, HAS_A_GAP)


def keep_unbroken_runs(ledger: Ledger, settings: SourceSettings) -> None:
    """Keep each firm's longest run of years. Of equally long runs, keep the latest."""
    rows = ledger.kept_in_order()
    firms = ledger.firm.codes[rows]
    starts_run = ~follows_year_before(ledger, rows)
    if settings.gaps == "drop_firm":
        is_after_gap = starts_run & ~is_group_start(firms)
        ledger.drop(ledger.rows_of_firms_with(rows[is_after_gap]), HAS_A_GAP)
        return
    run_of_row = starts_run.cumsum() - 1
    if starts_run.sum() == is_group_start(firms).sum():
        return  # no firm has a gap
    runs = pd.DataFrame({"firm": firms[starts_run], "length": np.bincount(run_of_row)})
    shortest_first = runs.sort_values("length", kind="stable")
    longest = shortest_first.drop_duplicates("firm", keep="last")
    is_in_longest = runs.index.isin(longest.index)[run_of_row]
    ledger.drop(rows[~is_in_longest], "outside the firm's longest unbroken run of years")


def follows_year_before(ledger: Ledger, rows: Positions) -> Mask:
    """Flag each of the ordered `rows` that comes straight after its firm's previous year."""
    is_same_firm = ~is_group_start(ledger.firm.codes[rows])
    years_since_row_before = np.diff(ledger["year"][rows], prepend=np.nan)
    return is_same_firm & (years_since_row_before == 1)
