"""The credit and event models, on the study's firms."""

from riskprice.aggregation.series import solved_rows
from riskprice.credit.contracts import evaluate_events, evaluate_guarantees
from riskprice.credit.rare_losses import weigh_rare_losses
from riskprice.credit.spreads import credit_measures, term_structure
from riskprice.messages import warn
from riskprice.results import Results, Tables
from riskprice.settings.contracts import Event, Guarantee
from riskprice.validation.linking import with_dates
from riskprice.validation.short_end import fit_curves


def credit(results: Results) -> Tables:
    firms, firm_years, settings = results["firms"], results["firm_years"], results.settings
    measures = credit_measures(firm_years, settings["credit_event"])
    events, curves = evaluate_events(
        [Event.parse(e) for e in settings["events"]], firms, firm_years
    )
    guarantees, steps = evaluate_guarantees(
        [Guarantee.parse(e) for e in settings["guarantees"]], firms, firm_years
    )
    warn(*events["note"], *guarantees["note"])
    return {
        "credit": measures,
        "term_structure": term_structure(firm_years, measures, settings["credit_event"]),
        "events": events,
        "event_curves": curves,
        "guarantees": guarantees,
        "guarantee_steps": steps,
    }


def rare_losses(results: Results) -> Tables:
    by_event, rise = weigh_rare_losses(results["solved"], results.spec)
    return {"index_by_event": by_event, "hazard_of_rise": rise}


def short_end(results: Results) -> Tables:
    rows = with_dates(solved_rows(results["firm_years"]), results["dates"])
    return {"quoted_curves": fit_curves(rows, results["quotes"], results.settings["credit_event"])}
