"""Grading each published claim against our value for it."""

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
LISTED = 5  # longer lists of values are summarised


def scorecard(panel: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """One row per claim: the thesis's value, ours under `spec`, a grade and its reason."""
    published = read_yaml(CLAIMS)
    ours = recompute(panel, spec, pd.read_csv(SECTOR_TABLES, dtype={"firms": str, "weight": str}))
    rows = []
    for key, claim in published["claims"].items():
        tolerance = published["tolerances"][claim.get("tolerance", "estimate")]
        rows.append({"claim": claim["claim"], **grade(claim, ours.get(key), tolerance)})
    return pd.DataFrame(rows)


def grade(claim: dict[str, Any], ours: Recomputed | None, tolerance: float) -> dict[str, str]:
    printed = claim.get("published") or (ours.published if ours else [])
    thesis = "; ".join(printed) if len(printed) <= LISTED else f"{len(printed)} values"
    why = claim.get("reason", "")
    if ours is None:
        shown, verdict, reason = "", "cannot be checked", why
    elif ours.holds is not None:
        shown = (
            f"{'yes' if ours.holds else 'no'}: {' against '.join(f'{v:.3f}' for v in ours.values)}"
        )
        verdict, reason = ("exact", "It holds.") if ours.holds else ("not reproduced", why)
    else:
        shown, verdict, reason = _compare(printed, ours.values, tolerance)
        reason = reason if verdict == "exact" else f"{reason} {why}".strip()
    return {"thesis": thesis, "ours": shown, "grade": verdict, "reason": reason}


def _compare(
    printed: Sequence[str], values: Sequence[float], tolerance: float
) -> tuple[str, str, str]:
    theirs = np.array(printed, dtype=float)
    digits = np.array([len(text.partition(".")[2]) for text in printed])
    gap = np.abs(np.asarray(values, dtype=float) - theirs)
    equal = gap <= 0.5 * 10.0**-digits * (1 + 1e-9)
    if len(printed) <= LISTED:
        shown = "; ".join(f"{v:.{d + (0 < d < 4)}f}" for v, d in zip(values, digits, strict=True))
    else:
        shown = f"{equal.sum()} equal" + ("" if equal.all() else f"; up to {gap.max():.3g} off")
    if equal.all():
        return shown, "exact", "Equal to the printed digits."
    if (equal | (gap <= tolerance * np.abs(theirs))).all():
        return shown, "close", f"Within the tolerance of {tolerance:.0%}."
    return shown, "not reproduced", f"Outside the tolerance of {tolerance:.0%}."
