"""Plot one series of the whole market by year, with or without its band."""

import pandas as pd

from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import Canvas


def plot_market(
    canvas: Canvas,
    spec: str,
    market: pd.DataFrame,
    column: str,
    label: str,
    caption: str,
    band: str = "",
) -> FigureExhibit:
    """Plot `column` of `market` by year in the colour of `spec`, with `label` on the vertical axis.

    If `band` gives a legend's entry, also shade from ``{column}_low`` to ``{column}_high``.
    """
    market = market.set_index("year")
    figure, (axes,) = canvas.panels()
    if market[column].isna().all():
        canvas.blank(axes, "No year has more than one firm.")
    elif band:
        canvas.spec_line(axes, market[column], spec, "Estimate")
        canvas.band(axes, market[f"{column}_low"], market[f"{column}_high"], spec, band)
    else:
        canvas.spec_line(axes, market[column], spec)
    canvas.over_years([axes], market.index, label)
    return FigureExhibit(figure, caption)
