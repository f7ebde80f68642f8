"""Apply the credit and event models to the study's firms."""

from typing import NamedTuple

import pandas as pd

from riskprice.aggregate.series import solved_rows
from riskprice.checks.validation.dating import with_dates
from riskprice.checks.validation.short_end import fit_curves
from riskprice.credit.contracts import evaluate_events, evaluate_guarantees
from riskprice.credit.rare_losses import weigh_rare_losses
from riskprice.credit.spreads import credit_measures, term_structure
from riskprice.messages import warn
from riskprice.models.cds import CreditEvent
from riskprice.settings.contracts import Event, Guarantee
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import publishes


class Credit(NamedTuple):
    credit: pd.DataFrame
    term_structure: pd.DataFrame
    event_values: pd.DataFrame
    event_curves: pd.DataFrame
    guarantee_values: pd.DataFrame
    guarantee_steps: pd.DataFrame


@publishes("credit", "term_structure", "event_curves", per_spec=True)
def credit(
    firms: pd.DataFrame,
    firm_years: pd.DataFrame,
    credit_event: CreditEvent,
    events: list[Event],
    guarantees: list[Guarantee],
) -> Credit:
    """Compute default probabilities and CDS spreads, and value the events and guarantees."""
    measures = credit_measures(firm_years, credit_event)
    event_values, event_curves = evaluate_events(events, firms, firm_years)
    guarantee_values, guarantee_steps = evaluate_guarantees(guarantees, firms, firm_years)
    warn(*event_values["note"], *guarantee_values["note"])
    return Credit(
        credit=measures,
        term_structure=term_structure(firm_years, measures, credit_event),
        event_values=event_values,
        event_curves=event_curves,
        guarantee_values=guarantee_values,
        guarantee_steps=guarantee_steps,
    )


class RareLosses(NamedTuple):
    index_by_event: pd.DataFrame
    hazard_of_rise: pd.DataFrame


@publishes("index_by_event")
def rare_losses(solved: pd.DataFrame, spec: Specification) -> RareLosses:
    """Estimate the index under other events, and the hazard that would explain its largest rise."""
    return RareLosses(*weigh_rare_losses(solved, spec))


class ShortEnd(NamedTuple):
    quoted_curves: pd.DataFrame


@publishes("quoted_curves", part="quotes")
def short_end(
    firm_years: pd.DataFrame, dates: pd.DataFrame, quotes: pd.DataFrame, credit_event: CreditEvent
) -> ShortEnd:
    """Fit the model to quoted CDS curves, without an event and with one."""
    rows = with_dates(solved_rows(firm_years), dates)
    return ShortEnd(fit_curves(rows, quotes, credit_event))
