"""Doing one job: load its tables, call its function, save what that makes, and give a receipt."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from riskprice.clean import Caveats
from riskprice.messages import Routine, collected
from riskprice.run.workflow.orders import Order
from riskprice.run.workflow.receipts import (
    Hashes,
    Receipt,
    hashes,
    job_name,
    list_notes,
    read_receipt,
    read_receipts,
    write_receipt,
)
from riskprice.stages.signatures import parse_settings
from riskprice.storage import csv_text, write


def do_job(order: Order) -> None:
    folder, name = Path(order.folder), job_name(*order.job)
    read = [_from(folder, path) for paths in order.inputs.values() for path in paths]
    receipt = Receipt(order.job, order.recipe, inputs=hashes(folder, read))
    with collected() as notes:
        contents = _contents(order, read)
    written: Hashes = {file: hashlib.sha256(data).hexdigest() for file, data in contents.items()}

    _list_leftovers(folder, name, written)
    # A run that is killed from here on leaves files that are known to be ours, but no result.
    write_receipt(folder, name, Receipt(outputs=written))
    for file, data in contents.items():
        write(folder / file, data)
    routine = [str(note) for note in notes if isinstance(note, Routine)]
    write_receipt(folder, name, replace(receipt, outputs=written, notes=notes, routine=routine))


def _contents(order: Order, read: list[str]) -> dict[str, bytes]:
    """Each output's bytes. They and the files to be `read` go by their paths from the folder."""
    module, _, function_name = f"riskprice.{order.function}".rpartition(".")
    function = getattr(import_module(module), function_name)
    inputs = {name: _load(paths) for name, paths in order.inputs.items()}
    arguments = inputs | parse_settings(function, order.recipe["settings"]) | order.arguments
    parameters = signature(function).parameters
    if not any(each.kind == each.VAR_KEYWORD for each in parameters.values()):
        arguments.pop("caveats", None)  # they are for the CSV files, not for the function
    arguments |= {kind: files for kind, files in order.recipe["data"].items() if kind in parameters}
    if "earlier_notes" in parameters:
        arguments["earlier_notes"] = list_notes(read_receipts(Path(order.folder)), read)

    made = function(**arguments)
    made = made if isinstance(made, Mapping) else made._asdict()
    caveats = made.get("caveats", inputs.get("caveats"))
    return {
        _from(Path(order.folder), path): _bytes(name, made, caveats)
        for name, path in order.outputs.items()
    }


def _load(paths: list[str]) -> pd.DataFrame | list[Path]:
    """Several jobs' tables stand one below the other. Other files are given by their paths."""
    if not paths[0].endswith(".parquet"):
        return list(map(Path, paths))
    parts = list(map(pd.read_parquet, paths))
    pa.default_memory_pool().release_unused()  # NumPy cannot use what Arrow keeps
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def _bytes(output: str, made: Mapping[str, Any], caveats: pd.DataFrame) -> bytes:
    """An output named `market_csv` is the table `market` as people get it, with its caveats."""
    if output not in made:
        table = made[output.removesuffix("_csv")]
        if output != "panel_csv":  # which has them already
            table = Caveats(**caveats.to_dict("records")[0]).stamp(table)
        return csv_text(table).encode()
    content = made[output]
    if isinstance(content, pd.DataFrame):
        return content.to_parquet(index=False)
    return content.encode() if isinstance(content, str) else content


def _list_leftovers(folder: Path, name: str, written: Hashes) -> None:
    """Keep track of files that the job no longer writes, such as figures in another format."""
    before = read_receipt(folder, name).outputs
    if dropped := {file: before[file] for file in before if file not in written}:
        earlier = read_receipt(folder, f"{name}.earlier").outputs
        write_receipt(folder, f"{name}.earlier", Receipt(outputs=earlier | dropped))


def _from(folder: Path, path: str) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()
