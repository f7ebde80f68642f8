"""Firms' histories: how they are told apart, and how they are arranged for batched statistics.

A history is one firm's run of consecutive years. With hindsight, a firm has one. In real time, the
panel is rebuilt for each year from what was known then. Each such panel is a vintage, named by its
year in the column `as_of`, and a firm has a history in each:

    as_of  firm  year
    2001   A     2000
    2001   A     2001
    2002   A     2000
    2002   A     2001
    2002   A     2002
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskprice.models.firm import Array

Index = NDArray[np.intp]

BLOCK_VALUES = 40_000  # keeps a block's temporaries in the processor's cache


def history_keys(table: pd.DataFrame) -> list[str]:
    """List the columns that tell one history from another."""
    return ["as_of", "firm"] if "as_of" in table else ["firm"]


def stack_vintages(vintages: Iterable[tuple[int, pd.DataFrame]]) -> pd.DataFrame:
    return pd.concat([panel.assign(as_of=year) for year, panel in vintages], ignore_index=True)


def select_as_of_years(table: pd.DataFrame) -> pd.DataFrame:
    """Keep each vintage's rows for the year `as_of`. A table without vintages stays whole."""
    if "as_of" not in table:
        return table
    return table[table["year"] == table["as_of"]].drop(columns="as_of")


def split_by_length(lengths: Index) -> Iterator[tuple[Index, Index]]:
    """Split histories that lie end to end in one array into blocks of equal length.

    Yields the numbers of a block's histories, and a history × year matrix of their positions in
    that array. Lengths of [2, 3, 2] give ([0, 2], [[0, 1], [5, 6]]), and then ([1], [[2, 3, 4]]).
    """
    starts = np.cumsum(lengths) - lengths
    for length in np.unique(lengths):
        histories = np.flatnonzero(lengths == length)
        block_size = max(BLOCK_VALUES // max(length, 1), 1)
        for first in range(0, histories.size, block_size):
            block = histories[first : first + block_size]
            yield block, starts[block, None] + np.arange(length)


def split_without_gaps(growth: Array) -> Iterator[tuple[Index, Array]]:
    """Split a firm × year matrix into blocks of firms with equally many values, leaving out NaN.

    Yields the numbers of a block's rows, and a full matrix of their values.
    """
    is_present = ~np.isnan(growth)
    values = growth[is_present]
    for block, positions in split_by_length(is_present.sum(axis=-1).ravel()):
        yield block, values[positions]
