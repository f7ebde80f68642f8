"""Exhibits of the model's cash flow, the data and the kept firms (Nobel 2018, chapters 2–3)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from riskprice.exhibits.captions import percent
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import Canvas, series_of, whole_numbers
from riskprice.exhibits.results import Results
from riskprice.screen.filters import FILTERS
from riskprice.screen.verdicts import kept_firms


def cash_flow_paths(results: Results, canvas: Canvas) -> FigureExhibit:
    """Illustrate the model with simulated paths. This figure reads no data."""
    growth, path_count = 0.04, 5
    times = np.linspace(0, 20, 501)
    time_step = times[1]
    shocks = np.random.default_rng(2).normal(0, np.sqrt(time_step), (path_count, len(times) - 1))
    wiener = np.hstack([np.zeros((path_count, 1)), shocks.cumsum(axis=1)])
    figure, panels = canvas.panels(1, 2, height=0.85, sharey=True)
    for axes, sigma in zip(panels, (0.1, 0.2), strict=True):
        paths = np.exp((growth - sigma**2 / 2) * times + sigma * wiener)
        for series, path in enumerate(paths):
            axes.plot(times, path, color=canvas.colour(series), lw=0.7)
        axes.plot(times, np.exp(growth * times), "k--", lw=1)
        axes.set(title=f"Simulated paths, σ = {sigma}", xlabel="Years", xticks=range(0, 21, 5))
    panels[0].set(ylabel="Cash flow, δ", ylim=(0, None))
    return FigureExhibit(
        figure,
        "Simulated paths of a geometric Brownian motion with μ = 4%. Both panels use the same "
        "shocks; the dashed line is the expected value.",
    )


def firm_count(results: Results, canvas: Canvas) -> FigureExhibit:
    market = results["market"].set_index("year")
    firms = market["firms"] + market["unsolved"]
    figure, (axes,) = canvas.panels()
    canvas.spec_line(axes, firms, results.spec_name)
    axes.margins(y=0.12)  # room for the two counts
    for year in {firms.idxmin(), firms.idxmax()}:
        axes.annotate(
            f"{firms[year]:,}",
            (year, firms[year]),
            (0, 5 if year == firms.idxmax() else -12),
            textcoords="offset points",
            ha="center",
            size=canvas.small,
        )
    axes.yaxis.set_major_locator(whole_numbers())
    canvas.over_years([axes], firms.index, "Firms")
    return FigureExhibit(figure, "Firms in the sample each year, after the filters.")


def growth_and_volatility(results: Results, canvas: Canvas) -> FigureExhibit:
    kept = kept_firms(results["firms"])
    figure, panels = canvas.panels(1, 2, height=0.85, sharey=True)
    labels = {"mu": "Growth, μ", "sigma": "Volatility, σ"}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        edges = MaxNLocator(20, steps=[1, 2, 2.5, 5, 10]).tick_values(
            min(kept[column].min(), 0), max(kept[column].max(), 0)
        )
        _draw_histogram(canvas, axes, kept[column], edges, label, results.spec_name)
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        # A tick at zero can come out as −1e-17. Rounding it, and adding 0, prints it as 0%.
        axes.xaxis.set_major_formatter(lambda value, _: percent(round(value, 9) + 0.0))
    panels[0].set_ylabel("Firms")
    return FigureExhibit(
        figure,
        f"Estimated yearly growth and volatility of cash flow for the {len(kept):,} kept firms. "
        f"The medians are {percent(kept['mu'].median())} and {percent(kept['sigma'].median())}.",
    )


def growth_p_values(results: Results, canvas: Canvas) -> FigureExhibit:
    p, alpha = kept_firms(results["firms"])["mu_p"], results.spec.alpha
    figure, (axes,) = canvas.panels(height=0.85)
    _draw_histogram(
        canvas,
        axes,
        p.dropna(),
        np.linspace(0, 1, 21),
        "p-value of the growth estimate",
        results.spec_name,
    )
    canvas.key(axes, axes.axvline(alpha, color="k", ls="--", lw=1), f"α = {percent(alpha)}")
    axes.set_ylabel("Firms")
    canvas.legend(axes)
    return FigureExhibit(
        figure,
        f"The p-values of mean log growth in the robust regression. It is insignificant at "
        f"{percent(alpha)} for {(p > alpha).sum():,} of {len(p):,} firms.",
    )


def data_example(results: Results) -> TableExhibit:
    columns = {
        **YEAR,
        "firm": ("Firm", ""),
        "state_variable": ("Cash flow, δ", ",.1f"),
        "fixed_costs": ("Fixed costs, q", ",.2f"),
        "liabilities": ("Liabilities, L", ",.1f"),
        "coupon_rate": ("Coupon, c", ".2%"),
        "market_cap": ("Market cap", ",.2f"),
    }
    caption = "The first rows of the cleaned panel, with amounts in the source’s unit."
    return TableExhibit(results["panel"].head(4)[list(columns)], caption, columns)


def sample_funnel(results: Results) -> TableExhibit:
    firms = results["firms"]
    in_source = results["cleaning_log"].query("firm != ''")["firm"].nunique()
    counts = firms["verdict"].value_counts()
    dropped = {"In the source": 0, "Dropped in cleaning": in_source - len(firms)}
    dropped |= {each.meaning: counts[each.verdict] for each in FILTERS if each.verdict in counts}
    table = pd.Series(dropped, name="dropped").rename_axis("step").reset_index()
    return TableExhibit(
        table.assign(left=in_source - table["dropped"].cumsum()),
        "From the source to the sample. A firm counts under the first filter that it fails.",
        {
            "step": ("Step", ""),
            "dropped": ("Firms dropped", ",.0f"),
            "left": ("Firms left", ",.0f"),
        },
    )


def _draw_histogram(
    canvas: Canvas, axes: Axes, values: pd.Series, edges: Any, label: str, spec: str
) -> None:
    axes.hist(values, edges, color=canvas.colour(series_of(spec)), edgecolor="white", lw=0.5)
    axes.yaxis.set_major_locator(whole_numbers())
    axes.set_xlabel(label)
