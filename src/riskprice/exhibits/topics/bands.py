"""Exhibits of the index and of dispersion with their error bands, and of m̄ beside premiums."""

from riskprice.aggregate.series import counted_rows
from riskprice.checks.robustness import baselines
from riskprice.exhibits.captions import (
    describe_assumptions,
    explain_band,
    name_band,
    percent,
    qualify_band,
)
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import DISPERSION, PRICE_OF_RISK, Canvas
from riskprice.exhibits.drawing.market_panel import plot_market
from riskprice.exhibits.drawing.sector_panels import plot_sectors_with_bands
from riskprice.exhibits.results import Results

YEAR_AND_FIRMS = YEAR | {"firms": ("Firms", ",.0f")}
PROJECT_PREMIUM = "Project’s premium, m̄σ"


def market_band(results: Results, canvas: Canvas) -> FigureExhibit:
    caption = (
        f"The market price of risk, with {describe_assumptions(results.spec)}. "
        f"{_write_band_sentences(results)}"
    )
    bands = results["market_bands"]
    return plot_market(
        canvas, results.spec_name, bands, "mbar", PRICE_OF_RISK, caption, _label_band(results)
    )


def sector_bands(results: Results, canvas: Canvas) -> FigureExhibit:
    caption = f"Market-cap weighted m̄ by sector. {_write_band_sentences(results)}"
    return plot_sectors_with_bands(
        canvas, results.spec_name, results["sector_bands"], "mbar", PRICE_OF_RISK, caption
    )


def dispersion_band(results: Results, canvas: Canvas) -> FigureExhibit:
    bands, rows = results["market_bands"].set_index("year"), counted_rows(results["firm_years"])
    moments = rows.groupby("year")["mbar"].agg(["mean", "std"])
    figure, (ratio, parts) = canvas.panels(2, sharex=True)
    if bands["cv"].isna().all():
        canvas.blank(ratio, "No year has more than one firm.")
    else:
        canvas.spec_line(ratio, bands["cv"], results.spec_name, "Estimate")
        canvas.band(
            ratio, bands["cv_low"], bands["cv_high"], results.spec_name, _label_band(results)
        )
    canvas.other_line(parts, moments["std"], "Standard deviation")
    canvas.other_line(parts, moments["mean"], "Unweighted mean", 1)
    canvas.over_years([ratio, parts], bands.index, DISPERSION)
    parts.set_ylabel(PRICE_OF_RISK)
    return FigureExhibit(
        figure,
        "Dispersion of m̄ across firms (top), and the two series of which it is the ratio (bottom). "
        "It falls when the mean rises, even if firms are no closer together. "
        f"{_write_band_sentences(results)}{_caution_on_dispersion(results)}",
    )


def price_and_premium(results: Results, canvas: Canvas) -> FigureExhibit:
    rows = counted_rows(results["firm_years"])
    table = baselines.compare_price_and_premium(results["solved"], results.spec).set_index("year")
    largest = rows.loc[rows["premium"].idxmax()]
    figure, (levels, spread) = canvas.panels(2, sharex=True)
    canvas.other_line(levels, 100 * table["equity_premium"], "Shareholders’ premium", 1)
    canvas.other_line(levels, 100 * table["premium"], PROJECT_PREMIUM)
    canvas.spec_line(spread, table["cv_mbar"], results.spec_name, PRICE_OF_RISK)
    canvas.other_line(spread, table["cv_premium"], PROJECT_PREMIUM)
    canvas.over_years([levels, spread], table.index, DISPERSION)
    levels.set_ylabel("Weighted mean, % a year")
    return FigureExhibit(
        figure,
        "The premium m̄σ on the firm’s project, and that on its shares, which fixed charges lever "
        "(top). Below, the dispersion of m̄σ across firms beside that of m̄; the gap comes from "
        "dividing by each firm’s estimated σ. One firm can move a year’s dispersion: the largest "
        f"m̄σ is {percent(largest['premium'])}, for {largest['firm']} in {largest['year']}.",
    )


def index_with_band(results: Results) -> TableExhibit:
    headings = {
        "mbar": "m̄",
        "mbar_low": "Low, for σ",
        "mbar_high": "High, for σ",
        "firms_low": "Low, for firms",
        "firms_high": "High, for firms",
        "cv": "CV",
        "cv_low": "Low",
        "cv_high": "High",
    }
    return TableExhibit(
        results["market_bands"],
        f"The index and the coefficient of variation (CV). {_write_band_sentences(results)} The "
        "band for firms shows apart how far the index moves when they are drawn again, with "
        f"replacement.{_caution_on_dispersion(results)}",
        YEAR_AND_FIRMS | {name: (heading, ".3f") for name, heading in headings.items()},
    )


def dispersion_and_sigma(results: Results) -> TableExhibit:
    return TableExhibit(
        baselines.compare_price_and_premium(results["solved"], results.spec),
        "How much of the dispersion in m̄ is only σ: m̄ beside the project’s premium m̄σ, and the "
        "shareholders’.",
        {
            **YEAR_AND_FIRMS,
            "mbar": ("m̄", ".3f"),
            "premium": ("m̄σ", ".2%"),
            "equity_premium": ("Equity premium", ".2%"),
            "cv_mbar": ("CV of m̄", ".3f"),
            "cv_premium": ("CV of m̄σ", ".3f"),
            "correlation_with_inverse_sigma": ("Correlation of m̄ with 1/σ", ".2f"),
        },
    )


def _label_band(results: Results) -> str:
    return f"{name_band(results)}, {qualify_band(results.spec)}"


def _write_band_sentences(results: Results) -> str:
    return f"The {name_band(results)} shows the error in σ. {explain_band(results.spec)}"


def _caution_on_dispersion(results: Results) -> str:
    """Warn that the posterior's CV is not that of the firms' estimates."""
    if results.spec.volatility != "posterior":
        return ""
    return (
        " This CV is the median over the posterior. That of the firms’ estimates is lower as a "
        "rule, since they are pulled together."
    )
