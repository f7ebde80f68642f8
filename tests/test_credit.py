import numpy as np
import pytest
from scipy.stats import invgauss

import riskprice
from riskprice.credit.contracts import evaluate_events, evaluate_guarantees
from riskprice.credit.spreads import credit_measures, model_spreads, term_structure
from riskprice.settings.contracts import Event, Guarantee


@pytest.fixture
def study(panel):
    return riskprice.estimate(panel)


def test_default_probability_is_inverse_gaussian_at_the_studys_parameters(study):
    rows, credit = study.firm_years, credit_measures(study.firm_years, "liquidation")
    distance = np.log(rows["project_value"] / rows["barrier"]) / rows["sigma"]
    np.testing.assert_allclose(credit["distance_to_default"], distance)
    real_drift = (rows["growth"] - rows["sigma"] ** 2 / 2) / rows["sigma"]
    for name, drift in (("default", real_drift - rows["mbar"]), ("real_world", real_drift)):
        # A drift away from the barrier mirrors one towards it, less the paths that never arrive.
        towards = invgauss.cdf(5, 1 / (drift.abs() * distance), scale=distance**2)
        expected = towards * np.exp(-2 * distance * drift.clip(lower=0))
        np.testing.assert_allclose(credit[f"{name}_probability_5y"], expected, atol=1e-10)


def test_term_structure_holds_the_medians(study):
    credit = credit_measures(study.firm_years, "insolvency")
    curves = term_structure(study.firm_years, credit, "insolvency").query("tenor == 10")
    np.testing.assert_allclose(curves["spread"], credit.groupby("year")["spread_10y"].median())


def test_insolvent_firm_years_get_a_status_and_no_number(thesis):
    rows = thesis["corrected"].firm_years
    credit = credit_measures(rows, "insolvency")
    short = rows["state_variable"] < rows["fixed_charges"]
    assert short.mean() == pytest.approx(0.4, abs=0.02)
    assert ((credit["status"] == "past_insolvency") == short).all()
    assert (credit["spread_5y"].isna() == short).all()


def test_medians_are_over_members(study):
    rows = study.firm_years.assign(member=study.firm_years["firm"] == study.firm_years["firm"][0])
    credit = credit_measures(rows, "liquidation")
    curves = term_structure(rows, credit, "liquidation").query("tenor == 5")
    np.testing.assert_allclose(curves["spread"], credit.loc[credit["member"], "spread_5y"])


@pytest.mark.parametrize("event", [{}, {"event_hazard": 0.02, "event_loss": 0.4}])
def test_a_firm_that_owes_nothing_is_not_priced(panel, event):
    rows = riskprice.estimate(panel.assign(fixed_costs=0, coupon_rate=0), **event).firm_years
    assert set(credit_measures(rows, "liquidation")["status"]) == {"no_fixed_charges"}


def test_contracts_take_their_inputs_from_the_study(study):
    row = study.firm_years.iloc[4]
    named = {"name": "a", "firm": row["firm"], "year": int(row["year"])}
    tables = study.firms, study.firm_years
    events, curve = evaluate_events([Event(**named, hazard=0.1, loss=0.3)], *tables)
    assert events["present_value_without_event"][0] == pytest.approx(row["project_value"])
    assert 0 < events["value_lost"][0] < row["project_value"]
    assert curve["discount_rate"].is_monotonic_decreasing

    debt = row["project_value"] / 2
    loan = Guarantee(**named, debt=debt, term=5, recovery=0.4)
    valued = evaluate_guarantees([loan], *tables)[0].iloc[0]
    assert valued[["volatility", "assets"]].tolist() == row[["sigma", "project_value"]].tolist()
    assert valued["cost_of_capital"] - valued["payout"] == pytest.approx(0.04)
    assert 0 < valued["value"] < debt


def test_a_contract_on_a_firm_that_is_not_there(study):
    def evaluate(firm, year=2010):
        entry = Event(name="a", firm=firm, year=year, hazard=0.1, loss=0.3)
        return evaluate_events([entry], study.firms, study.firm_years)[0]

    dropped = study.firms.query("verdict != 'kept'")["firm"].iloc[0]
    assert evaluate(dropped)["note"][0].startswith("Not valued")
    with pytest.raises(riskprice.InputError, match="no firm 'SIM1'"):
        evaluate("SIM1")
    with pytest.raises(riskprice.InputError, match="no year 1900"):
        evaluate(study.firm_years["firm"][0], 1900)


def test_costs_above_twice_the_cash_flow_are_marked(study):
    rows = study.firm_years.copy()
    rows.loc[:2, "fixed_charges"] = rows["state_variable"][:3] * [1.99, 2, 2.01]
    assert credit_measures(rows, "insolvency")["costs_doubtful"][:3].tolist() == [0, 0, 1]


def test_the_thesis_panel_has_doubtful_costs(thesis):
    credit = credit_measures(thesis["corrected"].firm_years, "liquidation")
    assert credit["costs_doubtful"].sum() == 151
    apple = credit[credit["firm"].str.startswith("AAPL") & (credit["year"] == 2017)]
    assert apple["costs_doubtful"].item()


def test_model_spreads_are_those_of_the_table(study):
    rows = study.firm_years.copy()
    rows.loc[0, ["payout_yield", "project_value", "status"]] = np.nan, np.nan, "no_root"
    expected = credit_measures(rows, "insolvency")["spread_5y"].reindex(rows.index)
    assert 1 < expected.isna().sum() < len(rows)
    np.testing.assert_allclose(model_spreads(rows, 5, "insolvency"), expected)


def test_a_contract_takes_percentages_as_the_study_does():
    given = {"name": "a", "firm": "A", "year": 2010, "hazard": "12.5%", "loss": 1, "rate": "3%"}
    entry = Event.parse(given | {"volatility": 1.2, "correlation": "100%"})
    assert (entry.hazard, entry.loss, entry.rate, entry.correlation) == (0.125, 1, 0.03, 1)
    assert Event.parse(entry.model_dump()) == entry
    for name, value in {"rate": 3, "loss": 60, "volatility": 25}.items():
        with pytest.raises(riskprice.InputError, match=f"{name}: .*Did you mean {value / 100}"):
            Event.parse(given | {name: value})
    with pytest.raises(riskprice.InputError, match=r"recovery: .*Did you mean 0\.4"):
        Guarantee.parse({"name": "a", "firm": "A", "year": 1, "debt": 1, "term": 1, "recovery": 40})
