import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import riskprice
from riskprice.clean.statements.simulated import simulate_panel


def raw_statements(seed):
    """Simulated statements with a gap, a late loss and lumpy investment."""
    rng, rows = np.random.default_rng(seed), simulate_panel(seed, size=0.06).query("year > 2005")
    flow = rows["state_variable"]
    table = rows[["firm", "year", "sector", "liabilities", "cash", "market_cap"]].assign(
        cfo=0.6 * flow, sga=0.35 * flow, interest=0.05 * flow
    )
    table["cfi"] = -0.3 * flow * rng.lognormal(0, 0.5, len(rows))
    table.loc[rng.choice(table.index[table["year"] == 2016]), "cfo"] = -1e9
    return table.drop(rng.choice(table.index, 3, replace=False))


@settings(max_examples=5, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1000),
    cut=st.integers(2011, 2015),
    raw=st.booleans(),
    spec=st.sampled_from(["corrected", "as_published", "debiased"]),
    hazard=st.sampled_from([0, 0.02]),
)
def test_later_rows_change_no_earlier_value(seed, cut, raw, spec, hazard):
    rows = raw_statements(seed) if raw else simulate_panel(seed, size=0.06).query("year > 2005")
    known, chosen = rows[rows["year"] <= cut], {"event_hazard": hazard, "event_loss": 0.4}
    then, now = (riskprice.estimate(r, spec, real_time=True, **chosen) for r in (known, rows))
    plain = riskprice.estimate(known, spec, **chosen)
    for name in ("firm_years", "market", "sectors"):
        early = getattr(now, name).query("year <= @cut").reset_index(drop=True)
        assert len(early)
        pd.testing.assert_frame_equal(early, getattr(then, name), rtol=1e-10)
        # And the last year is what a researcher would have found then.
        last = (t[t["year"] == cut].reset_index(drop=True) for t in (early, getattr(plain, name)))
        pd.testing.assert_frame_equal(*last, rtol=1e-10)


def test_hindsight_does_look_ahead(panel):
    then, now = (riskprice.estimate(rows).market for rows in (panel.query("year < 2010"), panel))
    assert then["mbar"][5] != pytest.approx(now["mbar"][5], abs=1e-3)


def test_given_fixed_costs_are_said_to_hold_hindsight(panel):
    for rows, expected in ((panel, True), (raw_statements(1), False)):
        notes = riskprice.estimate(rows, real_time=True).notes
        assert any("fixed costs" in note and "hindsight" in note for note in notes) == expected


def test_the_share_of_verdicts_that_differ(panel):
    table = riskprice.estimate(panel, real_time=True).table("real_time_verdicts").set_index("year")
    then, now = (
        riskprice.estimate(rows).firms.set_index("firm")["verdict"] == "kept"
        for rows in (panel.query("year <= 2008"), panel)
    )
    present = panel.query("year == 2008")["firm"]
    assert 0 < table.at[2008, "verdicts_differ"] == (then[present] != now[present]).mean()
