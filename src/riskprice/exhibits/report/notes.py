"""Gather the notes that the report lists: the earlier jobs', and those on the exhibits."""

from collections.abc import Iterable, Mapping

from riskprice.exhibits.drawing.labels import describe_unused_labels
from riskprice.exhibits.report.finished_run import FinishedRun
from riskprice.exhibits.report.latex_files import find_words_in_other_scripts
from riskprice.exhibits.topics.credit import NO_EVENTS
from riskprice.messages import label_notes


def list_all_notes(
    run: FinishedRun, earlier: Iterable[tuple[str, str]], exhibit_notes: Iterable[str]
) -> list[str]:
    """List each note once. A note is on the headline specification unless it names another."""
    notes = label_notes(earlier, headline=run.headline_spec)
    for caveat in run.caveats.sentences():  # these head the page already
        notes.pop(caveat, None)
    return [*notes.values(), *_note_blank_figures(run), *exhibit_notes]


def write_notes_on_exhibits(run: FinishedRun, numbers: Mapping[str, str]) -> list[str]:
    """Write the notes that need all exhibits: on unused labels, and on other scripts."""
    return list(filter(None, [_note_unused_labels(run), _note_other_scripts(run, numbers)]))


def _note_unused_labels(run: FinishedRun) -> str:
    """Name the labels of the setting `figures.labels` that replaced nothing in any figure."""
    figures = [exhibit.content for exhibit in run.all_exhibits if exhibit.kind == "Figure"]
    unused = [
        label
        for label in run.style.labels
        if all(label in figure["unused_labels"] for figure in figures)
    ]
    texts = {text for figure in figures for text in figure["texts"]}
    return describe_unused_labels(unused, texts, "any figure")


def _note_other_scripts(run: FinishedRun, numbers: Mapping[str, str]) -> str:
    """Advise another engine if some name has letters that pdfLaTeX cannot set."""
    words = find_words_in_other_scripts(run, numbers)
    if not words:
        return ""
    return (
        f"Some names have letters that pdfLaTeX cannot set, such as {max(words, key=len)}. Compile "
        "exhibits.tex and your thesis with XeLaTeX or LuaLaTeX, and input macros.tex, which finds "
        "a font for them. pdfLaTeX prints their code points instead."
    )


def _note_blank_figures(run: FinishedRun) -> list[str]:
    """Say why each blank figure is left out, unless the user merely listed no events."""
    return [
        f"The figure {exhibit.name} is left out. {exhibit.content['why_blank']}"
        for exhibit in run.all_exhibits
        if exhibit.spec in ("", run.headline_spec)
        and exhibit.content.get("why_blank", "") not in ("", NO_EVENTS)
    ]
