"""Call a topic's functions, and turn the exhibits that they return into files.

The workflow calls `render` for a whole topic. Python calls `draw` or `tabulate` for one exhibit.
"""

import json
import re
from base64 import b64encode
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from riskprice.aggregate.series import list_unfinished_years, well_covered
from riskprice.exhibits.captions import name_specifications
from riskprice.exhibits.catalogue import ENTRIES, TOPICS, Topic
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing import latex
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.drawing.finishing import TextFinisher
from riskprice.exhibits.drawing.images import save_images
from riskprice.exhibits.drawing.labels import describe_unused_labels
from riskprice.exhibits.results import Results
from riskprice.messages import warn
from riskprice.settings.style import Style
from riskprice.storage import csv_text

PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")  # all of ASCII's, any of which can be markup


def draw(topic: Topic, name: str, results: Results, canvas: Canvas) -> FigureExhibit:
    """Draw one figure, with the data's caveats on it. Call this within `canvas.applied()`."""
    exhibit, finisher = _draw(topic, name, results, canvas)
    warn(describe_unused_labels(finisher.unused_labels(), finisher.texts, f"the figure {name}"))
    return exhibit


def tabulate(topic: Topic, name: str, results: Results) -> TableExhibit:
    """Make one table. Add its specification to its caption, and caveats to that and its rows."""
    table: TableExhibit = topic.function(name)(results.read_by(topic))
    specifications = name_specifications(ENTRIES[name], results)
    caption = " ".join([table.caption, *specifications, *results.caveats.sentences()])
    return replace(table, data=results.caveats.stamp(table.data), caption=caption)


def render(topic_name: str, spec_name: str, **given: Any) -> dict[str, Any]:
    """Make the outputs of a topic's rule from the tables and settings that it is `given`.

    `spec_name` is empty for a topic that is made once for the dataset. The outputs are:

    - each exhibit in each format, such as ``firm_count_pdf`` and ``sample_funnel_csv``;
    - ``captions``, the figures' captions for Snakemake's own report;
    - ``shown``, a table with a row for each exhibit, from which riskprice's report is written.
    """
    topic, results = TOPICS[topic_name], Results.of(**given)
    style = Style.parse(results.settings["figures"])
    outputs: dict[str, Any] = {"captions": ""}
    shown: dict[str, dict[str, Any]] = {}
    for name in topic.figures:
        images, shown[name] = _render_figure(topic, name, results, style)
        outputs |= {f"{name}_{form}": image for form, image in images.items()}
        outputs["captions"] += _mark_up_caption(name, shown[name]["caption"])
    for name in topic.tables:
        watched, tables_read = _watch_reading(results)
        table = tabulate(topic, name, watched)
        printed = TextFinisher(style, results.settings, tables_read).finish_table(table)
        label = latex.make_label("tab", style.latex_prefix, spec_name, name)
        outputs[f"{name}_csv"] = csv_text(table.data)
        outputs[f"{name}_tex"] = latex.typeset_table(printed, label)
        shown[name] = asdict(printed)
    contents = [json.dumps(each) for each in shown.values()]
    outputs["shown"] = pd.DataFrame(
        {"topic": topic.name, "spec": spec_name, "name": list(shown), "content": contents}
    )
    return outputs


def _render_figure(
    topic: Topic, name: str, results: Results, style: Style
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Draw a figure. Return its files by format, and what the report needs to know of it."""
    canvas = Canvas(style)
    with canvas.applied():
        exhibit, finisher = _draw(topic, name, results, canvas)
        images = save_images(exhibit.figure, exhibit.caption, style.files(name), style.dpi)
    return images, {
        "caption": exhibit.caption,
        "image": b64encode(images["png"]).decode(),
        "why_blank": _why_blank(exhibit.figure),
        "texts": sorted(finisher.texts),
        "unused_labels": finisher.unused_labels(),
    }


def _draw(
    topic: Topic, name: str, results: Results, canvas: Canvas
) -> tuple[FigureExhibit, TextFinisher]:
    """Call a figure's function, add its specification and the caveats, and finish its text."""
    results = results.read_by(topic)
    thin_years = _find_thin_years(results["market"]) if topic.hides_thin_years else set()
    watched, tables_read = _watch_reading(results, without_years=thin_years)
    exhibit: FigureExhibit = topic.function(name)(watched, canvas)
    caption = [exhibit.caption, *name_specifications(ENTRIES[name], results)]
    if thin_years:
        also = " or still unfinished" if list_unfinished_years(results["market"]) else ""
        caption.append(f"Years with few firms{also} are left out.")
    caveats = " ".join(results.caveats.sentences())
    if caveats:
        exhibit.figure.suptitle(caveats, x=0.99, ha="right", size=canvas.small, weight="bold")
        caption.append(caveats)
    for axes in exhibit.figure.axes:
        if results.caveats.is_mid_year and axes.get_xlabel() == "Year":
            axes.set_xlabel("Year (market caps of mid-year)")
    finisher = TextFinisher(canvas.style, results.settings, tables_read)
    finisher.apply_to(exhibit.figure)
    return FigureExhibit(exhibit.figure, finisher.finish_text(" ".join(caption))), finisher


def _find_thin_years(market: pd.DataFrame) -> set[int]:
    """Find the years that have some firms, but do not count as well covered."""
    return set(market["year"][market["firms"] > 0]) - set(well_covered(market).index)


def _watch_reading(
    results: Results, without_years: Collection[int] = ()
) -> tuple[Results, list[pd.DataFrame]]:
    """Wrap the results, to learn which tables an exhibit reads and to hide some years from it.

    Return the wrapped results, and a list to which each table is added when it is read.
    """
    tables_read: list[pd.DataFrame] = []

    def load(table: str) -> pd.DataFrame:
        rows = results[table]
        tables_read.append(rows)
        # A table with names lists events or guarantees, which are shown whatever their year.
        is_series = "year" in rows and "name" not in rows
        return rows[~rows["year"].isin(without_years)] if without_years and is_series else rows

    return replace(results, load=load), tables_read


def _why_blank(figure: Figure) -> str:
    """Return the text that stands in place of a figure's data, or nothing if it has data."""
    if any(axes.axison for axes in figure.axes):
        return ""
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts).strip()


def _mark_up_caption(name: str, caption: str) -> str:
    """Write a caption as reStructuredText, between marks by which Snakemake's report finds it."""
    escaped = PUNCTUATION.sub(r"\\\g<0>", " ".join(caption.split()))
    return f".. start of {name}.\n\n{escaped}\n\n.. end of {name}.\n\n"
