"""Derive the state variable δ and the coupon rate c from raw statements (Nobel 2018, §3.1).

δ is the cash flow before fixed charges: operating cash flow (CFO), with selling, general and
administrative expense (SG&A) and interest added back.
"""

import numpy as np

from riskprice.clean.panel.ledger import Ledger
from riskprice.errors import InputError
from riskprice.messages import Urgent


def derive_state_variable(ledger: Ledger) -> None:
    """Set δ = CFO + SG&A + interest, and c = interest / liabilities."""
    _check_signs(ledger)
    count_missing_as_zero(ledger, "interest")
    interest, liabilities = ledger["interest"], ledger["liabilities"]
    ledger.remark(interest < 0, "negative interest (net income) used as given")
    _repair_sga(ledger)
    ledger["state_variable"] = ledger["cfo"] + ledger["sga"] + interest
    positive_liabilities = np.where(liabilities > 0, liabilities, np.nan)
    ledger["coupon_rate"] = np.where(interest == 0, 0.0, interest / positive_liabilities)


def count_missing_as_zero(ledger: Ledger, field: str) -> None:
    is_missing = np.isnan(ledger[field])
    ledger.remark(is_missing, f"missing {field.replace('_', ' ')} counted as zero")
    ledger[field] = np.where(is_missing, 0.0, ledger[field])


def _repair_sga(ledger: Ledger) -> None:
    """Decide, firm by firm, what an SG&A that is zero, missing or negative means.

    - The firm has a positive SG&A in some year. Then a zero is a vendor's way to write "missing".
      It becomes missing, since counting it would make δ jump.
    - Otherwise, if SG&A is negative in most years, its sign is reversed. A zero is again missing.
    - Otherwise the firm does not report SG&A. It counts as zero throughout, and δ is consistent.
    """
    sga, firm = ledger["sga"], ledger.firm.codes
    is_ever_positive = ledger.rows_of_firms_with(sga > 0)
    is_ever_negative = ledger.rows_of_firms_with(sga < 0)
    years = np.bincount(firm, weights=ledger.is_kept)
    negative_years = np.bincount(firm, weights=ledger.is_kept & (sga < 0))
    is_mostly_negative = (negative_years > years / 2)[firm]
    has_wrong_sign = ~is_ever_positive & is_mostly_negative
    is_unreported = ~is_ever_positive & ~is_mostly_negative

    ledger.remark(
        has_wrong_sign & (sga < 0), "SG&A is negative and never positive, so its sign was reversed"
    )
    ledger.remark(is_unreported & ~is_ever_negative, "no SG&A in any year, counted as zero")
    ledger.remark(
        is_unreported & is_ever_negative,
        "SG&A is negative or missing in every year, counted as zero",
    )
    ledger["sga"] = np.select([is_unreported, sga == 0, has_wrong_sign], [0.0, np.nan, -sga], sga)


def _check_signs(ledger: Ledger) -> None:
    """Refuse expenses that are stored as negatives, and question outflows stored as positives."""
    for field in ("sga", "interest"):
        if field not in ledger.records.scaled and _usual_sign(ledger, field) < 0:
            first_negative = ledger.kept_among(ledger[field] < 0).argmax()
            raise InputError(
                f"{ledger.name}, {ledger.place(first_negative)}: {field} is negative here and in "
                f"most rows. If expenses are stored as negatives, set scale.{field}=-1."
            )
    if "cfi" not in ledger.records.scaled and _usual_sign(ledger, "cfi") > 0:
        note = (
            f"{ledger.name}: investing cash flow is positive, a net inflow, in most rows. If "
            "outflows are stored as positives, set scale.cfi=-1."
        )
        ledger.notes.append(Urgent(note))


def _usual_sign(ledger: Ledger, field: str) -> float:
    """Return 1 if more kept rows are positive than negative, −1 if fewer are, and else 0."""
    signs = np.sign(ledger[field][ledger.is_kept])
    return float(np.sign(np.nansum(signs)))
