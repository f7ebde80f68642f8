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
            *("credit", "term_structure", "market"),
            *("events", "event_curves", "guarantees", "guarantee_steps"),
        ),
        figures=named(
            "spread_through_time", "sector_spreads", "spread_term_structure", "event_discount_rates"
        ),
        sheets=named("credit_by_year", "event_values", "guarantee_values", "guarantee_iterations"),
        thin_years=False,
    ),
    Stage(
        "rare_losses",
        "stages.credit",
        "The index under other events, and the hazard that would explain its largest rise.",
        reads=("solved",),
        publishes=("index_by_event",),
        keeps=("hazard_of_rise",),
        per_spec=False,
        choices=("index",),
    ),
    Stage(
        "event_exhibits",
        "exhibits.events",
        "How much of the price of risk could be a fear of rare losses.",
        reads=("index_by_event", "hazard_of_rise"),
        figures=named("fear_of_rare_losses"),
        sheets=named("rare_losses"),
        per_spec=False,
        choices=(),
    ),
    Stage(
        "short_end",
        "stages.credit",
        "Quoted CDS curves beside the model's, without an event and with one.",
        reads=("firm_years", "dates", "quotes"),
        publishes=("quoted_curves",),
        per_spec=False,
        choices=(),
        settings=("credit_event",),
        when=lambda setup: setup.evidence.quotes,
    ),
    Stage(
        "short_end_exhibits",
        "exhibits.events",
        "How far an event mends the short end of quoted curves.",
        reads=("quoted_curves",),
        figures=named("quoted_term_structure"),
        sheets=named("short_end_errors"),
        per_spec=False,
        choices=(),
        when=lambda setup: setup.evidence.quotes,
    ),
)
