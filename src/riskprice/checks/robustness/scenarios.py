"""The sensitivity table: the market series under each of the config's named scenarios."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from riskprice.checks.robustness.variants import SERIES_TYPES, Variants
from riskprice.settings.specification import Specification


def run_scenarios(
    variants: Variants, spec: Specification, scenarios: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """Stack the market series of `spec`, named "base", and of each scenario's changes to it.

    `changes` names the settings that a scenario changes, and `note` says what it has to leave out.
    """
    tables = []
    for name, changes in {"base": {}, **scenarios}.items():
        scenario = spec.changed(changes, f"scenarios.{name}")
        market, note = _run_scenario(variants, name, scenario)
        if market.empty:  # one blank row, to carry the note
            market = market.astype({"year": "Int64", "firms": "Int64"}).reindex([0])
        tables.append(
            market.drop(columns="sd").assign(
                scenario=name,
                changes=" ".join(changes),
                growth=str(scenario.growth),
                rate=str(scenario.rate),
                note=note,
            )
        )
    table = pd.concat(tables, ignore_index=True)
    return table[["scenario", *table.columns.drop("scenario")]]


def _run_scenario(variants: Variants, name: str, spec: Specification) -> tuple[pd.DataFrame, str]:
    """Compute one scenario's market series, and its note, which is blank if nothing is left out."""
    if not variants.has_finite_charges(spec):
        no_rows = pd.DataFrame(columns=list(SERIES_TYPES)).astype(SERIES_TYPES)
        no_rows = no_rows.drop(columns="unfinished")
        return no_rows, f"Scenario {name} is left out: at its rate, charges have no finite value."
    market = variants.market(spec)
    missing_years = variants.years_not_covered(spec)
    if missing_years:
        years, series = ", ".join(map(str, missing_years)), " or ".join(spec.series())
        return market, f"Scenario {name} leaves out {years}: {series} has no value then."
    if market.empty:
        return market, f"Scenario {name} leaves no firm."
    return market, ""
