"""The finding at its two levels, and the choice that overturns it."""

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.conclusions import Overturning, find_overturning
from riskprice.checks.robustness.growth_evidence import GrowthEvidence, find_growth_evidence
from riskprice.exhibits.content import (
    YEAR,
    FigureExhibit,
    TableExhibit,
    assumptions,
    band_kind,
    band_meaning,
    band_name,
    choices_label,
    growth_label,
    is_debiased,
)
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.exhibits.results import Results
from riskprice.settings.specification import BUNDLED_GROWTH


def two_levels(results: Results, canvas: Canvas) -> FigureExhibit:
    name, index = results.settings["names"]["spec"], results["market"].set_index("year")["mbar"]
    alone = is_debiased(results)
    figure, (axes,) = canvas.panels(height=0.9)
    canvas.line(axes, index, name, 0 if alone else 1, linestyle="-")
    caption = f"The market price of risk, with {assumptions(results.spec)}."
    if not alone:
        canvas.line(axes, results["debiased_market"].set_index("year")["mbar"], "debiased")
    if "market_bands" in results:
        band = results["market_bands" if alone else "debiased_market_bands"].set_index("year")
        key = f"{band_name(results)}, {band_kind(results.debiased)}"
        canvas.band(axes, band["mbar_low"], band["mbar_high"], key)
        caption += f" The band shows the error in σ. {band_meaning(results.debiased)}"
    if turn := overturned(results):
        path = results["curve_paths"].query(f"number == {turn.number}").set_index("year")["mbar"]
        canvas.line(axes, path, choices_label(turn.changes), 2, marker="")
        caption += f" The dotted line is ‘{name}’ again, but with {choices_label(turn.changes)}."
        if evidence := forecasters(results, turn):
            label = f"{growth_label(BUNDLED_GROWTH)}, with that r"
            canvas.line(axes, evidence.index, label, 3, marker="")
            caption += (
                " The line of dots and dashes has that r too, but μ is the nominal growth that "
                "professional forecasters expected over the next ten years."
            )
    canvas.over_years([axes], index.index, PRICE_OF_RISK)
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
        caption += f" Low and high give the latter’s {band_name(results)}."
        caption += f" {band_meaning(results.debiased)}"
    return TableExhibit(table, caption, columns)


def overturned(results: Results) -> Overturning | None:
    if "specification_curve" not in results:
        return None
    peak, paths = _peak_year(results), results["curve_paths"]
    # A specification whose yields or growth end before that year cannot speak against it.
    curve = results["specification_curve"]
    curve = curve[curve["number"].isin(paths.loc[paths["year"] == peak, "number"])]
    return find_overturning(curve, results.settings["grid"], results.spec, peak)


def forecasters(results: Results, turn: Overturning) -> GrowthEvidence | None:
    """What forecasters believed in the peak's year, if it is μ = r alone that moves the peak."""
    if turn.changes.get("growth") != "rate" or not turn.changes.keys() <= {"growth", "rate"}:
        return None
    rate = turn.changes.get("rate", results.spec.rate)
    return find_growth_evidence(results["sensitivity"], rate, _peak_year(results))


def _peak_year(results: Results) -> int:
    return int(well_covered(results["market"])["mbar"].idxmax())
