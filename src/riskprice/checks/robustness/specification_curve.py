"""The specification curve: the index under every combination of choices that makes sense.

The grid lists the values to try for some settings, as text:

    {"growth": ["3%", "4%"], "rate": ["0.036", "ten_year"]}

Its combinations are numbered, and a combination's path is its market series by year.
"""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from riskprice.aggregate.chain import is_thin
from riskprice.checks.robustness.conclusions import check_conclusion
from riskprice.checks.robustness.variants import SERIES_TYPES, Variants
from riskprice.progress import tracked
from riskprice.settings.robustness import Conclusion
from riskprice.settings.specification import Specification

Grid = Mapping[str, Sequence[str]]


def list_combinations(grid: Grid) -> pd.DataFrame:
    """Tabulate the choices of every combination, indexed by its number."""
    rows = list(product(*grid.values()))
    return pd.DataFrame(rows, columns=list(grid), index=range(len(rows))).rename_axis("number")


def build_specifications(
    variants: Variants, base: Specification, grid: Grid
) -> dict[int, Specification]:
    """Build a specification for each combination that makes sense, by number.

    Charges cannot grow as fast as the rate. And growth that moves with the rate needs a rate that
    moves, if the grid has one.
    """
    # Validating each value once is far quicker than validating each combination.
    first = base.changed({key: values[0] for key, values in grid.items()})
    parsed = [[getattr(first.changed({key: text}), key) for text in grid[key]] for key in grid]
    specs = [first.model_copy(update=dict(zip(grid, row, strict=True))) for row in product(*parsed)]
    grid_has_yearly_rate = any(isinstance(spec.rate, str) for spec in specs)

    def makes_sense(spec: Specification) -> bool:
        if not variants.has_finite_charges(spec):
            return False
        follows_constant_rate = spec.growth == "rate" and not isinstance(spec.rate, str)
        return not (follows_constant_rate and grid_has_yearly_rate)

    return {number: spec for number, spec in enumerate(specs) if makes_sense(spec)}


def run_grid(
    variants: Variants, base: Specification, grid: Grid, chunk: int = 0, chunks: int = 1
) -> pd.DataFrame:
    """Stack the paths of one chunk of the specifications, each under its `number`."""
    specs = build_specifications(variants, base, grid)
    order = sorted(specs, key=lambda number: variants.work_order(specs[number]))
    numbers = np.array_split(np.array(order, int), chunks)[chunk]
    paths = [variants.series(specs[n]) for n in tracked(numbers.tolist(), "Specifications")]
    columns = {
        # The empty array gives a chunk without specifications its types.
        name: np.concatenate([np.zeros(0, dtype), *(path[name] for path in paths)])
        for name, dtype in SERIES_TYPES.items()
    }
    lengths = [len(path["year"]) for path in paths]
    return pd.DataFrame(columns).assign(number=np.repeat(numbers, lengths).astype(int))


def summarise_curve(
    paths: pd.DataFrame, curve: pd.DataFrame, conclusions: Sequence[Conclusion]
) -> pd.DataFrame:
    """Add to each row of choices its mean index, its peak, and whether each conclusion holds.

    Years that are unfinished or have unusually few firms count in `years` and in nothing else.
    """
    firm_counts = paths["firms"].to_numpy()
    is_covered = np.zeros(len(paths), bool)
    for rows in paths.groupby("number").indices.values():
        is_covered[rows] = ~is_thin(firm_counts[rows])
    if "unfinished" in paths:
        is_covered &= ~paths["unfinished"].to_numpy()
    covered = paths[is_covered]
    series = {
        name: covered.pivot(index="number", columns="year", values=name).reindex(curve.index)
        for name in ("mbar", "cv", "sd")
    }
    return curve.assign(
        years=paths["number"].value_counts().reindex(curve.index, fill_value=0),
        mean_mbar=series["mbar"].mean(axis=1),
        **{conclusion.claim: check_conclusion(conclusion, series) for conclusion in conclusions},
        peak_year=series["mbar"].dropna(how="all").idxmax(axis=1).astype("Int64"),
    ).reset_index()
