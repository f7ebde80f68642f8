"""Estimate the index under other choices: one scenario at a time, and a whole grid of them.

`vintages` is given only if one of those choices is in real time.
"""

from typing import Any, NamedTuple

import pandas as pd

from riskprice.checks.robustness.corrections import trace_corrections
from riskprice.checks.robustness.diagnostics import simulate_model_firms
from riskprice.checks.robustness.scenarios import run_scenarios
from riskprice.checks.robustness.specification_curve import (
    Grid,
    build_specifications,
    list_combinations,
    run_grid,
    summarise_curve,
)
from riskprice.checks.robustness.variants import Variants
from riskprice.messages import Routine, warn
from riskprice.screen.statistics import measure_firms
from riskprice.settings.robustness import Conclusion, Draws
from riskprice.settings.specification import Specification
from riskprice.solve.doubts import question_assumptions
from riskprice.stages.signatures import publishes


class Sensitivity(NamedTuple):
    sensitivity: pd.DataFrame


@publishes("sensitivity", per_spec=True)
def sensitivity(
    panel: pd.DataFrame,
    spec: Specification,
    scenarios: dict[str, dict[str, Any]],
    vintages: pd.DataFrame | None = None,
) -> Sensitivity:
    """Estimate the index under each scenario, which is a set of changes to `spec`."""
    for name, changes in scenarios.items():
        section = f"scenarios.{name}"
        warn(*question_assumptions(spec.changed(changes, section), panel["year"], changes, section))
    table = run_scenarios(Variants(panel, lambda: vintages), spec, scenarios)
    warn(*map(Routine, table["note"].unique()))
    return Sensitivity(table)


class GridPaths(NamedTuple):
    grid_paths: pd.DataFrame


def grid(
    panel: pd.DataFrame,
    spec: Specification,
    grid: Grid,
    chunk: tuple[int, int],
    vintages: pd.DataFrame | None = None,
) -> GridPaths:
    """Estimate the index under a share of the grid's combinations.

    `chunk` is this job's number, and the count of the jobs that share the work.
    """
    return GridPaths(run_grid(Variants(panel, lambda: vintages), spec, grid, *chunk))


class Choices(NamedTuple):
    specification_curve: pd.DataFrame
    curve_paths: pd.DataFrame
    corrections: pd.DataFrame
    model_firms: pd.DataFrame


@publishes("specification_curve", "curve_paths", "corrections")
def choices(
    panel: pd.DataFrame,
    firm_years: pd.DataFrame,
    grid_paths: pd.DataFrame,
    spec: Specification,
    grid: Grid,
    conclusions: list[Conclusion],
    draws: Draws,
    vintages: pd.DataFrame | None = None,
) -> Choices:
    """Summarise the grid, trace each correction, and test the filters on simulated firms."""
    _question_grid(spec, grid, panel["year"])
    variants = Variants(panel, lambda: vintages)
    paths = grid_paths.sort_values(["number", "year"], ignore_index=True)
    numbers_estimated = list(build_specifications(variants, spec, grid))
    combinations = list_combinations(grid).loc[numbers_estimated]
    is_kept = panel["firm"].isin(firm_years["firm"].unique())
    kept_firms = measure_firms(panel[is_kept])
    return Choices(
        specification_curve=summarise_curve(paths, combinations, conclusions),
        curve_paths=paths,
        corrections=trace_corrections(variants, spec),
        model_firms=simulate_model_firms(panel, kept_firms, draws.seed),
    )


def _question_grid(spec: Specification, grid: Grid, years: pd.Series) -> None:
    first_values = {key: values[0] for key, values in grid.items()}
    for key, values in grid.items():
        for value in values:
            variant = spec.changed(first_values | {key: value})
            warn(*question_assumptions(variant, years, only=[key], section="grid"))
