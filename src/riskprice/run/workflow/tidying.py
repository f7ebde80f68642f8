"""The last job of a whole run: clearing away what earlier runs left."""

from pathlib import Path

from riskprice.run.workflow.closing_messages import HEADLINE, REPORT
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.ownership import clear_leftovers
from riskprice.run.workflow.receipts import Receipt, hashes, write_receipt
from riskprice.run.workflow.recipes import write_recipe
from riskprice.storage import write

TIDY, FINISHED = "tidy", "work/finished.txt"


def why_untidy(folder: Folder) -> str:
    return folder.why_needed(TIDY) or ("there are leftovers" if folder.outdated_jobs() else "")


def tidy(folder: Folder, log: Path) -> list[str]:
    """Returns notes for the user."""
    removed: list[str] = []
    if why := folder.why_outdated(REPORT):
        # Such as a data file that was saved again meanwhile. All results would count as leftovers.
        notes = [f"Nothing was cleared away, as the report is out of date: {why}."]
    else:
        removed, edited = clear_leftovers(folder)
        notes = [f"{folder.path / f} is out of date, but stays: it was edited." for f in edited]
    write(log, "".join(f"{line}\n" for line in [*(f"Removed {f}" for f in removed), *notes]))
    write(folder.path / FINISHED, "The whole study has been run.\n")
    receipt = Receipt(
        job=(TIDY, "", ""),
        recipe=write_recipe(
            folder.setup, "", {}, [], ["run.workflow.tidying"], reads_headline=False
        ),
        inputs=hashes(folder.path, [HEADLINE]),
        outputs=hashes(folder.path, [FINISHED]),
    )
    write_receipt(folder.path, TIDY, receipt)
    return notes
