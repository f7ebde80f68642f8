"""Print what a run says last: its notes, what it has replaced, and the headline result.

`jobs` are those that the run asked for. `before` is a results folder as the run found it, and
`after` is the same folder as the run leaves it.
"""

import sys
from collections.abc import Iterable, Sequence

from riskprice.clean import find_files
from riskprice.errors import InputError
from riskprice.messages import Rank, label_notes, marked, warn
from riskprice.run.briefing import MOST_WORDS, brief_notes, count_words
from riskprice.run.workflow.changed_settings import list_changed_settings
from riskprice.run.workflow.data_files import list_data_names
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.ownership import list_leftovers
from riskprice.run.workflow.receipts import has_hash, is_internal, list_notes
from riskprice.run.workflow.rerun_reasons import OUTDATED_INPUT, why_must_run
from riskprice.run.workflow.short_log import find_short_log
from riskprice.wording import some

REPORT_JOB = "write_report"
HEADLINE_FILE = "work/headline.txt"
SNAKEMAKES_WORDS = 11  # in the line that names its profile, which no logger can hide
MOST_NAMED = 6  # settings or jobs in one message


def print_notes(before: Folder, after: Folder, jobs: Sequence[str], said: Sequence[str]) -> None:
    """Print the jobs' notes that most need a decision, in the words that the rest leaves.

    The rest is what the run has `said` already, its changes to the folder, and its headline. Those
    are never cut.
    """
    has_report = REPORT_JOB in jobs
    headline = _write_last_lines(after) if has_report else ""
    ranks = {note: rank for job in jobs for note, rank in after.receipt(job).ranks.items()}
    ranks_by_text = {
        text: ranks.get(note, Rank.USUAL)
        for note, text in _collect_notes(after, jobs).items()
        if note not in headline
    }
    rest = [*map(marked, said), *map(marked, _describe_changes(before, after)), headline]
    room = MOST_WORDS - SNAKEMAKES_WORDS - sum(map(count_words, rest))
    place = "in the report" if has_report else f"in {after.path / 'logs'}"
    warn(*brief_notes(ranks_by_text, room, place))


def print_changes(before: Folder, after: Folder) -> None:
    warn(*_describe_changes(before, after))


def print_rerun_reasons(folder: Folder, jobs: Sequence[str]) -> None:
    """Say why a dry run would repeat finished jobs, since Snakemake names only their stamps."""
    jobs_by_reason: dict[str, list[str]] = {}
    for job in reversed(jobs):  # Snakemake asks for the last job first
        reason = why_must_run(folder, job)
        if folder.receipt(job).recipe and reason not in ("", OUTDATED_INPUT):
            jobs_by_reason.setdefault(reason, []).append(job)
    for reason, names in jobs_by_reason.items():
        warn(f"To be run again, since {reason}: {some(names, MOST_NAMED)}.")


def print_headline(folder: Folder, jobs: Sequence[str], has_run: bool) -> None:
    if REPORT_JOB not in jobs:
        return
    # Otherwise standard output may hold a graph or a summary that Snakemake was asked for.
    stream = sys.stdout if has_run or find_short_log() else sys.stderr
    print(_write_last_lines(folder), file=stream, flush=True)


def _write_last_lines(folder: Folder) -> str:
    headline = (folder.path / HEADLINE_FILE).read_text(encoding="utf-8")
    return f"\n{headline}\nReport: {folder.path / 'report.html'}"


def _collect_notes(folder: Folder, jobs: Sequence[str]) -> dict[str, str]:
    """Map each note of the dataset and of its specifications to its text, in the report's order."""
    report_first = sorted(jobs, key=lambda job: (job != REPORT_JOB, job))
    files = [file for job in report_first for file in folder.receipt(job).outputs]
    specs = ("", *folder.setup.dataset.specs)
    notes = [(spec, note) for spec, note in list_notes(folder.receipts, files) if spec in specs]
    return label_notes(notes, folder.setup.headline)


def _describe_changes(before: Folder, after: Folder) -> list[str]:
    """Say which results the run has replaced, and which it has left out of date."""
    return [
        _describe_replaced_source(before, after),
        _describe_replaced_settings(before, after),
        _describe_leftovers(after),
    ]


def _describe_replaced_settings(before: Folder, after: Folder) -> str:
    changes: list[str] = []
    for job, old_receipt in before.receipts.items():
        if after.receipt(job) != old_receipt:
            changes += map(str, list_changed_settings(old_receipt, before.setup))
    if not changes:
        return ""
    return f"These results replace ones made with {some(dict.fromkeys(changes), MOST_NAMED)}."


def _describe_replaced_source(before: Folder, after: Folder) -> str:
    old_files = _name_source_files(before)
    new_files = _name_source_files(after)
    removed = [name for sha256, name in old_files.items() if sha256 not in new_files]
    added = [name for sha256, name in new_files.items() if sha256 not in old_files]
    if not removed or not added or _is_still_the_source(old_files, after):
        return ""
    named = "of that name" if removed[0] == added[0] else f"named {removed[0]}"
    return f"The results of {added[0]} replace those of a different file {named}, in {after.path}."


def _is_still_the_source(hashes: Iterable[str], folder: Folder) -> bool:
    """Check whether today's source has files with all these hashes, but for their line endings."""
    try:
        files = find_files(list_data_names("source_files", folder.setup))
    except InputError:
        return False
    return all(any(has_hash(file, recorded) for file in files) for recorded in hashes)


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
