"""Small invented inputs that once gave a wrong index, each against the same firms written well."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice import InputError

CASES = Path(__file__).parents[1] / "cases"
CAPS = {"market_caps": "caps.csv"}


@pytest.fixture
def estimate(monkeypatch):
    def run(case, **settings):
        monkeypatch.chdir(CASES / case)
        return riskprice.estimate(next(Path().glob("in.*")), **settings)

    return run


def right(case, without=None):
    own = CASES / case / "clean.csv"
    return index_of_file(own if own.exists() else CASES / "clean.csv", without)


@cache
def index_of_file(path, without):
    rows = pd.read_csv(path)
    return index(riskprice.estimate(rows[rows["firm"] != without]))


def index(found):
    mbar = found.market.set_index("year")["mbar"]
    assert mbar.notna().any()
    return mbar


def note(found, *words):
    (said,) = [note for note in found.notes if all(word in note for word in words)]
    return said


def test_the_clean_index():
    assert right("")[[2012, 2021]].round(3).tolist() == [0.570, 0.577]


@pytest.mark.parametrize(
    ("case", "settings", "words"),
    [
        ("stata-year", {}, ()),
        ("march-year-end", CAPS, ()),
        ("quarterly-caps", CAPS, ()),
        ("cap-per-class", CAPS | {"conflicts": "sum"}, ("summed", "FIRR")),
        ("trailing-row", {}, ("6 of 66",)),
        ("reported-currency", {}, ("JPY", "USD", "currency")),
        ("two-liabilities", {}, ("Total Liabilities",)),
        ("negative-sga", {}, ("negative", "reversed", "FIRR")),
        ("share-classes", {"conflicts": "sum"}, ("FIRR.A", "FIRR.B", "added")),
    ],
)
def test_cases_that_give_the_clean_index(estimate, case, settings, words):
    found = estimate(case, **settings)
    pd.testing.assert_series_equal(index(found), right(case), rtol=1e-4)
    assert not words or any(all(word in said for word in words) for said in found.notes)


def test_the_passed_over_liabilities_are_named(clean):
    cleaned = clean(CASES / "two-liabilities/in.csv")
    pd.testing.assert_frame_equal(cleaned.panel, clean(CASES / "clean.csv").panel)
    fed = cleaned.columns.set_index("field").loc["liabilities"]
    assert fed.tolist() == ["Total Liabilities", "Liabilities"]


def test_a_gics_code_is_screened_as_financial(estimate):
    found = estimate("sector-codes")
    pd.testing.assert_series_equal(index(found), right("sector-codes"))
    assert set(found.firms["sector"]) == {"Industrials"}


def test_a_cap_for_each_class_is_refused_with_advice_that_is_right(estimate):
    with pytest.raises(InputError, match=r"FIRR 2012.*conflicts=sum") as refusal:
        estimate("cap-per-class", **CAPS)
    assert "conflicts=last" not in str(refusal.value)


def test_share_classes_are_one_firm(estimate):
    found = estimate("share-classes")
    assert [firm for firm in found.firms["firm"] if "FIRR" in firm] == ["FIRR.A"]
    note(found, "one company", "FIRR.B", "as FIRR.A", "conflicts=sum")


def test_caps_in_pence(estimate):
    note(estimate("pence"), "Suspect", "CEDR", "suspects=drop")
    dropped = estimate("pence", suspects="drop")
    pd.testing.assert_series_equal(index(dropped), right("pence", without="CEDR"))


def test_one_cell(estimate):
    note(estimate("one-cell"), "Suspect", "CEDR 2020")
    np.testing.assert_allclose(index(estimate("one-cell", suspects="drop")), right(""), atol=0.03)


def test_one_early_firm_does_not_set_the_level(estimate):
    found = index(estimate("thin-first-year")).loc[2012:]
    np.testing.assert_allclose(found, right("thin-first-year"), atol=0.01)


def test_a_year_without_a_yield_has_a_remedy(estimate):
    with pytest.raises(InputError, match=r"2026.*last_year=2025"):
        estimate("january-year-end", rate="ten_year")
    assert index(estimate("january-year-end", rate="ten_year", last_year=2025)).index[-1] == 2025
