"""Exhibits of the returns on portfolios sorted by m̄, and of the index as a market forecast."""

from itertools import product

import numpy as np
import pandas as pd

from riskprice.checks.validation.portfolios import SIGNALS, WEIGHTS
from riskprice.checks.validation.regressions import TRAINING_YEARS
from riskprice.checks.validation.stock_returns import FEW_FIRMS, FEW_YEARS
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import MARKERS, Canvas
from riskprice.exhibits.results import Results
from riskprice.wording import count

NAMES = {
    "mbar": "m̄",
    "equity_premium": "Equity premium",
    "cash_flow_yield": "δ ÷ cap (baseline)",
    "size": "Small size (placebo)",
    "quantiles": "Across firms",
    "within_sectors": "Within sectors",
    "all": "All firms",
    "members": "Members",
    "equal": "Equal",
    "value": "Value",
}


def long_short_returns(results: Results, canvas: Canvas) -> FigureExhibit:
    """Plot each signal's mean return and interval, in a panel for each sort and weighting."""
    table = results["portfolios"].dropna(subset="mean")
    sorts = table["sort"].unique()
    if table.empty:
        figure, (axes,) = canvas.panels()
        canvas.blank(axes, "No portfolio has enough returns.")
        return FigureExhibit(figure, "Mean returns of the long-short portfolios.")

    height = 0.15 + 0.5 * len(sorts)
    figure, panels = canvas.panels(len(sorts), 2, height, sharex=True, sharey=True)
    samples = table["sample"].unique()
    for axes, (sort, weights) in zip(panels, product(sorts, WEIGHTS), strict=True):
        shown = table[(table["sort"] == sort) & (table["weights"] == weights)]
        for series, sample in enumerate(samples):
            rows = shown[shown["sample"] == sample].set_index("signal").reindex(SIGNALS)
            offset = 0.28 * (series - (len(samples) - 1) / 2)  # so that the samples' bars part
            axes.errorbar(
                100 * rows["mean"],
                np.arange(len(rows)) + offset,
                xerr=100 * rows["mean_margin"],
                fmt=MARKERS[series],
                color=canvas.colour(series),
                markersize=4,
                elinewidth=1,
                label=NAMES[sample] if axes is panels[0] else None,
            )
        axes.axvline(0, color="0.3", lw=0.6)
        axes.grid(False)
        axes.set_title(f"{NAMES[sort]}, {weights} weights")
    panels[0].set_yticks(range(len(SIGNALS)), [NAMES[signal] for signal in SIGNALS])
    panels[0].set_ylim(len(SIGNALS) - 0.5, -0.5)
    for axes in panels[-2:]:
        axes.set_xlabel("Long less short, % a year")
    if len(samples) > 1:
        figure.legend(loc="outside lower center", ncols=len(samples))
    return FigureExhibit(
        figure, f"Mean returns with 95% Newey–West intervals. {_describe_design(results)}"
    )


def portfolio_performance(results: Results) -> TableExhibit:
    table = results["portfolios"]
    columns = {
        **{key: (key.capitalize(), "") for key in ("sample", "sort", "weights", "signal")},
        "mean": ("Mean", ".1%"),
        "mean_t": ("t", ".1f"),
    }
    alphas = ""
    if len(table) and table["factors"].iloc[0]:
        columns |= {"alpha": ("Alpha", ".1%"), "alpha_t": ("t", ".1f")}
        alphas = (
            f" Alphas are against {table['factors'].iloc[0]}, over the "
            f"{table['alpha_years'].max():.3g} years that the factors cover."
        )
    return TableExhibit(
        _spell_out(table),
        "Long-short returns a year, with Newey–West t-statistics. "
        f"{_describe_design(results)}{alphas} A "
        "result is uninformative where the placebo of the same design has a significant return, "
        f"or it rests on under {FEW_YEARS} years or under {FEW_FIRMS} firms in a leg.",
        columns | {"caution": ("Uninformative", "")},
    )


def returns_by_quantile(results: Results) -> TableExhibit:
    keys = ["sample", "weights", "signal"]
    table = results["quantile_returns"].pivot_table("mean", keys, "quantile", sort=False)
    table = table.sort_index(axis=1).add_prefix("quantile_")
    return TableExhibit(
        _spell_out(table.rename_axis(columns=None).reset_index()),
        "Mean return a year of each quantile of firms, from the lowest signal to the highest.",
        {key: (key.capitalize(), "") for key in keys}
        | {column: (column.removeprefix("quantile_"), ".1%") for column in table},
    )


def firms_lacking_returns(results: Results) -> TableExhibit:
    return TableExhibit(
        _spell_out(results["return_coverage"]),
        "The firms ranked on each year’s values, and how many have no return while they are held, "
        "or fewer than others. A firm counts only in the periods for which it has a return, so a "
        "loss on delisting is missed unless the file holds it.",
        {
            "sample": ("Sample", ""),
            **YEAR,
            "formed": ("Formed", ""),
            "firms": ("Firms", ",.0f"),
            "no_returns": ("No returns", ",.0f"),
            "some_returns": ("Incomplete", ",.0f"),
        },
    )


def market_predictability(results: Results) -> TableExhibit:
    table = results["market_forecasts"]
    market = "the value-weighted return of the panel’s firms"
    if (table["market"] == "factors").any():
        market = "the market’s excess return"
    return TableExhibit(
        _spell_out(table),
        f"Regressions of {market} over the year after formation on the real-time index of m̄ and "
        "on its rivals. The slope is for one standard deviation, with a Newey–West t, which "
        "overstates the evidence when years are few and the predictor is persistent. Out of "
        f"sample, forecasts start after {TRAINING_YEARS} years, and an R² below zero means that "
        "the historical mean did better.",
        {
            "signal": ("Predictor", ""),
            "years": ("Years", ".0f"),
            "slope": ("Slope", ".1%"),
            "slope_t": ("t", ".1f"),
            "r2": ("R²", ".2f"),
            "forecasts": ("Forecasts", ".0f"),
            "out_of_sample_r2": ("Out-of-sample R²", ".2f"),
        },
    )


def _spell_out(table: pd.DataFrame) -> pd.DataFrame:
    """Replace the codes of samples, sorts, weights and signals with their printed names."""
    return table.replace(dict.fromkeys(("sample", "sort", "weights", "signal"), NAMES))


def _describe_design(results: Results) -> str:
    evidence = results.settings["evidence"]
    return (
        f"Portfolios are formed on real-time values, {count(evidence['filing_lag'], 'month')} "
        f"after the year’s last statement. Across firms they are long the highest of "
        f"{evidence['quantiles']} quantiles and short the lowest; within sectors, long the firms "
        "above their sector’s median and short those below."
    )
