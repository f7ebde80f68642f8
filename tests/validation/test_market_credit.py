import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.checks.validation.calibration import calibrate, spread_at
from riskprice.checks.validation.dating import quotes_at_caps, ratings_at_caps
from riskprice.checks.validation.market_credit import compare_credit
from riskprice.checks.validation.naive import naive_distances
from riskprice.checks.validation.period_returns import Returns
from riskprice.checks.validation.sentences import describe_ranks
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.models import cds
from riskprice.settings.specification import Specification

RATE, GROWTH, TAX = 0.036362, 0.04, 0.2


def priced(panel, sigma, mbar, tenor=5, event="liquidation"):
    """The panel with the caps, and the quotes, that the model gives at a known σ and m̄."""
    payout = RATE + mbar * sigma - GROWTH
    debt = (panel["fixed_costs"] + panel["coupon_rate"] * panel["liabilities"]) / RATE
    firm = (panel["state_variable"] / payout, payout, sigma, RATE, debt)
    cap = (1 - TAX) * (panel["cash"] + cds.value_claims(*firm).equity_value)
    quotes = panel[["firm"]].assign(
        date=pd.to_datetime(panel["year"].astype(str) + "-12-28"),
        tenor=float(tenor),
        spread=cds.price_swap(*firm, tenor, event).spread,
    )
    return panel.assign(market_cap=cap), quotes


def compared(panel, quotes, ratings=(), event="liquidation", **spec):
    dates = panel[["firm", "year"]].assign(ticker="", period_end=pd.NaT, cap_date=pd.NaT)
    spec = Specification.parse(spec)
    return compare_credit(panel, dates, spec, event, quotes, ratings, None)


@pytest.fixture(scope="module")
def firms():
    """Twelve simulated firms; the first has too few years for a σ of its own."""
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([list("ABCDEFGHIJKL"), range(2005, 2012)])
    flow = 100 * np.exp(rng.normal(0.03, 0.12, (12, 7)).cumsum(axis=1)).ravel()
    panel = rows.to_frame(index=False, name=["firm", "year"]).assign(
        name="Simulated", sector="S", industry="", state_variable=flow, cash=0.2 * flow
    )
    panel = panel.assign(fixed_costs=flow * rng.uniform(0.4, 0.7, 84), liabilities=2 * flow)
    return panel.assign(coupon_rate=0.03).iloc[5:].reset_index(drop=True)


@pytest.mark.parametrize(("tenor", "event"), [(5, "liquidation"), (10, "insolvency")])
def test_known_sigma_and_mbar_come_back_from_caps_and_quotes(firms, tenor, event):
    rng = np.random.default_rng(tenor)
    sigma, mbar = rng.uniform(0.1, 0.25, len(firms)), rng.uniform(0.15, 0.3, len(firms))
    found = compared(*priced(firms, sigma, mbar, tenor, event), event=event)["calibration"]
    assert set(found["status"]) == {"matched"}
    np.testing.assert_allclose(found["sigma_calibrated"], sigma, rtol=1e-6)
    np.testing.assert_allclose(found["mbar_calibrated"], mbar, rtol=1e-6)
    assert found.loc[found["sigma"].isna(), "firm"].tolist() == ["A", "A"]


def test_a_quote_that_cannot_be_matched_gets_a_status(firms):
    panel, _ = priced(firms, 0.15, 0.3)
    rows = riskprice.estimate(panel, correlation="none").firm_years.head(5)
    rows["quote"] = [0.01, 0.01, 0.01, 50.0, 1e-6]
    rows.loc[1, "claim"] = -1.0
    rows.loc[2, "fixed_charges"] = 0.0
    rows.loc[4, "claim"] *= 1e-3  # so near default that even a certain path ends there
    found = calibrate(rows, 5, "liquidation")
    statuses = ["matched", "no_root", "not_priced", "quote_too_high", "quote_too_low"]
    assert found["status"].tolist() == statuses
    assert found[["sigma", "mbar"]].count().tolist() == [1, 1]


def test_with_an_event_two_volatilities_can_match_a_quote(panel):
    rows = riskprice.estimate(panel, event_hazard=0.02, event_loss=0.4).firm_years
    rows = rows[rows["status"] == "solved"]
    calm, moved = (spread_at(rows, np.full(len(rows), s), 5, "liquidation") for s in (0.005, 0.04))
    dips = moved < calm - 1e-4  # and every spread rises again at a high σ
    found = calibrate(rows[dips].assign(quote=(calm + moved)[dips] / 2), 5, "liquidation")
    assert set(found["status"]) == {"several_roots"}
    assert found["sigma"].isna().all()


