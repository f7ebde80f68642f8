"""Labels, the decimal comma and private paths, in exhibits."""

import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

import riskprice
from riskprice.exhibits.drawing.decimals import THIN_SPACE, DecimalComma
from riskprice.exhibits.drawing.labels import Labels
from riskprice.exhibits.private_paths import PrivatePaths
from riskprice.wording import format_number


def texts(figure):
    figure.canvas.draw()
    return {text.get_text() for text in figure.findobj(Text) if text.get_visible()}


def test_labels_and_commas_reach_axes_legends_and_ticks(panel, caplog):
    found = riskprice.estimate(panel)
    labels = {"Year": "Ano", "Energy": "Energia", "Financial crisis": "Crise", "Yaer": "Typo"}
    before = texts(found.figure("Figure 4.2"))
    after = texts(found.figure("Figure 4.2", labels=labels, decimal="comma"))
    assert {"Year", "Energy"} <= before - after
    assert {"Ano", "Energia"} <= after
    ticks = {text for text in before if re.fullmatch(r"\d\.\d+", text)}
    assert ticks
    assert {tick.replace(".", ",") for tick in ticks} <= after
    assert not ticks & after
    assert re.search(r"figures\.labels.*'Yaer'.*'Year'", caplog.text)


def test_a_label_replaces_whole_words_once():
    labels = Labels({"Year": "Peak", "Peak": "Year", "Peak year": "Top", "3": "three"})
    assert labels.replace("Year, Years, Peak, Peak\nyear") == "Peak, Years, Year, Top"
    assert labels.replace("3 of 0.3 or 3.5 or 13") == "three of 0.3 or 3.5 or 13"


@given(st.floats(-1e9, 1e9), st.integers(0, 4))
def test_a_number_keeps_its_value_with_a_comma(value, places):
    printed = DecimalComma()(f"It is {value:,.{places}f}, or so.")
    number = printed.removeprefix("It is ").removesuffix(", or so.")
    assert "." not in number
    assert float(number.replace(THIN_SPACE, "").replace(",", ".")) == round(value, places)


@pytest.mark.parametrize(
    "text", ["Figure 4.1", "Tables 4.1 and 4.2", "31.12.2020", "v1.2.csv", "Sector 10.1", "ALB.N"]
)
def test_what_is_no_number_keeps_its_point(text):
    assert DecimalComma([pd.DataFrame({"sector": ["Sector 10.1"]})])(text) == text


@given(st.floats(-1e9, 1e9), st.sampled_from(["", "+"]), st.integers(0, 4))
def test_a_formatted_number_keeps_its_value_and_zero_has_no_minus(value, sign, places):
    printed = format_number(value, f"{sign},.{places}f")
    assert float(printed.replace("−", "-").replace(",", "")) == round(value, places)
    assert printed.startswith("−") == (round(value, places) < 0)


def test_only_folders_of_the_machine_are_removed():
    paths = PrivatePaths({"path": ["/home/ana/my data/a.csv", r"C:\Users\ana\b.csv", "data/c.csv"]})
    said = r"/home/ana/my data/a.csv, C:\Users\ana\b.csv, data/c.csv and ACME CORP /DE/"
    assert paths.remove_from({"notes": [said]}) == {
        "notes": ["a.csv, b.csv, data/c.csv and ACME CORP /DE/"]
    }
