"""Copy the files that a run may replace or remove, and that riskprice could not make again."""

import shutil
from collections.abc import Collection
from itertools import count
from pathlib import Path

from riskprice.run.workflow import old_folders
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.optional_files import list_lacking_files, may_rest_on_skipped_file
from riskprice.run.workflow.ownership import COPIES_FOLDER
from riskprice.run.workflow.receipts import current_hash, is_internal
from riskprice.run.workflow.rerun_reasons import list_held_jobs
from riskprice.settings.config import NOT_RENEWED_FOLDER
from riskprice.storage import atomic


def keep_files_known_by_name(folder: Folder) -> str:
    """Copy the files of which no hash shows that they are unedited, and return a note for the user.

    Version 0.1 recorded no hashes, and version 0.2 none for a job that was interrupted.
    """
    files = [
        file
        for job, receipt in folder.receipts.items()
        for file, hash_as_written in receipt.outputs.items()
        if job == old_folders.RECEIPT_NAME or hash_as_written is None
    ]
    not_yet_replaced = [file for file in files if file not in folder.makers]
    copies = _copy_results(folder, not_yet_replaced, COPIES_FOLDER)
    if not copies:
        return ""
    return f"An earlier version's files, which you may have edited, are kept in {copies}."


def keep_results_of_lacking_files(folder: Folder) -> str:
    """Copy the results of optional files that are not found, and return a note for the user."""
    receipts = folder.receipts.values()
    if not any(list_lacking_files(each, folder.setup) for each in receipts):
        return ""
    at_risk = [each for each in receipts if may_rest_on_skipped_file(each, folder.setup)]
    files = [file for receipt in at_risk for file in receipt.outputs]
    copies = _copy_results(folder, files, NOT_RENEWED_FOLDER)
    if not copies:
        return ""
    return f"{_describe_lacking_files(folder)} They are kept in {copies}."


def describe_held_results(folder: Folder) -> str:
    if not list_held_jobs(folder):
        return ""
    return f"{_describe_lacking_files(folder)} They stay in {folder.path}."


def _describe_lacking_files(folder: Folder) -> str:
    receipts = folder.receipts.values()
    lacking = [file for each in receipts for file in list_lacking_files(each, folder.setup)]
    first, *others = dict.fromkeys(lacking)
    files = f"{first} and {len(others)} other optional file(s)" if others else first
    return f"Results made with {files}, which cannot be found, were not renewed."


def _copy_results(folder: Folder, files: Collection[str], parent: str) -> Path | None:
    """Copy the published files to a numbered folder under `parent`, and return that, if any.

    No copy replaces another, and none is made if an earlier folder has all the files.
    """
    results = [file for file in files if not is_internal(file) and (folder.path / file).is_file()]
    if not results:
        return None
    numbered = (folder.path / parent / str(number) for number in count(1))
    copies = next(each for each in numbered if not each.exists() or _has(each, results, folder))
    if not copies.exists():
        for file in results:
            with atomic(copies / file) as scratch:
                shutil.copyfile(folder.path / file, scratch)
    return copies


def _has(copies: Path, files: Collection[str], folder: Folder) -> bool:
    return all(current_hash(copies / file) == current_hash(folder.path / file) for file in files)
