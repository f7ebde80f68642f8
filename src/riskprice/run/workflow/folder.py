"""A snapshot of one dataset's results folder: its receipts, and today's settings for it."""

from functools import cached_property
from pathlib import Path

from riskprice.run.workflow.old_folders import add_receipt_for_version_0_1
from riskprice.run.workflow.receipts import Receipt, find_makers, read_receipts
from riskprice.settings.setup import Setup


class Folder:
    """The receipts are read once, so a run can compare the folder before it and after it.

    A job goes by its name, such as ``corrected.solve``. A file goes by its path from the folder,
    such as ``corrected/firm_years.csv``.
    """

    def __init__(self, path: Path, setup: Setup) -> None:
        self.path = path
        self.setup = setup
        self.receipts = add_receipt_for_version_0_1(path, read_receipts(path))

    def read_again(self) -> "Folder":
        return Folder(self.path, self.setup)

    def receipt(self, job: str) -> Receipt:
        """Return the job's receipt, which is empty if the job has never run."""
        return self.receipts.get(job, Receipt())

    @cached_property
    def makers(self) -> dict[str, str]:
        """Map each file to the finished job that wrote it."""
        return find_makers(self.receipts)
