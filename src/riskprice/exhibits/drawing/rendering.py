"""Making a topic's figures and tables, as objects or as files."""

import json
import re
from base64 import b64encode
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from riskprice.aggregate.series import well_covered
from riskprice.exhibits.catalogue import TOPICS, Topic
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing import latex
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.drawing.finishing import TextFinisher
from riskprice.exhibits.drawing.images import save_images
from riskprice.exhibits.drawing.labels import unused_note
from riskprice.exhibits.results import Results
from riskprice.messages import warn
from riskprice.settings.style import Style
from riskprice.storage import csv_text


def draw(topic: Topic, name: str, results: Results, canvas: Canvas) -> FigureExhibit:
    """One figure, with the data's caveats on it. The canvas's style must be in force."""
    plot, wording = _draw(topic, name, results, canvas)
    warn(unused_note(wording.unused_labels(), wording.texts, f"the figure {name}"))
    return plot


def tabulate(topic: Topic, name: str, results: Results) -> TableExhibit:
    sheet: TableExhibit = topic.function(name)(results.read_by(topic))
    caption = " ".join([sheet.caption, *results.caveats.sentences()])
    return replace(sheet, data=results.caveats.stamp(sheet.data), caption=caption)


def render(topic_name: str, spec_name: str, **given: Any) -> dict[str, Any]:
    """The outputs of a topic's rule, from its tables and settings.

    They are each exhibit in each form, the figures' `captions` for Snakemake's report, and in
    `shown` what riskprice's own documents need. `spec_name` is empty for a topic of the dataset.
    """
    topic, results = TOPICS[topic_name], Results.of(**given)
    style = Style.parse(results.settings["figures"])
    made: dict[str, Any] = {}
    shown: dict[str, dict[str, Any]] = {}
    for name in topic.figures:
        images, shown[name] = _render_figure(topic, name, results, style)
        made |= {f"{name}_{form}": image for form, image in images.items()}
    made["captions"] = "".join(_restructured(name, shown[name]["caption"]) for name in shown)
    for name in topic.tables:
        watched, read = _watched(results)
        sheet = tabulate(topic, name, watched)
        printed = TextFinisher(style, results.settings, read).of_table(sheet)
        made[f"{name}_csv"] = csv_text(sheet.data)
        label = latex.label("tab", style.latex_prefix, spec_name, name)
        made[f"{name}_tex"] = latex.table(printed, label)
        shown[name] = asdict(printed)
    contents = [json.dumps(each) for each in shown.values()]
    made["shown"] = pd.DataFrame(
        {"topic": topic.name, "spec": spec_name, "name": list(shown), "content": contents}
    )
    return made


def _render_figure(
    topic: Topic, name: str, results: Results, style: Style
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Its files by format, and what the documents need to know of it."""
    canvas = Canvas(style)
    with canvas.applied():
        plot, wording = _draw(topic, name, results, canvas)
        images = save_images(plot.figure, plot.caption, style.files(name), style.dpi)
    return images, {
        "caption": plot.caption,
        "image": b64encode(images["png"]).decode(),
        "why_blank": _why_blank(plot.figure),
        "texts": sorted(wording.texts),
        "unused_labels": wording.unused_labels(),
    }


def _draw(
    topic: Topic, name: str, results: Results, canvas: Canvas
) -> tuple[FigureExhibit, TextFinisher]:
    results = results.read_by(topic)
    thin_years = set() if topic.thin_years else _thin_years(results["market"])
    watched, read = _watched(results, without_years=thin_years)
    plot: FigureExhibit = topic.function(name)(watched, canvas)
    caption = [plot.caption]
    if thin_years:
        caption.append("Years with few firms are left out.")
    if caveats := " ".join(results.caveats.sentences()):
        plot.figure.suptitle(caveats, x=0.99, ha="right", size=canvas.small, weight="bold")
        caption.append(caveats)
    for axes in plot.figure.axes:
        if results.caveats.is_mid_year and axes.get_xlabel() == "Year":
            axes.set_xlabel("Year (market caps of mid-year)")
    wording = TextFinisher(canvas.style, results.settings, read)
    wording.apply_to(plot.figure)
    return FigureExhibit(plot.figure, wording.of_text(" ".join(caption))), wording


def _thin_years(market: pd.DataFrame) -> set[int]:
    return set(market["year"][market["firms"] > 0]) - set(well_covered(market).index)


def _watched(
    results: Results, without_years: Collection[int] = ()
) -> tuple[Results, list[pd.DataFrame]]:
    """The results less some years, and a list that gathers the tables that are read from them."""
    read: list[pd.DataFrame] = []

    def load(table: str) -> pd.DataFrame:
        rows = results[table]
        read.append(rows)
        is_series = "year" in rows and "name" not in rows  # a named contract stays, in any year
        return rows[~rows["year"].isin(without_years)] if without_years and is_series else rows

    return replace(results, load=load), read


def _why_blank(figure: Figure) -> str:
    """What a figure says in place of data, if none of its panels has any."""
    if any(axes.axison for axes in figure.axes):
        return ""
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts).strip()


def _restructured(name: str, caption: str) -> str:
    """A caption as reStructuredText, between the marks that `pipeline.exhibit_files` looks for."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(caption.split()))
    return f".. start of {name}.\n\n{escaped}\n\n.. end of {name}.\n\n"
