"""From whatever the user names to its records."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.clean.files.archives import files_in
from riskprice.clean.files.declaration import Declaration
from riskprice.clean.records import Records
from riskprice.clean.sec.files import is_sec_source
from riskprice.clean.sec.reader import read_company_facts
from riskprice.clean.statements.assembly import check_scales, read_records
from riskprice.clean.statements.layouts import STATEMENT_FIELDS
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.clean.statements.thesis import thesis_panel
from riskprice.errors import InputError
from riskprice.locations import locate
from riskprice.settings.files import Held, named_files
from riskprice.settings.sec import SEC, has_own_source_named_sec
from riskprice.settings.source import SourceSettings

BUILT_IN_SOURCES = ("thesis", "simulated")

Named: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Named | Sequence[Named] | pd.DataFrame | Held


def read_source(
    source: Source, settings: SourceSettings, declaration: Declaration | None = None
) -> Records:
    """Read a DataFrame, files, folders, SEC facts, or 'thesis' or 'simulated'."""
    declaration = declaration or Declaration(settings)
    if isinstance(source, str) and source in BUILT_IN_SOURCES:
        found = [thesis_panel()] if source == "thesis" else simulate_panel(settings.seed)
    elif isinstance(source, str) and source == SEC and not has_own_source_named_sec():
        raise InputError(
            "sec must be downloaded, which `riskprice run sec` does. Afterwards give the file "
            "results/sec/sec/companyfacts.zip here, with largest=500."
        )
    else:
        found = locate_source(source)
    if isinstance(found, pd.DataFrame):
        return read_records(found, settings, declaration)
    facts = [path for path in found if not path.is_fifo() and is_sec_source(path)]
    if not facts:
        return read_records(found, settings, declaration, _not_of_the_source(found, settings))
    declaration.detect("shape", "the SEC's company facts")
    declaration.detect("filing", settings.filing)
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


def locate_source(source: Source) -> list[Path] | pd.DataFrame:
    """A source's DataFrame, or its paths."""
    if isinstance(source, pd.DataFrame | Held):
        return source.frame if isinstance(source, Held) else source
    names = [source] if isinstance(source, str | os.PathLike) else source
    if not len(names):
        raise InputError("the list of paths is empty.")
    return [locate(os.fspath(name)) for name in names]


def _not_of_the_source(paths: list[Path], settings: SourceSettings) -> list[Path]:
    """The side files, which may lie in the source's folder, and layouts of the user's own.

    A side file of which only some sheets are read, or that is the source itself, stays in it.
    """
    names = named_files(None, settings)
    for file in settings.side_files().values():
        names += named_files(None if file.sheet else file.path, file)
    own = {path.resolve() for path in paths}
    return [
        file for path in map(locate, names) if path.resolve() not in own for file in files_in(path)
    ]
