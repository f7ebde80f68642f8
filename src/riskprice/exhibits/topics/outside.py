"""Exhibits of the yearly index against outside series, such as the VIX or a credit spread."""

import pandas as pd

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.baselines import NAMES, compute_baselines
from riskprice.checks.robustness.growth_evidence import growth_correlations
from riskprice.checks.robustness.outside_series import correlate_with_outside
from riskprice.exhibits.captions import describe_choices, describe_rate
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.results import Results

YIELD = NAMES["cash_flow_yield"]
FEWEST_YEARS = 3  # in common: any two years, once standardised, agree or disagree perfectly


def outside_comparison(results: Results, canvas: Canvas) -> FigureExhibit:
    index = well_covered(results["market"])["mbar"]
    baseline = compute_baselines(results["firm_years"])["cash_flow_yield"]
    outside = results["outside"].groupby("series", sort=False)
    figure, panels = canvas.panels(max(outside.ngroups, 1), sharex=True, sharey=True)
    for axes, (name, rows) in zip(panels, outside, strict=False):
        outside_values = rows.set_index("year")["value"]
        years = index.index.intersection(outside_values.index)
        if len(years) < FEWEST_YEARS:
            canvas.blank(axes, f"{name} has fewer than three years in common with the index.")
            continue
        canvas.spec_line(axes, _standardise(index[years]), results.spec_name, "Index m̄")
        canvas.other_line(axes, _standardise(outside_values[years]), name)
        canvas.other_line(axes, _standardise(baseline[years]), YIELD, 1)
    canvas.over_years(panels, index.index, "Standard deviations")
    at_year_end = "" if results.caveats.is_mid_year else " at each year’s end"
    return FigureExhibit(
        figure,
        f"The index and the firms’ total {YIELD} beside outside series{at_year_end}. Each is in "
        "standard deviations from its mean over the years that they "
        f"share.{_describe_dating(results)}",
    )


def outside_correlations(results: Results) -> TableExhibit:
    years = well_covered(results["market"]).index
    baseline = compute_baselines(results["firm_years"])["cash_flow_yield"].reset_index(name="mbar")
    baseline = baseline.assign(scenario="cash_flow_yield", changes="", rate="")
    indices = pd.concat([results["sensitivity"], baseline], ignore_index=True)
    table = correlate_with_outside(indices[indices["year"].isin(years)], results["outside"])
    table["index"] = table["rate"].map(lambda rate: describe_rate(rate) if rate else YIELD)
    # These are the scenarios in which μ moves from year to year.
    moving = growth_correlations(results["sensitivity"], results["outside"], years)
    caution = ""
    if len(moving):
        caution = " A yield’s own trend can drive these, so they do not show which μ or r is right."
        labels = [describe_choices(each) for each in moving[["growth", "rate"]].to_dict("records")]
        table = pd.concat(
            [table, moving.drop(columns="growth").assign(index=labels)], ignore_index=True
        )
    return TableExhibit(
        table,
        f"Correlation of the index, and of total {YIELD}, with outside series, in levels and in "
        f"one-year changes.{caution}{_describe_dating(results)}",
        {
            "series": ("Series", ""),
            "index": ("Index", ""),
            "years": ("Years", ".0f"),
            "levels": ("Levels", ".2f"),
            "changes": ("Changes", ".2f"),
        },
    )


def _standardise(values: pd.Series) -> pd.Series:
    return (values - values.mean()) / values.std()


def _describe_dating(results: Results) -> str:
    if not results.caveats.is_mid_year:
        return ""
    return (
        " The index is of mid-year, so each series is taken at the end of June; a yearly or "
        "quarterly one, as the mean of the year-ends on either side."
    )
