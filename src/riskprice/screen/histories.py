"""Firms' histories of unequal length, served as rectangles for batched statistics."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskprice.models.firm import Array

Index = NDArray[np.intp]

BLOCK_CELLS = 40_000  # keeps a block's temporaries in the processor's cache


def split_by_length(lengths: Index) -> Iterator[tuple[Index, Index]]:
    """Split histories that lie end to end in one array into blocks of equal length.

    Yields the histories in each block, and a matrix of their positions, one history to a row.
    """
    starts = np.cumsum(lengths) - lengths
    for length in np.unique(lengths):
        members = np.flatnonzero(lengths == length)
        size = max(BLOCK_CELLS // max(length, 1), 1)
        for first in range(0, members.size, size):
            block = members[first : first + size]
            yield block, starts[block, None] + np.arange(length)


def split_without_gaps(growth: Array) -> Iterator[tuple[Index, Array]]:
    """Blocks of the rows of a matrix, each with its values less the NaN for years that it lacks."""
    present = ~np.isnan(growth)
    values = growth[present]
    for block, positions in split_by_length(present.sum(axis=-1).ravel()):
        yield block, values[positions]


def history_keys(table: pd.DataFrame) -> list[str]:
    """The columns that tell histories apart. In real time a firm has one for each year `as_of`."""
    return ["as_of", "firm"] if "as_of" in table else ["firm"]


def stack_vintages(vintages: Iterable[tuple[int, pd.DataFrame]]) -> pd.DataFrame:
    return pd.concat([panel.assign(as_of=year) for year, panel in vintages], ignore_index=True)


def select_as_of_years(table: pd.DataFrame) -> pd.DataFrame:
    """In real time, each vintage's rows for its own year. With hindsight, all rows."""
    if "as_of" not in table:
        return table
    return table[table["year"] == table["as_of"]].drop(columns="as_of")
