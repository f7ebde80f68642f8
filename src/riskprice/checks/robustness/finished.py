"""The results of a finished study, which `compare_with` sets beside the current one."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskprice.checks.robustness.differences import Inputs
from riskprice.errors import InputError
from riskprice.settings.setup import NamedSource
from riskprice.settings.source import SourceSettings
from riskprice.settings.specification import DEBIASED, Specification

TEXT_COLUMNS = {"firm": "str", "origin": "str", "market_cap_basis": "str"}


@dataclass(frozen=True)
class Finished:
    """The tables of a finished study that a comparison needs."""

    inputs: Inputs
    dates: pd.DataFrame
    firm_years: pd.DataFrame
    market: pd.DataFrame
    debiased_market: pd.DataFrame


def read_results(folder: Path) -> Finished:
    """Read the published files of a results folder, such as ``results/my``."""
    source, spec, headline, debiased_spec = _read_settings(folder / "provenance.json")
    panel = _read_table(folder / "panel.csv", "firm", "state_variable", "market_cap")
    market = _read_table(folder / spec / "market.csv", "firms", "mbar")
    debiased = folder / "debiased" / "market.csv"  # which version 0.1 did not write
    return Finished(
        inputs=Inputs(source, panel, spec, headline, debiased_spec),
        dates=panel[["firm", "year"]].assign(ticker=""),
        firm_years=_read_table(folder / spec / "firm_years.csv", "firm", "mbar"),
        market=market,
        debiased_market=_read_table(debiased, "firms", "mbar") if debiased.exists() else market[:0],
    )


def _read_settings(provenance: Path) -> tuple[NamedSource, str, Specification, Specification]:
    """Read a run's source, its headline specification's name, that one, and the debiased one."""
    try:
        settings = json.loads(provenance.read_bytes())["settings"]
        name, specs = settings["dataset"], settings["specs"]
        dataset = settings["datasets"][name]
        reading = {key: dataset[key] for key in dataset.keys() & SourceSettings.model_fields}
        source = NamedSource(name, dataset.get("path") or name, SourceSettings.parse(reading))
        spec_name = dataset["specs"][-1]
        headline = Specification.parse(specs[spec_name])
        return source, spec_name, headline, headline.changed(specs.get("debiased", DEBIASED))
    except (InputError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{provenance} is not as riskprice wrote it. Run that study again."
        ) from None


def _read_table(path: Path, *columns: str) -> pd.DataFrame:
    """Read a result table, and check that it has `year` and these columns, each of its type."""
    try:
        # Only an empty cell is missing: NA is a ticker.
        table = pd.read_csv(path, dtype=TEXT_COLUMNS, keep_default_na=False, na_values="")
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run that study again.") from None
    for column in ("year", *columns):
        is_sound = column in table and (
            column in TEXT_COLUMNS or pd.api.types.is_numeric_dtype(table[column])
        )
        if not is_sound:
            raise InputError(
                f"{path}: the column {column} is not as riskprice wrote it. Run that study again."
            )
    return table
