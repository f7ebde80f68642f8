"""Figures that show one market series."""

import pandas as pd

from riskprice.aggregation.series import well_covered
from riskprice.exhibits.content import Plot
from riskprice.exhibits.drawing.canvas import Canvas


def market_plot(
    canvas: Canvas, market: pd.DataFrame, column: str, label: str, caption: str, band: str = ""
) -> Plot:
    """Plot `column` by year; if `band` names one, between `column_low` and `column_high`."""
    covered, market = well_covered(market), market.set_index("year")
    figure, (axes,) = canvas.panels()
    if market[column].isna().all():
        canvas.blank(axes, "No year has more than one firm.")
    else:
        canvas.line(axes, market[column], "Estimate" * bool(band))
        if len(thin := market[column].drop(covered.index).dropna()):
            (marks,) = axes.plot(thin, "o", color=canvas.colour(0), mfc="white", ms=4.5)
            canvas.key(axes, marks, "Few firms")
        if band:
            canvas.band(axes, market[f"{column}_low"], market[f"{column}_high"], band)
    canvas.over_years([axes], market.index, label)
    return Plot(figure, caption)
