"""One firm's way through the study. The figures in the text are checked by hand or with SciPy."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import riskprice
from riskprice import InputError


def flat(text):
    return " ".join(text.split())


def opening(text):
    """The outcome, without the sections that repeat its figures."""
    return flat(text).partition("Source rows")[0]


def figure(text, before):
    """The number that follows `before`."""
    found = re.search(re.escape(before) + r"([−+]?[\d,]*\.?\d+(?:e-?\d+)?)", flat(text))
    return float(found[1].replace(",", "").replace("−", "-"))


@pytest.fixture
def kept(statements):
    return riskprice.estimate(statements, mean_reversion="none", normality="none")


def test_a_kept_firm_is_followed_from_its_rows_to_the_equation(statements, kept):
    text = kept.explain("BBB")
    own = statements[statements["firm"] == "BBB"]
    last, flow = own.iloc[-1], own["cfo"] + own["sga"] + own["interest"]
    assert re.search(rf"2017 +{last.cfo:,.0f} .* {last.market_cap:,.0f} +kept", text)
    assert figure(text, "In 2017, δ = ") == pytest.approx(flow.iloc[-1], abs=0.5)
    assert figure(text, "standard deviation of ") == pytest.approx(
        np.log(flow).diff().std(), abs=1e-4
    )
    assert figure(text, "δ with market cap ") == round(flow.corr(own["market_cap"]), 2)
    assert "not used (normality=none)" in text
    assert repr(text) == text

    # The printed inputs alone must give the market cap.
    mbar, sigma, charges = (figure(text, name) for name in ("With m̄ = ", "and σ = ", ", F = "))
    payout = 0.036362 + mbar * sigma - 0.04
    assets, debt, drift = (
        flow.iloc[-1] / payout,
        charges / 0.036362,
        0.036362 - payout - sigma**2 / 2,
    )
    gamma = (drift + math.sqrt(drift**2 + 2 * 0.036362 * sigma**2)) / sigma**2
    barrier = debt * gamma / (1 + gamma)
    equity = 0.8 * (last.cash + assets - debt + (debt - barrier) * (barrier / assets) ** gamma)
    assert equity == pytest.approx(last.market_cap, rel=0.01)
    assert figure(text, "Kγ / (1 + γ) = ") == pytest.approx(barrier, rel=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        {"charge_growth": 0.02},
        {"event_hazard": 0.02, "event_loss": 0.4},
        {"event_hazard": 0.02, "event_loss": 1},
        {"spec": "as_published", "growth": "estimated"},
        {"spec": "debiased", "rate": "ten_year", "growth": "survey"},
        {"real_time": True},
    ],
)
def test_the_equation_holds_under_any_assumptions(panel, settings):
    found = riskprice.estimate(panel.query("year > 2009"), **settings)
    last = found.firm_years.query("status == 'solved' and year == 2017").iloc[-1]
    text = found.explain(last.firm)
    equity = re.search(r"equity +E = .* = (.*)", text)[1]
    assert float(equity.replace(",", "")) == pytest.approx(last.market_cap, rel=1e-3)
    assert figure(text, "With m̄ = ") == round(last.mbar, 4)


def test_every_firms_first_failed_test_is_its_verdict(panel):
    found = riskprice.estimate(panel)
    examples = found.firms.drop_duplicates("verdict")
    assert len(examples) > 3
    for firm, verdict in zip(examples["firm"], examples["verdict"], strict=True):
        failed = re.findall(r"(?m)^ +(\w+) .* fails$", found.explain(firm))
        assert [*failed, "kept"][0] == verdict


def test_a_negative_cash_flow_is_named_with_its_year_and_parts(statements):
    statements.loc[11, ["cfo", "sga", "interest"]] = -5000, 1200, 100
    text = flat(riskprice.estimate(statements, normality="none").explain("BBB"))
    outcome = opening(text)
    assert re.search(r"−3,700 .*2013 .*cfo −5,000 .*sga 1,200 .*interest 100\.0", outcome)


def test_a_jump_is_named_even_if_no_firm_is_left(command, panel, tmp_path):
    own = panel[panel["firm"] == "SIM02"].copy()
    own.loc[own["year"] >= 2009, ["state_variable", "market_cap"]] *= 20
    own.to_csv(tmp_path / "one.csv", index=False)
    done = command("explain", tmp_path / "one.csv", "sim02", check=True)
    flow = own.set_index("year")["state_variable"]
    outcome = opening(done.stdout)
    assert re.search(r"normality .*\b2009\b.* normality=none", outcome)
    assert figure(done.stdout, "δ went from ") == pytest.approx(flow[2008], rel=1e-3)
    p = stats.shapiro(np.log(flow).diff().dropna()).pvalue
    assert figure(done.stdout, "on growth, p = ") == pytest.approx(p, rel=0.01)


def test_short_and_unusable_histories_say_why(statements):
    statements.loc[[10, 13], "liabilities"] = np.nan
    statements.loc[statements["firm"] == "CCC", "market_cap"] = np.nan
    found = riskprice.estimate(statements, mean_reversion="none", normality="none")
    short = found.explain("BBB")
    assert re.search(r"too_few_years.* 2 years.* 5\b", opening(short))
    assert re.search(r"2012 .* missing .* dropped", short)
    assert "2012, 2015: missing liabilities (row 11)" in flat(short)
    outcome = opening(found.explain("CCC"))
    assert re.search(r"market_cap .*2010–2017", outcome)


def test_a_firm_is_found_by_ticker_or_name_and_a_slip_gets_advice(statements, kept):
    assert kept.explain("BBB.N") == kept.explain("société bbb") == kept.explain("BBB")
    with pytest.raises(InputError, match=r"'BBX'.* BBB"):
        kept.explain("BBX")


def test_a_source_that_has_changed_is_refused(statements, tmp_path):
    statements.to_csv(path := tmp_path / "s.csv", index=False)
    found = riskprice.estimate(path, normality="none")
    statements.assign(cash=1.0).to_csv(path, index=False)
    with pytest.raises(InputError, match=r"source.* changed"):
        found.explain("BBB")


def test_no_line_is_too_long_for_a_terminal(statements, tmp_path):
    amounts = statements.select_dtypes(float).columns
    statements[amounts] *= 1e9
    folder = tmp_path / ("a folder with a long name " * 3).strip()
    folder.mkdir()
    for amount in amounts:
        statements[["firm", "year", amount]].to_csv(folder / f"yearly {amount}.csv", index=False)
    text = riskprice.estimate(folder, normality="none", mean_reversion="none").explain("BBB")
    assert max(map(len, text.splitlines())) <= 100
    cfo = statements.query("firm == 'BBB' and year == 2017")["cfo"].item()
    assert "in billions" in flat(text)
    assert re.search(rf"2017 +{cfo / 1e9:,.0f} ", text)


def test_a_change_in_logs_is_not_given_as_a_percentage(statements):
    flows = ["cfo", "sga", "interest"]
    statements.loc[15, flows] = 4 * statements.loc[14, flows]
    text = riskprice.estimate(statements, normality="none").explain("BBB")
    assert f"{math.log(4):+.3f}" in text
    assert "%" not in text


def test_doubtful_costs_are_named_with_their_years(panel):
    is_dear = (panel["firm"] == "SIM01") & (panel["year"] >= 2016)
    panel.loc[is_dear, "fixed_costs"] = 3 * panel["state_variable"]
    found = riskprice.estimate(panel, normality="none", mean_reversion="none", correlation="none")
    assert re.search(r"doubtful in 2016–2017", opening(found.explain("SIM01")))
    assert "doubtful" not in found.explain("SIM02")


@pytest.mark.parametrize("typed", ["APPL", "Apple"])
def test_a_large_firm_is_suggested_before_nearer_spellings(panel, typed):
    ids = dict(zip(panel["firm"].unique(), ["AAPL", "PPL", "APP", "PYPL", "AMPL"], strict=False))
    panel = panel.assign(firm=panel["firm"].replace(ids), name="")
    panel.loc[panel["firm"] == "AAPL", "market_cap"] *= 1000
    with pytest.raises(InputError, match=r"mean AAPL\b"):
        riskprice.estimate(panel).explain(typed)
