"""Do one job: load its tables, call its function, save what that returns, and leave a receipt."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from riskprice.clean import Caveats
from riskprice.messages import collected, rank_of
from riskprice.run.publishing import publish_table
from riskprice.run.workflow.listed_settings import keep_listed
from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.receipts import (
    Hashes,
    Receipt,
    hash_files,
    job_name,
    list_notes,
    read_receipt,
    read_receipts,
    write_receipt,
)
from riskprice.run.workflow.rule_checks import check_rule
from riskprice.settings.specification import Specification
from riskprice.stages.signatures import Stage, parse_settings
from riskprice.storage import csv_text, write


def do_job(order: Order) -> None:
    folder = Path(order.folder)
    input_hashes = hash_files(folder, _list_input_files(order))
    with collected() as notes:
        contents = _compute_outputs(order)
    ranks: dict[str, int] = {note: rank_of(note) for note in notes}
    receipt = Receipt(order.job, order.recipe, input_hashes, notes=notes, ranks=ranks)
    _save(folder, contents, receipt)


def _compute_outputs(order: Order) -> dict[str, bytes]:
    """Call the job's function. Map each output, by its path from the folder, to its bytes."""
    module, _, name = order.function.rpartition(".")
    function = getattr(import_module(f"riskprice.{module}"), name)
    if module.startswith("stages."):  # the exhibits and the report take any tables
        check_rule(order, function)

    inputs = {name: _load_input(paths) for name, paths in order.inputs.items()}
    returned = function(**_gather_arguments(order, function, inputs))
    results = returned if isinstance(returned, Mapping) else returned._asdict()
    caveats = results.get("caveats", inputs.get("caveats"))
    return {
        _path_from_folder(order, path): _encode_output(output, results, caveats)
        for output, path in order.outputs.items()
    }


def _load_input(paths: list[str]) -> pd.DataFrame | list[Path]:
    """Read Parquet files as one table, one below the other. Give other files by their paths."""
    if not paths[0].endswith(".parquet"):
        return list(map(Path, paths))
    tables = list(map(pd.read_parquet, paths))
    pa.default_memory_pool().release_unused()  # NumPy cannot use what Arrow keeps
    # An empty table would change the columns' types.
    tables_with_rows = [table for table in tables if len(table)]
    return pd.concat(tables_with_rows or tables, ignore_index=True)


def _gather_arguments(order: Order, function: Stage, inputs: dict[str, Any]) -> dict[str, Any]:
    """Give a function its rule's inputs and params, and what else its signature asks for."""
    arguments = inputs | _parse_params(order, function) | order.arguments
    parameters = signature(function).parameters
    takes_any_table = any(each.kind == Parameter.VAR_KEYWORD for each in parameters.values())
    if not takes_any_table:
        arguments.pop("caveats", None)  # they are for the CSV files, not for the function
    for purpose, hashed_files in order.recipe["data"].items():
        if purpose in parameters:
            arguments[purpose] = hashed_files
    if "earlier_notes" in parameters:
        receipts = read_receipts(Path(order.folder))
        arguments["earlier_notes"] = list_notes(receipts, _list_input_files(order))
    return arguments


def _parse_params(order: Order, function: Stage) -> dict[str, Any]:
    rule, _, _ = order.job
    params = order.recipe["settings"]
    settings = parse_settings(function, params)
    for name, value in settings.items():
        if isinstance(value, Specification):
            settings[name] = keep_listed(value, params[name], rule)
    return settings


def _encode_output(output: str, results: Mapping[str, Any], caveats: pd.DataFrame) -> bytes:
    """Turn a result into a file's bytes. A table becomes Parquet.

    An output such as `market_csv`, which the function does not return, is its table `market` as
    people get it: in CSV, with the data's caveats.
    """
    if output not in results:
        name = output.removesuffix("_csv")
        table = publish_table(name, results[name], Caveats(**caveats.to_dict("records")[0]))
        return csv_text(table).encode()
    result = results[output]
    if isinstance(result, pd.DataFrame):
        return result.to_parquet(index=False, use_dictionary=False)  # which halves the time
    return result.encode() if isinstance(result, str) else result


def _save(folder: Path, contents: dict[str, bytes], receipt: Receipt) -> None:
    """Write a job's files, and then its receipt with their hashes."""
    job = job_name(*receipt.job)
    outputs: Hashes = {file: hashlib.sha256(data).hexdigest() for file, data in contents.items()}
    _remember_dropped_outputs(folder, job, outputs)
    # If the run is killed from here on, the files count as riskprice's own, but not as a result.
    write_receipt(folder, job, Receipt(outputs=outputs))
    for file, data in contents.items():
        write(folder / file, data)
    write_receipt(folder, job, replace(receipt, outputs=outputs))


def _remember_dropped_outputs(folder: Path, job: str, outputs: Hashes) -> None:
    """List the files that a job no longer writes, such as figures in another format.

    They go in a second receipt. It has no recipe, so it counts as outdated and `tidy` removes them.
    """
    old_outputs = read_receipt(folder, job).outputs
    dropped = {file: sha256 for file, sha256 in old_outputs.items() if file not in outputs}
    if dropped:
        dropped_earlier = read_receipt(folder, f"{job}.earlier").outputs
        write_receipt(folder, f"{job}.earlier", Receipt(outputs=dropped_earlier | dropped))


def _list_input_files(order: Order) -> list[str]:
    return [_path_from_folder(order, path) for paths in order.inputs.values() for path in paths]


def _path_from_folder(order: Order, path: str) -> str:
    return Path(os.path.relpath(path, order.folder)).as_posix()
