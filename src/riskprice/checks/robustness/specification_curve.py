"""The specification curve: the index under every combination of choices that makes sense."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from riskprice.aggregate.chain import is_thin
from riskprice.checks.robustness.conclusions import holds
from riskprice.checks.robustness.variants import SERIES, Variants
from riskprice.progress import tracked
from riskprice.settings.robustness import Conclusion
from riskprice.settings.specification import Specification

Grid = Mapping[str, Sequence[str]]


def list_combinations(grid: Grid) -> pd.DataFrame:
    """One row of choices for each combination; its index numbers them."""
    rows = list(product(*grid.values()))
    return pd.DataFrame(rows, columns=list(grid), index=range(len(rows))).rename_axis("number")


def build_specifications(
    variants: Variants, base: Specification, grid: Grid
) -> dict[int, Specification]:
    """The combinations that make sense, by number.

    Charges cannot grow as fast as the rate. And growth that moves with the rate needs a rate that
    moves, if the grid has one.
    """
    # Validating each value once is far quicker than validating each combination.
    first = base.changed({key: values[0] for key, values in grid.items()})
    typed = [[getattr(first.changed({key: value}), key) for value in grid[key]] for key in grid]
    specs = [first.model_copy(update=dict(zip(grid, row, strict=True))) for row in product(*typed)]
    yearly = any(isinstance(spec.rate, str) for spec in specs)
    return {
        number: spec
        for number, spec in enumerate(specs)
        if variants.has_finite_charges(spec)
        and (spec.growth != "rate" or isinstance(spec.rate, str) or not yearly)
    }


def run_grid(
    variants: Variants, base: Specification, grid: Grid, chunk: int = 0, chunks: int = 1
) -> pd.DataFrame:
    """The market series of this chunk's share of the specifications, by `number`."""
    specs = build_specifications(variants, base, grid)
    order = sorted(specs, key=lambda number: variants.work_order(specs[number]))
    share = np.array_split(np.array(order, int), chunks)[chunk]
    paths = [variants.series(specs[n]) for n in tracked(share.tolist(), "Specifications")]
    table = pd.DataFrame(
        {
            name: np.concatenate([np.zeros(0, kind), *(path[name] for path in paths)])
            for name, kind in SERIES.items()
        }
    )
    return table.assign(number=np.repeat(share, [len(path["year"]) for path in paths]).astype(int))


def summarise_curve(
    paths: pd.DataFrame, curve: pd.DataFrame, conclusions: Sequence[Conclusion]
) -> pd.DataFrame:
    """For each row of choices: its mean index, its peak, and whether each conclusion holds.

    Thin years count in `years` and in nothing else.
    """
    firms, covered = paths["firms"].to_numpy(), np.zeros(len(paths), bool)
    for rows in paths.groupby("number").indices.values():
        covered[rows] = ~is_thin(firms[rows])
    series = {
        name: paths[covered].pivot(index="number", columns="year", values=name).reindex(curve.index)
        for name in ("mbar", "cv", "sd")
    }
    return curve.assign(
        years=paths["number"].value_counts().reindex(curve.index, fill_value=0),
        mean_mbar=series["mbar"].mean(axis=1),
        **{each.claim: holds(each, series) for each in conclusions},
        peak_year=series["mbar"].dropna(how="all").idxmax(axis=1).astype("Int64"),
    ).reset_index()
