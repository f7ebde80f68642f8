import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from riskprice import InputError


def reasons(cleaned, firm):
    return cleaned.log[cleaned.log["firm"] == firm].set_index("year")["reason"].to_dict()


def years(cleaned, firm):
    return cleaned.panel.loc[cleaned.panel["firm"] == firm, "year"].tolist()


@pytest.mark.parametrize("window", [1, 3, 5])
def test_the_thesis_formulas(clean, statements, window):
    rows = statements.head(8)
    average = (-rows["cfi"]).rolling(window, min_periods=1).mean()
    trend = np.exp(np.polyval(np.polyfit(rows["year"], np.log(average), 1), rows["year"]))
    found = clean(rows, window=window).panel
    np.testing.assert_allclose(
        found["state_variable"], rows[["cfo", "sga", "interest"]].sum(axis=1)
    )
    np.testing.assert_allclose(found["coupon_rate"], rows["interest"] / rows["liabilities"])
    np.testing.assert_allclose(found["fixed_costs"], trend + rows["sga"])
    plain = clean(rows, window=window, smoothing="moving_average").panel
    np.testing.assert_allclose(plain["fixed_costs"], average + rows["sga"])


def test_years_of_net_inflow(clean, statements):
    rows = statements.head(8).assign(cfi=[-100, -100, 900, -100, -100, -100, -100, -100])
    trend, plain = (clean(rows, window=1, smoothing=s) for s in ("trend", "moving_average"))
    np.testing.assert_allclose(trend.panel["fixed_costs"] - rows["sga"], 100)
    assert plain.panel["fixed_costs"][2] == rows["sga"][2]
    assert "net investing inflow" in reasons(trend, "NA")[2012]


def test_a_trend_that_runs_away_is_reported(clean, statements):
    rows = statements.head(8).assign(cfi=[-1, -10, -100, -900, -1000, -1000, -1000, -1000])
    assert any("NA in 2017" in note and "smoothing=" in note for note in clean(rows).notes)
    assert not clean(statements).notes


def test_missing_interest_and_cash_count_as_zero_and_are_reported(clean, statements):
    statements.loc[1, ["interest", "cash"]] = None
    cleaned = clean(statements)
    assert cleaned.panel.loc[1, ["coupon_rate", "cash"]].tolist() == [0, 0]
    on_interest, on_cash = reasons(cleaned, "NA")[2011].split("; ")
    assert {"interest", "zero"} <= set(on_interest.split())
    assert {"cash", "zero"} <= set(on_cash.split())


@pytest.mark.parametrize("gap", [None, 0])
def test_a_gap_in_sga_makes_no_jump(clean, statements, gap):
    statements.loc[2, "sga"] = gap
    cleaned = clean(statements)
    assert years(cleaned, "NA") == list(range(2013, 2018))
    assert reasons(cleaned, "NA")[2012] == "missing sga"


def test_a_missing_year_keeps_the_longest_run_or_drops_the_firm(clean, statements):
    gapped = statements.drop(index=5)
    assert years(clean(gapped), "NA") == list(range(2010, 2015))
    assert set(reasons(clean(gapped, gaps="drop_firm"), "NA").values()) == {"firm has a gap"}


def test_a_non_positive_cash_flow_before_the_first_market_cap_costs_only_its_row(clean, statements):
    statements.loc[[0, 8], "cfo"] = -1e6
    statements.loc[[0, 1], "market_cap"] = None
    cleaned = clean(statements)
    assert cleaned.panel.groupby("firm")["year"].min().to_dict() == {"NA": 2012, "CCC": 2010}
    firms = cleaned.source_firms.set_index("firm")
    assert firms.at["BBB", "name"] == "Société BBB"
    assert firms.at["BBB", "market_cap"] == statements["market_cap"][13:16].median()


def test_a_non_positive_cash_flow_drops_the_firm(clean, statements):
    statements.loc[0, "cfo"] = -1e5
    assert set(reasons(clean(statements), "NA").values()) == {"firm has a non-positive δ"}


