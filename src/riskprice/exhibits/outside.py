"""The index beside outside series."""

from riskprice.exhibits.content import Plot, Sheet, rate_label
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.results import Results
from riskprice.robustness.comparison import correlate


def outside_comparison(results: Results, canvas: Canvas) -> Plot:
    index = results["market"].set_index("year")["mbar"].dropna()
    outside = results["outside"].groupby("series", sort=False)
    figure, panels = canvas.panels(max(outside.ngroups, 1), sharex=True, sharey=True)
    for axes, (name, rows) in zip(panels, outside, strict=False):
        theirs = rows.set_index("year")["value"]
        years = index.index.intersection(theirs.index)
        if len(years) < 3:
            canvas.blank(axes, f"{name} has fewer than three years in common with the index.")
            continue
        for series, (label, values) in enumerate(
            (("Index m̄", index[years]), (name, theirs[years]))
        ):
            canvas.line(axes, (values - values.mean()) / values.std(), label, series)
    canvas.over_years(panels, index.index, "Standard deviations")
    return Plot(
        figure,
        "The index beside outside series at each year’s end. Each is shown in standard deviations "
        "from its mean over the years that the two share.",
    )


def outside_correlations(results: Results) -> Sheet:
    table = correlate(results["sensitivity"], results["outside"])
    return Sheet(
        table.assign(index=table["rate"].map(rate_label)),
        "Correlation of the index with outside series, in levels and in one-year changes.",
        {
            "series": ("Series", ""),
            "index": ("Index", ""),
            "years": ("Years", ".0f"),
            "levels": ("Levels", ".2f"),
            "changes": ("Changes", ".2f"),
        },
    )
