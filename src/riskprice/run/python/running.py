"""`riskprice.estimate`: run the stages in memory, on one source with flat settings."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from riskprice.errors import InputError
from riskprice.locations import PROJECT
from riskprice.messages import collected
from riskprice.run.python.lookup import find_table
from riskprice.run.python.result import Estimate, as_finished
from riskprice.settings.base import read_yaml, suggest
from riskprice.settings.config import DATASET_EXTRAS, load_config, path_and_keys, split_settings
from riskprice.settings.setup import NamedSource, Setup
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import BUILT_IN
from riskprice.stages.memory import Memory
from riskprice.storage import as_pandas

# The sections of a config that bear on an estimate's tables and figures.
SECTIONS = (
    *("bootstrap", "grid", "scenarios", "conclusions", "comparisons", "robustness"),
    *("credit_event", "events", "guarantees", "figures"),
)
# A config holds only text, so there these names stand for what is held in memory.
FRAME, OTHER = "panel", "other"


def estimate(panel: Any, spec: str = "corrected", **settings: Any) -> Estimate:
    """Estimate the market price of risk m̄ implied in firms' market caps (Nobel 2018).

    This cleans the source, estimates the volatility σ of each firm's cash flow δ, drops the firms
    that do not fit the model, solves for the m̄ at which the model gives each market cap, and
    averages those into an index. A firm's cash flow is discounted at r + m̄σ.

    Parameters
    ----------
    panel
        A pandas, Polars or Arrow frame; a file, folder or list of files in any known layout; or
        ``"thesis"`` or ``"simulated"``. Or a dict with one of these as its ``path``, and settings.
    spec
        ``"corrected"`` (the thesis's text), ``"as_published"`` (its author's program) or
        ``"debiased"``.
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
        memory = prepare(panel, spec, settings)
        log = memory.table("cleaning_log")
        firms, firm_years, market, sectors = (
            find_table(memory, name) for name in ("firms", "firm_years", "market", "sectors")
        )
    return Estimate(firms, firm_years, market, sectors, log, tuple(notes), memory)


def prepare(panel: Any, spec: str, settings: Mapping[str, Any]) -> Memory:
    """Check the arguments of `estimate`, and return a `Memory` that computes tables on demand."""
    if spec not in BUILT_IN:
        raise InputError(f"unknown spec '{spec}'. {suggest(spec, BUILT_IN)}")
    path, keys = path_and_keys(panel, "panel")
    source = _checked_source(path)
    settings = {key: as_pandas(value) for key, value in {**keys, **settings}.items()}
    for_source, _, _ = split_settings(settings, (*DATASET_EXTRAS, *SECTIONS))

    other = settings.get("compare_with")
    is_other_in_memory = isinstance(other, Estimate | pd.DataFrame)
    as_text = settings | _without_frames(for_source)
    if is_other_in_memory:
        as_text["compare_with"] = OTHER
    config = load_config(
        {
            "panel": _without_frames(source),
            "spec": spec,
            "chunks": 1,
            **_papers_examples(),
            **as_text,
        }
    )
    setup = Setup(config, str(config.dataset))
    if config.is_downloaded(setup.name):
        raise InputError(
            f"{setup.name} must be downloaded, which `riskprice run {setup.name}` does. Afterwards "
            f"give the file results/{setup.name}/panel.csv here."
        )

    # A built-in dataset may have side files of its own.
    entry = setup.dataset.model_dump(include=set(SourceSettings.model_fields), exclude_unset=True)
    sources = {"source": NamedSource(setup.name, source, SourceSettings.parse(entry | for_source))}
    if is_other_in_memory:
        other_source = NamedSource(OTHER, other, SourceSettings())
        if isinstance(other, Estimate):
            other_source = replace(other_source, origin=as_finished(other, beside=setup))
        sources["other_source"] = other_source
    return Memory(setup, **sources)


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
    if isinstance(value, list):
        has_frame = any(isinstance(each, pd.DataFrame) for each in value)
        return FRAME if has_frame else value
    return FRAME if isinstance(as_pandas(value), pd.DataFrame) else value


def _papers_examples() -> dict[str, Any]:
    """Return the default `events` and `guarantees`, Schurman's (2017) examples, for any dataset.

    config.yaml limits them to the built-in datasets, to keep them out of a user's report. An
    estimate needs no such limit, since it values them only when asked for their table or figure.
    """
    defaults = read_yaml(PROJECT / "config.yaml")
    return {
        section: [entry | {"dataset": None} for entry in defaults[section]]
        for section in ("events", "guarantees")
    }