def test_quotes_that_are_the_models_own_rank_perfectly(firms):
    panel, quotes = priced(firms, 0.15, 0.3)
    rows = compared(panel, quotes)["credit_comparison"]
    quotes["spread"] = rows["spread"].to_numpy()
    ratings = quotes.dropna().assign(agency="", notch=lambda rows: -rows["spread"])
    ranks = compared(panel, quotes.dropna(), ratings)["credit_ranks"].set_index(
        ["target", "measure"]
    )
    assert ranks.at[("quote", "spread"), "correlation"] == pytest.approx(1)
    assert ranks.at[("notch", "spread"), "correlation"] == pytest.approx(-1)
    assert ranks.at[("quote", "spread_debiased"), "correlation"] < 1
    assert compared(panel, quotes.assign(date=pd.Timestamp("1990-12-31"))) == {}


def test_quotes_and_ratings_are_those_at_the_date_of_the_cap():
    caps = pd.to_datetime(["2010-06-30", "2011-06-30", "2012-06-30"])
    rows = pd.DataFrame({"firm": "A", "cap_date": caps}, index=[7, 3, 5])
    days = pd.to_datetime(["2010-06-01", "2010-06-29", "2010-07-01", "2011-04-30", "2012-06-30"])
    quotes = pd.DataFrame({"firm": "A", "date": days, "spread": [1.0, 2, 3, 4, 5]})
    assert quotes_at_caps(rows, quotes)["quote"].dropna().to_dict() == {7: 2, 5: 5}
    ratings = quotes.assign(agency=list("xyxyx"), notch=[6, 9, 12, 10, np.nan])
    assert ratings_at_caps(rows, ratings).dropna().to_dict() == {7: 7.5, 3: 11}


def test_the_naive_distance_follows_bharath_and_shumway():
    monthly = np.r_[0.9, np.tile([0.1, -0.08], 6), 0.9]  # December 2009 to January 2011
    returns = Returns(pd.DataFrame({"A": monthly}, range(12 * 2010 - 1, 12 * 2011 + 1)), 1)
    rows = pd.DataFrame({"firm": list("AAB"), "liabilities": 40.0, "market_cap": 60.0})
    rows["cap_date"] = pd.to_datetime(["2010-12-31", "2005-12-31", "2010-12-31"])
    equity = 0.09 * np.sqrt(12 / 11) * np.sqrt(12)
    sigma = 0.6 * equity + 0.4 * (0.05 + 0.25 * equity)
    expected = [(np.log(2.5) + drift - sigma**2 / 2) / sigma for drift in (1.012**6 - 1, 0)]
    found = naive_distances(rows, returns)
    assert found.iloc[0].tolist() == pytest.approx(expected)
    assert found.iloc[1:].isna().all(axis=None)


def test_quotes_priced_at_a_recovery_of_40_percent_give_back_their_mbar(panel):
    """The quotes come from integrating the first-passage density, with no part of the pricer."""
    sigma, mbar = 0.25, 0.3
    panel, quotes = priced(panel.head(20), sigma, mbar)
    payout = RATE + mbar * sigma - GROWTH
    debt = (panel["fixed_costs"] + panel["coupon_rate"] * panel["liabilities"]) / RATE
    assets = panel["state_variable"] / payout
    barrier = cds.value_claims(assets, payout, sigma, RATE, debt).liquidation_threshold
    distance = np.log(assets / barrier).to_numpy()[:, None] / sigma
    drift, step = (RATE - payout) / sigma - sigma / 2, 0.001
    time = np.arange(step / 2, 5, step)
    density = distance / np.sqrt(2 * np.pi * time**3)
    density *= np.exp(-((distance + drift * time) ** 2) / (2 * time))
    alive, discount = 1 - step * (density.cumsum(axis=1) - density / 2), np.exp(-RATE * time)
    quotes["spread"] = 0.6 * (density @ discount) / (alive @ discount)

    found = compared(panel, quotes)["calibration"]
    np.testing.assert_allclose(found["mbar_usual_recovery"], mbar, atol=1e-4)
    assert (found["mbar_calibrated"] - mbar).abs().min() > 0.005


def test_the_verdict_names_the_best_rival():
    panel = simulate_panel(2, size=0.1).query("year > 2009")
    quotes = panel[["firm"]].assign(
        date=pd.to_datetime(panel["year"].astype(str) + "-12-28"),
        tenor=5.0,
        spread=1 / np.sqrt(panel["market_cap"]),
    )
    ranks = compared(panel, quotes)["credit_ranks"]
    found = ranks.set_index("measure")
    assert found.at["size", "correlation"] == pytest.approx(1)
    assert found.at["spread", "lead"] == pytest.approx(found.at["spread", "correlation"] - 1)
    conclusion = describe_ranks(ranks, "quote")[-1]
    assert "worse" in conclusion and "size" in conclusion and "better" not in conclusion
