"""The files that close a run."""

import json
from typing import Any, NamedTuple

import pandas as pd

from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.headline import headline
from riskprice.exhibits.report.key_numbers import key_numbers
from riskprice.exhibits.report.latex_files import exhibits_document, macros
from riskprice.exhibits.report.notes import all_notes, notes_on_exhibits
from riskprice.exhibits.report.page import render_page
from riskprice.exhibits.report.placement import Placement, find_exhibits_without_evidence
from riskprice.exhibits.report.word import word_document
from riskprice.exhibits.results import Results
from riskprice.messages import warn


class Documents(NamedTuple):
    page: str
    macros: str
    exhibits: str
    word: bytes
    provenance: str
    headline: str


def write_report(
    exhibits: pd.DataFrame,
    recorded: dict[str, Any],
    all_files: list[dict[str, str]],
    earlier_notes: list[tuple[str, str]],
    **tables: pd.DataFrame,
) -> Documents:
    """The report, and the files for a thesis.

    `recorded` is every setting, and `all_files` the name and SHA-256 of every data file.
    `earlier_notes` are those of the jobs before this one, each after its job's specification.
    """
    dataset = recorded["datasets"][recorded["dataset"]]
    headline_spec = recorded["specs"][dataset["specs"][-1]]
    specs = {"spec": headline_spec, "debiased": recorded["specs"]["debiased"]}
    results = Results(tables.__getitem__, tables, recorded | specs)
    run, numbers = FinishedRun(results, recorded, exhibits, all_files), key_numbers(results)

    own_notes = notes_on_exhibits(run, numbers)
    warn(*own_notes)
    left_out = find_exhibits_without_evidence(results)
    shown = [exhibit for exhibit in run.exhibits if exhibit.name not in left_out]
    page = render_page(
        run, numbers, all_notes(run, earlier_notes, own_notes), Placement(run, shown)
    )

    return Documents(
        page=page,
        macros=macros(run, numbers),
        exhibits=exhibits_document(run, shown),
        word=word_document(run, shown),
        provenance=json.dumps(run.provenance, ensure_ascii=False, indent=1) + "\n",
        headline=headline(run, numbers),
    )
