"""What a run says last. `before` and `after` are a results folder as it was found and as it is."""

import sys
from collections.abc import Sequence
from itertools import accumulate

from riskprice.messages import label_notes, marked, warn
from riskprice.run.workflow.folder import UPSTREAM, Folder
from riskprice.run.workflow.receipts import is_internal, list_notes
from riskprice.run.workflow.recipes import changed_settings
from riskprice.run.workflow.short_log import short_log

REPORT, HEADLINE = "write_report", "work/headline.txt"
NOTES_SHOWN = 4400  # bytes; the report has them all
NAMED = 6  # settings, files or jobs in one message


def tell_notes(folder: Folder, jobs: Sequence[str]) -> None:
    """The notes that may need a decision. A run that makes no report gives the others too."""
    notes, has_report = _notes(folder, jobs), REPORT in jobs
    if has_report:
        headline = _headline(folder)
        routine = {note for job in jobs for note in folder.receipt(job).routine}
        notes = {note: text for note, text in notes.items() if note not in headline}
        chosen = [text for note, text in notes.items() if note not in routine]
    else:
        chosen = list(notes.values())
    sizes = accumulate(len(marked(text).encode()) for text in chosen)
    shown = [text for text, size in zip(chosen, sizes, strict=True) if size <= NOTES_SHOWN]
    warn(*shown)
    if more := len(notes) - len(shown):
        warn(f"{more} more note(s) are in {'the report' if has_report else 'the folder logs/'}.")


def tell_of_changes(before: Folder, after: Folder) -> None:
    """What the run has replaced, and what it has left out of date."""
    warn(_other_data(before, after), _other_settings(before, after), _out_of_date(after))


def tell_reasons(folder: Folder, jobs: Sequence[str]) -> None:
    """For a dry run: what lies behind the stamps that Snakemake gives as its reason."""
    jobs_by_reason: dict[str, list[str]] = {}
    for job in reversed(jobs):
        if folder.receipt(job).recipe and folder.why_needed(job) not in ("", UPSTREAM):
            jobs_by_reason.setdefault(folder.why_needed(job), []).append(job)
    for reason, names in jobs_by_reason.items():
        warn(f"To be run again, since {reason}: {_some(names)}.")


def print_headline(folder: Folder, jobs: Sequence[str], has_run: bool) -> None:
    if REPORT not in jobs:
        return
    # Standard output may be a graph or a summary, if Snakemake was asked for one.
    is_free = has_run or short_log()
    text = f"\n{_headline(folder)}\nReport: {folder.path / 'report.html'}"
    print(text, file=sys.stdout if is_free else sys.stderr, flush=True)


def _headline(folder: Folder) -> str:
    return (folder.path / HEADLINE).read_text(encoding="utf-8")


def _notes(folder: Folder, jobs: Sequence[str]) -> dict[str, str]:
    """Each note and its text, which names its specification unless that is the headline's."""
    report_first = sorted(jobs, key=lambda job: (job != REPORT, job))
    files = [file for job in report_first for file in folder.receipt(job).outputs]
    specs = ("", *folder.setup.dataset.specs)
    notes = [(spec, note) for spec, note in list_notes(folder.receipts, files) if spec in specs]
    return label_notes(notes, folder.setup.headline)


def _other_settings(before: Folder, after: Folder) -> str:
    replaced = [old for job, old in before.receipts.items() if after.receipt(job) != old]
    changes = [change for old in replaced for change in changed_settings(old, before.setup)]
    named = list(dict.fromkeys(map(str, changes)))
    return f"These results replace ones made with {_some(named)}." if named else ""


def _other_data(before: Folder, after: Folder) -> str:
    old, new = (_source_files(folder) for folder in (before, after))
    gone = [name for sha256, name in old.items() if sha256 not in new]
    taking = [name for sha256, name in new.items() if sha256 not in old]
    if not gone or not taking:
        return ""
    earlier = "of that name" if gone[0] == taking[0] else f"named {gone[0]}"
    return (
        f"The results of {taking[0]} replace those of a different file {earlier}, in {after.path}."
    )


def _source_files(folder: Folder) -> dict[str, str]:
    """The names of the files that were cleaned, by their hashes."""
    recipe = folder.receipt("clean").recipe or {}
    files = recipe["data"]["source_files"] if "data" in recipe else recipe.get("files", [])
    return {file["sha256"]: file["file"] for file in files}


def _out_of_date(folder: Folder) -> str:
    files = [file for file in folder.leftovers() if not is_internal(file)]
    if not files:
        return ""
    return (
        f"{len(files)} other result file(s) in {folder.path} are out of date, such as "
        f"{min(files, key=len)}. A run of the whole study replaces or removes them."
    )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - NAMED} more" if len(names) > NAMED else ""
    return ", ".join(names[:NAMED]) + more
