"""A verdict on each firm, which is kept or fails a filter, and its σ and μ."""

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.models.firm import Array
from riskprice.screen.filters import FILTERS
from riskprice.screen.posterior import Posterior, histories
from riskprice.screen.volatility import NEGLIGIBLE, shrink
from riskprice.settings.specification import POOLED_VOLATILITIES, Specification

KEPT = "kept"


def find_failures(firms: pd.DataFrame, spec: Specification) -> dict[str, pd.Series]:
    """For each filter that `spec` applies, the firms that fail it."""
    return {each.verdict: each.fails(firms, spec) for each in FILTERS if each.applies(spec)}


def find_verdicts(firms: pd.DataFrame, spec: Specification) -> np.ndarray:
    failed = find_failures(firms, spec)
    return np.select(list(failed.values()), list(failed), KEPT)


def kept_firms(firms: pd.DataFrame) -> pd.DataFrame:
    return firms[firms["verdict"] == KEPT]


def describe_dropped_firms(firms: pd.DataFrame) -> str:
    """How many firms the filters drop, and which filters."""
    counts = firms["verdict"].value_counts().drop(KEPT, errors="ignore")
    if counts.empty:
        return "The filters drop no firm."
    causes = ", ".join(f"{count:,} for {verdict}" for verdict, count in counts.items())
    return f"The filters drop {counts.sum():,} of {len(firms):,} firms: {causes}."


def judge_firms(
    statistics: pd.DataFrame, spec: Specification, panel: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Add the verdict, σ and μ = constant + σ²/2 to the firms' statistics.

    The posterior σ also needs the `panel` from which they were measured.
    """
    verdict = find_verdicts(statistics, spec)
    if not (kept := verdict == KEPT).any():
        raise InputError(_none_left(pd.Series(verdict).value_counts()))
    sigma = statistics[f"sigma_{spec.own_volatility}"].copy()
    if spec.volatility in POOLED_VOLATILITIES:
        vintages = statistics.groupby("as_of").indices if "as_of" in statistics else {}
        for rows in vintages.values() or [np.arange(len(kept))]:
            if kept[rows].any():
                sigma.iloc[rows] = _pooled_sigma(statistics.iloc[rows], kept[rows], spec, panel)
    firms = statistics.assign(
        verdict=verdict, sigma=sigma, mu=statistics["log_growth"] + sigma**2 / 2
    )
    front = ["firm", "name", "sector", "industry", "years", "verdict", "sigma", "mu"]
    return firms[front + [column for column in firms if column not in front]]


def _pooled_sigma(
    firms: pd.DataFrame, kept: np.ndarray, spec: Specification, panel: pd.DataFrame | None
) -> Array:
    """σ of the firms of one vintage, each informed by the kept ones; NaN where it has none."""
    own = firms["sigma_sample_std"].to_numpy()
    varies = own >= NEGLIGIBLE
    if spec.volatility == "shrunk":
        return shrink(np.where(varies, own, np.nan), firms["years"].to_numpy() - 2, kept)

    assert panel is not None, "the posterior σ needs the panel"
    if "as_of" in firms:
        panel = panel[panel["as_of"] == firms["as_of"].iloc[0]]
    known, sigma = histories(panel, pd.Index(firms["firm"]), kept), np.full(len(firms), np.nan)
    sigma[varies] = Posterior(known.of(kept), spec).sigma(known.of(varies))
    return sigma


def _none_left(counts: pd.Series) -> str:
    causes = []
    for each in FILTERS:
        if each.verdict in counts:
            remedy = f"{each.setting}={each.off}" if each.setting else each.remedy
            cause = f"{counts[each.verdict]} for {each.verdict}"
            causes.append(f"{cause} (setting: {remedy})" if remedy else cause)
    return f"no firm is left: the filters drop all {counts.sum()}: {'; '.join(causes)}."
