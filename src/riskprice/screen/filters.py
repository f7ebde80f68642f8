"""The filters, in the order applied. Each is defined here alone, and switched by its setting."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskprice.models.firm import Array
from riskprice.screen.volatility import NEGLIGIBLE
from riskprice.settings.specification import Specification

FEWEST_YEARS = 4
Engine = Any  # the module `batched`, or `reference`: each has the same few tests, a firm to a row


@dataclass(frozen=True)
class Filter:
    """`measure` gives `columns` of firms.csv, from δ and market caps, with either engine.

    `fails` marks the firms that it drops, and `evidence` quotes one firm's test. `setting` at the
    value `off` switches it off.
    """

    verdict: str
    meaning: str
    fails: Callable[[pd.DataFrame, Specification], pd.Series]
    setting: str = ""
    off: object = "none"
    columns: tuple[str, ...] = ()
    measure: Callable[[Engine, Array, Array], Sequence[Array]] = lambda *_: ()
    evidence: Callable[[Any, Specification], str] = lambda *_: ""
    remedy: str = ""

    def applies(self, spec: Specification) -> bool:
        return not self.setting or getattr(spec, self.setting) != self.off


def _mean_reversion(engine: Engine, flows: Array, _: Array) -> list[Array]:
    change, inverse = np.diff(flows) / flows[:, :-1], 1 / flows[:, :-1]
    return [*engine.intercept(change, inverse, True), *engine.intercept(change, inverse, False)]


def _reverts(firms: pd.DataFrame, spec: Specification) -> pd.Series:
    norm = spec.mean_reversion
    return (firms[f"p_{norm}"] < spec.alpha) & (firms[f"intercept_{norm}"] < 0)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


FILTERS = (
    Filter(
        "duplicate",
        "Same figures as another firm",
        lambda firms, _: firms["duplicate_of"] != "",
        setting="duplicates",
        off="keep",
        evidence=lambda firm, _: firm.duplicate_of,
    ),
    Filter(
        "too_few_years",
        "Too few consecutive years",
        lambda firms, spec: firms["years"] < spec.min_years,
        evidence=lambda firm, _: str(firm.years),
        remedy="min_years",
    ),
    Filter(
        "constant_growth",
        "δ or its growth is constant, so σ is zero",
        lambda firms, _: firms["sigma_sample_std"] < NEGLIGIBLE,
    ),
    Filter(
        "zero_scale",
        "Most growth rates are equal, so robust σ is zero",
        lambda firms, spec: firms[f"sigma_{spec.own_volatility}"] < NEGLIGIBLE,
        remedy="volatility=sample_std",
    ),
    Filter(
        "correlation",
        "δ and market cap not positively correlated",
        lambda firms, _: ~(firms["correlation"] > 0),
        setting="correlation",
        columns=("correlation", "correlation_p"),
        measure=lambda engine, flows, caps: engine.correlation(flows, caps),
        evidence=lambda firm, _: f"correlation {firm.correlation:.2f}".replace("-", "−"),
    ),
    Filter(
        "mean_reversion",
        "δ reverts to a mean",
        _reverts,
        setting="mean_reversion",
        columns=("intercept_huber", "p_huber", "intercept_least_squares", "p_least_squares"),
        measure=_mean_reversion,
        evidence=lambda firm, spec: _p(getattr(firm, f"p_{spec.mean_reversion}")),
    ),
    Filter(
        "normality",
        "Normality rejected",
        lambda firms, spec: ~(firms[f"shapiro_p_{spec.normality}"] > spec.alpha),
        setting="normality",
        columns=("shapiro_w_levels", "shapiro_p_levels", "shapiro_w_growth", "shapiro_p_growth"),
        measure=lambda engine, flows, _: [
            *engine.shapiro_wilk(flows),
            *engine.shapiro_wilk(np.diff(np.log(flows))),
        ],
        evidence=lambda firm, spec: _p(getattr(firm, f"shapiro_p_{spec.normality}")),
    ),
)
BY_VERDICT = {each.verdict: each for each in FILTERS}
UNFILTERED = {each.setting: each.off for each in FILTERS if each.setting} | {
    "min_years": FEWEST_YEARS
}
