"""Exhibits of the index from past years alone (real time) against that from all (hindsight)."""

from riskprice.exhibits.captions import is_debiased
from riskprice.exhibits.content import YEAR, FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.canvas import PRICE_OF_RISK, SECOND_LINE, Canvas
from riskprice.exhibits.results import Results

MEANING = (
    "In real time each year’s value is what the whole method gives on the rows up to that year, "
    "so the early values of σ rest on few growth rates."
)


def real_time_index(results: Results, canvas: Canvas) -> FigureExhibit:
    table = results["real_time"].set_index("year")
    indices = {"mbar": results.spec_name}
    if not is_debiased(results):
        indices = {"debiased": "debiased", **indices}
    figure, panels = canvas.panels(len(indices), sharex=True, sharey=True)
    for axes, (column, name) in zip(panels, indices.items(), strict=True):
        canvas.spec_line(axes, table[f"{column}_hindsight"], name, f"{name}, with hindsight")
        real_time = table[f"{column}_real_time"]
        canvas.spec_line(axes, real_time, name, f"{name}, in real time", **SECOND_LINE)
    canvas.over_years(panels, table.index, PRICE_OF_RISK)
    return FigureExhibit(figure, f"The index with hindsight and in real time. {MEANING}")


def real_time_verdicts(results: Results) -> TableExhibit:
    return TableExhibit(
        results["real_time"].dropna(subset="mbar_real_time"),
        "The sample and the index with hindsight and in real time. A verdict differs if one of the "
        "two keeps the firm and the other drops it.",
        {
            **YEAR,
            "firms_hindsight": ("Firms, hindsight", ",.0f"),
            "firms_real_time": ("Firms, real time", ",.0f"),
            "verdicts_differ": ("Verdicts that differ", ".0%"),
            "mbar_hindsight": ("Index, hindsight", ".3f"),
            "mbar_real_time": ("Index, real time", ".3f"),
            "debiased_hindsight": ("Debiased, hindsight", ".3f"),
            "debiased_real_time": ("Debiased, real time", ".3f"),
        },
    )
