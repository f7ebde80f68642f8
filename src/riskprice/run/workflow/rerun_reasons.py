"""Decide whether a job must run again, and say why.

A job's receipt records how its files were made. The job runs again for the first of these reasons
that holds. Under the first six it is *outdated*: today it would give other files.

1. It never finished, so its receipt is missing or has no recipe.
2. A setting that its rule lists under `params` has another value.
3. The code has changed: a module that the stage imports, a rule, or a library's version.
4. A data file that its rule lists is gone.
5. Such a file has other contents, or files have been added or removed.
6. A table that it read is outdated, or has been made anew with other contents.
7. One of its files is missing, or one under work/ is no longer as it was written.
8. A table that it read must be made again, or is no longer as it was read.

The last job, `tidy`, also runs whenever the folder has outdated jobs to clear away.

Files are compared by their hashes and never by their times, so a folder can be copied. Snakemake
hears the verdict through the job's stamp, and `snakemake --dry-run` ends by printing the reasons.
Snakemake's own triggers, such as --forcerun, apply as well.

Each `why_` function returns a reason that reads well after "since", or "" if there is none.
"""

from functools import cache

from riskprice.errors import InputError
from riskprice.run.workflow.changed_settings import list_changed_settings
from riskprice.run.workflow.code_fingerprint import fingerprint_code
from riskprice.run.workflow.data_files import PURPOSES
from riskprice.run.workflow.folder import Folder
from riskprice.run.workflow.receipts import Receipt, current_hash, is_internal
from riskprice.run.workflow.recipes import Recipe, hash_data_files, is_from_version_0_2
from riskprice.settings.setup import Setup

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
    return (
        _why_settings_differ(receipt, folder.setup)
        or _why_code_differs(receipt.recipe)
        or _why_data_differ(receipt.recipe, receipt.spec, folder.setup)
        or _why_inputs_are_outdated(folder, receipt)
    )


def why_tidy_must_run(folder: Folder, tidy_job: str) -> str:
    reason = why_must_run(folder, tidy_job)
    if not reason and list_outdated_jobs(folder):
        return "there are leftovers"
    return reason


def list_outdated_jobs(folder: Folder) -> list[str]:
    return [job for job in folder.receipts if why_outdated(folder, job)]


def _why_settings_differ(receipt: Receipt, setup: Setup) -> str:
    changes = list_changed_settings(receipt, setup)
    return f"it was made with {', '.join(map(str, changes))}" if changes else ""


def _why_code_differs(recipe: Recipe) -> str:
    if is_from_version_0_2(recipe) or recipe["code"] != fingerprint_code(*recipe["modules"]):
        return "riskprice's code or one of its libraries has changed"
    return ""


def _why_data_differ(recipe: Recipe, spec: str, setup: Setup) -> str:
    if spec and spec not in setup.config.specs:
        return ""  # another config made it, so today's cannot say which files it would read
    for purpose, before in recipe["data"].items():
        try:
            now = hash_data_files(purpose, setup, spec) if purpose in PURPOSES else []
        except InputError:
            return "one of its data files is gone"
        if now != before:
            added = [file for file in now if file not in before]
            removed = [file for file in before if file not in now]
            changed = added or removed or now  # the last if only their order differs
            return f"{changed[0]['file']} has changed"
    return ""


def _why_inputs_are_outdated(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_read in receipt.inputs.items():
        if _is_outdated_input(folder, file, hash_as_read):
            return OUTDATED_INPUT
    return ""


def _is_outdated_input(folder: Folder, file: str, hash_as_read: str | None) -> bool:
    maker = folder.makers.get(file)
    if maker:
        is_remade = folder.receipt(maker).outputs[file] != hash_as_read
        return is_remade or bool(why_outdated(folder, maker))
    if is_internal(file):
        return True  # no finished job vouches for it
    return current_hash(folder.path / file) != hash_as_read


def _why_outputs_are_not_whole(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_written in receipt.outputs.items():
        if not (folder.path / file).is_file():
            return f"{file} is missing"
        # People may edit a published file, but later jobs must get a table as it was written.
        if is_internal(file) and current_hash(folder.path / file) != hash_as_written:
            return f"{file} is damaged"
    return ""


def _why_inputs_are_not_whole(folder: Folder, receipt: Receipt) -> str:
    for file, hash_as_read in receipt.inputs.items():
        if file in folder.makers and why_must_run(folder, folder.makers[file]):
            return OUTDATED_INPUT
        if current_hash(folder.path / file) != hash_as_read:
            return f"{file} has changed"
    return ""
