"""The list of every figure and typeset table, by topic. Each topic is one rule of the workflow.

To add an exhibit:

1. Write its function in its topic's module, under topics/. A figure's takes ``(results, canvas)``
   and returns a `FigureExhibit`. A table's takes ``(results)`` and returns a `TableExhibit`.
2. Add its entry to that topic below, such as ``Figure("median_price_of_risk", place="index")``.
   If it reads a table or a setting that is new to the topic, list that there too.

Its files, report.html, exhibits.tex, exhibits.docx and `Estimate.figure` or `Estimate.table` all
follow from the entry. The Snakefile reads this list, so it imports nothing heavy.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches
from importlib import import_module
from inspect import getmembers, isfunction
from typing import Any

from riskprice.exhibits.places import PLACES
from riskprice.settings.setup import Setup

CATALOGUE_FILE = "src/riskprice/exhibits/catalogue.py"

OWN = "own"  # stands for the job's specification, or the headline one if the job has none
BOTH = (OWN, "debiased")


class CatalogueError(Exception):
    """The catalogue and the exhibits' code disagree. The message says what to add, and where."""


@dataclass(frozen=True)
class Entry:
    """One exhibit of a topic.

    Attributes
    ----------
    name
        The name of its function and of its files.
    place
        Where the report shows it: one of those in places.py.
    in_thesis
        The number of its counterpart in Nobel (2018), such as ``"4.1"``, if it has one.
    comes_first
        True to show it before the other exhibits at its place, which keep the catalogue's order.
    under
        The specifications that it shows, which are named at the end of its caption. Give none if
        it rests on none, or if its function names them.
    """

    name: str
    _: KW_ONLY
    place: str
    in_thesis: str = ""
    comes_first: bool = False
    under: tuple[str, ...] = (OWN,)

    def __post_init__(self) -> None:
        if self.place not in PLACES:
            raise CatalogueError(
                f"{CATALOGUE_FILE} puts '{self.name}' at '{self.place}', but the report has no "
                f"such place.{suggest(self.place, PLACES)} Choose one from places.py, beside it."
            )


class Figure(Entry):
    """A figure's entry."""


class Table(Entry):
    """A typeset table's entry."""


@dataclass(frozen=True)
class Topic:
    """Figures and tables that one job makes together.

    Attributes
    ----------
    name
        The name of its rule.
    module
        The module under topics/ that has a function for each of its exhibits.
    exhibits
        An entry for each figure and table.
    reads
        The result tables that its functions read. ``debiased_market`` is `market` under the
        debiased specification.
    reads_if_robust
        The result tables that they also read, unless the setting `robustness` is false.
    settings
        The settings that they read, as `Setup.setting` names them.
    per_spec
        True if it is made for each specification, and false if once, with the headline one.
    also_debiased
        True if it is made for `debiased` too, even where the dataset does not list that.
    part
        The optional part of the study without which it is not made, as `Setup.has` names them.
    hides_thin_years
        True if its figures leave out the years that have few firms. It must then read `market`.
    in_appendix
        True if the report's appendix repeats it for each specification besides the headline one.
    """

    name: str
    _: KW_ONLY
    module: str
    exhibits: tuple[Entry, ...]
    reads: tuple[str, ...] = ()
    reads_if_robust: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    per_spec: bool = False
    also_debiased: bool = False
    part: str | None = None
    hides_thin_years: bool = False
    in_appendix: bool = False

    @property
    def figures(self) -> tuple[str, ...]:
        return tuple(entry.name for entry in self.exhibits if isinstance(entry, Figure))

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(entry.name for entry in self.exhibits if isinstance(entry, Table))

    @property
    def all_settings(self) -> tuple[str, ...]:
        """Add what every topic reads: the style, and the dataset's and specification's names."""
        return (*self.settings, "figures", "names")

    def applies_to(self, setup: Setup) -> bool:
        return self.part is None or setup.has(self.part)

    def specs_for(self, setup: Setup) -> list[str]:
        """List the specifications that it is made for, if it is made for each."""
        added = ["debiased"] if self.also_debiased else []
        return list(dict.fromkeys([*setup.dataset.specs, *added]))

    def function(self, exhibit: str) -> Callable[..., Any]:
        """Import the function that makes an exhibit."""
        module = import_module(f"riskprice.exhibits.topics.{self.module}")
        functions = {
            name: function
            for name, function in getmembers(module, isfunction)
            if function.__module__ == module.__name__
        }
        if exhibit not in functions:
            raise CatalogueError(
                f"{CATALOGUE_FILE} lists '{exhibit}' under {self.name}, but topics/"
                f"{self.module}.py has no function of that name.{suggest(exhibit, functions)} "
                "Add the function there, or correct the entry."
            )
        return functions[exhibit]


