"""Figures that show one market series."""

import pandas as pd

from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import Canvas


def market_plot(
    canvas: Canvas, market: pd.DataFrame, column: str, label: str, caption: str, band: str = ""
) -> FigureExhibit:
    """Plot `column` by year; if `band` names one, between `column_low` and `column_high`."""
    market = market.set_index("year")
    figure, (axes,) = canvas.panels()
    if market[column].isna().all():
        canvas.blank(axes, "No year has more than one firm.")
    elif band:
        canvas.line(axes, market[column], "Estimate")
        canvas.band(axes, market[f"{column}_low"], market[f"{column}_high"], band)
    else:
        canvas.line(axes, market[column])
    canvas.over_years([axes], market.index, label)
    return FigureExhibit(figure, caption)
