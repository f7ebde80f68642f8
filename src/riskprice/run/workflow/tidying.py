"""Do `tidy`, the last job of a whole run, which clears away the outdated files of earlier runs."""

from pathlib import Path

from riskprice.run.workflow.closing_messages import HEADLINE_FILE, REPORT_JOB
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.ownership import clear_leftovers
from riskprice.run.workflow.receipts import Receipt, hash_files, write_receipt
from riskprice.run.workflow.recipes import hash_whole_run, make_recipe
from riskprice.run.workflow.rerun_reasons import TIDY_JOB, why_outdated
from riskprice.storage import write

FINISHED_FILE = "work/finished.txt"


def tidy(folder: Folder, log: Path) -> list[str]:
    """Remove the leftovers, name them in the log, and return notes for the user."""
    removed: list[str] = []
    reason = why_outdated(folder, REPORT_JOB)
    if reason:
        # A data file may have been saved during the run. All results would then count as leftovers.
        notes = [f"Nothing was cleared away, as the report is out of date: {reason}."]
    else:
        removed, edited = clear_leftovers(folder)
        notes = [
            f"{folder.path / file} is out of date, but stays: it was edited." for file in edited
        ]
    log_lines = [f"Removed {file}" for file in removed] + notes
    write(log, "".join(f"{line}\n" for line in log_lines))
    _record_as_finished(folder)
    return notes


def _record_as_finished(folder: Folder) -> None:
    write(folder.path / FINISHED_FILE, "The whole study has been run.\n")
    recipe = make_recipe(
        folder.setup,
        spec="",
        settings={},
        purposes=[],
        modules=["run.workflow.tidying"],
        reads_headline=False,
    )
    jobs = [job for job in folder.receipts if job != TIDY_JOB and not why_outdated(folder, job)]
    # `rerun_reasons.list_held_jobs` reads these two.
    recipe["jobs"] = jobs
    recipe["whole_run"] = hash_whole_run(folder.setup, map(folder.receipt, jobs))
    receipt = Receipt(
        job=(TIDY_JOB, "", ""),
        recipe=recipe,
        inputs=hash_files(folder.path, [HEADLINE_FILE]),
        outputs=hash_files(folder.path, [FINISHED_FILE]),
    )
    write_receipt(folder.path, TIDY_JOB, receipt)
