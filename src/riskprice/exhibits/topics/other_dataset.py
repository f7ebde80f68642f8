"""This dataset beside another."""

import numpy as np
import pandas as pd

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.agreement import CLOSE, measure_agreement
from riskprice.clean import MID_YEAR
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit, is_debiased, percent
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.exhibits.results import Results


def two_datasets(results: Results, canvas: Canvas) -> FigureExhibit:
    indices, (ours, theirs, caveat) = _indices(results), _names(results)
    specs = {"headline": results.settings["names"]["spec"]}
    if not is_debiased(results):
        specs = {"debiased": "debiased", **specs}  # it is the one to compare datasets by
    their_specs = specs.copy()
    if own_name := results["other_market"]["spec_name"].iloc[0]:  # of a finished study
        their_specs["headline"] = own_name
    our_shift, their_shift = _shifts(results)
    figure, panels = canvas.panels(len(specs), sharex=True, sharey=True)
    for axes, (spec, title) in zip(panels, specs.items(), strict=True):
        own = _placed(indices[spec], our_shift)
        other = _placed(indices[f"{spec}_other"], their_shift)
        canvas.line(axes, own, f"{ours}, {title}")
        canvas.line(axes, other, f"{theirs}, {their_specs[spec]}", 1)
    canvas.over_years(panels, indices.index.union(own.index).union(other.index), PRICE_OF_RISK)
    dating = _dating(results)
    if dating:
        panels[-1].set_xlabel("End of year")
        dating += " It is drawn half a year before the year’s end."
    return FigureExhibit(
        figure,
        f"The indices of {ours} and {theirs}, without their thinly covered years. Each comes from "
        f"its own firms and histories; they are not spliced.{dating}{caveat}",
    )


def dataset_indices(results: Results) -> TableExhibit:
    ours, theirs, caveat = _names(results)
    headings = ours, theirs, f"{ours}, debiased", f"{theirs}, debiased"
    table = _indices(results)
    return TableExhibit(
        table.reset_index(),
        f"The indices of {ours} and {theirs}: the headline ones, and debiased."
        f"{_dating(results)}{caveat}",
        YEAR | {name: (heading, ".3f") for name, heading in zip(table, headings, strict=True)},
    )


def dataset_agreement(results: Results) -> TableExhibit:
    ours, theirs, caveat = _names(results)
    return TableExhibit(
        measure_agreement(results["shared_firm_years"]),
        f"How closely {ours} agrees with {theirs} in the firm-years that they share. A gap is a "
        f"share of the value in {theirs}. m̄ needs the firm to be kept in both.{caveat}",
        {
            "quantity": ("Quantity", ""),
            "firm_years": ("Firm-years", ",.0f"),
            "median_gap": ("Median gap", "+.1%"),
            "median_absolute_gap": ("Median absolute gap", ".1%"),
            "share_close": (f"Within {percent(CLOSE)}", ".0%"),
            "rank_correlation": ("Rank correlation", ".2f"),
        },
    )


def _shifts(results: Results) -> tuple[float, float]:
    """Where each index stands against the end of its year, if only one of them is of mid-year."""
    ours, theirs = (
        results.caveats.is_mid_year,
        MID_YEAR in results["other_market"]["caveat"].iloc[0],
    )
    if ours == theirs:
        return 0, 0
    return (-0.5, 0) if ours else (0, -0.5)


def _dating(results: Results) -> str:
    ours, theirs, _ = _names(results)
    our_shift, their_shift = _shifts(results)
    if not our_shift and not their_shift:
        return ""
    return f" Only the index of {ours if our_shift else theirs} is of mid-year."


def _placed(index: pd.Series, shift: float) -> pd.Series:
    """The index at its place on the axis. A year that is absent still breaks its line."""
    index = index.dropna()
    if not shift or index.empty:
        return index
    years = np.arange(index.index.min(), index.index.max() + 1)
    return index.reindex(years).set_axis(pd.Index(years + shift, name="time"))


def _indices(results: Results) -> pd.DataFrame:
    other, series = results["other_market"], {}
    for spec, table in (("headline", "market"), ("debiased", "debiased_market")):
        series[spec] = well_covered(results[table])["mbar"]
        series[f"{spec}_other"] = well_covered(other[other["spec"] == spec])["mbar"]
    return pd.DataFrame(series).sort_index()


def _names(results: Results) -> tuple[str, str, str]:
    """Each dataset's name, and what must be said of the other one's data."""
    name, caveat = results["other_market"][["dataset", "caveat"]].iloc[0]
    shown = f"{name} (simulated)" if "Simulated" in caveat and name != "simulated" else name
    return results.settings["names"]["dataset"], shown, caveat and f" Of {name}: {caveat}"
