"""Credit and event risk."""

from riskprice.catalogue.stage import Stage, named

STAGES = (
    Stage(
        "credit",
        "stages.credit",
        "Default probabilities and CDS spreads, and the events and guarantees.",
        reads=("firms", "firm_years"),
        publishes=("credit", "term_structure", "event_curves"),
        keeps=("events", "guarantees", "guarantee_steps"),
        choices=(),
        settings=("credit_event", "events", "guarantees"),
    ),
    Stage(
        "credit_exhibits",
        "exhibits.credit",
        "Model spreads, and the events and guarantees.",
        reads=(
            *("credit", "term_structure"),
            *("events", "event_curves", "guarantees", "guarantee_steps"),
        ),
        figures=named(
            "spread_through_time", "sector_spreads", "spread_term_structure", "event_discount_rates"
        ),
        sheets=named("credit_by_year", "event_values", "guarantee_values", "guarantee_iterations"),
    ),
)
