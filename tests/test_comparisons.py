"""A comparison's legend and captions say what differs, whatever the setting or the source."""

import pytest

import riskprice
from riskprice.exhibits.catalogue import TOPICS
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.topics import other_dataset
from riskprice.run.python import topic_results
from riskprice.settings.style import Style


def compare(source, **settings):
    """Give the legend of each panel, from the top, and the captions of the three exhibits."""
    found = riskprice.estimate(source, **settings)
    results = topic_results(found._memory, TOPICS["other_dataset_exhibits"])
    drawn = other_dataset.two_datasets(results, Canvas(Style()))
    legends = [
        [" ".join(entry.get_text().split()) for entry in axes.get_legend().get_texts()]
        for axes in drawn.figure.axes
    ]
    tables = other_dataset.dataset_indices(results), other_dataset.dataset_agreement(results)
    return legends, [drawn.caption, *(table.caption for table in tables)]


def check(compared, this, other):
    legends, captions = compared
    assert legends[-1] == [f"{this}, corrected", f"{other}, corrected"]
    assert all(this in caption and other in caption for caption in captions)


@pytest.mark.parametrize(
    ("changes", "this", "other"),
    [
        ({"growth": 0.03}, "μ = 3%", "μ = 4%"),
        ({"growth": 0.04001}, "growth = 0.04001", "growth = 0.04"),
        ({"keep": {"sector": "Energy"}}, "sector = Energy", "any sector"),
        (
            {"first_year": 2003, "rate": "ten_year", "tax": 0.3},  # too long for one line
            "first_year = 2003, r = each year’s 10-year yield, tax = 30%",
            "first_year not set, r = 3.64%, tax = 20%",
        ),
    ],
)
def test_a_setting_that_differs_is_named(panel, changes, this, other):
    check(compare(panel, compare_with=riskprice.estimate(panel), **changes), this, other)


def test_a_choice_that_debiased_overrules_leaves_out_its_panel(panel):
    compared = compare(panel, compare_with=riskprice.estimate(panel), volatility="sample_std")
    check(compared, "volatility = sample_std", "volatility = huber_weighted")
    assert len(compared[0]) == 1


def test_two_frames_are_named_by_what_they_hold(panel):
    later = panel.query("year > 2002")
    this, other = (
        f"data on {rows['firm'].nunique()} firms in {rows['year'].min()}–2017"
        for rows in (panel, later)
    )
    check(compare(panel, compare_with=later), this, other)
    dearer = panel.assign(market_cap=1.1 * panel["market_cap"])
    check(compare(panel, compare_with=dearer), "market cap as here", "other market cap")


def test_files_are_named_with_no_more_of_their_paths_than_differs(panel, tmp_path):
    for name, first_year in (("old/my.csv", 2000), ("new/my.csv", 2002), ("new/us.csv", 2003)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        panel.query(f"year >= {first_year}").to_csv(tmp_path / name, index=False)
    mine = tmp_path / "new/my.csv"
    check(compare(mine, compare_with=tmp_path / "old/my.csv"), "new/my.csv", "old/my.csv")
    check(compare(mine, compare_with=tmp_path / "new/us.csv"), "my", "us")
    again = {"path": mine, "keep": {"sector": "Utilities"}}
    groups = compare(mine, keep={"sector": "Energy"}, compare_with=again)
    check(groups, "sector = Energy", "sector = Utilities")
