"""How much of m̄ could be a fear of rare losses: the index solved again under many events.

An event takes the share `loss` of a firm's cash flow for good, and comes at the yearly rate
`hazard`. Market caps stay as they are, so the more an event is feared, the lower is m̄.
"""

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
from riskprice.aggregate.series import counted_rows, yearly_change
from riskprice.credit.spreads import swap_inputs
from riskprice.models import crossings, event_firm
from riskprice.models.firm import Array
from riskprice.settings.specification import Specification

EXAMPLE = 0.02, 0.4  # the hazard and the loss that the prose quotes
HAZARDS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1)
LOSSES = (0.2, 0.4, 0.6)
SEARCHED_HAZARDS = np.array([0.0, 0.01, 0.1, 1.0, 10.0])  # the search bisects between these
BISECTIONS = 22  # which gives the hazard to about six digits
RISE_COLUMNS = ["year_before", "year", "before", "after", "loss", "hazard"]


def weigh_rare_losses(
    firm_years: pd.DataFrame, spec: Specification
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Solve the index again under each of a range of events, in place of the specification's own.

    Returns two tables. The first has, for each loss and hazard, the mean index and `rise`: what is
    left of the index's largest rise if the event is feared in that year alone. The second has, for
    each loss, the hazard at which nothing of that rise is left, or NaN. It is empty if the index
    never rises.
    """
    rows = counted_rows(firm_years)
    cells = Cells(rows)
    years = cells.keys["year"].to_numpy()
    covered = cells.is_well_covered

    def index(mbar: Array) -> Array:
        return cells.index(mbar, spec.index)

    without_event = _mbar(rows, 0.0, 0.0)
    level = pd.Series(index(without_event), years)[covered]
    # Only a year that shares firms with the year before can have the largest rise.
    changes = yearly_change(level).reindex(years[cells.linked]).dropna()
    year = int(changes.idxmax()) if (changes > 0).any() else None
    in_year_of_rise = (rows["year"] == year).to_numpy()

    def rise(mbar_then: Array) -> Array:
        """Compute the rise, given other m̄ for its year. Leading axes hold alternatives."""
        mbar = np.broadcast_to(without_event, (*mbar_then.shape[:-1], len(rows))).copy()
        mbar[..., in_year_of_rise] = mbar_then
        step_into_year = np.flatnonzero(years[1:] == year)[0]
        return np.diff(index(mbar))[..., step_into_year]

    events = []
    for loss in LOSSES:
        for hazard in HAZARDS:
            mbar = _mbar(rows, hazard, loss)
            rise_left = rise(mbar[in_year_of_rise]) if year else np.nan
            events.append((loss, hazard, index(mbar)[covered].mean(), float(rise_left)))
    by_event = pd.DataFrame(events, columns=["loss", "hazard", "mean_mbar", "rise"])
    if year is None:
        return by_event, pd.DataFrame(columns=RISE_COLUMNS, dtype=float)

    rows_of_rise = rows[in_year_of_rise]
    hazards = crossings.find(
        lambda hazard, loss: rise(_mbar(rows_of_rise, hazard[..., None], loss[..., None])),
        SEARCHED_HAZARDS,
        np.array(LOSSES),
        steps=BISECTIONS,
    ).first()
    found = year - 1, year, level[year - 1], level[year], LOSSES, hazards
    return by_event, pd.DataFrame(dict(zip(RISE_COLUMNS, found, strict=True)))


def _mbar(rows: pd.DataFrame, hazard: float | Array, loss: float | Array) -> Array:
    """Solve each firm-year for m̄ under this event."""
    firm = swap_inputs(rows)
    claim, flow, growth, rate = (
        rows[name].to_numpy() for name in ("claim", "state_variable", "growth", "rate")
    )
    payout = event_firm.implied_payout(
        claim, flow, firm["debt"], firm["volatility"], firm["rate"], hazard, loss
    )
    return (payout + growth - rate) / firm["volatility"]
