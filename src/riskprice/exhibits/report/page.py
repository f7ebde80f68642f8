"""report.html: one file that needs no network. The prose is in page.html."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from riskprice.aggregate.influence import influence_note
from riskprice.aggregate.series import index_notes
from riskprice.exhibits.content import MODEL_SPREADS, assumptions, band_kind
from riskprice.exhibits.report.explorer import explorer
from riskprice.exhibits.report.finished_run import Exhibit, FinishedRun
from riskprice.exhibits.report.headline import (
    doubtful_costs,
    growth_evidence,
    is_doubted,
    overturning,
    second_level,
    which_to_use,
)
from riskprice.exhibits.topics.checks import suspect_effect


class Exhibits:
    """Hands each exhibit to the page once, numbered in order or as in the thesis."""

    def __init__(self, run: FinishedRun) -> None:
        self._waiting, self._run = list(run.exhibits), run
        self._counts: Counter[str] = Counter()
        self.labels: dict[str, str] = {}  # of those that are shown, by their paths
        self.skipped: set[str] = set()  # the names of those that say nothing on this dataset

    def take(self, names: Sequence[str], spec: str) -> Iterator[tuple[str, Exhibit]]:
        """The exhibits with these names, or in these topics, that are not yet shown."""
        for name in names:
            for exhibit in list(self._waiting):
                if name in (exhibit.name, exhibit.topic.name) and exhibit.spec in (spec, ""):
                    self._waiting.remove(exhibit)
                    self.labels[exhibit.path] = self._label(exhibit)
                    yield self.labels[exhibit.path], exhibit

    def rest(self) -> list[str]:
        """The topics that the page gives no place of their own."""
        homes = (self._run.specs[-1], "")
        return list(dict.fromkeys(e.topic.name for e in self._waiting if e.spec in homes))

    def skip(self, *names: str) -> str:
        self.skipped.update(names)
        self._waiting = [exhibit for exhibit in self._waiting if exhibit.name not in names]
        return ""

    def _label(self, exhibit: Exhibit) -> str:
        is_thesis = self._run.dataset == "thesis"
        if is_thesis and exhibit.in_thesis:
            label = exhibit.in_thesis
        else:
            self._counts[exhibit.kind] += 1
            supplementary = "S" if is_thesis else ""  # apart from the thesis's own numbers
            label = f"{exhibit.kind} {supplementary}{self._counts[exhibit.kind]}"
        return f"{label} ({exhibit.spec})" if exhibit.spec in self._run.specs[:-1] else label


def render_page(
    run: FinishedRun, numbers: dict[str, str], notes: list[str], exhibits: Exhibits
) -> str:
    results, robust = run.results, run.settings["robustness"]
    log = results["cleaning_log"]
    cleaning = log.assign(firm=log["firm"].replace("", None)).groupby(["action", "reason"])["firm"]
    claims = [conclusion["claim"] for conclusion in run.settings["conclusions"]]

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
            exhibits=exhibits,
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
            graded=robust and results["specification_curve"][claims].notna().any(axis=None),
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
