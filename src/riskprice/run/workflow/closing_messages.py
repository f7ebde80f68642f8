"""Print what a run says last: its notes, what it has replaced, and the headline result.

`jobs` are those that the run asked for. `before` is a results folder as the run found it, and
`after` is the same folder as the run leaves it.
"""

import sys
from collections.abc import Iterable, Sequence

from riskprice.messages import label_notes, marked, warn
from riskprice.run.workflow.changed_settings import list_changed_settings
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.ownership import list_leftovers
from riskprice.run.workflow.receipts import is_internal, list_notes
from riskprice.run.workflow.rerun_reasons import OUTDATED_INPUT, why_must_run
from riskprice.run.workflow.short_log import find_short_log

REPORT_JOB = "write_report"
HEADLINE_FILE = "work/headline.txt"
ROOM_FOR_NOTES = 4400  # bytes, or about a screenful; the report has them all
MOST_NAMED = 6  # settings or jobs in one message


def print_notes(folder: Folder, jobs: Sequence[str]) -> None:
    """Print as many of the jobs' notes as there is room for, and count the rest.

    If there is a report, routine notes are left to it, and those in the headline are not repeated.
    """
    texts = _collect_notes(folder, jobs)
    routine_notes = set()
    if REPORT_JOB in jobs:
        headline = _read_headline(folder)
        texts = {note: text for note, text in texts.items() if note not in headline}
        routine_notes = {note for job in jobs for note in folder.receipt(job).routine}

    shown = _take_what_fits(text for note, text in texts.items() if note not in routine_notes)
    warn(*shown)
    if len(shown) < len(texts):
        place = "the report" if REPORT_JOB in jobs else "the folder logs/"
        warn(f"{len(texts) - len(shown)} more note(s) are in {place}.")


def print_changes(before: Folder, after: Folder) -> None:
    """Say which results the run has replaced, and which it has left out of date."""
    warn(
        _describe_replaced_source(before, after),
        _describe_replaced_settings(before, after),
        _describe_leftovers(after),
    )


def print_rerun_reasons(folder: Folder, jobs: Sequence[str]) -> None:
    """Say why a dry run would repeat finished jobs, since Snakemake names only their stamps."""
    jobs_by_reason: dict[str, list[str]] = {}
    for job in reversed(jobs):  # Snakemake asks for the last job first
        reason = why_must_run(folder, job)
        if folder.receipt(job).recipe and reason not in ("", OUTDATED_INPUT):
            jobs_by_reason.setdefault(reason, []).append(job)
    for reason, names in jobs_by_reason.items():
        warn(f"To be run again, since {reason}: {_name_a_few(names)}.")


def print_headline(folder: Folder, jobs: Sequence[str], has_run: bool) -> None:
    if REPORT_JOB not in jobs:
        return
    # Otherwise standard output may hold a graph or a summary that Snakemake was asked for.
    stream = sys.stdout if has_run or find_short_log() else sys.stderr
    text = f"\n{_read_headline(folder)}\nReport: {folder.path / 'report.html'}"
    print(text, file=stream, flush=True)


def _read_headline(folder: Folder) -> str:
    return (folder.path / HEADLINE_FILE).read_text(encoding="utf-8")


def _collect_notes(folder: Folder, jobs: Sequence[str]) -> dict[str, str]:
    """Map each note of the dataset and of its specifications to its text, in the report's order."""
    report_first = sorted(jobs, key=lambda job: (job != REPORT_JOB, job))
    files = [file for job in report_first for file in folder.receipt(job).outputs]
    specs = ("", *folder.setup.dataset.specs)
    notes = [(spec, note) for spec, note in list_notes(folder.receipts, files) if spec in specs]
    return label_notes(notes, folder.setup.headline)


def _take_what_fits(texts: Iterable[str]) -> list[str]:
    fitting = []
    size = 0
    for text in texts:
        size += len(marked(text).encode())
        if size > ROOM_FOR_NOTES:
            break
        fitting.append(text)
    return fitting


def _describe_replaced_settings(before: Folder, after: Folder) -> str:
    changes: list[str] = []
    for job, old_receipt in before.receipts.items():
        if after.receipt(job) != old_receipt:
            changes += map(str, list_changed_settings(old_receipt, before.setup))
    if not changes:
        return ""
    return f"These results replace ones made with {_name_a_few(list(dict.fromkeys(changes)))}."


def _describe_replaced_source(before: Folder, after: Folder) -> str:
    old_files = _name_source_files(before)
    new_files = _name_source_files(after)
    removed = [name for sha256, name in old_files.items() if sha256 not in new_files]
    added = [name for sha256, name in new_files.items() if sha256 not in old_files]
    if not removed or not added:
        return ""
    named = "of that name" if removed[0] == added[0] else f"named {removed[0]}"
    return f"The results of {added[0]} replace those of a different file {named}, in {after.path}."


def _name_source_files(folder: Folder) -> dict[str, str]:
    """Map the hash of each file that was cleaned to its name."""
    recipe = folder.receipt("clean").recipe or {}
    # Version 0.2 listed them under "files".
    files = recipe["data"]["source_files"] if "data" in recipe else recipe.get("files", [])
    return {file["sha256"]: file["file"] for file in files}


def _describe_leftovers(folder: Folder) -> str:
    files = [file for file in list_leftovers(folder) if not is_internal(file)]
    if not files:
        return ""
    return (
        f"{len(files)} other result file(s) in {folder.path} are out of date, such as "
        f"{min(files, key=len)}. A run of the whole study replaces or removes them."
    )


def _name_a_few(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
