"""The figure of the index month by month, above outside series such as the VIX."""

from typing import Any

import pandas as pd

from riskprice.aggregate.monthly import well_covered_months
from riskprice.exhibits.captions import describe_assumptions, is_debiased
from riskprice.exhibits.content import FigureExhibit
from riskprice.exhibits.drawing.canvas import DASHES, PRICE_OF_RISK, Canvas, shorten_name
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.causes import describe_monthly_causes

FEWEST_MONTHS = 12  # that an outside series must share with the index
OUTSIDE_HEIGHT = 0.35  # of its panel, against the index's
# A crisis is given on the yearly figures' axis, where the point 2008 stands for all of that year.
HALF_A_YEAR = 0.5


def monthly_index(results: Results, canvas: Canvas) -> FigureExhibit:
    covered = well_covered_months(results["monthly"])
    if covered.empty:
        figure, (axes,) = canvas.panels()
        canvas.blank(axes, "No kept firm has prices in the months that its statements cover.")
        return FigureExhibit(figure, "The market price of risk at each month’s end.")

    months = pd.period_range(covered.index[0], covered.index[-1], freq="M").astype(str)
    indices = {results.spec_name: covered["mbar"].reindex(months)}
    if not is_debiased(results):
        debiased = well_covered_months(results["debiased_monthly"])["mbar"]
        indices["debiased"] = debiased.reindex(months)
    outside = _align_outside_series(results["outside_monthly"], months)

    canvas = _shift_crises(canvas)
    heights = [1.0, *(OUTSIDE_HEIGHT for _ in outside)]
    figure, panels = canvas.panels(
        len(heights), height=0.1 + 0.8 * sum(heights), sharex=True, height_ratios=heights
    )
    times = _month_ends(months)
    # These lines have no markers to tell them apart in print, so the second is dashed.
    for dashes, (spec, index) in zip(DASHES, reversed(indices.items()), strict=False):
        look = _choose_look(index) | {"linestyle": dashes}
        canvas.spec_line(panels[0], index.set_axis(times), spec, label=spec, **look)
    for axes, series in zip(panels[1:], outside.values(), strict=True):
        canvas.other_line(axes, series.set_axis(times), linestyle="-", **_choose_look(series))
    canvas.over_years(panels, times, PRICE_OF_RISK)
    for axes, name in zip(panels[1:], outside, strict=True):
        axes.set_ylabel(shorten_name(name), wrap=True)
    panels[-1].set_xlabel("Start of year")
    figure.align_ylabels(panels)
    return FigureExhibit(figure, _write_caption(results, covered))


def _write_caption(results: Results, covered: pd.DataFrame) -> str:
    sentences = [
        f"The market price of risk at each month’s end, with {describe_assumptions(results.spec)}. "
        "Market caps move with share prices, and statements count from when they were public."
    ]
    if len(covered) < len(results["monthly"]):
        sentences.append("Months with few firms are left out.")
    index = f"‘{results.spec_name}’"
    sentences.append(describe_monthly_causes(results["monthly_causes"], results["monthly"], index))
    return " ".join(filter(None, [*sentences, results["monthly_notes"]["note"].iloc[0]]))


def _align_outside_series(outside: pd.DataFrame, months: pd.Index) -> dict[str, pd.Series]:
    """Align each outside series with these months, if it covers enough of them."""
    by_name = {
        str(name): rows.set_index("month")["value"].reindex(months)
        for name, rows in outside.groupby("series", sort=False)
    }
    return {name: each for name, each in by_name.items() if each.count() >= FEWEST_MONTHS}


def _shift_crises(canvas: Canvas) -> Canvas:
    """Make a canvas whose crises suit an axis on which 2008 is the first of January."""
    crises = tuple(
        each.model_copy(update={"start": each.start + HALF_A_YEAR, "end": each.end + HALF_A_YEAR})
        for each in canvas.style.crises
    )
    return Canvas(canvas.style.model_copy(update={"crises": crises}))


def _choose_look(by_month: pd.Series) -> dict[str, Any]:
    """Choose a thin line. Only a month without neighbours, which no line shows, gets a marker."""
    is_alone = by_month.notna() & by_month.shift().isna() & by_month.shift(-1).isna()
    markers = {"markevery": is_alone.tolist()} if is_alone.any() else {"marker": ""}
    return {"linewidth": 1.1, **markers}


def _month_ends(months: pd.Index) -> pd.Index:
    """Convert months to the times at which they end, in years: 2020-03 to 2020.25."""
    periods = pd.PeriodIndex(months, freq="M")
    return pd.Index(periods.year + periods.month / 12, name="time")
