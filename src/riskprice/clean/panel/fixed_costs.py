"""Derive fixed costs q from raw statements: smoothed investment plus SG&A (Nobel 2018, §3.1).

Investment is the investing cash outflow. The setting `smoothing` chooses how it is smoothed:

- `moving_average` takes its moving average.
- `trend` takes an exponential trend through that average.
- `auto` takes the trend, except for firms whose trend runs far from what they spent.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger, Positions
from riskprice.clean.panel.smoothing import log_trend, moving_average, runs_away
from riskprice.messages import Minor
from riskprice.settings.source import SourceSettings


def derive_fixed_costs(ledger: Ledger, settings: SourceSettings) -> None:
    """Set q for the kept rows, which must be one unbroken run of years for each firm."""
    rows = ledger.kept_in_order()
    firm = pd.Series(ledger.firm.codes[rows])
    outflow = pd.Series(-ledger["cfi"][rows])
    average = moving_average(outflow, firm, settings.window)
    ledger.remark(rows[average < 0], "net investing inflow over the window")
    ledger.remark(rows[average == 0], "no net investing flow over the window")
    if settings.smoothing == "moving_average":
        investment = average.clip(lower=0.0)
    else:
        investment = _fit_trend(ledger, rows, average, may_fall_back=settings.smoothing == "auto")
    fixed_costs = np.full(len(ledger), np.nan)
    fixed_costs[rows] = investment + ledger["sga"][rows]
    ledger["fixed_costs"] = fixed_costs


def _fit_trend(
    ledger: Ledger, rows: Positions, average: pd.Series, may_fall_back: bool
) -> pd.Series:
    """Fit each firm's trend through its moving `average`, and report where it runs away."""
    firm, year = pd.Series(ledger.firm.codes[rows]), pd.Series(ledger["year"][rows])
    trend = log_trend(average, firm, year)
    is_far = runs_away(trend, average, firm)
    if not is_far.any():
        return trend

    if may_fall_back:
        # All of a firm's years change together, or its costs would jump.
        falls_back = is_far.groupby(firm).transform("any")
        investment = trend.mask(falls_back, average.clip(lower=0.0))
        ledger.remark(rows[falls_back], "investment trend runs away, moving average used")
        advice = "They take the moving average instead; smoothing=trend keeps the trend."
    else:
        investment = trend
        ledger.remark(rows[is_far], "investment trend far from actual spending")
        advice = "Compare with smoothing=moving_average."
    worst = (trend - average).abs()[is_far].idxmax()
    note = (
        "The fitted investment trend runs far from actual spending for "
        f"{firm[is_far].nunique()} firm(s); most for {ledger.firm.names[firm[worst]]} in "
        f"{year[worst]:.0f}: {trend[worst]:,.0f} against a moving average of "
        f"{average[worst]:,.0f}. {advice}"
    )
    ledger.notes.append(Minor(note))
    return investment
