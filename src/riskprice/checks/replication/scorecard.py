"""Grading each claim of the thesis: exact, close, not reproduced, or cannot be checked.

Published values are kept as text, since a value is exact if it agrees to the printed digits.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from riskprice.checks.replication.recompute import Recomputed, recompute
from riskprice.locations import BUNDLED
from riskprice.settings.base import read_yaml
from riskprice.settings.specification import Specification

CLAIMS = BUNDLED / "thesis_claims.yaml"
SECTOR_TABLES = BUNDLED / "thesis_sectors.csv"
VALUES_LISTED = 5  # longer lists of values are summarised
MOST_DECIMALS = 4  # up to this, a recomputed value shows one decimal more than the thesis


def scorecard(panel: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Tabulate each claim with the thesis's value, the one under `spec`, a grade and its reason."""
    thesis = read_yaml(CLAIMS)
    sector_tables = pd.read_csv(SECTOR_TABLES, dtype={"firms": str, "weight": str})
    recomputed = recompute(panel, spec, sector_tables)
    rows = []
    for key, claim in thesis["claims"].items():
        tolerance = thesis["tolerances"][claim.get("tolerance", "estimate")]
        rows.append({"claim": claim["claim"], **grade(claim, recomputed.get(key), tolerance)})
    return pd.DataFrame(rows)


def grade(claim: dict[str, Any], recomputed: Recomputed | None, tolerance: float) -> dict[str, str]:
    """Fill in one claim's row. The claim's own `reason` explains any grade but exact."""
    printed = claim.get("published") or (recomputed.published if recomputed else [])
    thesis = "; ".join(printed) if len(printed) <= VALUES_LISTED else f"{len(printed)} values"
    known_cause = claim.get("reason", "")
    if recomputed is None:
        shown, verdict, reason = "", "cannot be checked", known_cause
    elif recomputed.holds is None:
        shown, verdict, reason = _compare_values(printed, recomputed.values, tolerance)
        if verdict != "exact":
            reason = f"{reason} {known_cause}".strip()
    else:
        values = " against ".join(f"{value:.3f}" for value in recomputed.values)
        if recomputed.holds:
            shown, verdict, reason = f"yes: {values}", "exact", "It holds."
        else:
            shown, verdict, reason = f"no: {values}", "not reproduced", known_cause
    return {"thesis": thesis, "ours": shown, "grade": verdict, "reason": reason}


def _compare_values(
    printed: Sequence[str], values: Sequence[float], tolerance: float
) -> tuple[str, str, str]:
    """Compare numbers with their printed versions, and return their text, grade and reason."""
    published = np.array(printed, dtype=float)
    decimals = np.array([len(text.partition(".")[2]) for text in printed])
    gap = np.abs(np.asarray(values, dtype=float) - published)
    half_last_digit = 0.5 * 10.0**-decimals
    is_equal = gap <= half_last_digit * (1 + 1e-9)  # an exact half may have been rounded either way
    is_close = is_equal | (gap <= tolerance * np.abs(published))

    if len(printed) <= VALUES_LISTED:
        shown = "; ".join(map(_format_value, values, decimals))
    elif is_equal.all():
        shown = f"{is_equal.sum()} equal"
    else:
        shown = f"{is_equal.sum()} equal; up to {gap.max():.3g} off"

    if is_equal.all():
        return shown, "exact", "Equal to the printed digits."
    if is_close.all():
        return shown, "close", f"Within the tolerance of {tolerance:.0%}."
    return shown, "not reproduced", f"Outside the tolerance of {tolerance:.0%}."


def _format_value(value: float, printed_decimals: int) -> str:
    decimals = printed_decimals + 1 if 0 < printed_decimals < MOST_DECIMALS else printed_decimals
    return f"{value:.{decimals}f}"
