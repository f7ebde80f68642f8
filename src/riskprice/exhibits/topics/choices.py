"""Exhibits of what the choices of method do to the sample, the index and the conclusions."""

from math import prod
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness import diagnostics
from riskprice.checks.robustness.conclusions import grade_conclusions
from riskprice.checks.robustness.corrections import (
    PUBLISHED,
    TOGETHER,
    largest_rise,
    summarise_corrections,
)
from riskprice.exhibits.captions import percent
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.exhibits.results import Results
from riskprice.settings.robustness import Conclusion

LONGEST_CHOICE = 20  # characters of a value, which may be a file's name


def published_to_corrected(results: Results, canvas: Canvas) -> FigureExhibit:
    index = results["corrections"].pivot(index="year", columns="step", values="mbar")
    figure, (levels, changes) = canvas.panels(2, sharex=True)
    if PUBLISHED in index:
        canvas.spec_line(levels, index[PUBLISHED], "as_published", "As published")
    if TOGETHER in index:
        canvas.spec_line(levels, index[TOGETHER], "corrected", "Corrected")
    if PUBLISHED in index:
        changes.axhline(0, color="0.4", lw=0.6)
        for count, step in enumerate(index.columns.difference([PUBLISHED, TOGETHER])):
            canvas.other_line(
                changes, index[step] - index[PUBLISHED], step.replace("_", " ").capitalize(), count
            )
    else:
        canvas.blank(changes, "The published choices leave no firm in this dataset.")
    canvas.over_years([levels, changes], results["market"]["year"], PRICE_OF_RISK)
    changes.set_ylabel("Change in m̄")
    return FigureExhibit(
        figure,
        "The index under the choices of Nobel’s (2018) program and under those of his text (top), "
        "and the change from correcting each of the five differences alone (bottom). "
        + _name_base(results),
    )


def specification_curve(results: Results, canvas: Canvas) -> FigureExhibit:
    """Draw three panels: every specification's index, their means, and their choices."""
    grid, paths = results.settings["grid"], results["curve_paths"]
    curve = (
        results["specification_curve"]
        .dropna(subset="mean_mbar")
        .sort_values("mean_mbar", kind="stable")
    )
    choices = [(key, value) for key, values in grid.items() for value in values]
    left_out = prod(map(len, grid.values())) - len(results["specification_curve"])
    why_left_out = (
        f" Another {left_out:,} are left out, since their charges would have no finite value or "
        "their μ would follow a rate that is constant."
    )
    ratios = [1, 0.6, 0.1 + 0.05 * len(choices)]
    figure, (fan, means, marks) = canvas.panels(
        3, height=0.2 + 0.75 * sum(ratios), height_ratios=ratios
    )

    _draw_fan(canvas, fan, paths)
    index = results["market"].set_index("year")["mbar"]
    canvas.spec_line(fan, index, results.spec_name, "Headline specification")
    canvas.over_years([fan], results["market"]["year"], PRICE_OF_RISK)

    ranks = np.arange(1, len(curve) + 1)
    means.plot(ranks, curve["mean_mbar"], ".", color="0.3", ms=2.5)
    means.set_ylabel("Mean m̄")
    means.sharex(marks)
    means.tick_params(labelbottom=False)
    _mark_choices(canvas, marks, curve, choices)
    return FigureExhibit(
        figure,
        f"The index under {len(curve):,} combinations of choices (top), and their means over the "
        "years in rising order (middle). The marks below each mean show the choices behind it. "
        + _name_base(results)
        + (why_left_out if left_out else ""),
    )


def effect_of_corrections(results: Results) -> TableExhibit:
    index, paths = well_covered(results["market"])["mbar"], results["corrections"]
    paths = paths[paths["year"].isin(index.index)]
    year = largest_rise(index)
    columns = {
        "corrected": ("Corrected", ""),
        "firms": ("Firms kept", ",.0f"),
        "mean_mbar": ("Mean index", ".4f"),
        "largest_change": ("Largest change", ".4f"),
    }
    caption = (
        "Correcting each difference between Nobel’s (2018) program and text, alone and together. "
        "The largest change is over all well-covered years, against the published choices. "
        + _name_base(results)
    )
    if year:
        columns |= {"mbar_before": (str(year - 1), ".4f"), "mbar_after": (str(year), ".4f")}
        columns["rise"] = ("Rise", ".4f")
        caption += f" The headline index rises most from {year - 1} to {year}."
    return TableExhibit(summarise_corrections(paths, year), caption, columns)


