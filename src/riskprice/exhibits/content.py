"""What an exhibit's function returns, and the words that captions share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskprice.exhibits.results import Results
from riskprice.settings.specification import DEBIASED, Specification
from riskprice.wording import format_number, join_with_and

if TYPE_CHECKING:
    from matplotlib.figure import Figure

YEAR = {"year": ("Year", ".0f")}
GROWTH_NAMES = {
    "estimated": "each firm’s own μ",
    "rate": "μ = r",
    "survey": "μ = forecasters’ growth",
}
RATE_NAMES = {"ten_year": "each year’s 10-year yield", "thirty_year": "each year’s 30-year yield"}
MODEL_SPREADS = (
    "K includes capitalised fixed costs as well as debt, so these are model spreads, not market "
    "quotes."
)


@dataclass(frozen=True)
class FigureExhibit:
    figure: Figure
    caption: str


@dataclass(frozen=True)
class TableExhibit:
    """A table. `data` goes to the CSV file whole; `columns` are those printed.

    Each maps a column to its heading and its format: a format spec such as ``.3f``, or an empty
    string for text. `shown` are the rows printed, if not all.
    """

    data: pd.DataFrame
    caption: str
    columns: Mapping[str, tuple[str, str]]
    shown: pd.DataFrame | None = None

    def cells(self) -> list[list[str]]:
        shown = (self.data if self.shown is None else self.shown).reindex(
            columns=list(self.columns)
        )
        formats = [form for _, form in self.columns.values()]
        rows = shown.itertuples(index=False)
        return [[number(*pair) for pair in zip(row, formats, strict=True)] for row in rows]


def number(value: Any, form: str) -> str:
    """A value as printed: with a true minus sign, and a dash if there is none."""
    if pd.isna(value):
        return "–" if form else ""
    if not form:
        return str(value)
    return format_number(value, form)


def percent(value: float) -> str:
    return f"{100 * value:.3g}%".replace("-", "−")


def growth_label(growth: float | str) -> str:
    try:
        return f"μ = {percent(float(growth))}"
    except ValueError:
        return GROWTH_NAMES.get(str(growth), f"μ from {_file_name(growth)}")


def rate_label(rate: float | str) -> str:
    try:
        return f"r = {percent(float(rate))}"
    except ValueError:
        return f"r = {RATE_NAMES.get(str(rate), f'yields from {_file_name(rate)}')}"


def _file_name(path: float | str) -> str:
    return str(path).replace("\\", "/").rpartition("/")[2]


def choices_label(choices: Mapping[str, Any]) -> str:
    labels: dict[str, Callable[[Any], str]] = {
        "growth": growth_label,
        "rate": rate_label,
        "charge_growth": lambda g: f"charges that grow at {percent(g)}",
        "event_hazard": lambda hazard: f"an event at the rate of {percent(hazard)} a year",
        "event_loss": lambda loss: f"a loss of {percent(loss)} in it",
    }
    return join_with_and(labels[k](v) if k in labels else f"{k} = {v}" for k, v in choices.items())


def assumptions(spec: Specification) -> str:
    names = ["growth", "rate"]
    if spec.charge_growth:
        names.append("charge_growth")
    if spec.event_hazard and spec.event_loss:
        names += ["event_hazard", "event_loss"]
    label = choices_label({name: getattr(spec, name) for name in names})
    return f"{label}, in real time" if spec.real_time else label


def is_debiased(results: Results) -> bool:
    """Whether the headline is itself the debiased index, so that there is no second one."""
    return all(getattr(results.spec, name) == getattr(results.debiased, name) for name in DEBIASED)


def band_kind(spec: Specification) -> str:
    """What to say of a band in a few words."""
    return "if the model holds" if spec.volatility == "posterior" else "for the estimator"


def band_meaning(spec: Specification) -> str:
    if spec.volatility == "posterior":
        return "It is for these firms, if the model holds, and allows for no error in μ or r."
    return "It is not a band for the true value: it leaves the estimator’s bias in place."


def band_name(results: Results) -> str:
    return f"{percent(results.settings['bootstrap']['level'])} band"
