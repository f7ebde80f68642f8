"""From whatever the user names to its records."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from riskprice.locations import locate
from riskprice.settings.source import Held, SourceSettings
from riskprice.sources.records import Records, read_records
from riskprice.sources.sec.files import is_sec_source
from riskprice.sources.sec.reader import read_company_facts
from riskprice.sources.simulated import simulate_panel
from riskprice.sources.thesis import thesis_panel

Named: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Named | Sequence[Named] | pd.DataFrame | Held


def read_source(source: Source, settings: SourceSettings) -> Records:
    """Read a DataFrame, files, folders, SEC facts, or 'thesis' or 'simulated'."""
    if isinstance(source, pd.DataFrame):
        return read_records(source, settings)
    if source == "simulated":
        return read_records(simulate_panel(settings.seed), settings)
    path = thesis_panel() if source == "thesis" else locate(os.fspath(source))  # type: ignore[arg-type]
    return (read_company_facts if is_sec_source(path) else read_records)(path, settings)


def source_files(source: Source) -> list[Path]:
    """Every file that reading `source` opens."""
    if isinstance(source, pd.DataFrame | Held):
        return []
    names = [source] if isinstance(source, str | os.PathLike) else source
    paths = [locate(os.fspath(name)) for name in names]
    return [
        f for p in paths for f in (sorted(p.rglob("*")) if p.is_dir() else [p]) if not f.is_dir()
    ]
