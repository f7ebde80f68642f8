"""Keep the user's files safe: replace or remove only what riskprice wrote, as it wrote it.

The receipts say which files those are. Any other file stops a run before a job has started.
"""

import os
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from riskprice.clean import find_files
from riskprice.errors import InputError
from riskprice.locations import find_data
from riskprice.obstacles import refuse_obstacles
from riskprice.run.workflow.data_files import DataName
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.lock import LOCK_FILE
from riskprice.run.workflow.receipts import current_hash, has_hash, is_internal, receipt_path
from riskprice.run.workflow.rerun_reasons import list_outdated_jobs, why_must_run
from riskprice.storage import atomic

COPIES_FOLDER = "work/edited"
OR_ELSEWHERE = "or name another folder for the results. Nothing was changed."


def refuse_inputs_within(folder: Path, inputs: Iterable[DataName]) -> None:
    """Refuse a results folder that holds one of the run's own data files."""
    if not folder.is_dir():
        return
    paths = [path for path in map(find_data, inputs) if path]
    for path in (*paths, *find_files(paths)):
        if _is_within(path, folder):
            raise InputError(
                f"{folder} is to hold the results, but it holds an input of this run, {path}. "
                f"Move the input, {OR_ELSEWHERE}"
            )


def _is_within(path: Path, folder: Path) -> bool:
    """Check whether a file, or the link to it that `path` may be, lies in the folder."""
    target = path.resolve()
    link = path.parent.resolve() / path.name
    places = (target, *target.parents, *link.parents)
    # The file system judges, since it may ignore case.
    return any(place.exists() and place.samefile(folder) for place in places)


def list_files_in_the_way(folder: Folder, job: str, outputs: Iterable[str]) -> list[str]:
    """List the user's files, and the user's edits, whose place a job's outputs would take.

    An edited result may stay for as long as its job is up to date.
    """
    in_the_way = []
    for file in outputs:
        path = folder.path / file
        for parent in path.parents:
            if parent.is_file():
                raise InputError(
                    f"{folder.path}: results cannot be written there: {parent} is a file."
                )
        if not _is_users_file(folder, file):
            continue
        is_edited_result = path.is_file() and _list_written_hashes(folder, file)
        if why_must_run(folder, job) or not is_edited_result:
            in_the_way.append(file)
    return in_the_way


def refuse_to_overwrite(folder: Folder, files: Sequence[str]) -> None:
    """Refuse a run if any files are in its way, and name them all."""
    edited = [file for file in files if _list_written_hashes(folder, file)]
    causes = {
        "riskprice did not write": [file for file in files if file not in edited],
        "you have edited since riskprice wrote it": edited,
    }
    sentences = [
        f"The run would replace what {cause}: {_list_paths(folder, named)}."
        for cause, named in causes.items()
        if named
    ]
    if sentences:
        raise InputError(f"{' '.join(sentences)} Move or delete each, {OR_ELSEWHERE}")


def _list_paths(folder: Folder, files: Iterable[str]) -> str:
    return ", ".join(str(folder.path / file) for file in sorted(files))


def back_up_edited(folder: Folder, outputs: Iterable[str]) -> dict[Path, Path]:
    """Copy those of a job's outputs that the user has edited, and map each to its copy.

    Snakemake can be forced to run a job that is up to date, and then first deletes its outputs.
    """
    copies = {}
    for file in outputs:
        if not _is_users_file(folder, file):
            continue
        path = folder.path / file
        # Each version has a folder of its own, so that no copy replaces another.
        version = str(current_hash(path))[:8]
        copies[path] = folder.path / COPIES_FOLDER / version / file
        if not copies[path].exists():
            with atomic(copies[path]) as scratch:
                shutil.copyfile(path, scratch)
    return copies


def list_leftovers(folder: Folder) -> list[str]:
    """List the files that outdated jobs wrote, and that no current job has written since."""
    outdated_jobs = list_outdated_jobs(folder)
    current_jobs = folder.receipts.keys() - outdated_jobs
    outdated_files = {file for job in outdated_jobs for file in folder.receipt(job).outputs}
    current_files = {file for job in current_jobs for file in folder.receipt(job).outputs}
    return sorted(file for file in outdated_files - current_files if (folder.path / file).is_file())


def clear_leftovers(folder: Folder) -> tuple[list[str], list[str]]:
    """Remove outdated files and their receipts, but leave the files that the user has edited.

    Return the removed files, and the edited ones.
    """
    leftovers = list_leftovers(folder)
    edited = [file for file in leftovers if _is_users_file(folder, file)]
    removed = [file for file in leftovers if file not in edited]
    refuse_obstacles(folder.path / file for file in removed)
    for file in removed:
        (folder.path / file).unlink()
        for parent in Path(file).parents[:-1]:
            with suppress(OSError):  # a folder that is not empty stays
                (folder.path / parent).rmdir()
    for job in list_outdated_jobs(folder):
        receipt_path(folder.path, job).unlink(missing_ok=True)
    return removed, edited


def _is_users_file(folder: Folder, file: str) -> bool:
    """Check whether a file is there that riskprice did not write, or that has been edited since."""
    if not os.path.lexists(folder.path / file):
        return False
    if is_internal(file):
        is_results_folder = bool(folder.receipts) or (folder.path / LOCK_FILE).exists()
        return not is_results_folder
    written_hashes = _list_written_hashes(folder, file)
    if None in written_hashes:  # version 0.2 listed an unfinished job's files without their hashes
        return False
    return not any(has_hash(folder.path / file, written) for written in written_hashes)


def _list_written_hashes(folder: Folder, file: str) -> list[str | None]:
    receipts = folder.receipts.values()
    return [receipt.outputs[file] for receipt in receipts if file in receipt.outputs]
