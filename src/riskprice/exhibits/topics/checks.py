"""Tables for checking the data: the columns read, suspect values, and firms that matter."""

import pandas as pd

from riskprice.aggregate.coverage import select_largest_missed
from riskprice.exhibits.content import YEAR, TableExhibit
from riskprice.exhibits.results import Results

# To keep the tables short. suspect_values.csv, influence.csv and left_out.csv have every row.
MOST_SUSPECTS = 150
MOST_FIRMS = 5
MOST_LEFT_OUT = 10


def columns_read(results: Results) -> TableExhibit:
    return TableExhibit(
        results["columns_read"],
        "The column of the source that fed each field, and any rival that was passed over.",
        {"field": ("Field", ""), "column": ("Column", ""), "passed_over": ("Passed over", "")},
    )


def suspect_values(results: Results) -> TableExhibit:
    suspects = results["suspects"]
    shown = suspects.drop_duplicates(["firm", "year", "field"])
    caption = (
        "Values that look like slips, worst first, and then others that are in doubt. The factor "
        "is the value over what the other figures suggest. A real boom looks like a slip."
    )
    if len(shown) > MOST_SUSPECTS:
        caption += f" These are the first {MOST_SUSPECTS} of {len(shown):,}."
    return TableExhibit(
        suspects,
        f"{caption} {describe_suspect_effect(results['suspect_effect'])}".strip(),
        {"firm": ("Firm", ""), **YEAR, "factor": ("Factor", ",.3g"), "reason": ("Reason", "")},
        shown=shown.head(MOST_SUSPECTS),
    )


def influential_firms(results: Results) -> TableExhibit:
    return TableExhibit(
        results["influence"].head(MOST_FIRMS),
        "The firms that alone move the index most, each in the well-covered year in which it does.",
        {
            "firm": ("Firm", ""),
            **YEAR,
            "mbar": ("Index", ".3f"),
            "mbar_without": ("Without it", ".3f"),
            "effect": ("Effect", "+.1%"),
        },
    )


def largest_left_out(results: Results) -> TableExhibit:
    return TableExhibit(
        select_largest_missed(results["left_out"], MOST_LEFT_OUT),
        "The largest firms that cleaning or the filters drop, other than financial firms and "
        "duplicates. A market cap is the median of the firm’s last three, in the source’s unit.",
        {
            "firm": ("Firm", ""),
            "name": ("Name", ""),
            "market_cap": ("Market cap", ",.0f"),
            "step": ("Step", ""),
            "reason": ("Reason", ""),
        },
    )


def describe_suspect_effect(paths: pd.DataFrame) -> str:
    """Say how far leaving out the suspect values moves the index, if any are in it."""
    if paths.empty:
        return ""
    gap = (paths["mbar_without"] - paths["mbar"]).abs()
    worst = paths.loc[gap.idxmax()]
    return (
        f"Leaving the suspect values out moves the index by {gap.mean():.3f} on average, and most "
        f"in {worst['year']:.0f}: from {worst['mbar']:.3f} to {worst['mbar_without']:.3f}."
    )
