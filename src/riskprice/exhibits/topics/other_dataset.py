"""Exhibits of this dataset against the one that the setting `compare_with` names."""

from textwrap import fill

import numpy as np
import pandas as pd

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.agreement import CLOSE, measure_agreement
from riskprice.clean import MID_YEAR
from riskprice.exhibits.captions import is_debiased, percent
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.contrast import name_by_differences
from riskprice.exhibits.drawing.canvas import LONGEST_NAME, PRICE_OF_RISK, SECOND_LINE, Canvas
from riskprice.exhibits.results import Results


def two_datasets(results: Results, canvas: Canvas) -> FigureExhibit:
    indices = _tabulate_indices(results)
    specs = {"headline": (results.spec_name, results["other_market"]["spec_name"].iloc[0])}
    if not is_debiased(results) and _debiased_indices_differ(results):
        specs = {"debiased": ("debiased", "debiased"), **specs}  # the one to compare levels by
    this_shift, other_shift = _find_shifts(results)
    figure, panels = canvas.panels(len(specs), sharex=True, sharey=True)
    for axes, (column, (this_spec, other_spec)) in zip(panels, specs.items(), strict=True):
        this = _shift_index(indices[column], this_shift)
        other = _shift_index(indices[f"{column}_other"], other_shift)
        this_name, other_name = _name_both(results, column)
        canvas.spec_line(axes, this, this_spec, _label(this_name, this_spec))
        canvas.spec_line(axes, other, other_spec, _label(other_name, other_spec), **SECOND_LINE)
    canvas.over_years(panels, indices.index.union(this.index).union(other.index), PRICE_OF_RISK)
    dating = _describe_dating(results)
    if dating:
        panels[-1].set_xlabel("End of year")
        dating += " It is drawn half a year before the year’s end."
    this_name, other_name = _name_both(results)
    top_panel = " The top panel shows ‘debiased’ instead." if "debiased" in specs else ""
    return FigureExhibit(
        figure,
        f"Two indices compared: {this_name} (solid) and {other_name} (dashed), without their "
        f"thinly covered years.{_name_shared_spec(results)}{top_panel}{dating}"
        f"{_give_other_caveats(results)}",
    )


def dataset_indices(results: Results) -> TableExhibit:
    this_name, other_name = _name_both(results)
    headings = {"headline": this_name, "headline_other": other_name}
    if _debiased_indices_differ(results):
        this, other = _name_both(results, "debiased")
        headings |= {"debiased": f"{this}, debiased", "debiased_other": f"{other}, debiased"}
    else:
        headings["debiased"] = "Both, debiased"
    return TableExhibit(
        _tabulate_indices(results).reset_index(),
        f"Two indices compared: {this_name} and {other_name}.{_name_shared_spec(results)} Beside "
        f"them stands ‘debiased’.{_describe_dating(results)}{_give_other_caveats(results)}",
        YEAR | {column: (heading, ".3f") for column, heading in headings.items()},
    )


def dataset_agreement(results: Results) -> TableExhibit:
    this_name, other_name = _name_both(results)
    return TableExhibit(
        measure_agreement(results["shared_firm_years"]),
        f"Two studies compared in the firm-years that they share: {this_name} and {other_name}. A "
        "gap is a share of the latter’s value. m̄ needs the firm to be kept in both."
        f"{_name_shared_spec(results)}{_give_other_caveats(results)}",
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
    this_name, other_name = _name_both(results)
    this_shift, other_shift = _find_shifts(results)
    if not this_shift and not other_shift:
        return ""
    return f" Only one index is of mid-year: {this_name if this_shift else other_name}."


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


def _name_both(results: Results, spec: str = "headline") -> tuple[str, str]:
    """Name the two "headline" or "debiased" indices by what differs between them."""
    differences = results["differences"]
    this, other = name_by_differences(differences[differences["spec"] == spec])
    is_only_other_simulated = "Simulated" in _give_other_caveats(results)
    if is_only_other_simulated and other.split(", ")[0] != "simulated":
        other += " (simulated)"
    return this, other


def _debiased_indices_differ(results: Results) -> bool:
    """Tell if the studies differ in more than what the debiased specification sets itself."""
    return bool((results["differences"]["spec"] == "debiased").any())


def _label(name: str, spec: str) -> str:
    """Write a legend's entry, which ends with the specification, on as many lines as it needs."""
    ends_with_spec = name.split(", ")[-1] == spec
    return fill(name if ends_with_spec else f"{name}, {spec}", LONGEST_NAME, break_on_hyphens=False)


def _name_shared_spec(results: Results) -> str:
    """Name the headline specification, unless the two differ in it and so are named by it."""
    is_shared = results["other_market"]["spec_name"].iloc[0] == results.spec_name
    return f" Specification ‘{results.spec_name}’." if is_shared else ""


def _give_other_caveats(results: Results) -> str:
    """Give the other study's caveats, unless they are this one's, which every caption ends with."""
    caveats = results["other_market"]["caveat"].iloc[0]
    is_new = caveats and caveats != " ".join(results.caveats.sentences())
    return f" Of the latter: {caveats}" if is_new else ""
