"""Slips are planted in simulated panels, and each must be corrected or named."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from riskprice.clean.panel.schema import COLUMNS
from riskprice.clean.statements.simulated import simulate_panel

FIELDS = ["market_cap", "state_variable", "liabilities"]
SEEDS = st.integers(0, 999)
FACTORS = st.sampled_from([1e-6, 1e-3, 0.01, 0.1, 10, 100, 1e3])
planted = settings(max_examples=14, suppress_health_check=[HealthCheck.function_scoped_fixture])


def simulated(seed):
    """A panel of firms that follow the model without a bust, and the rows of one of them."""
    rows = simulate_panel(seed, size=0.1).query("built_as == 'model'")
    multiple = rows["market_cap"] / rows["state_variable"]
    usual = multiple.groupby(rows["firm"])
    calm = (usual.transform("max") < 3 * usual.transform("min")) & usual.transform(
        "median"
    ).between(2, 15)
    rows = rows[calm].reset_index(drop=True)
    firm = np.random.default_rng(seed).choice(rows["firm"].unique())
    return rows[list(COLUMNS)].copy(), rows.index[rows["firm"] == firm]


def keys(table):
    return set(zip(table["firm"], table["year"], strict=True))


@planted
@given(SEEDS, st.sampled_from([*FIELDS, "all"]), FACTORS, st.integers(0, 19), st.integers(1, 3))
def test_a_slip_in_some_years_is_named_and_can_be_dropped(clean, seed, field, factor, at, years):
    rows, own = simulated(seed)
    slipped = own[at % len(own) :][: min(years, (len(own) - 1) // 2)]
    if field == "all":
        rows.loc[slipped, [*FIELDS, "cash", "fixed_costs"]] *= factor**3
    else:
        rows.loc[slipped, field] *= factor
    cleaned, wrong = clean(rows), keys(rows.loc[slipped])
    assert wrong
    assert wrong <= keys(cleaned.suspects[cleaned.suspects["field"] == field])
    assert len(keys(cleaned.suspects)) <= len(wrong) + 1  # and the year of the jump back
    assert keys(cleaned.suspects.head(1)) <= wrong
    assert cleaned.log["reason"][slipped].str.startswith("suspect").all()
    assert len(cleaned.panel) == len(rows)
    assert not wrong & keys(cleaned.without_suspects())


@planted
@given(SEEDS, st.sampled_from([1e-3, 0.01, 100, 1e3]), st.booleans())
def test_a_slip_in_most_years_is_not_blamed_on_the_others(clean, seed, factor, early):
    rows, own = simulated(seed)
    assume(rows["firm"].nunique() > 3)  # it takes other firms to tell the sides apart
    slipped = own[:: 1 if early else -1][: int(0.65 * len(own))]
    rows.loc[slipped, "market_cap"] *= factor
    found = clean(rows).suspects
    blamed = found[found["reason"].str.contains("out of line")]
    assert len(slipped) > 0
    assert keys(blamed) <= keys(rows.loc[slipped]) <= keys(found)


@pytest.mark.parametrize("kind", ["pence", "thousands", "yen", "twin", "trailing", "zeros", "bank"])
@settings(planted, max_examples=2)
@given(seed=SEEDS)
def test_a_slip_of_a_whole_firm_or_row_is_corrected_or_named(clean, kind, seed):
    rows, own = simulated(seed)
    rows = rows.assign(period_end=pd.to_datetime(rows["year"].astype(str) + "-12-31"))
    firm, last = rows["firm"][own[0]], rows.loc[own[-1:]]
    right, chosen = rows.drop(own), {}
    if kind in ("pence", "thousands"):
        rows.loc[own, "market_cap"] *= 100 if kind == "pence" else 1e-3
        chosen = {"suspects": "drop"}
    elif kind == "yen":
        rows["currency"] = np.where(rows.index.isin(own), "JPY", "USD")
    elif kind == "bank":
        rows.loc[own, "sector"] = "40"
    elif kind == "twin":
        twin = rows.loc[own].assign(firm=f"{firm}.B", market_cap=rows["market_cap"] / 3)
        right, rows = rows, pd.concat([rows, twin])
    elif kind == "trailing":
        end = last["period_end"] + pd.offsets.QuarterEnd(1 + seed % 3)
        right, rows = rows, pd.concat([rows, last.assign(year=end.dt.year, period_end=end)])
    else:
        right = rows.drop(own[-1])
        rows.loc[own[-1], ["state_variable", "fixed_costs"]] = 0
    cleaned = clean(rows, **chosen)
    pd.testing.assert_frame_equal(cleaned.panel, clean(right).panel)
    assert any(firm in note for note in cleaned.notes)


def test_few_alarms_on_clean_panels(clean):
    cleaned = [clean(simulate_panel(seed)) for seed in range(3)]
    alarms = sum(len(each.suspects) for each in cleaned)
    assert alarms < 0.005 * sum(len(each.panel) for each in cleaned)


def test_a_dropped_suspect_is_left_out_of_the_smoothing_too(clean, statements):
    expected = clean(statements.drop(index=7)).panel
    statements.loc[7, "liabilities"] *= 1000
    cleaned = clean(statements)
    assert cleaned.suspects["factor"].tolist() == [pytest.approx(1000, rel=0.1)]
    pd.testing.assert_frame_equal(cleaned.without_suspects(), expected)
    pd.testing.assert_frame_equal(clean(statements, suspects="drop").panel, expected)


def test_a_firm_without_liabilities_is_still_checked(clean, statements):
    statements[["liabilities", "interest"]] = 0
    assert clean(statements).suspects.empty
    statements.loc[7, "market_cap"] *= 10
    assert keys(clean(statements).suspects) == {("NA", 2017)}


def test_all_caps_in_pence(clean, statements, said):
    assert said(clean(statements.assign(market_cap=statements["market_cap"] * 50)), "pence")


def test_the_thesis_own_suspects(clean, real_data):
    cleaned = clean(real_data("thesis/cashflow_data.csv"))
    assert {("CAH.N", 2000), ("MKC.N", 2001), ("UPS.N", 2000)} < keys(cleaned.suspects)
    assert len(keys(cleaned.suspects)) < 0.02 * len(cleaned.panel)
    assert len(cleaned.panel) == 6164
