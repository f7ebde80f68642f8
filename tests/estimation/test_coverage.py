import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.aggregate.coverage import describe_coverage
from riskprice.clean.statements.template import simulated_statements


@pytest.mark.parametrize("real_time", [False, True])
def test_cap_share_is_the_kept_firms_share_of_the_panel(panel, real_time):
    panel = panel[panel["year"] < 2006]
    found = riskprice.estimate(panel, real_time=real_time)
    market = found.market.set_index("year")
    for year in market.index[[0, -1]]:
        then = riskprice.estimate(panel[panel["year"] <= year]) if real_time else found
        caps = then.table("panel").query("year == @year").set_index("firm")["market_cap"]
        kept = then.firms.query("verdict == 'kept'")["firm"]
        expected = caps[caps.index.isin(kept)].sum() / caps.sum()
        assert market.at[year, "cap_share"] == pytest.approx(expected)
    assert market["cap_share"].min() < 1


def test_with_members_only_they_count_on_both_sides(panel):
    found = riskprice.estimate(panel, largest=10)
    members = found.table("panel").query("member and year == 2010")
    is_kept = members["firm"].isin(found.firm_years["firm"])
    share = found.market.set_index("year").at[2010, "cap_share"]
    assert share == pytest.approx(np.average(is_kept, weights=members["market_cap"]))


def test_the_largest_firms_left_out_are_named_whichever_step_drops_them():
    rows = simulated_statements().assign(currency="USD", name="")
    dropped = riskprice.estimate(rows).firms.query("verdict != 'kept'").iloc[0]
    model = rows[rows["firm"] == "SIM01"]
    amounts = ["cfo", "cfi", "sga", "interest", "liabilities", "cash", "market_cap"]

    def firm(id_, size, **changes):
        return model.assign(firm=id_, **model[amounts] * size).assign(**changes)

    slip = firm("SLIP", 1e-3, cfo=np.nan)
    slip.iloc[-1, slip.columns.get_loc("market_cap")] *= 1e9
    added = [
        firm("001234", 5e4, name="Numbered Corp", cfo=np.nan),
        firm("BANK", 6e4, sector="Financials"),
        firm("YEN", 7e4, currency="JPY"),
        slip,
    ]
    found = riskprice.estimate(pd.concat([rows, *added]))
    left_out = found.table("left_out").set_index("firm")
    assert list(left_out.index[:2]) == ["BANK", "001234"]
    assert left_out.index[-1] == "SLIP"
    assert "YEN" not in left_out.index
    assert list(left_out.loc[dropped["firm"], ["step", "reason"]]) == [
        "filters",
        dropped["verdict"],
    ]
    assert not left_out.index.isin(found.firm_years["firm"]).any()

    note = describe_coverage(found.market, found.table("left_out"))
    assert note in found.notes
    assert "Numbered Corp (missing cfo)" in note
    assert "BANK" not in note


def test_the_real_panel_keeps_57_percent(thesis):
    assert thesis["corrected"].market["cap_share"].mean() == pytest.approx(0.57, abs=0.01)


def test_the_table_of_sectors_growth_counts_only_members(panel):
    found = riskprice.estimate(panel, largest=10)
    members = found.firm_years.query("member")["firm"].nunique()
    assert found.table("sector_growth")["firms"].sum() == members < len(found.firms)
