"""Explain a firm's σ, and each filter's test with its figure and its threshold.

Throughout, `firm` is the firm's row of the table `firms`, and `history` its rows of the panel.
"""

import numpy as np
import pandas as pd

from riskprice.exhibits.explain.plain_text import amount, log_growth, number, table
from riskprice.screen.filters import BY_VERDICT, FEWEST_YEARS, FILTERS, Filter
from riskprice.screen.verdicts import KEPT
from riskprice.settings.specification import Specification

ESTIMATORS = {
    "huber_weighted": "the standard deviation after Huber's weights have damped outlying years",
    "huber_scale": "the robust scale of a Huber regression",
    "sample_std": "the sample standard deviation",
    "shrunk": "the sample standard deviation, drawn towards the mean of all kept firms",
    "posterior": "the estimate from the firm's own growth and what all kept firms show",
}


def explain_volatility(firm: pd.Series, history: pd.DataFrame, spec: Specification) -> list[str]:
    if len(history) < FEWEST_YEARS:
        return [f"σ, the volatility of growth, cannot be measured on {len(history)} year(s)."]
    growth = _growth(history)
    text = (
        f"σ is the volatility of log growth. Its {len(growth)} values have a mean of "
        f"{log_growth(growth.mean())} and a sample standard deviation of {growth.std():.4f}."
    )
    if pd.notna(firm.get("sigma")):
        text += (
            f" With volatility={spec.volatility}, σ is {ESTIMATORS[spec.volatility]}: "
            f"σ = {firm['sigma']:.4f}."
        )
    if spec.real_time:
        text += " In real time each year has its own σ and tests; these are the last."
    return [text]


def list_tests(firm: pd.Series, spec: Specification) -> list[str]:
    """Write a table of every filter's test and its result, with a paragraph on either side."""
    rows = [(each.verdict, *_describe_test(each, firm, spec)) for each in FILTERS]
    names, figures, thresholds, results = zip(*rows, strict=True)
    columns = {"test": names, "figure": figures, "to pass": thresholds, "result": results}
    return [
        "A firm is kept if it passes every test. The first that it fails is its verdict.",
        table(columns, align_left=columns),
        "β₀ is the constant in the regression Δδ/δ = β₀ + β₁/δ. If it is clearly negative, δ keeps "
        "returning to one level, which the model rules out. The Shapiro–Wilk test asks whether "
        "figures could come from a normal distribution.",
    ]


def _describe_test(test: Filter, firm: pd.Series, spec: Specification) -> tuple[str, str, str]:
    """Return a test's figure, what passing needs, and the result."""
    if not test.applies(spec):
        return "", "", f"not used ({test.setting}={test.off})"
    needs_statistics = test.verdict not in ("duplicate", "too_few_years")
    lacks_statistics = bool(test.columns) and firm[list(test.columns)].isna().all()
    if needs_statistics and (firm["years"] < FEWEST_YEARS or lacks_statistics):
        return "", "", "cannot be computed"
    fails = test.fails(firm.to_frame().T.infer_objects(), spec).iloc[0]
    return *_figure_and_threshold(test, firm, spec), "fails" if fails else "passes"


def _figure_and_threshold(test: Filter, firm: pd.Series, spec: Specification) -> tuple[str, str]:
    match test.verdict:
        case "duplicate":
            return f"same as {firm['duplicate_of'] or 'no earlier firm'}", "figures of its own"
        case "too_few_years":
            return f"{firm['years']} years", f"at least {spec.min_years}"
        case "constant_growth":
            return f"standard deviation {firm['sigma_sample_std']:.4f}", "above 0"
        case "zero_scale":
            return f"own σ {firm[f'sigma_{spec.own_volatility}']:.4f}", "above 0"
        case "correlation":
            return f"δ with market cap {number(firm['correlation'], '.2f')}", "above 0"
        case "mean_reversion":
            intercept, p = (firm[f"{name}_{spec.mean_reversion}"] for name in ("intercept", "p"))
            figure = f"β₀ = {number(intercept, '.3f')}, p = {p:.3g}"
            return figure, f"β₀ ≥ 0 or p ≥ {spec.alpha:g}"
        case "normality":
            p = firm[f"shapiro_p_{spec.normality}"]
            return f"Shapiro–Wilk on {spec.normality}, p = {p:.3g}", f"p > {spec.alpha:g}"
    # Any other filter is described from its definition.
    statistics = ", ".join(f"{column} = {firm[column]:.3g}" for column in test.columns)
    return test.evidence(firm, spec) or statistics, f"the opposite of “{test.meaning}”"


def explain_drop(firm: pd.Series, history: pd.DataFrame, spec: Specification) -> str:
    """Say which test dropped the firm, which year weighed most, and how to switch it off."""
    assert firm["verdict"] != KEPT
    test = BY_VERDICT[firm["verdict"]]
    figure, threshold = _figure_and_threshold(test, firm, spec)
    text = f"The test {test.verdict} drops it: {figure}, where passing needs {threshold}."
    remedy = f" {test.setting}={test.off} switches this test off." if test.setting else ""
    year = _describe_worst_year(test.verdict, history, spec)
    return f"{text} {year}".strip() + remedy


def _describe_worst_year(verdict: str, history: pd.DataFrame, spec: Specification) -> str:
    """Name the year that weighs most in a failed test, which looks at all years together."""
    by_year = history.set_index("year")
    flow, cap = by_year["state_variable"], by_year["market_cap"]
    if verdict == "too_few_years":
        return f"Its longest run of usable years is {flow.index[0]} to {flow.index[-1]}."
    if verdict == "correlation":
        year = ((flow - flow.mean()) * (cap - cap.mean())).idxmin()
        return (
            f"The year that weighs most is {year}: δ was {amount(flow[year])} against its mean of "
            f"{amount(flow.mean())}, and the market cap {amount(cap[year])} against its mean of "
            f"{amount(cap.mean())}."
        )
    if verdict == "normality" and spec.normality == "levels":
        year = (flow - flow.mean()).abs().idxmax()
        return (
            f"The year farthest out is {year}: δ was {amount(flow[year])} against its mean of "
            f"{amount(flow.mean())}."
        )
    if verdict in ("normality", "mean_reversion"):
        growth = _growth(history)
        year = (growth - growth.mean()).abs().idxmax()
        return (
            f"The year farthest out is {year}: δ went from {amount(flow[year - 1])} to "
            f"{amount(flow[year])}, a log growth of {log_growth(growth[year])} against its mean "
            f"of {log_growth(growth.mean())}."
        )
    return ""


def _growth(history: pd.DataFrame) -> pd.Series:
    """Compute the yearly change in ln δ."""
    return np.log(history.set_index("year")["state_variable"]).diff().dropna()
