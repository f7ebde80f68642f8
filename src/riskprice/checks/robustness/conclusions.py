"""Whether a conclusion holds across the specifications, and on which choices that depends.

A conclusion is a claim from the config, such as "the index peaks in 2008". `curve` is the table of
`specification_curve`: a row for each specification, with a column for each setting that the grid
varies (`keys`), and one for each conclusion.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from riskprice.settings.robustness import Conclusion
from riskprice.settings.specification import Specification

ROBUST = 0.9  # a robust conclusion holds in this share of specifications, under every choice
MOSTLY = 0.5  # below this share of all specifications, it is fragile
DECISIVE = 0.1  # the share of cases in which changing one setting alone must turn the answer
TESTED_SERIES = {"less_dispersion": "cv", "less_deviation": "sd"}  # the other tests are on m̄


def check_conclusion(conclusion: Conclusion, series: Mapping[str, pd.DataFrame]) -> pd.Series:
    """Say whether it holds under each specification; missing where that lacks the years.

    `series` has `mbar`, `cv` and `sd`, each with specifications down and years across.
    """
    table = series[TESTED_SERIES.get(conclusion.test, "mbar")]
    years = table.columns
    year = conclusion.year or years.max()
    value = _values_in(table, year)
    before, after = table.loc[:, years < year], table.loc[:, years > year]

    # The conclusion holds if all its margins are positive.
    if conclusion.test == "rise":
        margins = [value - _values_in(table, conclusion.since)]
    elif conclusion.test == "peak":
        margins = [value - before.max(axis=1), value - after.max(axis=1)]
    elif conclusion.test == "low":
        margins = [table.loc[:, years != year].min(axis=1) - value]
    else:  # less_dispersion or less_deviation
        margins = [before.mean(axis=1) - value, after.mean(axis=1) - value]
    margin = pd.concat(margins, axis=1).astype(float).min(axis=1, skipna=False)
    return (margin > 0).astype("boolean").mask(margin.isna())


def _values_in(table: pd.DataFrame, year: int | None) -> pd.Series:
    """Take a year's column, which is all NaN if the table lacks it."""
    return table.reindex(columns=[year])[year]


def grade_conclusions(
    curve: pd.DataFrame, keys: Iterable[str], conclusions: Sequence[Conclusion]
) -> pd.DataFrame:
    """Grade each conclusion by how often it holds, and name the choices that it depends on."""
    rows, keys = [], list(keys)
    for conclusion in conclusions:
        tested = curve[curve[conclusion.claim].notna()]
        holds = tested[conclusion.claim].astype(bool)
        share = lowest_share = holds.mean()
        weakest_choice = depends_on = ""
        if 0 < share < 1 and keys:
            by_choice = pd.concat({key: holds.groupby(tested[key]).mean() for key in keys})
            lowest_share = by_choice.min()
            setting, value = by_choice.idxmin()
            weakest_choice = f"{setting} = {value} ({lowest_share:.0%})"
            decisive = _find_decisive_settings(holds, tested[keys])
            depends_on = ", ".join(f"{key} ({turned:.0%})" for key, turned in decisive.items())
        grade = _grade(share, lowest_share) if len(tested) else "cannot be checked"
        rows.append(
            (conclusion.claim, len(tested), holds.sum(), share, grade, weakest_choice, depends_on)
        )
    columns = ["claim", "specifications", "holds_in", "share", "grade", "weakest_choice"]
    return pd.DataFrame(rows, columns=[*columns, "depends_on"])


def _grade(share: float, lowest_share: float) -> str:
    if lowest_share >= ROBUST:
        return "robust"
    if share >= MOSTLY:
        return "mostly holds"
    return "fragile" if share > 0 else "never holds"


def _find_decisive_settings(holds: pd.Series, choices: pd.DataFrame) -> pd.Series:
    """Find how often changing each setting alone turns the answer, and keep the decisive ones.

    A case is a group of specifications that differ in that setting only.
    """
    shares = {}
    for key in choices:
        other_choices = [choices[other] for other in choices if other != key]
        one_case = pd.Series(0, holds.index)  # for a grid that varies no other setting
        cases = holds.groupby(other_choices or one_case).agg(["size", "nunique"])
        answers = cases.loc[cases["size"] > 1, "nunique"]
        shares[key] = (answers > 1).mean()
    turned = pd.Series(shares, dtype=float).sort_values(ascending=False, kind="stable")
    return turned[turned >= DECISIVE]


@dataclass(frozen=True)
class Overturning:
    """A choice under which most specifications peak in another year than the headline does."""

    key: str  # the setting
    share: float  # of the specifications with that choice, those that keep the peak
    # Of those that move the peak, the one nearest to the headline: its number in the grid, the
    # settings in which it differs, and its own peak.
    number: int
    changes: dict[str, float | str]
    peak_year: int


def find_overturning(
    curve: pd.DataFrame, keys: Iterable[str], base: Specification, peak_year: int
) -> Overturning | None:
    """Find the choice that most often moves the peak from `peak_year`, if any mostly does."""
    tested, keys = curve.dropna(subset="peak_year").set_index("number"), list(keys)
    if tested.empty or not keys:
        return None
    keeps_peak = (tested["peak_year"] == peak_year).astype(bool)
    choices = pd.DataFrame({key: _parse_choices(base, key, tested[key]) for key in keys})
    differs_from_base = choices != pd.Series({key: getattr(base, key) for key in keys})

    by_choice = {}
    for key in keys:
        changed = keeps_peak[differs_from_base[key]]
        for value, share in changed.groupby(tested[key]).mean().items():
            by_choice[key, value] = share
    shares = pd.Series(by_choice, dtype=float)
    if shares.empty or shares.min() >= MOSTLY:
        return None

    key, value = shares.idxmin()
    moves_peak = (tested[key] == value) & ~keeps_peak
    nearest = differs_from_base[moves_peak].sum(axis=1).idxmin()
    changes = choices.loc[nearest, differs_from_base.loc[nearest]].to_dict()
    return Overturning(key, shares.min(), nearest, changes, int(tested.at[nearest, "peak_year"]))


def _parse_choices(base: Specification, key: str, texts: pd.Series) -> pd.Series:
    """Turn the grid's texts into the values that a specification holds, such as "4%" into 0.04."""
    return texts.map({text: getattr(base.changed({key: text}), key) for text in set(texts)})
