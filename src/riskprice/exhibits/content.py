"""What an exhibit's function returns, and the words that captions share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskprice.results import Results
from riskprice.settings.specification import Specification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

YEAR = {"year": ("Year", ".0f")}
RATE_NAMES = {"ten_year": "each year’s 10-year yield", "thirty_year": "each year’s 30-year yield"}
MODEL_SPREADS = (
    "K includes capitalised fixed costs as well as debt, so these are model spreads, not market "
    "quotes."
)


@dataclass(frozen=True)
class Plot:
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Sheet:
    """A table. `data` goes to the CSV file whole; `columns` are those printed.

    Each maps a column to its heading and its format: a format spec such as ``.3f``, or an empty
    string for text.
    """

    data: pd.DataFrame
    caption: str
    columns: Mapping[str, tuple[str, str]]

    def cells(self) -> list[list[str]]:
        shown = self.data.reindex(columns=list(self.columns))
        formats = [form for _, form in self.columns.values()]
        rows = shown.itertuples(index=False)
        return [[number(*pair) for pair in zip(row, formats, strict=True)] for row in rows]


def number(value: Any, form: str) -> str:
    """A value as printed: with a true minus sign, and a dash if there is none."""
    if pd.isna(value):
        return "–" if form else ""
    return format(value + 0.0, form).replace("-", "−") if form else str(value)


def percent(value: float) -> str:
    return f"{100 * value:.3g}%".replace("-", "−")


def growth_label(growth: float | str) -> str:
    return "each firm’s own μ" if growth == "estimated" else f"μ = {percent(float(growth))}"


def rate_label(rate: float | str) -> str:
    try:
        return f"r = {percent(float(rate))}"
    except ValueError:
        name = str(rate).replace("\\", "/").rpartition("/")[2]
        return f"r = {RATE_NAMES.get(name, f'yields from {name}')}"


def assumptions(spec: Specification) -> str:
    return f"{growth_label(spec.growth)} and {rate_label(spec.rate)}"


def band_name(results: Results) -> str:
    return f"{percent(results.settings['bootstrap']['level'])} band"
