"""Why the index moved: the figure of its changes by cause, and sentences on years and months."""

import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from riskprice.aggregate.causes import CAUSES
from riskprice.aggregate.monthly import well_covered_months
from riskprice.aggregate.series import well_covered
from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import OTHER_COLOURS, Canvas
from riskprice.exhibits.results import Results
from riskprice.wording import format_number, join_with_and

LABELS = {
    "prices": "Prices",
    "cash_flow": "Cash flow",
    "charges": "Charges",
    "assumptions": "Assumptions",
    "weights": "Weights",
}
# Bars touch, so their greys must lie further apart than those of lines.
GREYS = ("0.25", "0.8", "0.55", "0.4", "0.68")
BAR_WIDTH = 0.7  # years


def change_causes(results: Results, canvas: Canvas) -> FigureExhibit:
    causes = select_covered_span(results["change_causes"], results["market"])
    if causes.empty:
        figure, (axes,) = canvas.panels()
        canvas.blank(axes, "The index has no two well-covered years to compare.")
        return FigureExhibit(figure, "The causes of the index’s changes.")

    first_year = well_covered(results["market"]).index.min()
    summed = causes.cumsum().reindex([first_year, *causes.index], fill_value=0.0)
    palette = dict(zip(CAUSES, GREYS if canvas.style.greyscale else OTHER_COLOURS, strict=True))
    colours = {cause: palette[cause] for cause in CAUSES if causes[cause].any()}

    figure, (top, bottom) = canvas.panels(2, height=1.5, sharex=True)
    _stack_bars(canvas, top, causes, colours)
    look = {"linestyle": "", "markersize": 5, "markeredgecolor": "white", "markeredgewidth": 0.6}
    canvas.spec_line(top, causes["change"], results.spec_name, "Index", **look)
    for count, (cause, colour) in enumerate(colours.items()):
        canvas.other_line(bottom, summed[cause], LABELS[cause], count, color=colour)
    canvas.spec_line(bottom, summed["change"], results.spec_name, "Index")
    canvas.over_years([top, bottom], summed.index, "Change in m̄")
    bottom.set_ylabel("Summed change")
    figure.align_ylabels([top, bottom])
    return FigureExhibit(
        figure,
        f"Each year’s change in the index by cause (top), and sums since {first_year} (bottom). "
        "Charges are fixed charges and cash. Weights include the firms that enter or leave.",
    )


def _stack_bars(canvas: Canvas, axes: Axes, causes: pd.DataFrame, colours: dict[str, str]) -> None:
    """Stack each year's positive parts above zero, and its negative ones below."""
    above, below = np.zeros((2, len(causes)))
    for cause, colour in colours.items():
        part = causes[cause].to_numpy()
        start = np.where(part >= 0, above, below)
        bars = axes.bar(causes.index, part, BAR_WIDTH, start, color=colour, linewidth=0)
        canvas.key(axes, bars[0], LABELS[cause])
        above, below = above + part.clip(min=0), below + part.clip(max=0)
    axes.use_sticky_edges = False  # or a bar's start could become the panel's edge


def select_covered_span(causes: pd.DataFrame, market: pd.DataFrame) -> pd.DataFrame:
    """Keep the changes that lead from the first well-covered year to the last, indexed by year."""
    years = well_covered(market).index
    is_within = (causes["year"] > years.min()) & (causes["year"] <= years.max())
    return causes[is_within].set_index("year")[["change", *CAUSES]]


def describe_yearly_causes(causes: pd.DataFrame, market: pd.DataFrame) -> str:
    """Split the change between the first and last well-covered years, in one sentence."""
    span = select_covered_span(causes, market)
    if span.empty:
        return ""
    total = span.sum()
    own_causes = [cause for cause in CAUSES if cause != "weights" and span[cause].any()]
    own_parts = [f"{LABELS[cause].lower()} {_signed(total[cause])}" for cause in own_causes]
    by_cause = f" ({join_with_and(own_parts)})" if own_parts else ""
    return (
        f"From {well_covered(market).index.min()} to {span.index.max()} the index changes by "
        f"{_signed(total['change'])}, of which {_signed(total['weights'])} comes from shifts in "
        f"the firms’ weights and {_signed(total[own_causes].sum())} from their own m̄{by_cause}."
    )


def describe_monthly_causes(causes: pd.DataFrame, monthly: pd.DataFrame, index: str) -> str:
    """Say what the largest monthly rise owes to prices, and when new statements lift `index`."""
    months = pd.PeriodIndex(well_covered_months(monthly).index, freq="M")
    causes = causes.set_index(pd.PeriodIndex(causes["month"], freq="M"))
    causes = causes[causes.index.isin(months) & causes.index.isin(months + 1)]
    if not (causes["change"] > 0).any():
        return ""
    statements = causes["cash_flow"] + causes["charges"]
    peak = causes["change"].idxmax()
    sentences = [
        f"The largest monthly rise of {index} is {_signed(causes.at[peak, 'change'])}, in "
        f"{_name_month(peak)}; prices account for {_signed(causes.at[peak, 'prices'])} and new "
        f"statements for {_signed(statements[peak])}."
    ]
    rest = causes["change"] - statements
    if rest.idxmax() != peak and rest.max() > 0:
        sentences.append(
            f"Without new statements, the largest would be {_signed(rest.max())}, in "
            f"{_name_month(rest.idxmax())}."
        )
    if statements.any():
        by_month = statements.groupby(statements.index.month).mean()
        busiest = by_month.abs().idxmax()
        sentences.append(
            f"New statements move it most in {calendar.month_name[busiest]}, by "
            f"{_signed(by_month[busiest])} on average."
        )
    return " ".join(sentences)


def _name_month(month: pd.Period) -> str:
    return f"{calendar.month_name[month.month]} {month.year}"


def _signed(change: float) -> str:
    return format_number(change, "+.3f")
