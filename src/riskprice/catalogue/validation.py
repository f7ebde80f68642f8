"""Tests of the measure against markets."""

from riskprice.catalogue import files
from riskprice.catalogue.stage import Stage, named
from riskprice.settings.setup import Setup


def _has_returns(setup: Setup) -> object:
    return setup.evidence.returns


def _has_credit(setup: Setup) -> object:
    return setup.evidence.quotes or setup.evidence.ratings


STAGES = (
    Stage(
        "market_data",
        "stages.validation",
        "The firms' returns, CDS quotes and ratings, and the factors.",
        reads=("dates",),
        keeps=("returns", "factors", "quotes", "ratings", "market_notes"),
        per_spec=False,
        choices=(),
        settings=("evidence",),
        files=lambda setup, _: setup.evidence.paths(),
        when=lambda setup: setup.evidence.paths(),
    ),
    Stage(
        "against_returns",
        "stages.validation",
        "Portfolios formed in real time, and forecasts of the market.",
        reads=("dates", "real_time_firm_years", "real_time_market", "returns", "factors"),
        publishes=("portfolio_returns",),
        keeps=(
            *("portfolios", "quantile_returns", "return_coverage"),
            *("market_forecasts", "returns_verdict"),
        ),
        per_spec=False,
        choices=(),
        settings=("evidence",),
        files=lambda setup, _: setup.evidence.paths(),
        when=_has_returns,
    ),
    Stage(
        "return_exhibits",
        "exhibits.returns",
        "What the portfolios earned, and how the index forecast.",
        reads=("portfolios", "quantile_returns", "return_coverage", "market_forecasts"),
        figures=named("long_short_returns"),
        sheets=named(
            *("portfolio_performance", "returns_by_quantile"),
            *("firms_lacking_returns", "market_predictability"),
        ),
        per_spec=False,
        choices=(),
        settings=("evidence",),
        when=_has_returns,
    ),
    Stage(
        "against_credit",
        "stages.validation",
        "Model spreads beside quotes and ratings, and the σ and m̄ that match each quote.",
        reads=("panel", "dates", "quotes", "ratings", "returns"),
        publishes=("credit_comparison", "calibration"),
        keeps=("credit_ranks", "credit_verdict"),
        per_spec=False,
        settings=("credit_event",),
        files=files.of_spec,
        when=_has_credit,
    ),
    Stage(
        "market_credit_exhibits",
        "exhibits.market_credit",
        "The model beside the credit markets.",
        reads=("credit_comparison", "credit_ranks", "calibration"),
        figures=named("spreads_against_quotes", "calibrated_price_of_risk"),
        sheets=named(
            "credit_rank_correlations", "quotes_by_year", "spreads_by_grade", "calibration_summary"
        ),
        per_spec=False,
        choices=(),
        when=_has_credit,
    ),
)