@pytest.mark.parametrize(
    ("column", "value"), [("sector", "Financials"), ("sector", "Regional Banks"), ("sic", 6021)]
)
def test_financial_firms_are_left_out_by_default(clean, statements, column, value):
    statements.loc[statements["firm"] == "BBB", column] = value
    assert set(reasons(clean(statements), "BBB").values()) == {"financial firm"}
    assert len(clean(statements, financials="keep").panel) == 24


@pytest.mark.parametrize(("day", "first"), [("12-31", 2010), ("01-07", 2009), ("01-08", 2010)])
def test_the_year_of_a_period_end(clean, statements, day, first):
    dated = statements.assign(period_end=statements["year"].astype(str) + f"-{day}")
    assert clean(dated.drop(columns="year")).panel["year"].min() == first
    assert clean(dated).panel["year"].min() == 2010


def test_repeats_are_dropped_and_conflicts_refused(clean, statements):
    assert len(clean(pd.concat([statements, statements.head(1)])).panel) == 24
    clashing = pd.concat([statements, statements.head(1).assign(cash=1)])
    with pytest.raises(InputError, match=r"NA 2010 \(row 1 and row 25\).*conflicts=first"):
        clean(clashing)
    assert clean(clashing, conflicts="last").panel["cash"][0] == 1


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_market_caps_in_another_unit(clean, statements, factor):
    slipped = statements.assign(market_cap=statements["market_cap"] * factor)
    with pytest.raises(InputError, match="unit") as refusal:
        clean(slipped)
    assert f"scale.market_cap={1 / factor:g} " in str(refusal.value)
    mended = clean(slipped, scale={"market_cap": 1 / factor})
    pd.testing.assert_frame_equal(mended.panel, clean(statements).panel)


@pytest.mark.parametrize(("column", "slip"), [("firm", "bbb."), ("sector", "OIL & GAS")])
def test_a_name_spelt_two_ways_is_pointed_out(clean, statements, column, slip):
    statements.loc[8, column] = slip
    assert repr(slip) in clean(statements).notes[0]


def test_a_coupon_in_percent_is_refused(clean, panel):
    with pytest.raises(InputError, match=r"scale.coupon_rate=0.01"):
        clean(panel.assign(coupon_rate=3.4))


def test_a_cleaned_panel_cleans_to_itself(clean, statements):
    once = clean(statements).panel
    pd.testing.assert_frame_equal(clean(once).panel, once)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 15), st.integers(4, 10), st.sampled_from([np.nan, 0, -9])))
)
def test_the_log_accounts_for_every_row(clean, statements, faults):
    rows = statements.copy()
    for row, column, value in faults:
        rows.iloc[row, column] = value
    cleaned = clean(rows)
    kept = cleaned.log["action"] == "kept"
    assert cleaned.log[["firm", "year"]].to_numpy().tolist() == rows.iloc[:, :2].to_numpy().tolist()
    assert kept.sum() == len(cleaned.panel) >= 8  # the third firm has no fault
    assert (cleaned.log["reason"][~kept] != "").all()
    assert cleaned.panel.notna().all(axis=None)
    assert (cleaned.panel.groupby("firm")["year"].diff().dropna() == 1).all()


@pytest.mark.parametrize(
    ("sga", "expected", "remark"),
    [
        ([0] * 8, [0] * 8, "no SG&A"),
        ([-9] * 8, [9] * 8, "reversed"),
        ([-9] + [None] * 7, [0] * 8, "negative or missing"),
        ([-9e4] + [9] * 7, [9] * 7, "negative sga"),
    ],
)
def test_what_is_said_of_sga_is_true(clean, statements, sga, expected, remark):
    statements.loc[:7, "sga"] = np.array(sga, float)
    cleaned, rows = clean(statements), statements[8 - len(expected) : 8]
    found = cleaned.panel["state_variable"][: len(rows)] - (rows["cfo"] + rows["interest"]).array
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert remark in reasons(cleaned, "NA")[2010]


def test_the_columns_that_were_read_are_named(clean, statements):
    cleaned = clean(statements.rename(columns={"cfo": "Operating Cash Flow"}))
    (note,) = cleaned.notes
    assert "cfo = Operating Cash Flow" in note
    assert "cfi" not in note
