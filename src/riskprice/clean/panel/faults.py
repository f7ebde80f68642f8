"""Find what is wrong or doubtful in single rows: missing or impossible amounts, zeros and names."""

import numpy as np

from riskprice.clean.panel.ledger import Ledger, Mask
from riskprice.clean.spelling import group_lookalikes


def find_faults(ledger: Ledger) -> dict[str, Mask]:
    """Map each reason why a row is unusable to the rows that have it. The first reason counts."""
    if "cfo" in ledger:  # raw statements
        flows, costs = ["cfo", "cfi"], "sga"
    else:
        flows, costs = ["state_variable"], "fixed_costs"
    faults = {}
    for field in (*flows, costs, "liabilities", "market_cap"):
        faults[f"missing {field}"] = np.isnan(ledger[field])
    faults["market_cap is not positive"] = ledger["market_cap"] <= 0
    for field in ("liabilities", "cash", costs):
        faults[f"negative {field}"] = ledger[field] < 0
    faults["interest without liabilities"] = np.isnan(ledger["coupon_rate"])
    return faults


def find_non_positive_flows(ledger: Ledger) -> Mask:
    """Flag each δ that rules out its whole firm, since the model needs log δ.

    Two kinds cost only their own row: one with a negative SG&A, which is a fault of that row, and
    one from before the firm's first market cap, as in a spin-off's years within its parent.
    """
    firm, year = ledger.firm.codes, ledger["year"]
    has_cap = ledger.kept_among(ledger["market_cap"] > 0)
    first_year_with_cap = np.full(len(ledger.firm.names), np.inf)
    np.minimum.at(first_year_with_cap, firm[has_cap], year[has_cap])
    is_listed = year >= first_year_with_cap[firm]
    return (ledger["state_variable"] <= 0) & ~(ledger["sga"] < 0) & is_listed


def remark_on_zeros(ledger: Ledger) -> None:
    """Remark on amounts of 0, which vendors write for one that they lack. It may be true, too."""
    for field in ("interest", "cash", "liabilities"):
        is_zero = ledger[field] == 0
        is_ever_positive = ledger.rows_of_firms_with(ledger[field] > 0)
        in_some_years = f"{field} is zero, unlike in other years, so may be missing"
        in_all_years = f"{field} is zero in every year, so may be missing"
        ledger.remark(is_zero & is_ever_positive, in_some_years)
        ledger.remark(is_zero & ~is_ever_positive, in_all_years)


def lookalike_notes(ledger: Ledger, field: str) -> list[str]:
    """Point out names that differ only in case or punctuation, such as "BRK.B" and "brk-b".

    They may be two things after all, so they are not merged.
    """
    names = ledger.label(field).distinct(ledger.is_kept).tolist()
    alike = [" and ".join(map(repr, group)) for group in group_lookalikes(names)]
    if not alike:
        return []
    return [
        f"{ledger.name}: {len(alike)} {field} name(s) are spelt in more than one way, and each "
        f"spelling counts as a {field} of its own: {'; '.join(alike[:3])}."
    ]
