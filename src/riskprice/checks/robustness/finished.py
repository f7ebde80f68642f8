"""The results of a finished study, which `compare_with` sets beside the current one."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError

TEXT_COLUMNS = {"firm": "str", "origin": "str", "market_cap_basis": "str"}


@dataclass(frozen=True)
class Finished:
    """The tables of a finished study that a comparison needs."""

    name: str
    spec_name: str  # blank if it has the same specification as the current study
    panel: pd.DataFrame
    dates: pd.DataFrame
    firm_years: pd.DataFrame
    market: pd.DataFrame
    debiased_market: pd.DataFrame


def read_results(folder: Path) -> Finished:
    """Read the published files of a results folder, such as ``results/my``."""
    spec = _headline_spec(folder / "provenance.json")
    panel = _read_table(folder / "panel.csv", "firm", "state_variable", "market_cap")
    market = _read_table(folder / spec / "market.csv", "firms", "mbar")
    debiased = folder / "debiased" / "market.csv"  # which version 0.1 did not write
    return Finished(
        # With its parent, since two runs of one dataset have folders of the same name.
        name="/".join(folder.resolve().parts[-2:]),
        spec_name=spec,
        panel=panel,
        dates=panel[["firm", "year"]].assign(ticker=""),
        firm_years=_read_table(folder / spec / "firm_years.csv", "firm", "mbar"),
        market=market,
        debiased_market=_read_table(debiased, "firms", "mbar") if debiased.exists() else market[:0],
    )


def _headline_spec(provenance: Path) -> str:
    try:
        settings = json.loads(provenance.read_bytes())["settings"]
        return settings["datasets"][settings["dataset"]]["specs"][-1]
    except (ValueError, LookupError, TypeError):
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
