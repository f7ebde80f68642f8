"""Exhibits of the index, its sensitivity and its dispersion (Nobel 2018, chapter 4)."""

from collections.abc import Callable
from itertools import count

import pandas as pd
from matplotlib.axes import Axes

from riskprice.aggregate.series import member_rows, sector_means
from riskprice.aggregate.series_influence import (
    market_dispersion_note,
    sector_dispersion_note,
    sector_index_note,
)
from riskprice.clean import name_filers
from riskprice.exhibits.captions import describe_assumptions, describe_growth, describe_rate
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import DISPERSION, PRICE_OF_RISK, Canvas
from riskprice.exhibits.drawing.market_panel import plot_market
from riskprice.exhibits.drawing.sector_panels import plot_sectors
from riskprice.exhibits.results import Results

INDEX_METHODS = {
    "chained": "chained over the firms common to consecutive years",
    "additive": "linked by its change over the firms common to consecutive years",
    "matched": "over the firms also present the year before",
    "plain": "over all firms present",
}


def market_price_of_risk(results: Results, canvas: Canvas) -> FigureExhibit:
    return plot_market(
        canvas,
        results.spec_name,
        results["market"],
        "mbar",
        PRICE_OF_RISK,
        f"The market price of risk: the market-cap weighted mean of firms’ m̄, "
        f"{INDEX_METHODS[results.spec.index]}, with {describe_assumptions(results.spec)}.",
    )


def sector_price_of_risk(results: Results, canvas: Canvas) -> FigureExhibit:
    caption = f"Market-cap weighted m̄ by sector, with {describe_assumptions(results.spec)}."
    caption = _add_influence(caption, sector_index_note, results)
    return plot_sectors(canvas, results["sectors"], "mbar", PRICE_OF_RISK, caption)


def growth_sensitivity(results: Results, canvas: Canvas) -> FigureExhibit:
    rows = results["sensitivity"]
    rows = rows[rows["changes"].isin(["", "growth"])]
    figure, (axes,) = canvas.panels()
    _draw_scenarios(canvas, axes, results.spec_name, rows, rows["growth"].map(describe_growth))
    canvas.over_years([axes], results["market"]["year"], PRICE_OF_RISK)
    return FigureExhibit(
        figure, f"The index under different growth rates, with {describe_rate(results.spec.rate)}."
    )


def rate_sensitivity(results: Results, canvas: Canvas) -> FigureExhibit:
    rows = results["sensitivity"]
    changes_only_the_rate = rows["changes"].str.fullmatch(r"(rate\w* ?)*")
    rows = rows[changes_only_the_rate]
    # A constant rate is a number, and a yearly one is the name of a series.
    is_yearly = pd.to_numeric(rows["rate"], errors="coerce").isna()
    parts = [part for part in (rows[~is_yearly], rows[is_yearly]) if part["year"].count()]
    figure, panels = canvas.panels(len(parts), sharex=True, sharey=True)
    for axes, part in zip(panels, parts, strict=True):
        _draw_scenarios(canvas, axes, results.spec_name, part, part["rate"].map(describe_rate))
    canvas.over_years(panels, results["market"]["year"], PRICE_OF_RISK)
    arrangement = ", constant (top) and yearly (bottom)" if len(parts) == 2 else ""
    growth = describe_growth(results.spec.growth)
    caption = f"The index under different risk-free rates{arrangement}, with {growth}."
    return FigureExhibit(figure, " ".join([caption, *filter(None, rows["note"].unique())]))


def market_dispersion(results: Results, canvas: Canvas) -> FigureExhibit:
    caption = "Dispersion of m̄ across all firms: the standard deviation over the mean, unweighted."
    caption = _add_influence(caption, market_dispersion_note, results)
    return plot_market(canvas, results.spec_name, results["market"], "cv", DISPERSION, caption)


def sector_dispersion(results: Results, canvas: Canvas) -> FigureExhibit:
    caption = "Dispersion of m̄ across the firms of each sector."
    caption = _add_influence(caption, sector_dispersion_note, results)
    return plot_sectors(canvas, results["sectors"], "cv", DISPERSION, caption)


def sector_firms(results: Results) -> TableExhibit:
    counts = results["sectors"].pivot(index="year", columns="sector", values="firms")
    return _tabulate_by_year(counts.fillna(0).astype(int), ",.0f", "Firms by sector and year.")


def sector_weights(results: Results) -> TableExhibit:
    weights = results["sectors"].pivot(index="year", columns="sector", values="weight")
    return _tabulate_by_year(
        weights.fillna(0), ".4f", "Each sector’s share of market cap, by year."
    )


def sector_growth(results: Results) -> TableExhibit:
    firms, firm_years = results["firms"], results["firm_years"]
    means = {
        column: sector_means(firms, firm_years, column).groupby("sector").mean()
        for column in ("mu", "sigma")
    }
    counts = member_rows(firm_years).groupby("sector")["firm"].nunique()
    table = pd.DataFrame({"firms": counts, **means})
    return TableExhibit(
        table.reset_index(),
        "Estimated growth and volatility by sector: the mean over years of each year’s mean.",
        {
            "sector": ("Sector", ""),
            "firms": ("Firms", ",.0f"),
            "mu": ("Mean μ", ".4f"),
            "sigma": ("Mean σ", ".4f"),
        },
    )


def scenario_indices(results: Results) -> TableExhibit:
    rows = results["sensitivity"]
    indices = rows.dropna(subset="year").pivot(index="year", columns="scenario", values="mbar")
    caption = " ".join(["The index under each scenario.", *filter(None, rows["note"].unique())])
    headings = {name: (name.replace("_", " "), ".3f") for name in rows["scenario"].unique()}
    return TableExhibit(
        indices.reindex(columns=list(headings)).reset_index(), caption, YEAR | headings
    )


def _add_influence(
    caption: str, write_note: Callable[[pd.DataFrame], str], results: Results
) -> str:
    """Add the note on single firms that move what a figure shows, if any do."""
    (note,) = name_filers([write_note(results["series_influence"])], results["source_firms"])
    return f"{caption} {note}".strip()


def _draw_scenarios(
    canvas: Canvas, axes: Axes, spec: str, rows: pd.DataFrame, labels: pd.Series
) -> None:
    """Draw each scenario's index. The one that changes nothing is the specification's own."""
    lines = rows.assign(label=labels).dropna(subset="year").groupby("scenario", sort=False)
    others = count()
    for _, line in lines:
        index, label = line.set_index("year")["mbar"], line["label"].iloc[0]
        if line["changes"].iloc[0]:
            canvas.other_line(axes, index, label, next(others))
        else:
            canvas.spec_line(axes, index, spec, label)


def _tabulate_by_year(wide: pd.DataFrame, form: str, caption: str) -> TableExhibit:
    """Tabulate a frame that has a row for each year and a column for each sector."""
    return TableExhibit(wide.reset_index(), caption, YEAR | {name: (name, form) for name in wide})