def suggest(misspelt: str, names: Iterable[str]) -> str:
    """Write " Did you mean 'market'?", or nothing if no name is near."""
    nearest = get_close_matches(misspelt, list(names), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def entries_by_name(topics: Iterable[Topic]) -> dict[str, Entry]:
    """Gather the topics' entries in order. A name may stand only once, since it names a file."""
    entries = [entry for topic in topics for entry in topic.exhibits]
    for name, times in Counter(entry.name for entry in entries).items():
        if times > 1:
            raise CatalogueError(f"{CATALOGUE_FILE} lists '{name}' {times} times. Rename one.")
    return {entry.name: entry for entry in entries}


_IN_ORDER = (
    Topic(
        "sample_exhibits",
        module="sample",
        exhibits=(
            Figure("cash_flow_paths", place="model", in_thesis="2.1"),
            Figure("firm_count", place="kept_firms", in_thesis="3.1"),
            Figure("growth_and_volatility", place="kept_firms", in_thesis="3.2"),
            Figure("growth_p_values", place="kept_firms", in_thesis="3.3"),
            Table("data_example", place="columns_read", in_thesis="3.1"),
            Table("sample_funnel", place="sample"),
        ),
        reads=("panel", "cleaning_log", "firms", "market"),
        settings=("spec",),
        per_spec=True,
        in_appendix=True,
    ),
    Topic(
        "price_exhibits",
        module="index",
        exhibits=(
            Figure("market_price_of_risk", place="index", in_thesis="4.1"),
            Figure("sector_price_of_risk", place="sectors", in_thesis="4.2"),
        ),
        reads=("market", "sectors", "series_influence", "source_firms"),
        settings=("spec",),
        per_spec=True,
        also_debiased=True,
        hides_thin_years=True,
        in_appendix=True,
    ),
    Topic(
        "index_exhibits",
        module="index",
        exhibits=(
            Figure("growth_sensitivity", place="sensitivity", in_thesis="4.3"),
            Figure("rate_sensitivity", place="sensitivity", in_thesis="4.4"),
            Figure("market_dispersion", place="dispersion", in_thesis="4.5"),
            Figure("sector_dispersion", place="dispersion", in_thesis="4.6"),
            Table("sector_firms", place="sectors", in_thesis="4.1"),
            Table("sector_weights", place="sectors", in_thesis="4.2"),
            Table("sector_growth", place="sectors", in_thesis="4.3"),
            Table("scenario_indices", place="sensitivity"),
        ),
        reads=(
            "firms",
            "firm_years",
            "market",
            "sectors",
            "sensitivity",
            "series_influence",
            "source_firms",
        ),
        settings=("spec",),
        per_spec=True,
        hides_thin_years=True,
        in_appendix=True,
    ),
    Topic(
        "finding_exhibits",
        module="finding",
        exhibits=(
            Figure("two_indices", place="opening", under=BOTH),
            Figure("two_levels", place="peak", under=BOTH),
            Table("index_levels", place="index_by_year", under=BOTH),
        ),
        reads=("market", "debiased_market"),
        reads_if_robust=(
            "market_bands",
            "debiased_market_bands",
            "specification_curve",
            "curve_paths",
            "sensitivity",
        ),
        settings=("spec", "debiased", "robustness", "bootstrap", "grid"),
        hides_thin_years=True,
    ),
    Topic(
        "cause_exhibits",
        module="causes",
        exhibits=(Figure("change_causes", place="causes"),),
        reads=("change_causes", "market"),
        per_spec=True,
        also_debiased=True,
    ),
    Topic(
        "monthly_exhibits",
        module="monthly",
        exhibits=(Figure("monthly_index", place="monthly_index", under=BOTH),),
        reads=("monthly", "debiased_monthly", "monthly_causes", "monthly_notes", "outside_monthly"),
        settings=("spec", "debiased"),
        part="monthly",
    ),
    Topic(
        "check_exhibits",
        module="checks",
        exhibits=(
            Table("columns_read", place="columns_read", comes_first=True, under=()),
            Table("suspect_values", place="suspect_values"),
            Table("influential_firms", place="influential_firms"),
            Table("largest_left_out", place="left_out"),
        ),
        reads=("columns_read", "suspects", "suspect_effect", "influence", "left_out"),
    ),
    Topic(
        "real_time_exhibits",
        module="real_time",
        exhibits=(
            Figure("real_time_index", place="real_time", under=BOTH),
            Table("real_time_verdicts", place="real_time", under=BOTH),
        ),
        reads=("real_time",),
        settings=("spec", "debiased"),
        part="real_time",
    ),
    Topic(
        "other_dataset_exhibits",
        module="other_dataset",
        exhibits=(
            Figure("two_datasets", place="other_dataset", under=()),
            Table("dataset_indices", place="other_dataset_by_year", under=()),
            Table("dataset_agreement", place="other_dataset", under=()),
        ),
        reads=("market", "debiased_market", "other_market", "shared_firm_years", "differences"),
        settings=("spec", "debiased"),
        part="other_dataset",
    ),
    Topic(
        "replication_exhibits",
        module="replication",
        exhibits=(Table("replication_scorecard", place="scorecard", under=("as_published",)),),
        reads=("scorecard",),
        part="replication",
    ),
    Topic(
        "band_exhibits",
        module="bands",
        exhibits=(
            Figure("market_band", place="bands"),
            Figure("sector_bands", place="bands"),
            Figure("dispersion_band", place="dispersion"),
            Figure("price_and_premium", place="baselines"),
            Table("index_with_band", place="bands"),
            Table("dispersion_and_sigma", place="baselines"),
        ),
        reads=("market_bands", "sector_bands", "firm_years", "solved", "market"),
        settings=("spec", "bootstrap"),
        per_spec=True,
        part="robustness",
        hides_thin_years=True,
    ),
    Topic(
        "meaning_exhibits",
        module="meaning",
        exhibits=(
            Figure("index_and_baselines", place="baselines", comes_first=True),
            Table("baseline_fit", place="baselines", comes_first=True),
            Table("index_changes", place="bands", under=("debiased",)),
        ),
        reads=("market", "firm_years", "debiased_change_bands"),
        settings=("spec", "debiased", "bootstrap"),
        part="robustness",
    ),
    Topic(
        "choice_exhibits",
        module="choices",
        exhibits=(
            Figure("published_to_corrected", place="corrections", under=()),
            Figure("specification_curve", place="specification_curve", under=()),
            Table("effect_of_corrections", place="corrections", under=()),
            Table("conclusions", place="conclusions", under=()),
            Table("filter_rejections", place="simulated_firms"),
            Table("volatility_bias", place="simulated_firms"),
        ),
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
        hides_thin_years=True,
    ),
    Topic(
        "outside_exhibits",
        module="outside",
        exhibits=(
            Figure("outside_comparison", place="outside_series"),
            Table("outside_correlations", place="outside_series"),
        ),
        reads=("outside", "market", "sensitivity", "firm_years"),
        settings=("spec",),
        per_spec=True,
        part="outside",
    ),
    Topic(
        "credit_exhibits",
        module="credit",
        exhibits=(
            Figure("spread_through_time", place="model_spreads"),
            Figure("sector_spreads", place="credit_in_detail"),
            Figure("spread_term_structure", place="credit_in_detail"),
            Figure("event_discount_rates", place="credit_in_detail"),
            Table("credit_by_year", place="credit_in_detail"),
            Table("event_values", place="credit_in_detail"),
            Table("guarantee_values", place="credit_in_detail"),
            Table("guarantee_iterations", place="credit_in_detail"),
        ),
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
        hides_thin_years=True,
    ),
    Topic(
        "event_exhibits",
        module="events",
        exhibits=(
            Figure("fear_of_rare_losses", place="rare_losses"),
            Table("rare_losses", place="credit_in_detail", comes_first=True),
        ),
        reads=("index_by_event", "hazard_of_rise"),
    ),
    Topic(
        "short_end_exhibits",
        module="events",
        exhibits=(
            Figure("quoted_term_structure", place="short_end"),
            Table("short_end_errors", place="credit_in_detail", comes_first=True),
        ),
        reads=("quoted_curves",),
        part="quotes",
    ),
    Topic(
        "return_exhibits",
        module="returns",
        exhibits=(
            Figure("long_short_returns", place="returns"),
            Table("portfolio_performance", place="returns_in_detail"),
            Table("returns_by_quantile", place="returns_in_detail"),
            Table("firms_lacking_returns", place="returns_in_detail"),
            Table("market_predictability", place="returns_in_detail"),
        ),
        reads=("portfolios", "quantile_returns", "return_coverage", "market_forecasts"),
        settings=("evidence",),
        part="returns",
    ),
    Topic(
        "market_credit_exhibits",
        module="market_credit",
        exhibits=(
            Figure("spreads_against_quotes", place="quotes", under=BOTH),
            Table("credit_rank_correlations", place="quotes_in_detail", under=BOTH),
            Table("quotes_by_year", place="quotes_in_detail", under=BOTH),
            Table("spreads_by_grade", place="quotes_in_detail", under=BOTH),
            Figure("calibrated_price_of_risk", place="quotes_in_detail", under=BOTH),
            Table("calibration_summary", place="quotes_in_detail", under=BOTH),
        ),
        reads=("credit_comparison", "credit_ranks", "calibration"),
        part="credit_markets",
    ),
)
TOPICS = {topic.name: topic for topic in _IN_ORDER}
ENTRIES = entries_by_name(_IN_ORDER)
THESIS_NUMBERS = {name: entry.in_thesis for name, entry in ENTRIES.items() if entry.in_thesis}
