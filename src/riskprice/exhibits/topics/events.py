"""Exhibits of a rare, lasting loss of cash flow: its effect on m̄, and on short CDS tenors."""

import pandas as pd

from riskprice.checks.validation.short_end import MODELS, summarise_by_tenor
from riskprice.credit.rare_losses import EXAMPLE, SEARCHED_HAZARDS
from riskprice.exhibits.captions import percent
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.credit import BASIS_POINTS
from riskprice.wording import count

HAZARD = "Hazard of the event, % a year"
NO_CURVES = "No quoted curve with a short end can be matched."


def fear_of_rare_losses(results: Results, canvas: Canvas) -> FigureExhibit:
    events, rise = results["index_by_event"], results["hazard_of_rise"]
    figure, panels = canvas.panels(1, 1 if rise.empty else 2, sharey=True)
    for series, (loss, rows) in enumerate(events.groupby("loss")):
        rows = rows.set_index(100 * rows["hazard"])
        canvas.line(panels[0], rows["mean_mbar"], f"Loss of {percent(loss)}", series)
        if not rise.empty:
            canvas.line(panels[1], rise["before"].iloc[0] + rows["rise"], "", series)
    panels[0].set(title="Feared in every year", xlabel=HAZARD, ylabel="Mean of the index, m̄")
    if not rise.empty:
        year, before = int(rise["year"].iloc[0]), rise["before"].iloc[0]
        level = panels[1].axhline(before, color="0.2", lw=0.7)
        panels[1].legend([level], [f"{year - 1}’s level"], loc="lower left")
        panels[1].set(title=f"Feared in {year} alone", xlabel=HAZARD, ylabel=f"Index in {year}, m̄")
    labels = [f"Loss of {percent(loss)}" for loss in events["loss"].unique()]
    figure.legend(panels[0].lines, labels, loc="outside lower center", ncols=len(labels))
    return FigureExhibit(
        figure,
        "The index if investors fear one lasting loss of cash flow, with market caps and σ "
        f"unchanged. {_describe_level(events)} {_describe_rise(rise)}",
    )


def rare_losses(results: Results) -> TableExhibit:
    events, rise = results["index_by_event"], results["hazard_of_rise"]
    shown = {f"mean_at_{100 * hazard:g}_percent": hazard for hazard in (0, 0.01, 0.02, 0.05, 0.1)}
    means = events.pivot(index="loss", columns="hazard", values="mean_mbar")
    table = pd.DataFrame({name: means[hazard] for name, hazard in shown.items()})
    columns = {name: (f"λ = {percent(hazard)}", ".3f") for name, hazard in shown.items()}
    caption = "The mean of the index by the event’s loss ω and its yearly hazard λ."
    if not rise.empty:
        year = int(rise["year"].iloc[0])
        table = table.assign(rise_year=year, hazard_of_rise=rise.set_index("loss")["hazard"])
        columns["hazard_of_rise"] = (f"λ that explains {year}", ".1%")
        caption += (
            f" The last column is the hazard that, feared in {year} alone, holds the index at its "
            f"level of {year - 1}."
        )
        if table["hazard_of_rise"].isna().any():
            caption += f" A dash means that none up to {SEARCHED_HAZARDS[-1]:g} a year does."
    return TableExhibit(table.reset_index(), caption, {"loss": ("Loss, ω", ".0%"), **columns})


