"""Check the thesis's claims against this package's values."""

from typing import NamedTuple

import pandas as pd

from riskprice.checks.replication import scorecard as claims
from riskprice.settings.specification import Specification


class Scorecard(NamedTuple):
    scorecard: pd.DataFrame


def scorecard(panel: pd.DataFrame, as_published: Specification) -> Scorecard:
    """Recompute each claim under its author's choices, with hindsight as in the thesis."""
    return Scorecard(claims.scorecard(panel, as_published.changed({"real_time": False})))
