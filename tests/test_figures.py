"""Rules that hold for every figure: colours, captions and the names of crises."""

from collections import defaultdict

import pandas as pd
import pytest
from matplotlib.colors import to_hex

import riskprice
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.locations import PROJECT
from riskprice.settings.base import read_yaml
from riskprice.settings.style import Style

SPECS = ("corrected", "debiased", "as_published")
CRISES = read_yaml(PROJECT / "config.yaml")["figures"]["crises"]


def test_a_specification_keeps_one_colour_which_no_other_has(panel):
    found = riskprice.estimate(panel, robustness=False, compare_with=panel.query("year > 2000"))
    indices = {spec: found.table(f"{spec}/market")["mbar"].tolist() for spec in SPECS}
    names = ["two_indices", "two_datasets", "growth_sensitivity"]
    names += [f"{spec}/market_price_of_risk" for spec in SPECS]
    colours = defaultdict(list)
    for name in names:
        for axes in found.figure(name).axes:
            for line in axes.lines:
                values = line.get_ydata().tolist()
                spec = next((spec for spec in SPECS if values == indices[spec]), None)
                if spec or name == "growth_sensitivity":
                    colours[spec].append(to_hex(line.get_color()))
    scenarios = set(colours.pop(None))
    assert {spec: len(drawn) for spec, drawn in colours.items()} == {
        "corrected": 4,
        "debiased": 3,
        "as_published": 1,
    }
    assert all(len(set(drawn)) == 1 for drawn in colours.values())
    assert len({drawn[0] for drawn in colours.values()} - scenarios) == len(SPECS)


@pytest.mark.parametrize(
    ("years", "style", "named"),
    [
        ((1998, 2017), {}, 2),
        ((2009, 2025), {}, 2),
        ((2016, 2025), {"font_size": 14}, 1),
        ((1990, 2025), {"width": 3}, 2),  # the band of 2020 is too narrow for any name
    ],
)
def test_a_crisis_is_named_within_its_band(years, style, named):
    canvas = Canvas(Style.parse({"crises": CRISES, **style}))
    with canvas.applied():
        figure, (axes,) = canvas.panels()
        canvas.over_years([axes], pd.Index(years), "Index")
        axes.texts[0].set_text("Crise financeira")  # as figures.labels does
        figure.draw_without_rendering()
    shown = [
        (name, band)
        for name, band in zip(axes.texts, axes.patches, strict=True)
        if name.get_visible()
    ]
    assert len(shown) == named
    for name, band in shown:
        text, shaded = name.get_window_extent(), band.get_window_extent()
        assert shaded.x0 <= text.x0 < text.x1 <= shaded.x1
