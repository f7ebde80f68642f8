"""Exhibits of model spreads against CDS quotes and ratings, and of the m̄ that quotes imply."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from riskprice.checks.validation.calibration import MATCHED, STATUSES
from riskprice.checks.validation.credit_summaries import (
    calibration_by_year,
    full_years,
    levels_by_year,
    summarise_by_grade,
)
from riskprice.checks.validation.ranks import FEWEST_FIRMS
from riskprice.credit.spreads import USUAL_RECOVERY
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import MARKERS, PRICE_OF_RISK, Canvas, series_of
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.credit import BASIS_POINTS
from riskprice.wording import count

MEASURES = {
    "spread": "Model spread, headline σ",
    "spread_debiased": "Model spread, debiased σ",
    "leverage": "Liabilities ÷ (liabilities + cap)",
    "naive": "Naive distance to default",
    "naive_no_drift": "Naive distance, no drift",
    "size": "Firm size (market cap)",
}
# The two estimates of σ from a firm's history, by the suffix of their columns.
HISTORIES = {"": "Headline σ", "_debiased": "Debiased σ"}
FIRMS = {"firms": ("Firms", ",.0f")}
UNFILTERED = "No firm is filtered out."
USUAL = f"{USUAL_RECOVERY:.0%} recovery"
OWN_RECOVERY = "Recovery at default is the model’s own, unless one is named."
SMALLEST_SPREAD = 0.1  # bp, on a logarithmic axis
MOST_VECTOR_POINTS = 2000  # more are drawn as an image, to keep the PDF small
WIDE_SPAN = 300  # an axis whose ends differ by this factor has room only for powers of ten


def spreads_against_quotes(results: Results, canvas: Canvas) -> FigureExhibit:
    rows = results["credit_comparison"].dropna(subset=["quote", "spread"])
    if rows.empty:
        return _draw_blank(canvas, "Model spreads against CDS quotes.")
    figure, (left, right) = canvas.panels(1, 2, 0.95)
    medians = levels_by_year(full_years(rows)).set_index("year")
    for suffix, spec in zip(HISTORIES, (results.spec_name, "debiased"), strict=True):
        canvas.spec_line(left, medians[f"spread{suffix}_bp"], spec)
        model = (BASIS_POINTS * rows[f"spread{suffix}"]).clip(SMALLEST_SPREAD)
        _draw_points(canvas, right, BASIS_POINTS * rows["quote"], model, spec)
    canvas.other_line(left, medians["quote_bp"])
    left.set_ylim(bottom=0)
    _finish_panels(canvas, figure, medians.index, "Quotes")
    left.set_ylabel("Median spread, bp")
    right.set(xlabel="Quote, bp", ylabel="Model spread, bp")
    caption = (
        f"Model spreads and {_describe_quotes(rows)}: medians by year{_describe_thin_years(rows)}, "
        "and each of "
        f"{len(rows):,} firm-years against the line of equality. {UNFILTERED}"
    )
    if (BASIS_POINTS * rows[["spread", "spread_debiased"]] < SMALLEST_SPREAD).any(axis=None):
        caption += f" Model spreads under {SMALLEST_SPREAD} bp are drawn at that level."
    return FigureExhibit(figure, caption)


def calibrated_price_of_risk(results: Results, canvas: Canvas) -> FigureExhibit:
    quoted = results["calibration"]
    rows = quoted[quoted["status"] == MATCHED]
    if rows.empty:
        return _draw_blank(canvas, "The price of risk that CDS quotes imply.")
    figure, (left, right) = canvas.panels(1, 2, 0.95)
    means = calibration_by_year(full_years(rows)).set_index("year")
    for suffix, spec in zip(HISTORIES, (results.spec_name, "debiased"), strict=True):
        canvas.spec_line(left, means[f"mbar{suffix}"], spec)
        _draw_points(
            canvas, right, 100 * rows["sigma_calibrated"], 100 * rows[f"sigma{suffix}"], spec
        )
    canvas.other_line(left, means["mbar_calibrated"])
    canvas.other_line(left, means["mbar_usual_recovery"], count=1)
    _finish_panels(canvas, figure, means.index, "From quotes", f"From quotes, {USUAL}")
    left.set_ylabel(PRICE_OF_RISK)
    right.set(xlabel="σ calibrated to the quote, %", ylabel="σ from history, %")
    return FigureExhibit(
        figure,
        f"The m̄ and σ that match both market caps and {_describe_quotes(rows)}, "
        "beside those from the same "
        f"firms’ histories. Left: means weighted by market cap{_describe_thin_years(rows)}. Right: "
        "each firm-year "
        f"against the line of equality. {OWN_RECOVERY}",
    )


def credit_rank_correlations(results: Results) -> TableExhibit:
    names = {"measure": MEASURES, "target": {"quote": "CDS quotes", "notch": "Ratings"}}
    return TableExhibit(
        results["credit_ranks"].replace(names | {"best_rival": MEASURES}),
        f"Rank correlation with the market’s view of risk, within each year with {FEWEST_FIRMS} "
        "firms or more, averaged by their number. All measures are taken on the same firm-years, "
        f"and signed so that agreement is positive. The 95% intervals resample firms. {UNFILTERED}",
        {
            "target": ("Against", ""),
            "measure": ("Measure", ""),
            **FIRMS,
            "years": ("Years", ".0f"),
            "correlation": ("Correlation", ".2f"),
            "correlation_low": ("From", ".2f"),
            "correlation_high": ("To", ".2f"),
        },
    )


def quotes_by_year(results: Results) -> TableExhibit:
    rows = results["credit_comparison"]
    return TableExhibit(
        levels_by_year(rows),
        f"Median {_describe_quotes(rows)} and the same firms’ model spreads, in basis points, "
        "with their "
        "rank correlation in each year.",
        {
            **YEAR,
            **FIRMS,
            "quote_bp": ("Quote", ",.0f"),
            **{f"spread{suffix}_bp": (name, ",.0f") for suffix, name in HISTORIES.items()},
            "spread_correlation": ("Rank, headline", ".2f"),
            "spread_debiased_correlation": ("Rank, debiased", ".2f"),
        },
    )


def spreads_by_grade(results: Results) -> TableExhibit:
    table = summarise_by_grade(results["credit_comparison"])
    return TableExhibit(
        table,
        "Median model spreads in basis points, and leverage, by rating. A firm’s rating is the "
        "mean over agencies of the last that each gave in the year up to the market cap’s date.",
        {
            "grade": ("Grade", ""),
            "firm_years": ("Firm-years", ",.0f"),
            **{f"spread{suffix}_bp": (name, ",.0f") for suffix, name in HISTORIES.items()},
            "leverage": ("Leverage", ".2f"),
        }
        | ({"naive": ("Naive distance", ".1f")} if table["naive"].count() else {}),
    )


def calibration_summary(results: Results) -> TableExhibit:
    rows = results["calibration"]
    failed = rows.loc[rows["status"] != MATCHED, "status"].value_counts()
    causes = "".join(f" {STATUSES[status]}: {count:,}." for status, count in failed.items())
    sources = {"_calibrated": "quotes", "": "headline", "_debiased": "debiased"}
    return TableExhibit(
        calibration_by_year(rows),
        "The mean m̄, weighted by market cap, and the median σ of the firms whose quote the model "
        f"can match: calibrated to the quotes, and from history. {OWN_RECOVERY}{causes}",
        {
            **YEAR,
            "quotes": ("Quotes", ",.0f"),
            "matched": ("Matched", ",.0f"),
            **{f"mbar{suffix}": (f"m̄, {name}", ".3f") for suffix, name in sources.items()},
            "mbar_usual_recovery": (f"m̄, quotes, {USUAL}", ".3f"),
            **{f"sigma{suffix}": (f"σ, {name}", ".1%") for suffix, name in sources.items()},
        },
    )


def _describe_quotes(rows: pd.DataFrame) -> str:
    tenor = f"{rows['tenor'].iloc[0]:g}-year " if len(rows) else ""
    return f"{tenor}CDS quotes at the caps’ dates"


def _describe_thin_years(rows: pd.DataFrame) -> str:
    """Say how many years the yearly panel leaves out for having few firms."""
    thin = rows["year"].nunique() - full_years(rows)["year"].nunique()
    if not thin:
        return ""
    return f" (less {count(thin, 'year')} with under half the firms of the fullest)"


def _draw_blank(canvas: Canvas, caption: str) -> FigureExhibit:
    figure, (axes,) = canvas.panels(height=0.3)
    canvas.blank(axes, "No firm-year has a quote to set beside the model.")
    return FigureExhibit(figure, caption)


def _draw_points(canvas: Canvas, axes: Axes, x: pd.Series, y: pd.Series, spec: str) -> None:
    series = series_of(spec)
    (dots,) = axes.plot(x.to_numpy(float), y.to_numpy(float), MARKERS[series], alpha=0.55, mew=0)
    dots.set(color=canvas.colour(series), rasterized=len(x) > MOST_VECTOR_POINTS)


def _finish_panels(canvas: Canvas, figure: Figure, span: pd.Index, *quote_labels: str) -> None:
    """Finish both panels: years on the left, a log-log scatter on the right, and one legend."""
    years, scatter = figure.axes
    canvas.year_axis(years, span, name_crises=True)
    years.set_xlabel("Year")
    labels = [*HISTORIES.values(), *quote_labels]
    figure.legend(years.lines, labels, loc="outside lower center", ncols=len(labels))
    if any(pd.notna(line.get_ydata()).any() for line in scatter.lines):
        scatter.loglog()
        ends = scatter.get_xlim()
        scatter.plot(ends, ends, color="0.3", lw=0.6)
        for axis in (scatter.xaxis, scatter.yaxis):
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < WIDE_SPAN * low else (1,)))
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axis.set_minor_locator(NullLocator())
