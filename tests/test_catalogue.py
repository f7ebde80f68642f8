"""A new figure or table takes its function and its entry. A slip in either says what to mend."""

import json
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import riskprice
from riskprice.exhibits import catalogue
from riskprice.exhibits.catalogue import ENTRIES, TOPICS, CatalogueError, Figure, Table
from riskprice.exhibits.content import FigureExhibit, TableExhibit
from riskprice.exhibits.drawing.rendering import render
from riskprice.exhibits.places import PLACES
from riskprice.exhibits.report.finished_run import Exhibit
from riskprice.exhibits.report.placement import Placement
from riskprice.exhibits.topics import index
from riskprice.run.python import topic_results


@pytest.fixture
def add(monkeypatch):
    """Add a function to topics/index.py and an entry to its topic, in place of the others."""

    def add(function, entry, **changes):
        monkeypatch.setattr(function, "__module__", index.__name__)
        monkeypatch.setattr(index, function.__name__, function, raising=False)
        topic = replace(TOPICS["index_exhibits"], exhibits=(entry,), **changes)
        monkeypatch.setitem(TOPICS, topic.name, topic)
        monkeypatch.setitem(ENTRIES, entry.name, entry)
        return topic

    return add


@pytest.fixture
def found(panel):
    return riskprice.estimate(panel)


def median_by_year(results):
    medians = results["firm_years"].groupby("year")["mbar"].median().reset_index()
    return TableExhibit(medians, "The median firm.", {"mbar": ("Median", ".3f")})


def median_line(results, canvas):
    figure, (axes,) = canvas.panels()
    canvas.line(axes, results["firm_years"].groupby("year")["mbar"].median())
    return FigureExhibit(figure, "The median firm.")


def test_a_function_and_an_entry_are_enough_for_python(add, found):
    medians = found.firm_years.groupby("year")["mbar"].median().tolist()
    add(median_by_year, Table("median_by_year", place="index"))
    assert found.table("median_by_year")["mbar"].tolist() == medians
    add(median_line, Figure("median_line", place="index"))
    assert found.figure("median_line").axes[0].lines[0].get_ydata().tolist() == medians


def test_a_function_and_an_entry_are_enough_for_the_files_and_the_report(add, found):
    topic = add(median_by_year, Table("median_by_year", place="dispersion"))
    results = topic_results(found._memory, topic)
    tables = {name: results[name] for name in ("caveats", "firm_years")}
    made = render(topic.name, "corrected", **tables, **results.settings)
    assert "The median firm." in made["median_by_year_tex"]

    exhibit = Exhibit("median_by_year", topic, "corrected", json.loads(made["shown"]["content"][0]))
    run = SimpleNamespace(dataset="mine", headline_spec="corrected", other_specs=[])
    placement = Placement(run, [exhibit])
    assert [place for place in PLACES if placement.take(place)] == ["dispersion"]
    assert placement.labels == {"corrected/tables/median_by_year": "Table 1"}


def test_the_templates_show_each_place_once_and_name_no_exhibit():
    templates = (Path(catalogue.__file__).parent / "report").glob("*.html")
    text = "".join(template.read_text(encoding="utf-8") for template in templates)
    shown = re.findall(r'(?:show\(|folded\("[^"]*", )"(\w+)"\)', text)
    assert sorted(shown) == sorted(PLACES)
    assert not [name for name in ENTRIES.keys() - {*PLACES} if f'"{name}"' in text]


def test_a_misspelt_exhibit_is_named_with_both_files(add, found):
    add(median_by_year, Table("median_by_yaer", place="index"))
    names = r"catalogue\.py.*median_by_yaer.*topics/index\.py.*'median_by_year'"
    with pytest.raises(CatalogueError, match=names):
        found.table("median_by_yaer")


def test_a_misspelt_place_or_a_name_that_is_taken_is_refused():
    with pytest.raises(CatalogueError, match=r"'mine'.*'secters'.*'sectors'.*places\.py"):
        Figure("mine", place="secters")
    twin = replace(TOPICS["index_exhibits"], exhibits=(Table("firm_count", place="index"),))
    with pytest.raises(CatalogueError, match=r"catalogue\.py.*'firm_count'"):
        catalogue.entries_by_name([TOPICS["sample_exhibits"], twin])


@pytest.mark.parametrize(
    ("read", "names"),
    [
        (lambda results: results["credit"], r"index_exhibits.*'credit'.*`reads`.*catalogue\.py"),
        (lambda results: results.debiased, r"index_exhibits.*'debiased'.*`settings`.*catalogue"),
        (lambda results: results["market_bands"], r'index_exhibits.*"market_bands" in results'),
    ],
)
def test_reading_what_the_topic_was_not_given_says_what_to_add(add, read, names):
    def mine(results):
        return read(results)

    topic = add(mine, Table("mine", place="index"), reads_if_robust=("market_bands",))
    with pytest.raises(CatalogueError, match=names):
        render(topic.name, "corrected", market=pd.DataFrame(), figures={})


@pytest.mark.parametrize(
    ("slip", "names"),
    [
        ({"settings": ("gird",)}, r"'gird'.*setup\.py.* grid"),
        ({"part": "quote"}, r"'quote'.*setup\.py.* quotes"),
    ],
)
def test_a_misspelt_setting_or_part_of_a_topic_is_named_with_the_choices(add, found, slip, names):
    add(median_by_year, Table("median_by_year", place="index"), **slip)
    with pytest.raises(KeyError, match=names):
        found.table("median_by_year")
