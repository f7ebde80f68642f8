"""Decide whether a job must run again, and say why.

A job's receipt records how its files were made. The job runs again for the first of these reasons
that holds. Under the first six it is *outdated*: today it would give other files.

1. It never finished, so its receipt is missing or has no recipe.
2. A setting that its rule lists under `params` has another value.
3. The code has changed: a module that the stage imports, a rule, or a library's version.
4. A data file that it read is gone.
5. Such a file has other contents, or files have been added or removed.
6. A table that it read is outdated, or has been made anew with other contents.
7. One of its files is missing, or one under work/ is no longer as it was written.
8. A table that it read must be made again, or is no longer as it was read.

The last job, `tidy`, also runs whenever the folder has outdated jobs to clear away.

There is one exception. If optional files cannot be found, and nothing else has changed since the
whole study was run, its jobs are *held*: none runs again, so that none loses what those files gave.

Files are compared by their hashes, whatever their times and line endings, so a folder can be copied
or kept in git. Snakemake hears the verdict through the job's stamp, and `snakemake --dry-run` ends
by printing the reasons. Snakemake's own triggers, such as --forcerun, apply as well.

Each `why_` function returns a reason that reads well after "since", or "" if there is none.
"""

from collections.abc import Collection
from functools import cache

from riskprice.clean import find_files
from riskprice.errors import InputError
from riskprice.run.workflow.changed_settings import list_changed_settings
from riskprice.run.workflow.code_fingerprint import fingerprint_code
from riskprice.run.workflow.data_files import PURPOSES, list_data_names
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.optional_files import list_lacking_files
from riskprice.run.workflow.receipts import Receipt, has_hash, is_internal
from riskprice.run.workflow.recipes import Recipe, hash_whole_run, is_from_version_0_2
from riskprice.settings.setup import Setup

TIDY_JOB = "tidy"
OUTDATED_INPUT = "a table that it reads is out of date"


@cache  # a Folder is a snapshot, and many jobs ask about the same earlier ones
def why_must_run(folder: Folder, job: str) -> str:
    receipt = folder.receipt(job)
    return (
        why_outdated(folder, job)
        or _why_outputs_are_not_whole(folder, receipt)
        or _why_inputs_are_not_whole(folder, receipt)
    )


@cache
def why_outdated(folder: Folder, job: str) -> str:
    receipt = folder.receipt(job)
    if receipt.recipe is None:
        return "it was never finished"
    if job in list_held_jobs(folder):
        return ""
    return (
        _why_optional_file_is_gone(receipt, folder.setup)
        or _why_settings_differ(receipt, folder.setup)
        or _why_code_differs(receipt.recipe)
        or _why_data_differ(receipt.recipe, receipt.spec, folder.setup)
        or _why_inputs_are_outdated(folder, receipt)
    )


@cache
def list_held_jobs(folder: Folder) -> list[str]:
    """List the jobs of the last whole run, if only a lack of optional files speaks against them.

    That run's `tidy` hashed its config and receipts, which saves comparing settings and tables.
    """
    recipe_of_tidy = folder.receipt(TIDY_JOB).recipe or {}
    jobs = recipe_of_tidy.get("jobs", [])
    receipts = [folder.receipt(job) for job in jobs]
    lacking = {file for each in receipts for file in list_lacking_files(each, folder.setup)}
    if not lacking or recipe_of_tidy["whole_run"] != hash_whole_run(folder.setup, receipts):
        return []
    for receipt in receipts:
        recipe = receipt.recipe or {}
        if (
            _why_code_differs(recipe)
            or _why_data_differ(recipe, receipt.spec, folder.setup, lacking)
            or _why_outputs_are_not_whole(folder, receipt)
        ):
            return []
    return jobs


def why_tidy_must_run(folder: Folder) -> str:
    reason = why_must_run(folder, TIDY_JOB)
    if not reason and list_outdated_jobs(folder):
        return "there are leftovers"
    return reason


def list_outdated_jobs(folder: Folder) -> list[str]:
    return [job for job in folder.receipts if why_outdated(folder, job)]


def _why_optional_file_is_gone(receipt: Receipt, setup: Setup) -> str:
    lacking = list_lacking_files(receipt, setup)
    return f"{lacking[0]} cannot be found" if lacking else ""


def _why_settings_differ(receipt: Receipt, setup: Setup) -> str:
    changes = list_changed_settings(receipt, setup)
    return f"it was made with {', '.join(map(str, changes))}" if changes else ""


def _why_code_differs(recipe: Recipe) -> str:
    if is_from_version_0_2(recipe) or recipe["code"] != fingerprint_code(*recipe["modules"]):
        return "riskprice's code or one of its libraries has changed"
    return ""


def _why_data_differ(recipe: Recipe, spec: str, setup: Setup, excused: Collection[str] = ()) -> str:
    """Compare the data files with today's, but for any whose names are `excused`."""
    if spec and spec not in setup.config.specs:
        return ""  # another config made it, so today's cannot say which files it would read
    for purpose, recorded in recipe["data"].items():
        try:
            found = find_files(list_data_names(purpose, setup, spec) if purpose in PURPOSES else [])
        except InputError:
            return "one of its data files is gone"
        before = [each for each in recorded if each["file"] not in excused]
        now = [path for path in found if path.name not in excused]
        names_before = [each["file"] for each in before]
        names_now = [path.name for path in now]
        if names_now != names_before:
            added = [name for name in names_now if name not in names_before]
            removed = [name for name in names_before if name not in names_now]
            changed = added or removed or names_now  # the last if only their order differs
            return f"{changed[0]} has changed"
        for path, each in zip(now, before, strict=True):
            if not has_hash(path, each["sha256"]):
                return f"{path.name} has changed"
    return ""


def _why_inputs_are_outdated(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_read in receipt.inputs.items():
        if _is_outdated_input(folder, file, hash_as_read):
            return OUTDATED_INPUT
    return ""


def _is_outdated_input(folder: Folder, file: str, hash_as_read: str | None) -> bool:
    path = folder.path / file
    maker = folder.makers.get(file)
    if maker:
        hash_as_written = folder.receipt(maker).outputs[file]
        is_remade = hash_as_written != hash_as_read
        if is_remade and has_hash(path, hash_as_written):  # perhaps it was read with other endings
            is_remade = not has_hash(path, hash_as_read)
        return is_remade or bool(why_outdated(folder, maker))
    if is_internal(file):
        return True  # no finished job vouches for it
    return not has_hash(path, hash_as_read)


def _why_outputs_are_not_whole(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_written in receipt.outputs.items():
        if not (folder.path / file).is_file():
            return f"{file} is missing"
        # People may edit a published file, but later jobs must get a table as it was written.
        if is_internal(file) and not has_hash(folder.path / file, hash_as_written):
            return f"{file} is damaged"
    return ""


def _why_inputs_are_not_whole(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_read in receipt.inputs.items():
        if file in folder.makers and why_must_run(folder, folder.makers[file]):
            return OUTDATED_INPUT
        if not has_hash(folder.path / file, hash_as_read):
            return f"{file} has changed"
    return ""
