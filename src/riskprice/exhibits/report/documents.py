"""The function of the rule write_report, which writes every document that closes a run."""

import json
from typing import Any, NamedTuple

import pandas as pd

from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.headline import describe_doubtful_costs, write_headline
from riskprice.exhibits.report.key_numbers import collect_key_numbers
from riskprice.exhibits.report.latex_files import write_latex_document, write_macros
from riskprice.exhibits.report.notes import list_all_notes, write_notes_on_exhibits
from riskprice.exhibits.report.page import render_page
from riskprice.exhibits.report.placement import Placement, find_exhibits_without_evidence
from riskprice.exhibits.report.skipped import Lacking
from riskprice.exhibits.report.word import write_word_document
from riskprice.exhibits.results import Results
from riskprice.messages import Urgent, warn


class Documents(NamedTuple):
    """The contents of that rule's outputs, under their names there."""

    page: str
    macros: str
    exhibits: str
    word: bytes
    provenance: str
    headline: str


def write_report(
    exhibits: pd.DataFrame,
    recorded: dict[str, Any],
    lacking: Lacking,
    unused: list[str],
    all_files: list[dict[str, str]],
    earlier_notes: list[tuple[str, str]],
    **tables: pd.DataFrame,
) -> Documents:
    """Write the report, the LaTeX and Word files, the provenance and the headline.

    Parameters
    ----------
    exhibits
        The tables `shown` of all topics, one below the other: a row for each exhibit.
    recorded
        Every setting.
    lacking
        The settings for want of whose data some parts were skipped.
    unused
        The notes on settings that are written, but have no effect.
    all_files
        The name and SHA-256 of every data file.
    earlier_notes
        The notes of the jobs before this one, as pairs of a specification and a note.
    tables
        The result tables that the prose and the firm explorer quote.
    """
    dataset = recorded["datasets"][recorded["dataset"]]
    headline_spec = recorded["specs"][dataset["specs"][-1]]
    specs = {"spec": headline_spec, "debiased": recorded["specs"]["debiased"]}
    results = Results(tables.__getitem__, tables, recorded | specs)
    run = FinishedRun(results, recorded, exhibits, all_files)
    numbers = collect_key_numbers(results)

    own_notes = [
        *map(Urgent, unused),
        Urgent(describe_doubtful_costs(numbers)),
        *write_notes_on_exhibits(run, numbers),
    ]
    warn(*own_notes)
    left_out = find_exhibits_without_evidence(results)
    shown = [exhibit for exhibit in run.exhibits if exhibit.name not in left_out]
    notes = list_all_notes(run, earlier_notes, filter(None, own_notes))
    return Documents(
        page=render_page(run, numbers, notes, lacking, Placement(run, shown)),
        macros=write_macros(run, numbers),
        exhibits=write_latex_document(run, shown),
        word=write_word_document(run, shown),
        provenance=json.dumps(run.provenance, ensure_ascii=False, indent=1) + "\n",
        headline=write_headline(run, numbers, lacking),
    )
