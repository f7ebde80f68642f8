"""The event's exhibits: the fear of rare losses, and the short end of quoted curves."""

import numpy as np
import pandas as pd
import pytest

import riskprice
from riskprice.aggregate.series import market_series
from riskprice.checks.validation.short_end import fit_curves, summarise_by_tenor
from riskprice.clean.markets.quotes import read_quotes
from riskprice.credit.rare_losses import weigh_rare_losses
from riskprice.credit.spreads import credit_measures, model_spreads
from riskprice.exhibits.drawing.canvas import Canvas
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics import events
from riskprice.models import cds
from riskprice.settings.specification import Specification
from riskprice.settings.style import Style
from riskprice.settings.validation import RatesFile
from riskprice.stages.credit import rare_losses

EVENT = {"event_hazard": 0.02, "event_loss": 0.4}


def dated(firm_years):
    return firm_years.assign(cap_date=pd.to_datetime(firm_years["year"].astype(str) + "-12-31"))


@pytest.mark.parametrize("g", [0, 0.02])
def test_credit_follows_the_studys_event_and_growing_charges(panel, g):
    rows = riskprice.estimate(panel, **EVENT, charge_growth=g).firm_years
    credit, row = credit_measures(rows, "liquidation").iloc[7], rows.iloc[7]
    firm = row["project_value"], row["payout_yield"], row["sigma"], row["rate"] - g
    firm += (row["fixed_charges"] / firm[-1],)
    claims = cds.value_claims(*firm, hazard=0.02, loss=0.4)
    assert claims.equity_value == pytest.approx(row["claim"])
    assert claims.liquidation_threshold == pytest.approx(row["barrier"])
    swap = cds.price_swap(*firm, 5, "liquidation", row["mbar"], hazard=0.02, loss=0.4)
    assert credit["spread_5y"] == pytest.approx(swap.spread)
    assert credit["real_world_probability_5y"] == pytest.approx(swap.real_world_probability)


def test_a_total_loss_that_needs_a_negative_payout_gets_a_status(panel):
    rows = riskprice.estimate(panel, event_hazard=0.08, event_loss=1).firm_years
    credit, negative = credit_measures(rows, "liquidation"), rows["payout_yield"] <= 0
    assert 0 < negative.sum() < len(rows)
    assert ((credit["status"] == "no_project_value") == negative).all()
    assert credit["default_probability_1y"].min() > 1 - np.exp(-0.08) - 1e-9


@pytest.mark.parametrize("index", ["chained", "additive"])
def test_the_hazard_found_holds_the_index_level(panel, index):
    panel = panel.assign(year=panel["year"] - 40)
    plain = riskprice.estimate(panel, index=index)
    by_event, rise = weigh_rare_losses(plain.firm_years, Specification(index=index))
    feared = riskprice.estimate(panel, index=index, **EVENT)
    mean = by_event.set_index(["loss", "hazard"]).at[(0.4, 0.02), "mean_mbar"]
    assert mean == pytest.approx(feared.market["mbar"].mean())

    row = rise.set_index("loss").loc[0.6]
    assert row["year"] == plain.market.set_index("year")["mbar"].diff().idxmax()
    then = riskprice.estimate(panel, event_hazard=row["hazard"], event_loss=0.6).firm_years
    mixed = plain.firm_years.assign(
        mbar=then["mbar"].where(then["year"] == row["year"], plain.firm_years["mbar"])
    )
    level = market_series(mixed, index).set_index("year")["mbar"]
    assert level[row["year"]] == pytest.approx(level[row["year"] - 1], abs=1e-6)


@pytest.mark.parametrize(
    ("growth", "said"), [(1.05, "never rises"), (0.3, "more than a fear of that loss explains")]
)
def test_an_index_with_no_rise_or_too_great_a_one(panel, growth, said):
    rows = panel.assign(cash=0.0, fixed_costs=0.0, coupon_rate=0.0)
    rows = rows[rows.groupby("firm")["year"].transform("min") == rows["year"].min()]
    multiple = 20 * growth ** np.minimum(rows["year"] - rows["year"].min(), 1 if growth < 1 else 99)
    rows = rows.assign(market_cap=multiple * rows["state_variable"])
    study = riskprice.estimate(rows, correlation="none")
    tables = rare_losses(study.firm_years, Specification())
    results = Results.of(**tables._asdict())
    assert said in events.fear_of_rare_losses(results, Canvas(Style())).caption
    assert len(events.rare_losses(results).cells()) == 3


def test_on_the_thesis_panel(thesis):
    by_event, rise = weigh_rare_losses(thesis["corrected"].firm_years, Specification())
    means = by_event.set_index(["loss", "hazard"])["mean_mbar"]
    assert means[0.4, 0.02] == pytest.approx(0.3707, abs=5e-5)
    assert set(rise["year"]) == {2008}


def test_curves_that_have_an_event_are_fitted_by_it_alone(panel):
    rows = dated(riskprice.estimate(panel, event_hazard=0.01, event_loss=0.8).firm_years[::25])
    quotes = pd.concat(
        rows[["firm"]].assign(
            date=rows["cap_date"], tenor=t, spread=model_spreads(rows, t, "liquidation")
        )
        for t in (0.5, 1.0, 5.0, 10.0)
    ).reset_index(drop=True)
    curves = fit_curves(rows.assign(sigma=0.3), quotes, "liquidation").dropna()
    assert curves["firm"].nunique() > 3
    np.testing.assert_allclose(curves["with_event"], curves["quote"], rtol=1e-5, atol=1e-9)
    medians = summarise_by_tenor(curves)
    assert medians.at[5, "error_without_event"] < 1e-9
    assert medians.at[0.5, "without_event"] < medians.at[0.5, "quote"] / 10
    for unusable in (quotes[quotes["tenor"] == 5], quotes[quotes["tenor"] < 5], pd.DataFrame()):
        none = {"quoted_curves": fit_curves(rows, unusable, "liquidation")}
        results = Results.of(**none)
        assert events.quoted_term_structure(results, Canvas(Style())).caption == events.NO_CURVES
        assert events.short_end_errors(results).cells() == []


def test_mascos_curve(thesis, real_data):
    quotes, _ = read_quotes(RatesFile(path=str(real_data("credit/markit_MAS.csv.gz"))))
    rows = dated(thesis["corrected"].firm_years)
    short = summarise_by_tenor(fit_curves(rows, quotes.assign(firm="MAS.N"), "liquidation")).loc[1]
    assert short["curves"] >= 12
    assert short["error_with_event"] < short["error_without_event"]
