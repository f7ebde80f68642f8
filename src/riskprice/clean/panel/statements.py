"""δ, c and q from raw statements (Nobel 2018, §3.1)."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger
from riskprice.clean.panel.smoothing import log_trend, moving_average, runs_away
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings


def derive_state_variable(ledger: Ledger) -> None:
    """δ = CFO + SG&A + interest and c = interest / liabilities."""
    _check_signs(ledger)
    count_as_zero(ledger, "interest")
    interest, liabilities = ledger["interest"], ledger["liabilities"]
    ledger.remark(interest < 0, "negative interest (net income) used as given")
    _settle_sga(ledger)
    ledger["state_variable"] = ledger["cfo"] + ledger["sga"] + interest
    owed = np.where(liabilities > 0, liabilities, np.nan)
    ledger["coupon_rate"] = np.where(interest == 0, 0.0, interest / owed)


def count_as_zero(ledger: Ledger, field: str) -> None:
    missing = np.isnan(ledger[field])
    ledger.remark(missing, f"missing {field.replace('_', ' ')} counted as zero")
    ledger[field] = np.where(missing, 0.0, ledger[field])


def _settle_sga(ledger: Ledger) -> None:
    """Vendors write a missing SG&A as zero too.

    In an odd year either would make δ jump, so that year stays missing; a firm that never reports
    SG&A has a δ that is consistent without it.
    """
    sga, firm = ledger["sga"], ledger.firm.codes
    reports = ledger.rows_of_firms_with(sga > 0)
    majority = np.bincount(firm, np.where(sga < 0, 1, -1) * ledger.is_kept)[firm] > 0
    reversed_ = ~reports & majority
    ledger.remark(
        reversed_ & (sga < 0), "SG&A is negative and never positive, so its sign was reversed"
    )
    without = ~reports & ~majority
    stray = without & ledger.rows_of_firms_with(sga < 0)
    ledger.remark(without & ~stray, "no SG&A in any year, counted as zero")
    ledger.remark(stray, "SG&A is negative or missing in every year, counted as zero")
    ledger["sga"] = np.select([without, sga == 0, reversed_], [0.0, np.nan, -sga], sga)


def derive_fixed_costs(ledger: Ledger, settings: SourceSettings) -> None:
    """q = smoothed investing outflow + SG&A, over each firm's unbroken run of years."""
    rows = ledger.kept_in_order()
    firm, year = pd.Series(ledger.firm.codes[rows]), pd.Series(ledger["year"][rows])
    average = moving_average(pd.Series(-ledger["cfi"][rows]), firm, settings.window)
    ledger.remark(rows[average < 0], "net investing inflow over the window")
    ledger.remark(rows[average == 0], "no net investing flow over the window")
    smooth = average.clip(lower=0.0)
    if settings.smoothing != "moving_average":
        trend = log_trend(average, firm, year)
        far = runs_away(trend, average, firm)
        if settings.smoothing == "auto":
            # All of a firm's years change together, or its costs would jump.
            replaced = far.groupby(firm).transform("any")
            smooth = smooth.where(replaced, trend)
            ledger.remark(rows[replaced], "investment trend runs away, moving average used")
            advice = "They take the moving average instead; smoothing=trend keeps the trend."
        else:
            smooth = trend
            ledger.remark(rows[far], "investment trend far from actual spending")
            advice = "Compare with smoothing=moving_average."
        if far.any():
            worst = (trend - average).abs()[far].idxmax()
            ledger.notes.append(
                f"The fitted investment trend runs far from actual spending for "
                f"{firm[far].nunique()} firm(s); most for {ledger.firm.names[firm[worst]]} in "
                f"{year[worst]:.0f}: {trend[worst]:,.0f} against a moving average of "
                f"{average[worst]:,.0f}. {advice}"
            )
    costs = np.full(len(ledger), np.nan)
    costs[rows] = smooth + ledger["sga"][rows]
    ledger["fixed_costs"] = costs


def _check_signs(ledger: Ledger) -> None:
    def mostly(field: str, sign: int) -> bool:
        signs = np.sign(ledger[field][ledger.is_kept])
        return field not in ledger.records.scaled and sign * np.nansum(signs) > 0

    for field in ("sga", "interest"):
        if mostly(field, -1):
            place = ledger.place(ledger.kept_among(ledger[field] < 0).argmax())
            raise InputError(
                f"{ledger.name}, {place}: {field} is negative here and in most rows. If expenses "
                f"are stored as negatives, set scale.{field}=-1."
            )
    if mostly("cfi", 1):
        ledger.notes.append(
            f"{ledger.name}: investing cash flow is positive, a net inflow, in most rows. If "
            "outflows are stored as positives, set scale.cfi=-1."
        )
