"""The filters: the tests that a firm must pass to be kept, in the order in which they apply.

To add a filter, add a `Filter` to `FILTERS`, and its setting to `settings.specification.Filters`.
Its columns in firms.csv, its line in the report and its row in `explain` all follow from those two.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskprice.models.firm import Array
from riskprice.screen.volatility import NEGLIGIBLE
from riskprice.settings.specification import Specification

FEWEST_YEARS = 4  # these give three growth rates, the fewest on which the tests can be run
Engine = Any  # the module `fast_engine` or `reference_engine`, which have the same functions


@dataclass(frozen=True)
class Filter:
    """One reason to drop a firm.

    Attributes
    ----------
    verdict
        What firms.csv says of a firm that this filter drops.
    meaning
        The same in words, for the report.
    fails
        Takes the table of firms and the specification, and marks the firms to drop.
    setting, off
        The setting that controls the filter, and the value that switches it off. A filter without
        a setting always applies.
    columns, measure
        The statistics that the filter adds to the table of firms. `measure` takes an engine and
        firm × year matrices of δ and of market caps, and returns an array for each column.
    evidence
        Takes one firm's row and the specification, and quotes the figure that decided.
    remedy
        For a filter without a setting, the change to suggest if no firm is left.
    """

    verdict: str
    meaning: str
    fails: Callable[[pd.DataFrame, Specification], pd.Series]
    setting: str = ""
    off: object = "none"
    columns: tuple[str, ...] = ()
    measure: Callable[[Engine, Array, Array], Sequence[Array]] = lambda engine, flows, caps: ()
    evidence: Callable[[Any, Specification], str] = lambda firm, spec: ""
    remedy: str = ""

    def applies(self, spec: Specification) -> bool:
        return not self.setting or getattr(spec, self.setting) != self.off


def _measure_mean_reversion(engine: Engine, flows: Array, caps: Array) -> list[Array]:
    """Fit Δδ/δ = β₀ + β₁/δ by Huber's norm and by least squares; return each β₀ and its p-value."""
    last_year = flows[:, :-1]
    change, inverse = np.diff(flows) / last_year, 1 / last_year
    huber = engine.fit_intercept(change, inverse, robust=True)
    least_squares = engine.fit_intercept(change, inverse, robust=False)
    return [*huber, *least_squares]


def _reverts_to_mean(firms: pd.DataFrame, spec: Specification) -> pd.Series:
    is_negative = firms[f"intercept_{spec.mean_reversion}"] < 0
    is_significant = firms[f"p_{spec.mean_reversion}"] < spec.alpha
    return is_negative & is_significant


def _measure_normality(engine: Engine, flows: Array, caps: Array) -> list[Array]:
    """Run the Shapiro–Wilk test on δ and on its growth; return each W and its p-value."""
    growth = np.diff(np.log(flows))
    return [*engine.shapiro_wilk(flows), *engine.shapiro_wilk(growth)]


def _format_p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


# A test that is written as ~(passes) also drops a firm whose statistic is NaN.
FILTERS = (
    Filter(
        verdict="duplicate",
        meaning="Same figures as another firm",
        fails=lambda firms, spec: firms["duplicate_of"] != "",
        setting="duplicates",
        off="keep",
        evidence=lambda firm, spec: firm.duplicate_of,
    ),
    Filter(
        verdict="too_few_years",
        meaning="Too few consecutive years",
        fails=lambda firms, spec: firms["years"] < spec.min_years,
        evidence=lambda firm, spec: str(firm.years),
        remedy="min_years",
    ),
    Filter(
        verdict="constant_growth",
        meaning="δ or its growth is constant, so σ is zero",
        fails=lambda firms, spec: firms["sigma_sample_std"] < NEGLIGIBLE,
    ),
    Filter(
        verdict="zero_scale",
        meaning="Most growth rates are equal, so robust σ is zero",
        fails=lambda firms, spec: firms[f"sigma_{spec.own_volatility}"] < NEGLIGIBLE,
        remedy="volatility=sample_std",
    ),
    Filter(
        verdict="correlation",
        meaning="δ and market cap not positively correlated",
        fails=lambda firms, spec: ~(firms["correlation"] > 0),
        setting="correlation",
        columns=("correlation", "correlation_p"),
        measure=lambda engine, flows, caps: engine.correlate(flows, caps),
        evidence=lambda firm, spec: f"correlation {firm.correlation:.2f}".replace("-", "−"),
    ),
    Filter(
        verdict="mean_reversion",
        meaning="δ reverts to a mean",
        fails=_reverts_to_mean,
        setting="mean_reversion",
        columns=("intercept_huber", "p_huber", "intercept_least_squares", "p_least_squares"),
        measure=_measure_mean_reversion,
        evidence=lambda firm, spec: _format_p_value(getattr(firm, f"p_{spec.mean_reversion}")),
    ),
    Filter(
        verdict="normality",
        meaning="Normality rejected",
        fails=lambda firms, spec: ~(firms[f"shapiro_p_{spec.normality}"] > spec.alpha),
        setting="normality",
        columns=("shapiro_w_levels", "shapiro_p_levels", "shapiro_w_growth", "shapiro_p_growth"),
        measure=_measure_normality,
        evidence=lambda firm, spec: _format_p_value(getattr(firm, f"shapiro_p_{spec.normality}")),
    ),
)
BY_VERDICT = {test.verdict: test for test in FILTERS}
# The settings under which as many firms as possible are kept.
UNFILTERED = {
    **{test.setting: test.off for test in FILTERS if test.setting},
    "min_years": FEWEST_YEARS,
}
