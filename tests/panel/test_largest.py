"""The setting `largest`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskprice
from riskprice import InputError
from riskprice.clean.panel.cleaning import clean_source
from riskprice.settings.source import SourceSettings


def firms(**caps):
    """Invented firms from 2010 on, each with its caps by year; None where it does not exist."""
    rows = [
        (firm, 2010 + year, cap, 100.0 + number + year)
        for number, (firm, history) in enumerate(caps.items())
        for year, cap in enumerate(history)
        if cap
    ]
    table = pd.DataFrame(rows, columns=["firm", "year", "market_cap", "state_variable"])
    return table.assign(cash=5, fixed_costs=30, coupon_rate=0.05, liabilities=90, sector="Energy")


def counted(cleaned):
    members = cleaned.panel.query("member").sort_values("firm")
    return members.groupby("year")["firm"].sum().tolist()


def test_a_dead_firm_enters_and_leaves(clean):
    rows = firms(A=[900] * 5, B=[800] * 5, D=[500, 850, 950, 400, None])
    cleaned = clean(rows, largest=2)
    assert counted(cleaned) == ["AB", "AD", "AD", "AB", "AB"]
    assert len(cleaned.panel) == len(rows)
    assert cleaned.log["reason"].str.contains("largest").sum() == 4


@pytest.mark.parametrize("fault", [{"sector": "Financials"}, {"state_variable": -1.0}])
def test_a_firm_that_is_dropped_keeps_its_place(clean, fault):
    rows = firms(A=[900] * 3, B=[800] * 3, C=[700] * 3)
    rows.loc[rows["firm"] == "A", list(fault)] = list(fault.values())
    assert counted(clean(rows, largest=2)) == ["B"] * 3
    with pytest.raises(InputError, match=r"no firm.*largest=1"):
        clean(rows, largest=1)


def test_a_company_with_two_tickers_takes_one_place(clean):
    rows = firms(A=[900] * 3, B=[800] * 3, C=[700] * 3)
    twice = pd.concat([rows, rows.query("firm == 'A'").assign(firm="Z")])
    assert counted(clean(twice, largest=2)) == ["ABZ"] * 3


def test_a_cap_that_is_dropped_as_a_slip_gives_up_its_place(clean):
    rows = firms(A=range(900, 905), B=range(800, 805), C=[700, 701, 702, 703, 700_000])
    assert counted(clean(rows, largest=2))[-1] == "AC"
    assert counted(clean(rows, largest=2, suspects="drop")) == ["AB"] * 5


def test_a_firm_must_also_be_a_member_and_a_saved_panel_keeps_its_marks(clean):
    rows = firms(A=[900] * 3, B=[800] * 3, C=[700] * 3)
    cleaned = clean(rows, largest=2, members=pd.DataFrame({"ticker": ["B", "C"]}))
    assert counted(cleaned) == counted(clean(cleaned.panel)) == ["B"] * 3


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(1, 7))
def test_each_year_has_its_largest(seed, places):
    caps = np.random.default_rng(seed).integers(5, 12, (6, 4)) * 100  # with ties
    rows = firms(**dict(zip("ABCDEF", caps, strict=True)))
    panel = clean_source(rows, SourceSettings(largest=places)).panel
    found = [sorted(year["market_cap"]) for _, year in panel.query("member").groupby("year")]
    assert found == np.sort(caps, axis=0)[-places:].T.tolist()


def test_sigma_uses_all_years_and_the_index_only_the_largest(panel):
    whole, large = (riskprice.estimate(panel, index="plain", largest=n) for n in (None, 12))
    pd.testing.assert_frame_equal(whole.firms, large.firms)
    top = panel.query("year == 2010").nlargest(12, "market_cap")["firm"]
    rows = whole.firm_years.query("year == 2010 and firm in @top").dropna(subset="mbar")
    expected = np.average(rows["mbar"], weights=rows["market_cap"])
    assert large.market.set_index("year").at[2010, "mbar"] == pytest.approx(expected)
    assert 0 < len(rows) < len(top)
