"""The notes that the report lists."""

from collections.abc import Iterable, Mapping

from riskprice.exhibits.drawing.labels import unused_note
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.latex_files import words_in_other_scripts
from riskprice.exhibits.topics.credit import NO_EVENTS
from riskprice.messages import label_notes


def all_notes(
    run: FinishedRun, earlier: Iterable[tuple[str, str]], own: Iterable[str]
) -> list[str]:
    """Each once. A note is of the headline specification unless it says otherwise."""
    notes = label_notes(earlier, headline=run.specs[-1])
    for caveat in run.caveats.sentences():  # which head the page
        notes.pop(caveat, None)
    return [*notes.values(), *_on_blank_figures(run), *own]


def notes_on_exhibits(run: FinishedRun, numbers: Mapping[str, str]) -> list[str]:
    """What can be told only once all exhibits are made."""
    return list(filter(None, [_on_labels(run), _on_scripts(run, numbers)]))


def _on_labels(run: FinishedRun) -> str:
    figures = [exhibit.content for exhibit in run.all_exhibits if exhibit.kind == "Figure"]
    unused = [
        label
        for label in run.style.labels
        if all(label in figure["unused_labels"] for figure in figures)
    ]
    texts = {text for figure in figures for text in figure["texts"]}
    return unused_note(unused, texts, "any figure")


def _on_scripts(run: FinishedRun, numbers: Mapping[str, str]) -> str:
    words = words_in_other_scripts(run, numbers)
    if not words:
        return ""
    return (
        f"Some names have letters that pdfLaTeX cannot set, such as {max(words, key=len)}. Compile "
        "exhibits.tex and your thesis with XeLaTeX or LuaLaTeX, and input macros.tex, which finds "
        "a font for them. pdfLaTeX prints their code points instead."
    )


def _on_blank_figures(run: FinishedRun) -> list[str]:
    return [
        f"The figure {exhibit.name} is left out. {exhibit.content['why_blank']}"
        for exhibit in run.all_exhibits
        if exhibit.spec in ("", run.specs[-1])
        and exhibit.content.get("why_blank", "") not in ("", NO_EVENTS)
    ]
