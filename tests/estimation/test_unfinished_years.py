"""A last year that most of the market has not reported is treated as a thin one."""

import pandas as pd
import pytest

import riskprice
from riskprice.aggregate.series import well_covered
from riskprice.checks.robustness.variants import Variants
from riskprice.settings.specification import Specification
from riskprice.solve.unfinished_years import find_unfinished_years


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({2021: {"A": 60, "B": 30, "C": 10}}, {}),
        ({2021: {"B": 90, "C": 90}}, {2021: 0.4}),  # most firms, and a boom
        ({2021: {"A": 60}}, {2021: 0.6}),  # one giant
        ({2021: {"A": 6, "C": 1}}, {}),  # most of the value, and a crash
        ({2021: {"C": 10, "NEW": 70}}, {}),
        ({2021: {"B": 30, "C": 10}, 2022: {"B": 30}}, {2021: 0.4, 2022: 0.3}),
        ({2021: {"A": 60, "C": 10}, 2022: {"C": 10}}, {2022: 1 / 7}),
        ({2021: {"C": 10}, 2022: {"C": 10}, 2023: {"C": 10}}, {}),  # the others have left
    ],
)
def test_a_year_is_unfinished_until_most_of_the_value_has_reported(later, expected):
    caps = {2020: {"A": 60, "B": 30, "C": 10}} | later
    rows = [(firm, year, cap) for year in caps for firm, cap in caps[year].items()]
    panel = pd.DataFrame(rows, columns=["firm", "year", "market_cap"])
    assert find_unfinished_years(panel) == pytest.approx(expected)


@pytest.mark.parametrize("settings", [{}, {"real_time": True}])
def test_an_exports_unfinished_year_is_kept_but_is_no_headline(panel, settings):
    last = panel["year"].max()
    caps = panel[panel["year"] == last - 1].set_index("firm")["market_cap"].sort_values()
    early_filers = caps.index[caps.cumsum() < 0.4 * caps.sum()]
    assert len(early_filers) > 0.6 * len(caps)  # so the year is not thin
    cut = panel[(panel["year"] < last) | panel["firm"].isin(early_filers)]

    study = riskprice.estimate(cut, **settings)
    assert study.market.query("unfinished")["year"].tolist() == [last]
    assert well_covered(study.market).index.max() == last - 1
    assert last not in set(study.table("influence")["year"])
    assert any(f"{last} as unfinished" in note for note in study.notes)
    if not settings:
        assert well_covered(Variants(cut).market(Specification())).index.max() == last - 1
        assert "unfinished" not in riskprice.estimate(panel).market
