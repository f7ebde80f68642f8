"""The kinds of suspect, and the table in which each check lists those that it finds."""

from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Positions

SUSPECT_PREFIX = "suspect"  # starts each reason

# What messages call the fields that are not called by their own names.
FIELD_NAMES = {
    "market_cap": "market cap",
    "state_variable": "δ",
    "sga": "SG&A",
    "fixed_costs": "fixed costs",
    "coupon_rate": "coupon rate",
    "all": "all figures",
}


class Kind(Enum):
    OUT_OF_LINE = auto()
    JUMP = auto()
    UNIT = auto()
    VALUATION = auto()
    DIGIT = auto()
    FROZEN = auto()
    LONG_PERIOD = auto()
    FALLBACK = auto()


REASONS = {
    Kind.OUT_OF_LINE: "{field}: out of line with the firm's other years",
    Kind.JUMP: "{field}: jumps against the firm's other figures",
    Kind.UNIT: "unit: all figures out of line with the other years",
    Kind.VALUATION: "valuation: the firm's market cap over δ is far from the panel's",
    Kind.DIGIT: "{field}: far from the neighbouring years, as if by a lost or extra digit",
    Kind.FROZEN: "{field}: the cap or the share price is unchanged for years",
    Kind.LONG_PERIOD: "period: it ends well over a year after the one before",
    Kind.FALLBACK: "{field}: made of other columns than in the firm's other years",
}


def name_field(field: str) -> str:
    return FIELD_NAMES.get(field, field)


def list_suspects(
    rows: Positions, kind: Kind, field: str, factor: Any = np.nan, detail: Any = ""
) -> pd.DataFrame:
    """Tabulate the ledger's `rows` as suspects of one kind.

    `factor` is the value over what the other figures suggest, and `detail` is a few words for the
    note. Each is one value, or one for each row. The column `size` ranks the slips.
    """
    reason = f"{SUSPECT_PREFIX} {REASONS[kind].format(field=name_field(field))}"
    return pd.DataFrame(
        {
            "row": rows,
            "field": field,
            "factor": factor,
            "size": np.abs(np.log(np.where(factor > 0, factor, np.nan))),
            "reason": reason,
            "kind": kind,
            "detail": detail,
        }
    )
