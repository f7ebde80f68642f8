"""Doing one job: load its tables, call its stage, save what that makes, and record it."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from riskprice.catalogue import STAGES
from riskprice.messages import collected
from riskprice.panel.schema import Caveats
from riskprice.pipeline.record import Record
from riskprice.results import Results
from riskprice.storage import write, write_table


def do_job(order: Mapping[str, Any]) -> None:
    """`order` is what `Folder.order` gives."""
    folder, name, recipe = Path(order["folder"]), order["name"], order["recipe"]
    stage_name, spec, chunk = order["job"]
    stage, record, outputs = STAGES[stage_name], Record(folder), order["outputs"]
    # Until the job is done its entry names its files, but vouches for none.
    record.withdraw(name, spare=outputs)
    record.write(name, outputs=dict.fromkeys(outputs))

    @cache
    def load(table: str) -> pd.DataFrame:
        parts = [pd.read_parquet(folder / path) for path in order["inputs"][table]]
        pa.default_memory_pool().release_unused()  # NumPy cannot use what Arrow keeps
        return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)

    results = Results(
        load, order["inputs"], recipe["settings"], tuple(recipe["chunk"]), recipe["files"], folder
    )
    with collected() as notes:
        if stage.is_topic:
            # By name, so that a change to the drawing code outdates only the exhibits.
            made = import_module("riskprice.exhibits.drawing.topics").render(stage, results, spec)
        else:
            made = stage.function()(results)

    home = folder / spec
    for key, content in made.items():
        if not isinstance(content, pd.DataFrame):
            write(home / key, content)
            continue
        write_table(content, home / "work" / f"{key}{chunk and '_'}{chunk}.parquet")
        if key in stage.publishes:
            caveats = Caveats.of(made["panel"]) if "panel" in made else results.caveats
            write_table(content if key == "panel" else caveats.stamp(content), home / f"{key}.csv")
    record.write(
        name,
        job=order["job"],
        recipe=recipe,
        inputs=record.hashes(path for paths in order["inputs"].values() for path in paths),
        outputs=record.hashes(outputs),
        notes=notes,
    )
