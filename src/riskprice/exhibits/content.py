"""What an exhibit's function returns: a figure or a table, with its caption."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskprice.wording import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

YEAR = {"year": ("Year", ".0f")}  # the column that most tables start with


@dataclass(frozen=True)
class FigureExhibit:
    figure: Figure
    caption: str


@dataclass(frozen=True)
class TableExhibit:
    """A table, as it goes to a CSV file and as it is typeset.

    Attributes
    ----------
    data
        What the CSV file holds: every row and column, unrounded.
    caption
        The text above the typeset table.
    columns
        The columns that are typeset, each with its heading and its format, as in
        ``{"sector": ("Sector", ""), "mbar": ("Index", ".3f")}``. An empty format means text.
    shown
        The rows that are typeset, if not all of them are.
    """

    data: pd.DataFrame
    caption: str
    columns: Mapping[str, tuple[str, str]]
    shown: pd.DataFrame | None = None

    def cells(self) -> list[list[str]]:
        """Format the typeset cells, row by row. A column that the data lack is left empty."""
        shown = self.data if self.shown is None else self.shown
        rows = shown.reindex(columns=list(self.columns)).itertuples(index=False)
        formats = [form for _, form in self.columns.values()]
        return [
            [format_value(value, form) for value, form in zip(row, formats, strict=True)]
            for row in rows
        ]


def format_value(value: Any, form: str) -> str:
    """Format a number, with a dash for a missing one. If `form` is empty, the value is text."""
    if not form:
        return "" if pd.isna(value) else str(value)
    return "–" if pd.isna(value) else format_number(value, form)
