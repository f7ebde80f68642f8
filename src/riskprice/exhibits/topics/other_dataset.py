"""Exhibits of this dataset against the one that the setting `compare_with` names."""

import numpy as np
import pandas as pd

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.agreement import CLOSE, measure_agreement
from riskprice.clean import MID_YEAR
from riskprice.exhibits.captions import is_debiased, percent
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, SECOND_LINE, Canvas
from riskprice.exhibits.results import Results


def two_datasets(results: Results, canvas: Canvas) -> FigureExhibit:
    indices = _tabulate_indices(results)
    this_name, other_name, caveat = _name_datasets(results)
    specs = {"headline": results.settings["names"]["spec"]}
    if not is_debiased(results):
        specs = {"debiased": "debiased", **specs}  # it is the one to compare datasets by
    other_specs = specs.copy()
    other_headline = results["other_market"]["spec_name"].iloc[0]
    if other_headline:  # a finished estimate may have been made under another specification
        other_specs["headline"] = other_headline
    this_shift, other_shift = _find_shifts(results)
    figure, panels = canvas.panels(len(specs), sharex=True, sharey=True)
    for axes, (spec, title) in zip(panels, specs.items(), strict=True):
        this = _shift_index(indices[spec], this_shift)
        other = _shift_index(indices[f"{spec}_other"], other_shift)
        canvas.spec_line(axes, this, title, f"{this_name}, {title}")
        canvas.spec_line(
            axes, other, other_specs[spec], f"{other_name}, {other_specs[spec]}", **SECOND_LINE
        )
    canvas.over_years(panels, indices.index.union(this.index).union(other.index), PRICE_OF_RISK)
    dating = _describe_dating(results)
    if dating:
        panels[-1].set_xlabel("End of year")
        dating += " It is drawn half a year before the year’s end."
    return FigureExhibit(
        figure,
        f"The indices of {this_name} and {other_name}, without their thinly covered years. "
        "Each comes from "
        f"its own firms and histories; they are not spliced.{dating}{caveat}",
    )


def dataset_indices(results: Results) -> TableExhibit:
    this_name, other_name, caveat = _name_datasets(results)
    headings = this_name, other_name, f"{this_name}, debiased", f"{other_name}, debiased"
    table = _tabulate_indices(results)
    return TableExhibit(
        table.reset_index(),
        f"The indices of {this_name} and {other_name}: the headline ones, and debiased."
        f"{_describe_dating(results)}{caveat}",
        YEAR | {name: (heading, ".3f") for name, heading in zip(table, headings, strict=True)},
    )


def dataset_agreement(results: Results) -> TableExhibit:
    this_name, other_name, caveat = _name_datasets(results)
    return TableExhibit(
        measure_agreement(results["shared_firm_years"]),
        f"How closely {this_name} agrees with {other_name} in the firm-years that they share. "
        "A gap is a "
        f"share of the value in {other_name}. m̄ needs the firm to be kept in both.{caveat}",
        {
            "quantity": ("Quantity", ""),
            "firm_years": ("Firm-years", ",.0f"),
            "median_gap": ("Median gap", "+.1%"),
            "median_absolute_gap": ("Median absolute gap", ".1%"),
            "share_close": (f"Within {percent(CLOSE)}", ".0%"),
            "rank_correlation": ("Rank correlation", ".2f"),
        },
    )


def _find_shifts(results: Results) -> tuple[float, float]:
    """Return how far to move this index and the other along the axis of year-ends.

    An index of mid-year moves back half a year, unless both are of mid-year.
    """
    this_is_mid_year = results.caveats.is_mid_year
    other_is_mid_year = MID_YEAR in results["other_market"]["caveat"].iloc[0]
    if this_is_mid_year == other_is_mid_year:
        return 0, 0
    return (-0.5, 0) if this_is_mid_year else (0, -0.5)


def _describe_dating(results: Results) -> str:
    this_name, other_name, _ = _name_datasets(results)
    this_shift, other_shift = _find_shifts(results)
    if not this_shift and not other_shift:
        return ""
    return f" Only the index of {this_name if this_shift else other_name} is of mid-year."


def _shift_index(index: pd.Series, shift: float) -> pd.Series:
    """Move an index along the axis by `shift` years. An absent year still breaks its line."""
    index = index.dropna()
    if not shift or index.empty:
        return index
    years = np.arange(index.index.min(), index.index.max() + 1)
    return index.reindex(years).set_axis(pd.Index(years + shift, name="time"))


def _tabulate_indices(results: Results) -> pd.DataFrame:
    """Tabulate headline, headline_other, debiased and debiased_other by well-covered year."""
    other, series = results["other_market"], {}
    for spec, table in (("headline", "market"), ("debiased", "debiased_market")):
        series[spec] = well_covered(results[table])["mbar"]
        series[f"{spec}_other"] = well_covered(other[other["spec"] == spec])["mbar"]
    return pd.DataFrame(series).sort_index()


def _name_datasets(results: Results) -> tuple[str, str, str]:
    """Return this dataset's name, the other's, and a sentence with the other's caveats."""
    name, caveat = results["other_market"][["dataset", "caveat"]].iloc[0]
    shown = f"{name} (simulated)" if "Simulated" in caveat and name != "simulated" else name
    sentence = f" Of {name}: {caveat}" if caveat else ""
    return results.settings["names"]["dataset"], shown, sentence
