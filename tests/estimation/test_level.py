import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from worlds import World, simulate

import riskprice
from riskprice.aggregate.level import doubt_level
from riskprice.run.command import printing

UNFILTERED = {"correlation": "none", "mean_reversion": "none", "normality": "none"}


def solved_with(lengths):
    firms = np.repeat(np.arange(len(lengths)), lengths)
    return pd.DataFrame({"firm": firms, "status": "solved"})


def simulated(firms, years):
    panel = simulate(np.random.default_rng(0), World(years=years), firms)
    return panel.drop(columns=["true_sigma", "true_mbar"])


@given(st.lists(st.integers(5, 14), min_size=1, max_size=45))
def test_the_level_needs_thirty_firms_of_which_half_have_ten_years(lengths):
    doubt = doubt_level(solved_with(lengths))
    is_short = 2 * sum(years >= 10 for years in lengths) < len(lengths)
    assert ("too short" in doubt) == is_short
    assert ("too few" in doubt) == (len(lengths) < 30)
    assert bool(doubt) == (is_short or len(lengths) < 30)


def test_only_members_count_but_with_all_their_years():
    rows = solved_with([10] * 30)
    is_last_year = ~rows["firm"].duplicated(keep="last")
    assert doubt_level(rows.assign(member=is_last_year)) == ""
    assert "29 firms" in doubt_level(rows.assign(member=rows["firm"] > 0))


@pytest.mark.parametrize("spec", ["corrected", "debiased"])
@pytest.mark.parametrize(("firms", "years", "fault"), [(30, 9, "too short"), (29, 10, "too few")])
def test_an_estimate_gives_the_doubt_in_place_of_the_advice(spec, firms, years, fault):
    found = riskprice.estimate(simulated(firms, years), spec, **UNFILTERED)
    for text in (str(found), found._repr_html_()):
        assert text.count(fault) == 1
        assert "for the level" not in text
    assert fault in " ".join(found.notes)
    assert fault in " ".join(found.explain(found.firms["firm"].iloc[0]).split())


def test_an_estimate_advises_debiased_from_thirty_firms_and_ten_years():
    text = str(riskprice.estimate(simulated(30, 10), **UNFILTERED))
    assert "for the level" in text
    assert "to trust the level" not in text


def test_the_command_gives_the_doubt(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("riskprice.messages.LOG.propagate", True)
    caplog.set_level("INFO", "riskprice")
    simulated(12, 7).to_csv(tmp_path / "short.csv", index=False)
    assert CliRunner().invoke(printing.estimate, [str(tmp_path / "short.csv")]).exit_code == 0
    assert "too few" in caplog.text
    assert "too short" in caplog.text


def test_in_real_time_the_early_years_are_doubted():
    found = riskprice.estimate(simulated(30, 12), "debiased", real_time=True, **UNFILTERED)
    assert "level in 2004–2008" in str(found)


def test_the_real_panel_since_2011_is_too_short(real_data, thesis):
    found = riskprice.estimate(real_data("thesis/cashflow_data.csv"), first_year=2011)
    assert "too short" in str(found)
    assert "too short" not in str(thesis["corrected"])
