"""Whether a conclusion holds across the specifications, and on which choices that depends."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.settings.robustness import Conclusion
from riskprice.settings.specification import Specification

ROBUST, MOSTLY = 0.9, 0.5
DECISIVE = 0.1  # the share of cases in which changing one setting alone must turn the answer


def holds(conclusion: Conclusion, series: Mapping[str, pd.DataFrame]) -> pd.Series:
    """True or false for each specification, or missing where it lacks the years.

    `series` has `mbar`, `cv` and `sd`, each with specifications down and years across.
    """
    table = series[{"less_dispersion": "cv", "less_deviation": "sd"}.get(conclusion.test, "mbar")]
    years = table.columns
    at = conclusion.year or years.max()
    sides = [table.loc[:, years < at], table.loc[:, years > at]]
    value = table.reindex(columns=[at])[at]
    if conclusion.test == "rise":
        margins = [value - table.reindex(columns=[conclusion.since])[conclusion.since]]
    elif conclusion.test == "peak":
        margins = [value - side.max(axis=1) for side in sides]
    elif conclusion.test == "low":
        margins = [table.loc[:, years != at].min(axis=1) - value]
    else:
        margins = [side.mean(axis=1) - value for side in sides]
    margin = pd.concat(margins, axis=1).astype(float).min(axis=1, skipna=False)
    return (margin > 0).astype("boolean").mask(margin.isna())


def grade_conclusions(
    curve: pd.DataFrame, keys: Iterable[str], conclusions: Sequence[Conclusion]
) -> pd.DataFrame:
    """How often each conclusion holds, the choice under which it holds least, and what turns it."""
    rows, keys = [], list(keys)
    for conclusion in conclusions:
        tested = curve[curve[conclusion.claim].notna()]
        held = tested[conclusion.claim].astype(bool)
        share = least = held.mean()
        weakest = turning = ""
        if 0 < share < 1 and keys:
            shares = _shares(held, tested[keys])
            least, (setting, value) = shares.min(), shares.idxmin()
            weakest = f"{setting} = {value} ({least:.0%})"
            turning = ", ".join(f"{k} ({s:.0%})" for k, s in _turning(held, tested[keys]).items())
        grade = _grade(share, least) if len(tested) else "cannot be checked"
        rows.append((conclusion.claim, len(tested), held.sum(), share, grade, weakest, turning))
    columns = ["claim", "specifications", "holds_in", "share", "grade", "weakest_choice"]
    return pd.DataFrame(rows, columns=[*columns, "depends_on"])


def _grade(share: float, least: float) -> str:
    if least >= ROBUST:
        return "robust"
    if share >= MOSTLY:
        return "mostly holds"
    return "fragile" if share > 0 else "never holds"


def _shares(held: pd.Series, choices: pd.DataFrame) -> pd.Series:
    return pd.concat({key: held.groupby(choices[key]).mean() for key in choices})


def _turning(held: pd.Series, choices: pd.DataFrame) -> pd.Series:
    """For each decisive setting, how often changing it alone turns the answer."""
    shares = {}
    for key in choices:
        others = [choices[other] for other in choices if other != key]
        one_case = pd.Series(0, held.index)
        cases = held.groupby(others or one_case).agg(["size", "nunique"]).query("size > 1")
        shares[key] = (cases["nunique"] > 1).mean()
    turned = pd.Series(shares, dtype=float).sort_values(ascending=False, kind="stable")
    return turned[turned >= DECISIVE]


@dataclass(frozen=True)
class Overturning:
    """A choice under which most specifications peak in another year than the headline does."""

    key: str
    share: float  # of the specifications with that choice, those that keep the peak
    number: int  # the one among the others that is nearest to the headline
    changes: dict[str, float | str]
    peak_year: int


def find_overturning(
    curve: pd.DataFrame, keys: Iterable[str], base: Specification, peak_year: int
) -> Overturning | None:
    """The choice that most often moves the peak from `peak_year`, if any does so in most cases."""
    tested, keys = curve.dropna(subset="peak_year").set_index("number"), list(keys)
    if tested.empty or not keys:
        return None
    held = (tested["peak_year"] == peak_year).astype(bool)
    chosen = pd.DataFrame({key: _as_settings(base, key, tested[key]) for key in keys})
    differs = chosen != pd.Series({key: getattr(base, key) for key in keys})
    shares = pd.Series(
        {
            (key, value): share
            for key in keys
            for value, share in held[differs[key]].groupby(tested[key]).mean().items()
        },
        dtype=float,
    )
    if not shares.min() < MOSTLY:
        return None
    key, value = shares.idxmin()
    moves_the_peak = (tested[key] == value) & ~held
    number = differs[moves_the_peak].sum(axis=1).idxmin()
    changes = chosen.loc[number, differs.loc[number]].to_dict()
    return Overturning(key, shares.min(), number, changes, int(tested.at[number, "peak_year"]))


def _as_settings(base: Specification, key: str, texts: pd.Series) -> pd.Series:
    """The grid's texts as the values that a specification holds, such as 0.04 for "4%"."""
    return texts.map({text: getattr(base.changed({key: text}), key) for text in set(texts)})
