"""Figures that show sectors, a few to a panel."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd

from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import Canvas, fitted

PER_PANEL = 4
MOST_SECTORS = 16
NO_SECTORS = "No sector has more than one firm."


def sector_plot(
    canvas: Canvas, sectors: pd.DataFrame, column: str, label: str, caption: str
) -> FigureExhibit:
    """Plot `column` by sector, with sectors of a group in one panel."""
    shown, left_out = _choose(sectors)
    levels = sectors[sectors["sector"].isin(shown)].groupby("sector")[column].mean()
    groups = group_sectors(levels, canvas.style.sector_groups)
    figure, panels = canvas.panels(max(len(groups), 1), sharex=True)
    for axes, group in zip(panels, groups, strict=False):
        for series, name in enumerate(group):
            rows = sectors[sectors["sector"] == name].set_index("year")
            canvas.line(axes, rows[column], name, series)
    if not groups:
        canvas.blank(panels[0], NO_SECTORS)
    canvas.over_years(panels, sectors["year"], label)
    if len(groups) > 1:
        caption += " Each panel has its own scale."
    return FigureExhibit(figure, caption + left_out)


def banded_sector_plot(
    canvas: Canvas, sectors: pd.DataFrame, column: str, label: str, caption: str
) -> FigureExhibit:
    """One panel to a sector, since bands that overlap cannot be told apart."""
    shown, left_out = _choose(sectors)
    across = 2 if len(shown) > 1 else 1
    down = max(ceil(len(shown) / across), 1)
    height = 1.0 if down == 1 else min(0.1 + 0.42 * down, 2.4)
    figure, panels = canvas.panels(down, across, height, sharey=True)
    for axes, name in zip(panels, shown, strict=False):
        rows = sectors[sectors["sector"] == name].set_index("year")
        canvas.line(axes, rows[column], marker="")
        canvas.band(axes, rows[f"{column}_low"], rows[f"{column}_high"])
        canvas.year_axis(axes, sectors["year"], name_crises=False)
        axes.set_title(fitted(name), size=canvas.small)
    for axes in panels[len(shown) :]:
        canvas.blank(axes, "" if shown else NO_SECTORS)
    if shown:
        figure.supylabel(label, size="medium")
        figure.supxlabel("Year", size="medium")
    return FigureExhibit(figure, caption + left_out)


def _choose(sectors: pd.DataFrame) -> tuple[list[str], str]:
    """The sectors to show, and what the caption must say of the others."""
    sizes, said = sectors.groupby("sector")["firms"].max(), ""
    if single := list(sizes.index[sizes == 1]):
        names = ", ".join(single) if len(single) <= 4 else f"{len(single)} sectors"
        said += f" Left out for having one firm: {names}."
    if (sizes > 1).sum() > MOST_SECTORS:
        said += f" Only the {MOST_SECTORS} sectors with most firms are shown."
    return sorted(sizes[sizes > 1].nlargest(MOST_SECTORS).index), said


def group_sectors(levels: pd.Series, named: Sequence[Sequence[str]]) -> list[list[str]]:
    """The `named` groups if they hold most of the sectors; the others go by their level."""
    groups = [[name for name in group if name in levels.index] for group in named]
    if 2 * sum(map(len, groups)) <= len(levels):
        groups = []
    rest = (
        levels.drop([name for group in groups for name in group]).sort_values(kind="stable").index
    )
    if len(rest):
        groups += [sorted(part) for part in np.array_split(list(rest), -(-len(rest) // PER_PANEL))]
    return [list(map(str, group)) for group in groups if group]
