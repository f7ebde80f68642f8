"""Exhibits of the main finding: the headline index beside the debiased one."""

from typing import Any

from matplotlib.axes import Axes

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.conclusions import Overturning, find_overturning
from riskprice.checks.robustness.growth_evidence import GrowthEvidence, find_growth_evidence
from riskprice.exhibits.captions import (
    describe_assumptions,
    describe_choices,
    describe_growth,
    explain_band,
    is_debiased,
    name_band,
    qualify_band,
)
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.exhibits.results import Results
from riskprice.settings.specification import BUNDLED_GROWTH

# The opening figure is read on a phone, at about half its printed width.
OPENING_TEXT_SCALE = 1.4


def two_indices(results: Results, canvas: Canvas) -> FigureExhibit:
    """Plot the headline and debiased indices, and nothing else."""
    font_size = OPENING_TEXT_SCALE * canvas.style.font_size
    canvas = Canvas(canvas.style.model_copy(update={"font_size": font_size}))
    with canvas.applied():
        figure, (axes,) = canvas.panels(height=1.1)
        _draw_both_indices(results, canvas, axes, linewidth=2.2, markersize=4)
        canvas.over_years([axes], results["market"]["year"], PRICE_OF_RISK)
    axes.tick_params(labelsize=canvas.small)
    return FigureExhibit(figure, _describe_indices(results))


def two_levels(results: Results, canvas: Canvas) -> FigureExhibit:
    """Plot the headline and debiased indices, and any that tests the year of the peak."""
    name, is_alone = results.spec_name, is_debiased(results)
    figure, (axes,) = canvas.panels(height=0.9)
    _draw_both_indices(results, canvas, axes)
    caption = _describe_indices(results)
    if "market_bands" in results:
        band = results["market_bands" if is_alone else "debiased_market_bands"].set_index("year")
        key = f"{name_band(results)}, {qualify_band(results.debiased)}"
        canvas.band(
            axes, band["mbar_low"], band["mbar_high"], name if is_alone else "debiased", key
        )
        caption += f" The band shows the error in the debiased σ. {explain_band(results.debiased)}"
    overturning = find_overturning_choice(results)
    if overturning:
        paths = results["curve_paths"]
        path = paths[paths["number"] == overturning.number].set_index("year")["mbar"]
        canvas.other_line(axes, path, describe_choices(overturning.changes), marker="")
        caption += (
            f" The dashed line is ‘{name}’ again, but with {describe_choices(overturning.changes)}."
        )
        evidence = find_forecast_evidence(results, overturning)
        if evidence:
            label = f"{describe_growth(BUNDLED_GROWTH)}, with that r"
            canvas.other_line(axes, evidence.index, label, 1, marker="")
            caption += (
                " The dotted line has that r too, but μ is the nominal growth that "
                "professional forecasters expected over the next ten years."
            )
    canvas.over_years([axes], results["market"]["year"], PRICE_OF_RISK)
    return FigureExhibit(figure, caption)


def index_levels(results: Results) -> TableExhibit:
    table = results["market"][["year", "firms", "mbar"]].merge(
        results["debiased_market"][["year", "mbar"]], "left", "year", suffixes=("", "_debiased")
    )
    columns = YEAR | {"firms": ("Firms", ",.0f"), "mbar": ("Headline", ".3f")}
    columns["mbar_debiased"] = ("Debiased", ".3f")
    caption = "The index under the headline specification, and debiased."
    if "debiased_market_bands" in results:
        limits = {"mbar_low": "Low", "mbar_high": "High"}
        table = table.merge(results["debiased_market_bands"][["year", *limits]], "left", "year")
        columns |= {name: (heading, ".3f") for name, heading in limits.items()}
        caption += f" Low and high give the latter’s {name_band(results)}."
        caption += f" {explain_band(results.debiased)}"
    return TableExhibit(table, caption, columns)


def find_overturning_choice(results: Results) -> Overturning | None:
    """Find the choice in the grid that moves the index's peak to another year, if any does."""
    if "specification_curve" not in results:
        return None
    peak, paths = _peak_year(results), results["curve_paths"]
    # A specification whose yields or growth end before that year cannot speak against it.
    curve = results["specification_curve"]
    curve = curve[curve["number"].isin(paths.loc[paths["year"] == peak, "number"])]
    return find_overturning(curve, results.settings["grid"], results.spec, peak)


def find_forecast_evidence(results: Results, overturning: Overturning) -> GrowthEvidence | None:
    """Find what forecasters expected in the peak's year, if μ = r is what moves the peak."""
    ties_growth_to_rate = overturning.changes.get("growth") == "rate"
    other_changes = overturning.changes.keys() - {"growth", "rate"}
    if other_changes or not ties_growth_to_rate:
        return None
    rate = overturning.changes.get("rate", results.spec.rate)
    return find_growth_evidence(results["sensitivity"], rate, _peak_year(results))


def _draw_both_indices(results: Results, canvas: Canvas, axes: Axes, **look: Any) -> None:
    """Draw the headline index and, unless it is that itself, the debiased one."""
    markets = {results.spec_name: results["market"]}
    if not is_debiased(results):
        markets["debiased"] = results["debiased_market"]
    for spec, market in markets.items():
        canvas.spec_line(axes, market.set_index("year")["mbar"], spec, label=spec, **look)


def _describe_indices(results: Results) -> str:
    return f"The market price of risk, with {describe_assumptions(results.spec)}."


def _peak_year(results: Results) -> int:
    return int(well_covered(results["market"])["mbar"].idxmax())
