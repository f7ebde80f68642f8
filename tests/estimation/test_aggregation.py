import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import riskprice
from riskprice.aggregate.influence import influence_note, leave_one_out
from riskprice.aggregate.series import index_notes, market_series, sector_series
from riskprice.aggregate.series_influence import (
    find_firm_behind_dispersion_peak,
    find_series_influence,
    market_dispersion_note,
    sector_dispersion_note,
    sector_index_note,
)
from riskprice.settings.specification import Specification

KEYS = ["sector", "statistic", "year"]


def mentions(note, *words):
    return all(word in note for word in words)


def firm_years(*rows):
    table = pd.DataFrame(rows, columns=["firm", "year", "sector", "market_cap", "mbar"])
    return table.assign(status=np.where(table["mbar"].isna(), "no_root", "solved"))


# A stays, B leaves after 2001, and C enters in 2001.
ROWS = firm_years(
    ("A", 2000, "x", 1, 0.2),
    ("A", 2001, "x", 1, 0.4),
    ("A", 2002, "x", 3, 0.3),
    ("B", 2000, "y", 3, 0.6),
    ("B", 2001, "y", 1, 0.8),
    ("C", 2001, "x", 2, 1.0),
    ("C", 2002, "x", 1, 0.7),
)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("plain", [0.5, 0.8, 0.4]),
        ("matched", [0.5, 0.6, 0.4]),
        ("chained", [0.5, 0.6, 0.3]),
        ("additive", [0.5, 0.6, 0.2]),
    ],
)
def test_each_index_by_hand(method, expected):
    assert market_series(ROWS, method)["mbar"].tolist() == pytest.approx(expected)


def test_dispersion_is_unweighted_with_n_minus_one():
    by_year = ROWS.groupby("year")["mbar"]
    np.testing.assert_allclose(market_series(ROWS, "plain")["cv"], by_year.std() / by_year.mean())


def test_sectors_by_hand():
    sectors = sector_series(ROWS, "chained").set_index(["sector", "year"])
    assert sectors.loc["x", "weight"].tolist() == [0.25, 0.75, 1]
    assert sectors.loc["x", "mbar"].tolist() == pytest.approx([0.2, 0.4, 0.2])
    assert sectors.loc["y", "mbar"].tolist() == pytest.approx([0.6, 0.8])
    assert sectors.loc["y", "cv"].isna().all()


@pytest.mark.parametrize("method", ["chained", "matched"])
def test_a_year_with_no_common_firm_starts_afresh_and_says_so(method):
    market = market_series(firm_years(("A", 2000, "x", 1, 0.2), ("B", 2001, "x", 1, 0.5)), method)
    assert market["mbar"].tolist() == [0.2, 0.5]
    assert mentions(index_notes(market)[0], "2000", "2001", "common")


def test_a_year_with_nothing_solved_stays_in_the_table():
    rows = [("A", 2000 + n, "x", 1, mbar) for n, mbar in enumerate([0.2, np.nan, 0.5])]
    market = market_series(firm_years(*rows), "chained")
    expected = [[1, 0, 0.2], [0, 1, np.nan], [1, 0, 0.5]]
    np.testing.assert_array_equal(market[["firms", "unsolved", "mbar"]], expected)


def test_a_year_with_few_firms_is_pointed_out():
    rows = [(firm, year, "x", 1, 0.3) for firm in "ABC" for year in (2000, 2001, 2002)]
    assert not index_notes(market_series(firm_years(*rows), "chained"))
    thin = market_series(firm_years(*rows, ("C", 2003, "x", 1, 0.3)), "chained")
    assert mentions(index_notes(thin)[0], "few firms", "2003 (1)", " 3 ")


def test_the_chain_passes_through_zero():
    path = [0.2, 0.0, -0.1, 0.3]
    rows = firm_years(*[("A", 2000 + n, "x", 1, mbar) for n, mbar in enumerate(path)])
    assert market_series(rows, "chained")["mbar"].tolist() == pytest.approx(path)


def steady(years, path=(0.4, 0.5, 0.45, 0.6), firms="BCDEFGHI"):
    return [(f, year, "x", 1, mbar) for f in firms for year, mbar in zip(years, path, strict=False)]


@pytest.mark.parametrize("method", ["chained", "additive", "matched"])
@pytest.mark.parametrize("early", [1, 12])
def test_one_early_firm_does_not_set_the_level(method, early):
    first = [("A", year, "x", 1e-9, 0.15) for year in range(2000 - early, 2004)]
    market = market_series(firm_years(*first, *steady(range(2000, 2004))), method)
    assert market["mbar"].tail(4).tolist() == pytest.approx([0.4, 0.5, 0.45, 0.6])
    if method != "matched":  # linked backwards, by that firm's changes
        assert market["mbar"].head(early).tolist() == pytest.approx([0.4] * early)
    assert mentions(index_notes(market, method)[0], "few firms", "1999")


def test_one_firm_that_bridges_two_samples_does_not_set_the_level():
    bridge = [("A", year, "x", 1e-9, 0.15 + 0.1 * (year > 2001)) for year in range(2000, 2004)]
    rows = firm_years(*bridge, *steady([2000, 2001]), *steady([2002, 2003], firms="JKLMNOPQ"))
    market = market_series(rows, "chained")
    assert market["mbar"].tolist() == pytest.approx([0.4, 0.5, 0.4, 0.5])
    assert mentions(index_notes(market)[0], "2002", "anchor")


