"""Find the rows of a table that repeat or contradict one another.

Statements, market caps, prices, sectors and market data all follow the same rule. An exact repeat
is set aside. Rows that have the same keys and different values are in conflict: the setting
`conflicts` may keep the first or the last, and otherwise the caller refuses the file.

    firm  year  value   conflicts="refuse"   conflicts="last"
    A     2020  1       kept                 kept
    A     2020  1       exact repeat         exact repeat
    B     2020  2       conflicting          overruled
    B     2020  3       conflicting          kept
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from riskprice.errors import InputError

CASES_SHOWN = 3
PLACES_SHOWN = 4  # of each case


@dataclass(frozen=True)
class Repeats:
    """A table's rows, sorted by how they repeat. Each keeps its label in the table's index."""

    keys: list[str]
    exact: pd.DataFrame  # repeats of an earlier row
    overruled: pd.DataFrame  # rows that lost to the first or last with their keys
    kept: pd.DataFrame  # all the others
    conflicting: pd.DataFrame  # the kept rows that still share their keys with another

    def refuse_conflicts(
        self, file: str, describe: Callable[[Any], str], place: Callable[[Any], str], advice: str
    ) -> None:
        """Raise an `InputError` that names the first few conflicts, if there are any.

        Given a row's label, `describe` says what the row is about, such as "IBM 2020", and `place`
        says where it stands, such as "line 7".
        """
        if self.conflicting.empty:
            return
        cases = self.conflicting.groupby(self.keys, dropna=False, sort=False).ngroup()
        examples = []
        for case in cases.unique()[:CASES_SHOWN]:
            rows = cases.index[cases == case].sort_values()
            places = " and ".join(map(place, rows[:PLACES_SHOWN]))
            examples.append(f"{describe(rows[0])} ({places})")
        raise InputError(
            f"{file}: conflicting duplicate rows, in {cases.nunique():,} case(s): "
            f"{'; '.join(examples)}. {advice}"
        )


def find_repeats(
    rows: pd.DataFrame,
    keys: list[str],
    conflicts: str = "refuse",
    compared: Sequence[str] | None = None,
) -> Repeats:
    """Sort the rows into exact repeats, overruled rows and kept rows.

    There should be one row for each value of the `keys`. An exact repeat equals an earlier row in
    the `compared` columns, by default in all. Only "first" and "last" settle `conflicts` here.
    """
    is_exact = rows.duplicated(compared)
    distinct = rows[~is_exact]
    no_rows = rows.head(0)
    if conflicts in ("first", "last"):
        is_overruled = distinct.duplicated(keys, keep=conflicts)
        overruled, kept, conflicting = distinct[is_overruled], distinct[~is_overruled], no_rows
    else:
        is_conflicting = distinct.duplicated(keys, keep=False)
        overruled, kept, conflicting = no_rows, distinct, distinct[is_conflicting]
    return Repeats(keys, rows[is_exact], overruled, kept, conflicting)
