"""The finding at its two levels, and the choice that overturns it."""

import pandas as pd

from riskprice.aggregation.series import well_covered
from riskprice.exhibits.content import (
    YEAR,
    Plot,
    Sheet,
    assumptions,
    band_name,
    choices_label,
    is_debiased,
)
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.results import Results
from riskprice.robustness.conclusions import Overturning, overturning


def two_levels(results: Results, canvas: Canvas) -> Plot:
    name, index = results.settings["names"]["spec"], well_covered(results["market"])["mbar"]
    alone = is_debiased(results.spec)
    figure, (axes,) = canvas.panels(height=0.9)
    canvas.line(axes, index, name, int(not alone), linestyle="-")
    caption = f"The market price of risk, with {assumptions(results.spec)}."
    if not alone:
        canvas.line(axes, _in_years(results["debiased/market"], index)["mbar"], "debiased")
    if "market_bands" in results:
        band = _in_years(results["market_bands" if alone else "debiased/market_bands"], index)
        canvas.band(axes, band["mbar_low"], band["mbar_high"], band_name(results))
        caption += (
            " The band is for the true index of these firms, if the model holds. It allows for fat "
            "tails and for σ varying with size, so it need not be centred."
        )
    if turn := overturned(results):
        path = _in_years(results["curve_paths"].query(f"number == {turn.number}"), index)["mbar"]
        canvas.line(axes, path, choices_label(turn.changes), 2, marker="")
        caption += f" The dotted line is ‘{name}’ again, but with {choices_label(turn.changes)}."
    if len(index) < results["market"]["mbar"].count():
        caption += " Years with few firms are left out."
    canvas.over_years([axes], index.index, PRICE_OF_RISK)
    return Plot(figure, caption)


def index_levels(results: Results) -> Sheet:
    table = results["market"][["year", "firms", "mbar"]].merge(
        results["debiased/market"][["year", "mbar"]], "left", "year", suffixes=("", "_debiased")
    )
    columns = YEAR | {"firms": ("Firms", ",.0f"), "mbar": ("Headline", ".3f")}
    columns["mbar_debiased"] = ("Debiased", ".3f")
    caption = "The index under the headline specification, and debiased."
    if "debiased/market_bands" in results:
        limits = {"mbar_low": "Low", "mbar_high": "High"}
        table = table.merge(results["debiased/market_bands"][["year", *limits]], "left", "year")
        columns |= {name: (heading, ".3f") for name, heading in limits.items()}
        caption += f" Low and high give the {band_name(results)} for the true index."
    return Sheet(table, caption, columns)


def overturned(results: Results) -> Overturning | None:
    if "specification_curve" not in results:
        return None
    peak = well_covered(results["market"])["mbar"].idxmax()
    return overturning(results["specification_curve"], results.settings["grid"], results.spec, peak)


def _in_years(table: pd.DataFrame, index: pd.Series) -> pd.DataFrame:
    return table.set_index("year").reindex(index.index)