def test_a_mean_near_zero_is_linked_by_its_difference():
    rows = steady(range(2000, 2003), (0.2, 0.01, 0.4), "AB") + steady(
        [2001, 2002], (-0.017, 0.373), "C"
    )
    market = market_series(firm_years(*rows), "chained")
    assert market["mbar"].tolist() == pytest.approx([0.2, 0.01, 0.4])  # a ratio would give 3.9
    assert mentions(index_notes(market)[0], "2001–2002", "difference")


def test_the_thesiss_chain_stays_near_its_mean_when_it_passes_zero(real_data):
    path, settings = real_data("thesis/cashflow_data.csv"), {"growth": 0.0285, "rate": "ten_year"}
    chained, plain = (riskprice.estimate(path, index=i, **settings) for i in ("chained", "plain"))
    np.testing.assert_allclose(chained.market["mbar"], plain.market["mbar"], atol=0.02)
    assert any(mentions(note, "chain", "difference") for note in chained.notes)


@given(st.integers(0, 10_000), st.sampled_from(["chained", "additive", "matched", "plain"]))
def test_leaving_one_out_equals_aggregating_the_others(seed, method):
    rng = np.random.default_rng(seed)
    spans = [range(2000 + (firm == 0), 2004 - (firm == 1)) for firm in range(6)]
    rows = firm_years(
        *[
            (f"F{firm}", year, "x", rng.lognormal(0, 2), rng.uniform(0.2, 0.8))
            for firm, years in enumerate(spans)
            for year in years
        ]
    )
    worst = leave_one_out(rows, Specification(index=method)).iloc[0]
    others = market_series(rows[rows["firm"] != worst["firm"]], method).set_index("year")
    assert worst["mbar_without"] == pytest.approx(others.at[worst["year"], "mbar"])


def test_a_firm_that_alone_moves_the_index_is_named():
    rows = steady(range(2000, 2004))
    assert not influence_note(leave_one_out(firm_years(*rows), Specification()))
    giant = [("Z", year, "x", 1e20, 0.1) for year in range(2000, 2004)]
    note = influence_note(leave_one_out(firm_years(*rows, *giant), Specification()))
    assert re.search(r"Z\b.*2003.*0\.100.*0\.600", note)


def test_only_members_count():
    rows = ROWS.assign(member=ROWS["firm"] != "B")
    pd.testing.assert_frame_equal(
        market_series(rows, "chained"), market_series(ROWS[rows["member"]], "chained")
    )


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from(["chained", "additive", "matched", "plain"]))
def test_the_firm_that_most_moves_each_series_against_aggregating_the_others(seed, method):
    rng = np.random.default_rng(seed)
    spans = [range(2000 + (firm == 0), 2004 - (firm == 1)) for firm in range(8)]
    rows = firm_years(
        *[
            (f"F{firm}", year, "xy"[firm % 2], rng.lognormal(0, 1), rng.uniform(0.2, 0.8))
            for firm, years in enumerate(spans)
            for year in years
        ]
    )

    def all_series(some):
        both = pd.concat(
            [market_series(some, method).assign(sector=""), sector_series(some, method)]
        )
        return both.melt(["sector", "year"], ["mbar", "cv"], "statistic").set_index(KEYS)["value"]

    value = all_series(rows)
    without = pd.DataFrame({f: all_series(rows[rows["firm"] != f]) for f in rows["firm"].unique()})
    effects = without.rsub(value, axis=0) / without.abs().clip(lower=0.1)
    found = find_series_influence(rows, method)
    yearly = found.dropna(subset="year").astype({"year": int}).set_index(KEYS).loc[value.index]
    np.testing.assert_allclose(yearly["value"], value)
    np.testing.assert_allclose(yearly["effect"].abs(), effects.abs().max(axis=1).loc[value.index])
    for mean in found[found["year"].isna()].itertuples():
        others = without[mean.firm].sort_index().loc[mean.sector, mean.statistic]
        assert mean.value_without == pytest.approx(others.mean())


def test_firms_that_move_a_sector_or_dispersion_are_named():
    years = range(2000, 2004)
    rows = [(f"F{n}", year, "xy"[n % 2], 1, 0.3 + n / 200) for n in range(60) for year in years]
    notes = [sector_index_note, market_dispersion_note, sector_dispersion_note]
    calm = find_series_influence(firm_years(*rows), "plain")
    assert not any(note(calm) for note in notes)
    assert find_firm_behind_dispersion_peak(calm) is None

    giant = [("GIANT", year, "x", 30, 0.645) for year in years]
    slip = [("SLIP", year, "y", 1e-3, 9.0 if year == 2002 else 0.45) for year in years]
    found = find_series_influence(firm_years(*rows, *giant, *slip), "plain")
    assert re.search(r"x\b.*0\.545.*GIANT.*0\.445", sector_index_note(found))
    assert mentions(market_dispersion_note(found), "2002", "SLIP")
    assert re.search(r"y\b.*2002.*SLIP", sector_dispersion_note(found))
    assert find_firm_behind_dispersion_peak(found)["firm"] == "SLIP"
