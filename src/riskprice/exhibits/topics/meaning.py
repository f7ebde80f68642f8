"""Exhibits of the index against plain ratios (the baselines), and of its changes' bands."""

from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.baselines import NAMES, compute_baselines, measure_baseline_fit
from riskprice.exhibits.captions import explain_band, name_band
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, Canvas
from riskprice.exhibits.results import Results


def index_and_baselines(results: Results, canvas: Canvas) -> FigureExhibit:
    index = well_covered(results["market"])["mbar"]
    plain = compute_baselines(results["firm_years"]).loc[index.index]
    figure, (levels, yields) = canvas.panels(2, sharex=True)
    canvas.spec_line(levels, index, results.spec_name, "Index")
    canvas.other_line(levels, plain["growth_over_sigma"], f"Weighted {NAMES['growth_over_sigma']}")
    canvas.other_line(
        yields, 100 * plain["cash_flow_yield"], f"Total {NAMES['cash_flow_yield']}", 1
    )
    canvas.over_years([levels, yields], index.index, PRICE_OF_RISK)
    yields.set_ylabel("% a year")
    return FigureExhibit(
        figure,
        "The index beside μ/σ, which uses prices only as weights (top), and the firms’ total cash "
        "flow δ over their total market cap, which needs no model (bottom).",
    )


def baseline_fit(results: Results) -> TableExhibit:
    return TableExhibit(
        measure_baseline_fit(results["market"], results["firm_years"]),
        "The share of the variance of the index that each baseline explains, as the R² of a "
        "regression on it, in levels and in one-year changes.",
        {
            "baseline": ("Baseline", ""),
            "mean": ("Mean", ".3f"),
            "levels": ("Levels", ".0%"),
            "changes": ("Changes", ".0%"),
        },
    )


def index_changes(results: Results) -> TableExhibit:
    changes = results["debiased_change_bands"]
    headings = {
        "change": "Change",
        "change_low": "Low, for σ",
        "change_high": "High, for σ",
        "firms_low": "Low, for firms",
        "firms_high": "High, for firms",
    }
    caption = (
        f"One-year changes in the debiased index. One {name_band(results)} shows the error in σ. "
        f"{explain_band(results.debiased)} That for firms shows apart what drawing other firms "
        "like them adds. The CSV file has every pair of years."
    )
    if results.spec.real_time:
        caption += " In real time there is no band for σ."
    return TableExhibit(
        changes,
        caption,
        {
            "from_year": ("From", ".0f"),
            "to_year": ("To", ".0f"),
            **{name: (heading, "+.3f") for name, heading in headings.items()},
        },
        shown=changes.query("to_year == from_year + 1"),
    )