def quoted_term_structure(results: Results, canvas: Canvas) -> FigureExhibit:
    curves = results["quoted_curves"]
    medians = summarise_by_tenor(curves)
    figure, (axes,) = canvas.panels()
    if medians.empty:
        canvas.blank(axes, NO_CURVES)
        return FigureExhibit(figure, NO_CURVES)
    names = {"quote": "Quotes", "without_event": "Model, no event", "with_event": "Model, event"}
    for series, (column, name) in enumerate(names.items()):
        canvas.line(axes, BASIS_POINTS * medians[column], name, series)
    axes.set(xlabel="Tenor, years", ylabel="Median spread, bp", xlim=(0, None), ylim=(0, None))
    canvas.legend(axes)
    tenor = 1.0 if 1.0 in medians.index else medians.index[0]
    short = medians.loc[tenor]
    bp = BASIS_POINTS * short
    return FigureExhibit(
        figure,
        f"{_describe_curves(curves)} The median {tenor:g}-year quote is {bp['quote']:,.0f} bp, "
        f"against {bp['without_event']:,.0f} bp without the event and {bp['with_event']:,.0f} bp "
        f"with it. There the event brings the model closer in {short['event_closer']:,.0f} of "
        f"{short['curves']:,.0f} curves.",
    )


def short_end_errors(results: Results) -> TableExhibit:
    curves = results["quoted_curves"]
    medians = summarise_by_tenor(curves)
    spreads = {
        "quote": "Quote",
        "without_event": "No event",
        "with_event": "With the event",
        "error_without_event": "Error, no event",
        "error_with_event": "Error, with it",
    }
    in_bp = (BASIS_POINTS * medians[list(spreads)]).add_suffix("_bp")
    caption = "Medians of spreads and of their absolute errors, in basis points."
    return TableExhibit(
        medians[["curves"]].join([in_bp, medians["event_closer"]]).reset_index(),
        NO_CURVES if medians.empty else f"{caption} {_describe_curves(curves)}",
        {
            "tenor": ("Tenor, years", "g"),
            "curves": ("Curves", ",.0f"),
            **{f"{name}_bp": (heading, ",.0f") for name, heading in spreads.items()},
            "event_closer": ("Closer with it", ",.0f"),
        },
    )


def _describe_level(events: pd.DataFrame) -> str:
    """Say what the example's loss and hazard do to the mean of the index."""
    hazard, loss = EXAMPLE
    means = events[events["loss"] == loss].set_index("hazard")["mean_mbar"]
    return (
        f"{_describe_event(hazard, loss, 'A')} takes the mean from {means[0]:.3f} to "
        f"{means[hazard]:.3f}."
    )


def _describe_rise(rise: pd.DataFrame) -> str:
    """Say what hazard of the example's loss would explain the index's largest rise."""
    if rise.empty:
        return "The index never rises from one well-covered year to the next."
    _, loss = EXAMPLE
    row = rise[rise["loss"] == loss].iloc[0]
    what = f"The largest rise, from {row['before']:.3f} to {row['after']:.3f} in {row['year']:.0f},"
    if pd.isna(row["hazard"]):
        return f"{what} is more than a fear of that loss explains at any hazard."
    return f"{what} would vanish if that loss were feared then at a hazard of {row['hazard']:.1%}."


def _describe_curves(curves: pd.DataFrame) -> str:
    """Say which quoted curves the model matches, both with the event and without it."""
    matched_rows = curves.dropna(subset=list(MODELS))
    firms, first, last = (
        matched_rows["firm"].unique(),
        matched_rows["year"].min(),
        matched_rows["year"].max(),
    )
    matched = len(matched_rows.drop_duplicates(["firm", "year"]))
    quoted = len(curves.drop_duplicates(["firm", "year"]))
    whose = firms[0] if len(firms) == 1 else f"{len(firms):,} firms"
    when = f"{first}–{last}" if last > first else f"{first}"
    event = _describe_event(
        matched_rows["event_hazard"].iloc[0], matched_rows["event_loss"].iloc[0], "a"
    )
    left_out = f" {quoted - matched:,} more cannot be matched by both." if quoted > matched else ""
    return (
        f"{count(matched, 'quoted CDS curve')} of {whose}, {when}, beside the model’s "
        f"without an event and with {event}. In each, σ and m̄ match the market cap and the "
        f"five-year quote.{left_out}"
    )


def _describe_event(hazard: float, loss: float, article: str) -> str:
    return f"{article} loss of {percent(loss)} at a hazard of {percent(hazard)} a year"
