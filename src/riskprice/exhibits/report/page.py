"""Fill in page.html, which has the prose, to make report.html: one file that needs no network."""

from collections import Counter
from pathlib import Path

import pandas as pd
import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from riskprice.aggregate.coverage import describe_coverage
from riskprice.aggregate.influence import influence_note
from riskprice.aggregate.series import index_notes
from riskprice.aggregate.series_influence import find_firm_behind_dispersion_peak, sector_index_note
from riskprice.clean import name_filers
from riskprice.exhibits.captions import (
    MODEL_SPREADS,
    describe_assumptions,
    is_debiased,
    qualify_band,
)
from riskprice.exhibits.report.explorer import build_explorer
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.headline import (
    advise_which_index,
    describe_debiased_index,
    describe_doubtful_costs,
    write_opening,
)
from riskprice.exhibits.report.peak import discuss_peak
from riskprice.exhibits.report.placement import Placement
from riskprice.exhibits.report.skipped import MANUAL_ON_DATA, Lacking, describe_skipped_parts
from riskprice.exhibits.results import Results
from riskprice.exhibits.topics.causes import describe_yearly_causes, select_covered_span
from riskprice.exhibits.topics.checks import describe_suspect_effect
from riskprice.wording import format_number


def render_page(
    run: FinishedRun,
    numbers: dict[str, str],
    notes: list[str],
    lacking: Lacking,
    placement: Placement,
) -> str:
    """Write the report. `numbers` are those of `key_numbers`, which the page calls `n`."""
    results = run.results

    def without_paths(value: object) -> object:
        """Clear a value that the page prints. Markup is cleared already, or is an image."""
        return value if isinstance(value, Markup) else run.without_paths(value)

    notes_on_index = [
        *index_notes(results["market"], results.spec.index),
        influence_note(results["influence"]),
        sector_index_note(results["series_influence"]),
        describe_doubtful_costs(numbers),
    ]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=without_paths,
    )
    return (
        environment.get_template("page.html")
        .render(
            run=run,
            spec=run.headline_spec,
            n=numbers,
            robust=run.settings["robustness"],
            assumptions=describe_assumptions(results.spec),
            placement=placement,
            cleaning=_count_cleaning_actions(results["cleaning_log"]).itertuples(),
            notes=notes,
            assumed=list(results["assumed"]["note"]),
            index_notes=name_filers(notes_on_index, results["source_firms"]),
            coverage=describe_coverage(results["market"], results["left_out"]),
            dispersion_doubt=_doubt_highest_dispersion(results),
            causes=_describe_causes(results),
            second_level=describe_debiased_index(run, numbers),
            which_to_use=advise_which_index(run, numbers),
            opening=write_opening(run, numbers),
            peak_discussion=discuss_peak(run, numbers),
            skipped=describe_skipped_parts(lacking),
            manual_on_data=MANUAL_ON_DATA,
            charges_grew=_measure_charge_growth(results["firm_years"]),
            band_kind=qualify_band(results.debiased),
            suspect_effect=describe_suspect_effect(results["suspect_effect"]),
            scorecard=_count_grades(run),
            model_spreads=MODEL_SPREADS,
            provenance=run.provenance,
            settings_text=yaml.safe_dump(run.settings, sort_keys=False, allow_unicode=True),
            explorer=build_explorer(results, run.without_paths),
        )
        .lstrip()
    )


def _doubt_highest_dispersion(results: Results) -> str:
    """Write " (but 0.69 without AAA)" if one firm moves the market's highest CV much."""
    peak = find_firm_behind_dispersion_peak(results["series_influence"])
    if peak is None:
        return ""
    aside = f" (but {format_number(peak['value_without'], '.2f')} without {peak['firm']})"
    return name_filers([aside], results["source_firms"])[0]


def _describe_causes(results: Results) -> str:
    """Say why the headline index moved, and what the weights did to the debiased one."""
    headline = describe_yearly_causes(results["change_causes"], results["market"])
    if not headline or is_debiased(results):
        return headline
    debiased = select_covered_span(results["debiased_change_causes"], results["debiased_market"])
    change, weights = (
        format_number(debiased[part].sum(), "+.3f") for part in ("change", "weights")
    )
    return f"{headline.removesuffix('.')}; debiased, the weights account for {weights} of {change}."


def _count_cleaning_actions(log: pd.DataFrame) -> pd.DataFrame:
    """Count the rows and the firms of the cleaning log for each action and reason."""
    firms = log["firm"].replace("", None)  # a row without an id is of no firm
    by_action = firms.groupby([log["action"], log["reason"]])
    return by_action.agg(rows="size", firms="nunique").reset_index()


def _measure_charge_growth(firm_years: pd.DataFrame) -> str:
    """Give the median yearly growth of the kept firms' fixed charges; blank if they have none."""
    charges = firm_years["fixed_charges"].where(firm_years["fixed_charges"] > 0)
    growth = (charges / charges.groupby(firm_years["firm"]).shift() - 1).median()
    return "" if pd.isna(growth) else format_number(growth, "+.1%")


def _count_grades(run: FinishedRun) -> dict[str, int]:
    """Count the thesis's claims by their grade on the scorecard, if the run has one."""
    for exhibit in run.exhibits:
        if exhibit.name == "replication_scorecard":
            column = exhibit.table.headings.index("Grade")
            return dict(Counter(row[column] for row in exhibit.table.rows).most_common())
    return {}
