"""Whose a file is. riskprice replaces or removes only what it wrote itself, as it wrote it."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from riskprice.errors import InputError
from riskprice.locations import find_data
from riskprice.run.workflow.data_files import Name, files_of
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.lock import LOCK
from riskprice.run.workflow.receipts import current_hash, is_internal, receipt_path
from riskprice.storage import atomic

EDITED = "work/edited"  # where copies of edited results are kept
ELSEWHERE = "or name another folder for the results. Nothing was changed."


def refuse_inputs_within(folder: Path, inputs: Iterable[Name]) -> None:
    if not folder.is_dir():
        return
    found = [path for path in map(find_data, inputs) if path]
    for path in (*found, *files_of(found)):
        if _is_within(path, folder):
            raise InputError(
                f"{folder} is to hold the results, but it holds an input of this run, {path}. "
                f"Move the input, {ELSEWHERE}"
            )


def _is_within(path: Path, folder: Path) -> bool:
    """Either the file or a link to it. The file system judges, since it may ignore case."""
    itself, link = path.resolve(), path.parent.resolve() / path.name
    places = (itself, *itself.parents, *link.parents)
    return any(place.exists() and place.samefile(folder) for place in places)


def guard(folder: Folder, job: str, files: Iterable[str]) -> list[str]:
    """Refuse a job that would replace a file which is not riskprice's own.

    An edited result may stay for as long as its job is up to date. But Snakemake can be made to run
    that job all the same, and first deletes its files. So each such result is copied, and returned.
    """
    edited = []
    for file in files:
        path = folder.path / file
        if blocked := next((parent for parent in path.parents if parent.is_file()), None):
            raise InputError(
                f"{folder.path}: results cannot be written there: {blocked} is a file."
            )
        if not os.path.lexists(path) or is_own(folder, file):
            continue
        if not any(file in receipt.outputs for receipt in folder.receipts.values()):
            raise InputError(
                f"{path} would be replaced, but riskprice did not write it. Move it, {ELSEWHERE}"
            )
        if folder.why_needed(job) or not path.is_file():
            raise InputError(
                f"{path} would be replaced, but it has been edited since riskprice wrote it. "
                f"Move or delete it, {ELSEWHERE}"
            )
        edited.append(file)
    return edited


def keep_copy(folder: Path, file: str) -> Path:
    """Each version has a folder of its own, so that no copy replaces another."""
    copy = folder / EDITED / str(current_hash(folder / file))[:8] / file
    if not copy.exists():
        with atomic(copy) as scratch:
            shutil.copyfile(folder / file, scratch)
    return copy


def is_own(folder: Folder, file: str) -> bool:
    if is_internal(file):
        return bool(folder.receipts) or (folder.path / LOCK).exists()
    written = [each.outputs[file] for each in folder.receipts.values() if file in each.outputs]
    # Version 0.2 listed the files of an unfinished job without their hashes.
    return None in written or current_hash(folder.path / file) in written


def clear_leftovers(folder: Folder) -> tuple[list[str], list[str]]:
    """Remove outdated files and their receipts. Returns the removed files, and the edited ones."""
    removed, edited = [], []
    for file in folder.leftovers():
        if not is_own(folder, file):
            edited.append(file)
        else:
            (folder.path / file).unlink()
            removed.append(file)
            for parent in Path(file).parents[:-1]:
                with suppress(OSError):  # unless it is empty
                    (folder.path / parent).rmdir()
    for job in folder.outdated_jobs():
        receipt_path(folder.path, job).unlink(missing_ok=True)
    return removed, edited
