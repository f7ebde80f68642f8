"""Plot a series for each sector by year: a few sectors to a panel, or one with its band."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd

from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import Canvas, shorten_name

PER_PANEL = 4  # as many lines as there are kinds of dashes
MOST_SECTORS = 16  # four panels, which fill a page
MOST_NAMED = 4  # sectors that a caption names as left out; more are only counted
NO_SECTORS = "No sector has more than one firm."


def plot_sectors(
    canvas: Canvas, sectors: pd.DataFrame, column: str, label: str, caption: str
) -> FigureExhibit:
    """Plot `column` by sector, with sectors of a group in one panel."""
    shown, left_out = _choose_sectors(sectors)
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


def plot_sectors_with_bands(
    canvas: Canvas, spec: str, sectors: pd.DataFrame, column: str, label: str, caption: str
) -> FigureExhibit:
    """Plot `column` and its band with a panel to each sector, so that no bands overlap."""
    shown, left_out = _choose_sectors(sectors)
    across = 2 if len(shown) > 1 else 1
    down = max(ceil(len(shown) / across), 1)
    height = 1.0 if down == 1 else min(0.1 + 0.42 * down, 2.4)
    figure, panels = canvas.panels(down, across, height, sharey=True)
    for axes, name in zip(panels, shown, strict=False):
        rows = sectors[sectors["sector"] == name].set_index("year")
        canvas.spec_line(axes, rows[column], spec, marker="")
        canvas.band(axes, rows[f"{column}_low"], rows[f"{column}_high"], spec)
        canvas.year_axis(axes, sectors["year"], name_crises=False)
        axes.set_title(shorten_name(name), size=canvas.small)
    for axes in panels[len(shown) :]:
        canvas.blank(axes, "" if shown else NO_SECTORS)
    if shown:
        figure.supylabel(label, size="medium")
        figure.supxlabel("Year", size="medium")
    return FigureExhibit(figure, caption + left_out)


def _choose_sectors(sectors: pd.DataFrame) -> tuple[list[str], str]:
    """Choose the sectors to show, and write what the caption must say of the others."""
    firms = sectors.groupby("sector")["firms"].max()
    with_one_firm, with_several = list(firms.index[firms == 1]), firms[firms > 1]
    left_out = ""
    if len(with_one_firm) > MOST_NAMED:
        left_out += f" Left out for having one firm: {len(with_one_firm)} sectors."
    elif with_one_firm:
        left_out += f" Left out for having one firm: {', '.join(with_one_firm)}."
    if len(with_several) > MOST_SECTORS:
        left_out += f" Only the {MOST_SECTORS} sectors with most firms are shown."
    return sorted(with_several.nlargest(MOST_SECTORS).index), left_out


def group_sectors(levels: pd.Series, named: Sequence[Sequence[str]]) -> list[list[str]]:
    """Share the sectors out among panels.

    `levels` is each sector's mean, and `named` the groups of the setting `figures.sector_groups`.
    Those groups are used only if they hold more than half of the sectors. Every other sector joins
    those of a similar level, so that they can share a scale.
    """
    groups = [[name for name in group if name in levels.index] for group in named]
    if sum(map(len, groups)) <= len(levels) / 2:
        groups = []
    grouped = [name for group in groups for name in group]
    rest = list(levels.drop(grouped).sort_values(kind="stable").index)
    if rest:
        panels = ceil(len(rest) / PER_PANEL)
        groups += [sorted(group) for group in np.array_split(rest, panels)]
    return [list(map(str, group)) for group in groups if group]
