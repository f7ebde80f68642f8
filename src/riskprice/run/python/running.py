"""`riskprice.estimate`: run the stages in memory, on one source with flat settings."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from riskprice.errors import InputError
from riskprice.messages import Urgent, collected, warn
from riskprice.run.python.lookup import find_table
from riskprice.run.python.result import Estimate, as_finished
from riskprice.settings.config import (
    DATASET_EXTRAS,
    load_config,
    merge,
    path_and_keys,
    read_as_a_run_would,
    split_settings,
)
from riskprice.settings.setup import NamedSource, Setup
from riskprice.settings.source import SourceSettings
from riskprice.stages.memory import Memory
from riskprice.storage import as_pandas

# The sections of a config that bear on an estimate's tables and figures.
SECTIONS = (
    *("bootstrap", "grid", "scenarios", "conclusions", "comparisons", "robustness"),
    *("credit_event", "events", "guarantees", "figures", "spec", "specs"),
)
# A config holds only text, so there these names stand for what is held in memory.
FRAME, OTHER = "panel", "other"


def estimate(
    panel: Any = None,
    spec: str | None = None,
    *,
    config: str | PathLike[str] | None = None,
    **settings: Any,
) -> Estimate:
    """Estimate the market price of risk m̄ implied in firms' market caps (Nobel 2018).

    This cleans the source, estimates the volatility σ of each firm's cash flow δ, drops the firms
    that do not fit the model, solves for the m̄ at which the model gives each market cap, and
    averages those into an index. A firm's cash flow is discounted at r + m̄σ.

    Parameters
    ----------
    panel
        A pandas, Polars or Arrow frame; a file, folder or list of files in any known layout; or
        ``"thesis"`` or ``"simulated"``. Or a dict with one of these as its ``path``, and settings.
        With `config`, it may also name a dataset there, or be left to that file.
    spec
        ``"corrected"`` (the thesis's text), ``"as_published"`` (its author's program),
        ``"debiased"``, or one that `config` defines. The default is ``"corrected"``, unless
        `config` names another.
    config
        A file of settings, such as ``"config.yaml"``, which gives the tables that a run with it
        writes. The other arguments overrule it. Without it, no such file is read.
    **settings
        Changes to the specification or to how the source is read, such as ``growth=0.05`` (μ),
        ``rate=0.04`` (r) or ``tax=0.2``, all as fractions. A side file may be a frame too. Sections
        of the config are given as dicts, such as ``bootstrap={"replicates": 200}``. `returns`,
        `quotes` and the like add exhibits, and so does `compare_with`: another source, an
        `Estimate` or a results folder.

    Returns
    -------
    Estimate
        The tables of firms, firm-years, the market and sectors. Its methods give any other table
        or figure.

    Raises
    ------
    InputError
        For bad data or settings. The message names the file or setting, the place and the cause.

    Examples
    --------
    On simulated firms, with expected growth μ of 3% a year and a risk-free rate r of 4%:

    >>> import riskprice
    >>> found = riskprice.estimate("simulated", growth=0.03, rate=0.04)
    >>> round(float(found.market["mbar"].mean()), 2)
    0.28
    """
    with collected() as notes:
        memory = prepare(panel, spec, settings, read_config(config))
        log = memory.table("cleaning_log")
        firms, firm_years, market, sectors = (
            find_table(memory, name) for name in ("firms", "firm_years", "market", "sectors")
        )
    return Estimate(firms, firm_years, market, sectors, log, tuple(notes), memory)


def read_config(file: str | PathLike[str] | None) -> dict[str, Any]:
    """Read the file that `config` or --config names. There are no settings if none is named."""
    if file is None:
        return {}
    if not isinstance(file, str | PathLike):
        raise InputError(f"config must be the path of a file, not {type(file).__name__}.")
    return read_as_a_run_would(Path(file).expanduser())


def prepare(
    panel: Any,
    spec: str | None,
    settings: Mapping[str, Any],
    config: Mapping[str, Any] | None = None,
) -> Memory:
    """Check the arguments of `estimate`, and return a `Memory` that computes tables on demand.

    `config` holds the settings of a file, over which the other arguments are laid.
    """
    path, keys = path_and_keys(panel, "panel")
    source = None if path is None else _checked_source(path)
    settings = {key: as_pandas(value) for key, value in {**keys, **settings}.items()}
    for_source, _, _ = split_settings(settings, (*DATASET_EXTRAS, *SECTIONS))

    other = settings.get("compare_with")
    is_other_in_memory = isinstance(other, Estimate | pd.DataFrame)
    as_text = settings | _without_frames(for_source) | {"chunks": 1}
    if is_other_in_memory:
        as_text["compare_with"] = OTHER
    if source is not None:
        as_text["panel"] = _without_frames(source)
    if spec is not None:
        as_text["spec"] = spec
    setup = _set_up(merge(config or {}, as_text))
    warn(*map(Urgent, setup.setting("unused")))

    sources = {"source": _name_source(setup, source, for_source)}
    if is_other_in_memory:
        other_source = NamedSource(OTHER, other, SourceSettings())
        if isinstance(other, Estimate):
            other_source = replace(other_source, origin=as_finished(other))
        sources["other_source"] = other_source
    return Memory(setup, **sources)


def _set_up(given: Mapping[str, Any]) -> Setup:
    """Validate the settings, and refuse them unless they name data that is at hand."""
    config = load_config(given)
    name = config.dataset
    if name is None:
        raise InputError(
            "no data is named. Give a file, thesis or simulated, or a config that sets panel."
        )
    if config.is_downloaded(name):
        raise InputError(
            f"{name} must be downloaded, which `riskprice run {name}` does. Afterwards "
            f"give the file results/{name}/panel.csv here."
        )
    return Setup(config, name)


def _name_source(setup: Setup, source: Any, for_source: Mapping[str, Any]) -> NamedSource:
    """Give the dataset's source and its settings, with the frames that the config only names."""
    is_dataset_name = isinstance(source, str) and source == setup.name
    if source is None or is_dataset_name:
        source = setup.setting("source")["origin"]
    entry = setup.dataset.model_dump(include=set(SourceSettings.model_fields), exclude_unset=True)
    with_frames = {key: value for key, value in for_source.items() if _holds_frame(value)}
    return NamedSource(setup.name, source, SourceSettings.parse(entry | with_frames))


def _checked_source(given: Any) -> Any:
    source = as_pandas(given)
    parts = source if isinstance(source, list) else [source]
    if not parts or not all(isinstance(part, str | PathLike | pd.DataFrame) for part in parts):
        raise InputError(f"panel must be a path or a DataFrame, not {type(given).__name__}.")
    return source


def _without_frames(value: Any) -> Any:
    """Put a name in place of each DataFrame, so that the settings can be checked as a config."""
    if isinstance(value, Mapping):
        return {key: _without_frames(each) for key, each in value.items()}
    return FRAME if _holds_frame(value) else value


def _holds_frame(value: Any) -> bool:
    if isinstance(value, Mapping):
        return any(map(_holds_frame, value.values()))
    if isinstance(value, list):
        return any(map(_holds_frame, value))
    return isinstance(as_pandas(value), pd.DataFrame)
