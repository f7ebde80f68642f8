"""From whatever the user names to its records."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import find_data, locate
from riskprice.settings.source import SIDE_FILES, Held, SourceSettings
from riskprice.sources.assembly import check_scales, read_records
from riskprice.sources.layouts import STATEMENT_FIELDS
from riskprice.sources.records import Records
from riskprice.sources.sec.files import is_sec_source
from riskprice.sources.sec.reader import read_company_facts
from riskprice.sources.simulated import simulate_panel
from riskprice.sources.thesis import thesis_panel
from riskprice.tables.archives import files_in

Named: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Named | Sequence[Named] | pd.DataFrame | Held


def read_source(source: Source, settings: SourceSettings) -> Records:
    """Read a DataFrame, files, folders, SEC facts, or 'thesis' or 'simulated'."""
    if isinstance(source, str) and source in ("thesis", "simulated"):
        found = [thesis_panel()] if source == "thesis" else simulate_panel(settings.seed)
    else:
        found = located(source)
    if isinstance(found, pd.DataFrame):
        return read_records(found, settings)
    facts = [path for path in found if not path.is_fifo() and is_sec_source(path)]
    if not facts:
        sides = [getattr(settings, side) or () for side in SIDE_FILES]
        names = [
            n for s in sides if not isinstance(s, Held) for n in ([s] if isinstance(s, str) else s)
        ]
        beside = filter(None, map(find_data, [*names, settings.layout]))
        return read_records(found, settings, [file for path in beside for file in files_in(path)])
    if len(facts) < len(found):
        raise InputError(
            f"{facts[0]} holds SEC company facts, which cannot be joined with tables. Give market "
            "caps and sectors with the settings market_caps and sectors."
        )
    return _scaled(read_company_facts(facts if len(facts) > 1 else facts[0], settings), settings)


def _scaled(records: Records, settings: SourceSettings) -> Records:
    sides = {"market_cap", "price"} if settings.market_caps else set()
    fields = {*STATEMENT_FIELDS, *sides, *({"shares"} & set(records.rows))}
    check_scales(records.name, settings, fields)
    for field in settings.scale.keys() - sides:
        records.rows[field] *= settings.scale[field]
    return records


def located(source: Source) -> list[Path] | pd.DataFrame:
    """A source's DataFrame, or its paths."""
    if isinstance(source, pd.DataFrame | Held):
        return source.frame if isinstance(source, Held) else source
    names = [source] if isinstance(source, str | os.PathLike) else source
    if not len(names):
        raise InputError("the list of paths is empty.")
    return [locate(os.fspath(name)) for name in names]


def source_files(source: Source) -> list[Path]:
    """Every file that a source names or holds."""
    paths = located(source)
    return [] if isinstance(paths, pd.DataFrame) else [f for path in paths for f in files_in(path)]
