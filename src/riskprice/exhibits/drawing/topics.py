"""Making a topic's figures and tables, as objects or as files."""

import json
from base64 import b64encode
from dataclasses import replace
from io import BytesIO
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from riskprice.aggregation.series import well_covered
from riskprice.catalogue.stage import Stage
from riskprice.exhibits.content import Plot, Sheet
from riskprice.exhibits.drawing import latex
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.results import Results
from riskprice.settings.style import Style
from riskprice.storage import csv_text

# No dates, so that two runs give identical files.
UNDATED: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}


def draw(topic: Stage, name: str, results: Results, canvas: Canvas) -> Plot:
    """A figure with the data's caveats on it. The canvas's style must be in force."""
    thin = set[int]()
    if not topic.thin_years:
        market = results["market"]
        thin = set(market["year"][market["firms"] > 0]) - set(well_covered(market).index)

    def load(table: str) -> pd.DataFrame:
        rows = results[table]
        series = "year" in rows and "name" not in rows  # a named contract stays, whatever its year
        return rows[~rows["year"].isin(thin)] if thin and series else rows

    plot: Plot = topic.function(name)(replace(results, load=load), canvas)
    if caveats := results.caveats.sentences():
        plot.figure.suptitle(
            " ".join(caveats), x=0.99, ha="right", size=canvas.small, weight="bold"
        )
    left_out = ["Years with few firms are left out."] * bool(thin)
    return Plot(plot.figure, " ".join([plot.caption, *left_out, *caveats]))


def tabulate(topic: Stage, name: str, results: Results) -> Sheet:
    sheet: Sheet = topic.function(name)(results)
    caption = " ".join([sheet.caption, *results.caveats.sentences()])
    return replace(sheet, data=results.caveats.stamp(sheet.data), caption=caption)


def render(topic: Stage, results: Results, spec: str) -> dict[str, Any]:
    """The topic's files by path, and under its name a table of what the report needs."""
    made: dict[str, Any] = {}
    shown: dict[str, dict[str, Any]] = {}
    for name in topic.figures:
        style = Style.parse(results.settings["figures"])
        with (canvas := Canvas(style)).applied():
            plot = draw(topic, name, results, canvas)
            files = {path.rpartition(".")[2]: path for path in style.files(name)}
            images = _export(plot.figure, plot.caption, ["png", *files], style.dpi)
        made |= {path: images[form] for form, path in files.items()}
        shown[name] = {"caption": plot.caption, "image": b64encode(images["png"]).decode()}
    for name in topic.sheets:
        sheet = tabulate(topic, name, results)
        made[f"tables/{name}.csv"] = csv_text(sheet.data)
        made[f"tables/{name}.tex"] = latex.table(sheet, latex.label("tab", spec, name))
        shown[name] = {
            "caption": sheet.caption,
            "headings": [heading for heading, _ in sheet.columns.values()],
            "numeric": [bool(form) for _, form in sheet.columns.values()],
            "rows": sheet.cells(),
        }
    contents = {"name": list(shown), "content": [json.dumps(each) for each in shown.values()]}
    return made | {topic.name: pd.DataFrame(contents)}


def _export(figure: Figure, caption: str, forms: list[str], dpi: int) -> dict[str, bytes]:
    # Laying out once, not for each format, saves time and makes the formats agree.
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    images = {}
    for form in dict.fromkeys(forms):
        file = BytesIO()
        figure.savefig(file, format=form, dpi=dpi, metadata={"Title": caption, **UNDATED[form]})
        images[form] = file.getvalue()
    return images
