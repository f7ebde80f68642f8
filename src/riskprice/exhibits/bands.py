"""The series with their bootstrap bands."""

from riskprice.exhibits.content import Plot, Sheet, assumptions, band_name, percent
from riskprice.exhibits.drawing.canvas import DISPERSION, PRICE_OF_RISK, Canvas
from riskprice.exhibits.drawing.market_panel import market_plot
from riskprice.exhibits.drawing.sector_panels import banded_sector_plot
from riskprice.results import Results
from riskprice.robustness import baselines

YEAR_AND_FIRMS = {"year": ("Year", ".0f"), "firms": ("Firms", ",.0f")}


def market_band(results: Results, canvas: Canvas) -> Plot:
    return market_plot(
        canvas,
        results["market_bands"],
        "mbar",
        PRICE_OF_RISK,
        f"The market price of risk, with {assumptions(results.spec)}. The {band_name(results)} "
        f"shows the sampling error in σ, from {results.settings['bootstrap']['replicates']:,} "
        "bootstrap replicates. It is for the median of the estimator, and does not undo its bias. An error "
        "in σ moves all years together, so the path is surer than its level.",
        band_name(results),
    )


def sector_bands(results: Results, canvas: Canvas) -> Plot:
    caption = (
        f"Market-cap weighted m̄ by sector, each with its {band_name(results)} for the error in σ."
    )
    return banded_sector_plot(canvas, results["sector_bands"], "mbar", PRICE_OF_RISK, caption)


def dispersion_band(results: Results, canvas: Canvas) -> Plot:
    caption = f"Dispersion of m̄ across firms, with its {band_name(results)} for the error in σ."
    return market_plot(
        canvas, results["market_bands"], "cv", DISPERSION, caption, band_name(results)
    )


def price_and_premium(results: Results, canvas: Canvas) -> Plot:
    rows = results["firm_years"]
    table = baselines.price_and_premium(rows, results.spec).set_index("year")
    largest = rows.loc[rows["premium"].idxmax()]
    figure, (levels, spread) = canvas.panels(2, sharex=True)
    canvas.line(levels, 100 * table["premium"], "Premium, m̄σ", 1)
    canvas.line(spread, table["cv_mbar"], PRICE_OF_RISK)
    canvas.line(spread, table["cv_premium"], "Premium, m̄σ", 1)
    canvas.over_years([levels, spread], table.index, DISPERSION)
    levels.set_ylabel("Weighted mean, % a year")
    return Plot(
        figure,
        "The risk premium m̄σ (top), and its dispersion across firms beside that of m̄ (bottom). "
        "The gap between the two comes from dividing by each firm’s estimated σ. One firm can "
        f"move a year’s dispersion: the largest premium is {percent(largest['premium'])}, for "
        f"{largest['firm']} in {largest['year']}.",
    )


def index_with_band(results: Results) -> Sheet:
    columns = dict(YEAR_AND_FIRMS)
    for name, heading in (("mbar", "m̄"), ("cv", "CV")):
        columns |= {
            name: (heading, ".3f"),
            f"{name}_low": ("Low", ".3f"),
            f"{name}_high": ("High", ".3f"),
        }
    caption = (
        f"The index and the coefficient of variation (CV), each with its {band_name(results)}."
    )
    return Sheet(results["market_bands"], caption, columns)


def dispersion_and_sigma(results: Results) -> Sheet:
    return Sheet(
        baselines.price_and_premium(results["firm_years"], results.spec),
        "How much of the dispersion in m̄ is only σ: m̄ beside the premium m̄σ.",
        {
            **YEAR_AND_FIRMS,
            "mbar": ("m̄", ".3f"),
            "premium": ("m̄σ", ".2%"),
            "cv_mbar": ("CV of m̄", ".3f"),
            "cv_premium": ("CV of m̄σ", ".3f"),
            "correlation_with_inverse_sigma": ("Correlation of m̄ with 1/σ", ".2f"),
        },
    )
