"""Question the implausible assumptions of a specification, be they numbers or files."""

from collections.abc import Collection

import pandas as pd

from riskprice.clean import yields
from riskprice.messages import Urgent
from riskprice.settings.files import series_file
from riskprice.settings.plausibility import USUAL, question_number
from riskprice.settings.specification import BUNDLED_GROWTH, BUNDLED_YIELDS, Specification
from riskprice.solve.assumptions import yearly_growth


def question_assumptions(
    spec: Specification, years: pd.Series, only: Collection[str] = USUAL, section: str = ""
) -> list[str]:
    """Write a note on each implausible rate, growth or tax. A file is judged by these `years`.

    A scenario or the grid answers `only` for the settings that it changes, and its notes name its
    `section` of the config.
    """
    notes = []
    for name in (name for name in USUAL if name in only):
        value = getattr(spec, name)
        place = f"{section}.{name}" if section else name
        if not isinstance(value, str):
            notes.append(question_number(name, value, place))
        elif name == "rate" and value not in BUNDLED_YIELDS:
            notes.append(_question_file(name, f"{place}: {value}", yields(spec), years))
        elif name == "growth" and spec.growth_file not in ("", BUNDLED_GROWTH):
            from riskprice.clean import growth_title_note  # late, as it loads the readers of files

            notes.append(growth_title_note(series_file(value)))
            notes.append(_question_file(name, f"{place}: {value}", yearly_growth(spec), years))
    return [Urgent(note) for note in notes if note]


def _question_file(name: str, place: str, series: pd.Series, years: pd.Series) -> str:
    """Question the most extreme year, or else a typical size that is all but zero.

    A single year near zero is no slip: German yields passed through it.
    """
    usual = USUAL[name]
    used = series[series.index.isin(years)]
    extremes = used[~used.between(usual.lowest, usual.highest)]
    typical_size = used.abs().median()
    if len(extremes):
        year = extremes.abs().idxmax()
        finding = f"{100 * used[year]:.3g}% for {year}"
    elif 0 < typical_size < usual.smallest_size:
        finding = f"{100 * typical_size:.3g}% in a typical year"
    else:
        return ""
    return (
        f"{place} gives {finding}, which is implausible, but is used. Check the file, and its "
        f"unit, which {name}.unit sets."
    )
