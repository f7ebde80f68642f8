"""A dataset's folder of results, as its receipts describe it at one moment."""

from functools import cached_property
from pathlib import Path

from riskprice.run.workflow.old_folders import with_earlier_results
from riskprice.run.workflow.receipts import (
    Receipt,
    current_hash,
    find_makers,
    is_internal,
    read_receipts,
)
from riskprice.run.workflow.recipes import what_differs
from riskprice.settings.setup import Setup

UPSTREAM = "a table that it reads is out of date"


class Folder:
    """Jobs go by their names, and files by their paths from this folder."""

    def __init__(self, path: Path, setup: Setup) -> None:
        self.path, self.setup = path, setup
        self.receipts = with_earlier_results(path, read_receipts(path))
        self._outdated: dict[str, str] = {}
        self._needed: dict[str, str] = {}

    def afresh(self) -> "Folder":
        return Folder(self.path, self.setup)

    def receipt(self, job: str) -> Receipt:
        return self.receipts.get(job, Receipt())

    @cached_property
    def makers(self) -> dict[str, str]:
        """The finished job that wrote each file."""
        return find_makers(self.receipts)

    def why_outdated(self, job: str) -> str:
        """Why today's settings, data and code would not give the job's files, or else nothing."""
        if job not in self._outdated:
            receipt = self.receipt(job)
            self._outdated[job] = what_differs(receipt, self.setup) or self._outdated_input(receipt)
        return self._outdated[job]

    def why_needed(self, job: str) -> str:
        """Why the job must run: it is outdated, or its files or its inputs are not whole."""
        if job not in self._needed:
            self._needed[job] = self.why_outdated(job) or self._lacking_file(self.receipt(job))
        return self._needed[job]

    def outdated_jobs(self) -> list[str]:
        return [job for job in self.receipts if self.why_outdated(job)]

    def leftovers(self) -> list[str]:
        """The files that riskprice wrote earlier, and would not write today."""
        outdated = self.outdated_jobs()
        files = {file for job in outdated for file in self.receipts[job].outputs}
        for job in self.receipts.keys() - outdated:
            files -= self.receipts[job].outputs.keys()
        return sorted(file for file in files if (self.path / file).is_file())

    def _outdated_input(self, receipt: Receipt) -> str:
        for file, as_read in receipt.inputs.items():
            if maker := self.makers.get(file):
                if self.why_outdated(maker) or self.receipts[maker].outputs[file] != as_read:
                    return UPSTREAM
            elif is_internal(file) or current_hash(self.path / file) != as_read:
                return UPSTREAM
        return ""

    def _lacking_file(self, receipt: Receipt) -> str:
        for file, as_written in receipt.outputs.items():
            if not (self.path / file).is_file():
                return f"{file} is missing"
            # People may edit what is theirs to read, but later jobs must get a table as written.
            if is_internal(file) and current_hash(self.path / file) != as_written:
                return f"{file} is damaged"
        for file, as_read in receipt.inputs.items():
            if file in self.makers and self.why_needed(self.makers[file]):
                return UPSTREAM
            if current_hash(self.path / file) != as_read:
                return f"{file} has changed"
        return ""