def conclusions(results: Results) -> TableExhibit:
    claims = [Conclusion.parse(claim) for claim in results.settings["conclusions"]]
    graded = grade_conclusions(results["specification_curve"], results.settings["grid"], claims)
    return TableExhibit(
        graded,
        "How often each stated conclusion holds across the specifications. It is robust if it "
        "holds in 90% of those with any one choice, and fragile if in fewer than half of all. It "
        "depends on a setting if changing that alone turns the answer in a tenth of cases or more; "
        f"that share is in brackets. {_name_base(results)}",
        {
            "claim": ("Conclusion", ""),
            "share": ("Holds in", ".1%"),
            "grade": ("Grade", ""),
            "weakest_choice": ("Holds least under", ""),
            "depends_on": ("Depends on", ""),
        },
        shown=graded[graded["specifications"] > 0],
    )


def filter_rejections(results: Results) -> TableExhibit:
    simulated = results["model_firms"]
    return TableExhibit(
        diagnostics.rejection_rates(simulated, results["firms"], results.spec),
        f"The share of firms that each filter rejects alone at α = {percent(results.spec.alpha)}. "
        f"The {len(simulated):,} simulated firms truly follow the model, with the growth, σ, years "
        "and valuations of this dataset’s kept firms, so each of their rejections is a false one.",
        {
            "filter": ("Filter", ""),
            "choice": ("Choice", ""),
            "simulated_share": ("Simulated firms", ".1%"),
            "dataset_share": ("This dataset", ".1%"),
        },
    )


def volatility_bias(results: Results) -> TableExhibit:
    return TableExhibit(
        diagnostics.volatility_bias(results["model_firms"]),
        "Each estimator’s error as a share of the true σ, on simulated firms that follow the "
        "model. A σ that is too low makes m̄ too high.",
        {
            "estimator": ("Estimator", ""),
            "simulated_bias": ("Mean error", "+.1%"),
            "simulated_spread": ("Standard deviation", ".1%"),
        },
    )


def _name_base(results: Results) -> str:
    return f"All other choices are those of ‘{results.spec_name}’."


def _draw_fan(canvas: Canvas, axes: Axes, paths: pd.DataFrame) -> None:
    """Draw every specification's index. The more there are, the fainter, so that density shows."""
    indices = paths.pivot(index="number", columns="year", values="mbar")
    lines = [np.column_stack([indices.columns, index]) for index in indices.to_numpy(float)]
    opacity = float(np.clip(3 / np.sqrt(max(len(lines), 1)), 0.05, 0.6))
    axes.add_collection(LineCollection(lines, colors="0.35", linewidths=0.4, alpha=opacity))
    (line_for_legend,) = axes.plot([], [], color="0.6", lw=0.6)
    canvas.key(axes, line_for_legend, "Each specification")


def _mark_choices(
    canvas: Canvas, axes: Axes, curve: pd.DataFrame, choices: list[tuple[str, str]]
) -> None:
    """Draw a row for each choice, with a bar under the specifications that make it."""
    keys = list(dict.fromkeys(key for key, _ in choices))
    for row, (key, value) in enumerate(choices):
        # One outline for each row, since thousands of separate marks are slow to draw.
        # Its edges lie where a run of specifications with this choice starts or ends.
        has_choice = curve[key] == value
        edges = np.flatnonzero(np.diff(has_choice, prepend=False, append=False)) + 0.5
        # It goes down at the start of each run and up at its end, so only the runs have area.
        heights = np.tile([0.35, -0.35, -0.35, 0.35], len(edges) // 2) + row
        outline = np.column_stack([np.repeat(edges, 2), heights])
        colour = "0.55" if keys.index(key) % 2 else "0.2"  # so that the settings stand apart
        axes.add_collection(PolyCollection([outline], color=colour, lw=0))
    labels = [f"{key}: {Path(value).name[-LONGEST_CHOICE:]}" for key, value in choices]
    labels = [label.replace("_", " ") for label in labels]
    axes.set_yticks(range(len(choices)), labels, size=0.9 * canvas.small)
    axes.set(ylim=(len(choices) - 0.3, -0.7), xlabel="Specifications, by mean m̄")
    axes.tick_params(axis="y", length=0)
    axes.grid(False)
