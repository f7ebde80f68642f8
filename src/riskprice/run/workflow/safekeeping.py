"""Watch over one results folder during a run, and say afterwards what was kept and removed."""

from collections.abc import Iterable
from pathlib import Path

from riskprice.run.workflow import kept_copies, ownership
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.old_folders import save_receipt_for_version_0_1
from riskprice.run.workflow.receipts import current_hash, is_internal


class Safekeeping:
    """A run adds its jobs and checks the plan. Unless it is a dry run, it then calls `start`."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder  # as the run found it
        self._unchecked_outputs: list[str] = []
        self._in_the_way: list[str] = []
        self._copies_of_edits: dict[Path, Path] = {}
        self._files_at_start: set[str] = set()
        self._notes_on_copies: list[str] = []

    def add_job(self, job: str, outputs: list[str]) -> None:
        self._unchecked_outputs += outputs
        self._in_the_way += ownership.list_files_in_the_way(self._folder, job, outputs)

    def check_plan(self) -> None:
        """Refuse to replace the user's files, and copy the edited results that may stay."""
        ownership.refuse_to_overwrite(self._folder, self._in_the_way)
        self._copies_of_edits |= ownership.back_up_edited(self._folder, self._unchecked_outputs)
        self._unchecked_outputs = []

    def start(self) -> None:
        """Copy what could not be made again, before Snakemake deletes any job's outputs."""
        folder = self._folder
        recorded = (file for receipt in folder.receipts.values() for file in receipt.outputs)
        self._files_at_start = self._find_existing(recorded)
        self._notes_on_copies.append(kept_copies.keep_files_known_by_name(folder))
        self._notes_on_copies.append(kept_copies.keep_results_of_lacking_files(folder))
        save_receipt_for_version_0_1(folder.path, folder.receipts)

    def list_notes(self) -> list[str]:
        """Say what the run has kept and removed. A note is empty if there is nothing to say."""
        notes = self._notes_on_copies.copy()
        if not any(notes):
            notes.append(kept_copies.describe_held_results(self._folder))
        for path, copy in self._copies_of_edits.items():
            if current_hash(path) != current_hash(copy):
                notes.append(f"{path} had been edited. That version is kept as {copy}.")
        return [*notes, self._describe_removed_files()]

    def _describe_removed_files(self) -> str:
        """Count what `tidy` has cleared away, and what Snakemake deleted for a job that failed."""
        removed = self._files_at_start - self._find_existing(self._files_at_start)
        if not removed:
            return ""
        example = min(removed, key=lambda file: (is_internal(file), len(file), file))
        return (
            f"Removed {len(removed)} earlier file(s) from {self._folder.path}, such as {example}."
        )

    def _find_existing(self, files: Iterable[str]) -> set[str]:
        return {file for file in files if (self._folder.path / file).is_file()}
