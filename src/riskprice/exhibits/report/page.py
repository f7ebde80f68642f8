"""report.html: one file that needs no network. The prose is in page.html."""

from collections import Counter
from pathlib import Path

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from riskprice.aggregate.influence import influence_note
from riskprice.aggregate.series import index_notes
from riskprice.exhibits.content import MODEL_SPREADS, assumptions, band_kind
from riskprice.exhibits.report.explorer import explorer
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.headline import (
    doubtful_costs,
    growth_evidence,
    is_doubted,
    overturning,
    second_level,
    which_to_use,
)
from riskprice.exhibits.report.placement import Placement
from riskprice.exhibits.topics.checks import suspect_effect


def render_page(
    run: FinishedRun, numbers: dict[str, str], notes: list[str], placement: Placement
) -> str:
    results, robust = run.results, run.settings["robustness"]
    log = results["cleaning_log"]
    cleaning = log.assign(firm=log["firm"].replace("", None)).groupby(["action", "reason"])["firm"]

    def without_paths(value: object) -> object:
        """For all that the page prints. Markup is a finished part of it, or an image."""
        return value if isinstance(value, Markup) else run.without_paths(value)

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
            spec=run.specs[-1],
            n=numbers,
            robust=robust,
            assumptions=assumptions(results.spec),
            placement=placement,
            cleaning=cleaning.agg(rows="size", firms="nunique").reset_index().itertuples(),
            notes=notes,
            assumed=list(results["assumed"]["note"]),
            index_notes=[
                *index_notes(results["market"], results.spec.index),
                influence_note(results["influence"]),
                doubtful_costs(numbers),
            ],
            second_level=second_level(run, numbers),
            which_to_use=which_to_use(run, numbers),
            overturning=overturning(run, numbers),
            is_doubted=is_doubted(numbers),
            growth_evidence=growth_evidence(numbers),
            band_kind=band_kind(results.debiased),
            suspect_effect=suspect_effect(results["suspect_effect"]),
            scorecard=_grades(run),
            model_spreads=MODEL_SPREADS,
            provenance=run.provenance,
            settings_text=yaml.safe_dump(run.settings, sort_keys=False, allow_unicode=True),
            explorer=explorer(results, run.without_paths),
        )
        .lstrip()
    )


def _grades(run: FinishedRun) -> dict[str, int]:
    """How many of the thesis's claims have each grade, if they were graded."""
    for exhibit in run.exhibits:
        if exhibit.name == "replication_scorecard":
            column = exhibit.table.headings.index("Grade")
            return dict(Counter(row[column] for row in exhibit.table.rows).most_common())
    return {}
