"""The topics of exhibits. Each is a rule of the workflow, and a part of the report.

The Snakefile reads this list, so it imports nothing heavy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from riskprice.settings.setup import Setup


@dataclass(frozen=True)
class Topic:
    """Figures and tables that are made together.

    Attributes
    ----------
    name
        The name of its rule.
    module
        The module of `riskprice.exhibits` that has a function for each figure and table.
    figures, tables
        The names of its figures and of its tables.
    reads
        The tables that it reads. ``debiased_market`` is `market` under the debiased specification.
    reads_if_robust
        Those that it also reads, unless `robustness` is false.
    settings
        The settings that it reads, as `Setup.setting` names them.
    per_spec
        Whether it is made for each specification, or once with the headline one.
    part
        The optional part of the study that it belongs to, as `Setup.has` names them.
    thin_years
        Whether its figures show the years that have few firms. If not, it must read `market`.
    """

    name: str
    module: str
    figures: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    reads_if_robust: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    per_spec: bool = False
    part: str | None = None
    thin_years: bool = True

    def applies_to(self, setup: Setup) -> bool:
        return self.part is None or setup.has(self.part)

    def function(self, exhibit: str) -> Callable[..., Any]:
        return getattr(import_module(f"riskprice.exhibits.topics.{self.module}"), exhibit)

    @property
    def all_settings(self) -> tuple[str, ...]:
        return (*self.settings, "figures")


# The exhibits that answer to one of Nobel (2018), with its number there.
THESIS_NUMBERS: Mapping[str, str] = {
    "cash_flow_paths": "2.1",
    "firm_count": "3.1",
    "growth_and_volatility": "3.2",
    "growth_p_values": "3.3",
    "market_price_of_risk": "4.1",
    "sector_price_of_risk": "4.2",
    "growth_sensitivity": "4.3",
    "rate_sensitivity": "4.4",
    "market_dispersion": "4.5",
    "sector_dispersion": "4.6",
    "data_example": "3.1",
    "sector_firms": "4.1",
    "sector_weights": "4.2",
    "sector_growth": "4.3",
}

_IN_ORDER = (
    Topic(
        "sample_exhibits",
        "sample",
        figures=("cash_flow_paths", "firm_count", "growth_and_volatility", "growth_p_values"),
        tables=("data_example", "sample_funnel"),
        reads=("panel", "cleaning_log", "firms", "market"),
        settings=("spec",),
        per_spec=True,
    ),
    Topic(
        "index_exhibits",
        "index",
        figures=(
            "market_price_of_risk",
            "sector_price_of_risk",
            "growth_sensitivity",
            "rate_sensitivity",
            "market_dispersion",
            "sector_dispersion",
        ),
        tables=("sector_firms", "sector_weights", "sector_growth", "scenario_indices"),
        reads=("firms", "firm_years", "market", "sectors", "sensitivity"),
        settings=("spec",),
        per_spec=True,
        thin_years=False,
    ),
    Topic(
        "finding_exhibits",
        "finding",
        figures=("two_levels",),
        tables=("index_levels",),
        reads=("market", "debiased_market"),
        reads_if_robust=(
            "market_bands",
            "debiased_market_bands",
            "specification_curve",
            "curve_paths",
            "sensitivity",
        ),
        settings=("spec", "debiased", "names", "robustness", "bootstrap", "grid"),
        thin_years=False,
    ),
    Topic(
        "monthly_exhibits",
        "monthly",
        figures=("monthly_index",),
        reads=("monthly", "debiased_monthly", "monthly_notes", "outside_monthly"),
        settings=("spec", "debiased", "names"),
        part="monthly",
    ),
    Topic(
        "check_exhibits",
        "checks",
        tables=("columns_read", "suspect_values", "influential_firms"),
        reads=("columns_read", "suspects", "suspect_effect", "influence"),
    ),
    Topic(
        "real_time_exhibits",
        "real_time",
        figures=("real_time_index",),
        tables=("real_time_verdicts",),
        reads=("real_time",),
        settings=("spec", "debiased", "names"),
        part="real_time",
    ),
    Topic(
        "other_dataset_exhibits",
        "other_dataset",
        figures=("two_datasets",),
        tables=("dataset_indices", "dataset_agreement"),
        reads=("market", "debiased_market", "other_market", "shared_firm_years"),
        settings=("spec", "debiased", "names"),
        part="other_dataset",
    ),
    Topic(
        "replication_exhibits",
        "replication",
        tables=("replication_scorecard",),
        reads=("scorecard",),
        part="replication",
    ),
    Topic(
        "band_exhibits",
        "bands",
        figures=("market_band", "sector_bands", "dispersion_band", "price_and_premium"),
        tables=("index_with_band", "dispersion_and_sigma"),
        reads=("market_bands", "sector_bands", "firm_years", "solved", "market"),
        settings=("spec", "bootstrap"),
        per_spec=True,
        part="robustness",
        thin_years=False,
    ),
    Topic(
        "meaning_exhibits",
        "meaning",
        figures=("index_and_baselines",),
        tables=("baseline_fit", "index_changes"),
        reads=("market", "firm_years", "debiased_change_bands"),
        settings=("spec", "debiased", "bootstrap"),
        part="robustness",
    ),
    Topic(
        "choice_exhibits",
        "choices",
        figures=("published_to_corrected", "specification_curve"),
        tables=("effect_of_corrections", "conclusions", "filter_rejections", "volatility_bias"),
        reads=(
            "corrections",
            "curve_paths",
            "specification_curve",
            "model_firms",
            "firms",
            "market",
        ),
        settings=("spec", "grid", "conclusions"),
        part="robustness",
        thin_years=False,
    ),
    Topic(
        "outside_exhibits",
        "outside",
        figures=("outside_comparison",),
        tables=("outside_correlations",),
        reads=("outside", "market", "sensitivity", "firm_years"),
        settings=("spec",),
        per_spec=True,
        part="outside",
    ),
    Topic(
        "credit_exhibits",
        "credit",
        figures=(
            "spread_through_time",
            "sector_spreads",
            "spread_term_structure",
            "event_discount_rates",
        ),
        tables=("credit_by_year", "event_values", "guarantee_values", "guarantee_iterations"),
        reads=(
            "credit",
            "term_structure",
            "market",
            "event_values",
            "event_curves",
            "guarantee_values",
            "guarantee_steps",
        ),
        settings=("spec",),
        per_spec=True,
        thin_years=False,
    ),
    Topic(
        "event_exhibits",
        "events",
        figures=("fear_of_rare_losses",),
        tables=("rare_losses",),
        reads=("index_by_event", "hazard_of_rise"),
    ),
    Topic(
        "short_end_exhibits",
        "events",
        figures=("quoted_term_structure",),
        tables=("short_end_errors",),
        reads=("quoted_curves",),
        part="quotes",
    ),
    Topic(
        "return_exhibits",
        "returns",
        figures=("long_short_returns",),
        tables=(
            "portfolio_performance",
            "returns_by_quantile",
            "firms_lacking_returns",
            "market_predictability",
        ),
        reads=("portfolios", "quantile_returns", "return_coverage", "market_forecasts"),
        settings=("evidence",),
        part="returns",
    ),
    Topic(
        "market_credit_exhibits",
        "market_credit",
        figures=("spreads_against_quotes", "calibrated_price_of_risk"),
        tables=(
            "credit_rank_correlations",
            "quotes_by_year",
            "spreads_by_grade",
            "calibration_summary",
        ),
        reads=("credit_comparison", "credit_ranks", "calibration"),
        part="credit_markets",
    ),
)
TOPICS = {topic.name: topic for topic in _IN_ORDER}
