"""Find what the user names as a source, and hand it to the right reader.

A source is a DataFrame, one or more paths, or the name of a built-in dataset. The SEC's company
facts go to clean/sec, and everything else to assembly.py. Both give `Records`.
"""

import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.clean.files.archives import files_in
from riskprice.clean.files.calendar import YEAR
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.records import Records
from riskprice.clean.sec.bulk_files import is_sec_source
from riskprice.clean.sec.reader import read_company_facts
from riskprice.clean.statements.assembly import read_records, refuse_unused_scales
from riskprice.clean.statements.carried_columns import copy_carried_labels
from riskprice.clean.statements.layouts import STATEMENT_FIELDS
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.clean.statements.thesis import thesis_panel
from riskprice.errors import InputError
from riskprice.locations import locate_all
from riskprice.settings.files import Held, named_files
from riskprice.settings.sec import SEC, has_own_source_named_sec
from riskprice.settings.source import SourceSettings

BUILT_IN_SOURCES = ("thesis", "simulated")

PathName: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = PathName | Sequence[PathName] | pd.DataFrame | Held


def read_source(
    source: Source, settings: SourceSettings, declaration: Declaration | None = None
) -> Records:
    """Read a DataFrame, files, folders, SEC facts, or 'thesis' or 'simulated'."""
    declaration = declaration or Declaration(settings)
    frame_or_paths = _resolve(source, settings)
    if isinstance(frame_or_paths, pd.DataFrame):
        return read_records(frame_or_paths, settings, declaration)

    paths = frame_or_paths
    # A pipe can be read only once, so it is not searched for company facts.
    sec_paths = [path for path in paths if not path.is_fifo() and is_sec_source(path)]
    if not sec_paths:
        return read_records(paths, settings, declaration, _find_files_to_skip(paths, settings))

    declaration.detect("shape", "the SEC's company facts")
    declaration.detect("filing", settings.filing)
    if len(sec_paths) < len(paths):
        raise InputError(
            f"{sec_paths[0]} holds SEC company facts, which cannot be joined with tables. Give "
            "market caps and sectors with the settings market_caps and sectors."
        )
    records = read_company_facts(sec_paths if len(sec_paths) > 1 else sec_paths[0], settings)
    _scale_sec_amounts(records, settings)
    copy_carried_labels(records.name, records.rows, settings.carry)
    records.rows["stated_months"] = float(YEAR)  # no flow of another length is read
    return records


def locate_source(source: Source) -> list[Path] | pd.DataFrame:
    """Return a source's DataFrame, or the paths that it names or that match its patterns."""
    if isinstance(source, Held):
        return source.frame
    if isinstance(source, pd.DataFrame):
        return source
    names = [source] if isinstance(source, str | os.PathLike) else source
    if len(names) == 0:
        raise InputError("the list of paths is empty.")
    return [path for name in names for path in locate_all(os.fspath(name))]


def _resolve(source: Source, settings: SourceSettings) -> list[Path] | pd.DataFrame:
    """Do as `locate_source` does, but know the names of the built-in datasets too."""
    name = source if isinstance(source, str) else ""
    if name == "thesis":
        return [thesis_panel()]
    if name == "simulated":
        return simulate_panel(settings.seed)
    if name == SEC and not has_own_source_named_sec():
        raise InputError(
            "sec must be downloaded, which `riskprice run sec` does. Afterwards give the file "
            "results/sec/sec/companyfacts.zip here, with largest=500."
        )
    return locate_source(source)


def _scale_sec_amounts(records: Records, settings: SourceSettings) -> None:
    """Apply the setting `scale`, but for the fields that a side file gives and scales itself."""
    side_file_fields = {"market_cap", "price"} if settings.market_caps else set()
    fields = {*STATEMENT_FIELDS, *side_file_fields}
    if "shares" in records.rows:
        fields.add("shares")
    refuse_unused_scales(records.name, settings, fields)
    for field in settings.scale.keys() - side_file_fields:
        records.rows[field] *= settings.scale[field]


def _find_files_to_skip(source_paths: list[Path], settings: SourceSettings) -> list[Path]:
    """List the side files and the user's layouts, since they may lie in the source's folder.

    A side file is not skipped if it is the source itself, or if only some of its sheets are named.
    """
    names = named_files(None, settings)
    for side_file in settings.side_files().values():
        names += named_files(None if side_file.sheet else side_file.path, side_file)
    resolved_sources = {path.resolve() for path in source_paths}
    skipped = []
    for path in chain.from_iterable(map(locate_all, names)):
        if path.resolve() not in resolved_sources:
            skipped += files_in(path)
    return skipped
