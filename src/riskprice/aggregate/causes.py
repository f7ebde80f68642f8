"""Split each change of the index among its causes.

Over the firms in both periods, a weighted mean changes by

    Σ mean weight × change in m̄  +  Σ change in weight × mean m̄

The first sum is split among the inputs from which m̄ is solved. The rest of the index's change is
put down to `weights`: the second sum, and whatever firms that enter or leave do to this index.
"""

from itertools import permutations

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells, find_continuing_rows
from riskprice.aggregate.series import counted_rows
from riskprice.models.firm import Array
from riskprice.settings.specification import Specification
from riskprice.solve.firm_years import as_first_known, mbar_at

INPUTS_BY_CAUSE = {
    "prices": ["market_cap"],
    "cash_flow": ["state_variable"],
    "charges": ["fixed_charges", "cash"],
    "assumptions": ["growth", "rate", "sigma"],  # σ changes in real time only
}
CAUSES = [*INPUTS_BY_CAUSE, "weights"]


def split_yearly_changes(solved: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Split each year's change. In real time, that is from the year before as it was then known."""
    rows = add_cash(counted_rows(solved), spec.tax)
    return split_changes(rows, spec)


def add_cash(firm_years: pd.DataFrame, tax: float) -> pd.DataFrame:
    """Recover the column `cash` from the claim X = market cap / (1 − tax) − cash."""
    return firm_years.assign(cash=firm_years["market_cap"] / (1 - tax) - firm_years["claim"])


def split_changes(rows: pd.DataFrame, spec: Specification) -> pd.DataFrame:
    """Tabulate the index's `change` since its last value, and the part of each of `CAUSES`.

    `rows` are solved rows with their `cash`, sorted by firm and year. Their column `year`
    may number months instead. The first period has no change, and so no row.
    """
    cells, mbar = Cells(rows), rows["mbar"].to_numpy()
    years = pd.Index(cells.keys["year"])
    change = pd.Series(cells.index(mbar, spec.index), years).diff()

    parts = _split_common_firms_change(as_first_known(rows), spec.tax)
    parts = parts.reindex(years, fill_value=0.0)  # a year may share no firm with the one before
    # An index that is linked by ratios moves by a multiple of the change in those firms' mean.
    parts = parts.mul(cells.link_factors(mbar, spec.index), axis=0)
    table = parts.assign(change=change, weights=change - parts.sum(axis=1))
    return table[["change", *CAUSES]].iloc[1:].reset_index()


def _split_common_firms_change(rows: pd.DataFrame, tax: float) -> pd.DataFrame:
    """Sum each cause's effect on m̄, times the mean weight, over the firms in both periods."""
    continuing = find_continuing_rows(rows)
    old = rows.iloc[continuing - 1].reset_index(drop=True)
    new = rows.iloc[continuing].reset_index(drop=True)
    old_weight, new_weight = (
        each["market_cap"] / each["market_cap"].groupby(new["year"]).transform("sum")
        for each in (old, new)
    )
    has_changed = pd.DataFrame(
        {
            cause: new[inputs].ne(old[inputs]).any(axis=1)
            for cause, inputs in INPUTS_BY_CAUSE.items()
        }
    )
    # In most months only the price changes, so it saves much solving to try only what has changed.
    effects = pd.DataFrame(0.0, new.index, has_changed.columns)
    for _, alike in has_changed.groupby(list(has_changed)):
        causes = list(alike.columns[alike.all()])
        if causes:
            by_cause = _average_over_orders(old.loc[alike.index], new.loc[alike.index], causes, tax)
            effects.loc[alike.index, causes] = by_cause
    return effects.mul((old_weight + new_weight) / 2, axis=0).groupby(new["year"]).sum()


def _average_over_orders(
    old: pd.DataFrame, new: pd.DataFrame, causes: list[str], tax: float
) -> Array:
    """Find each cause's Shapley value: its effect on m̄, averaged over the orders of change.

    Returns a row × cause matrix. An order does not count for a row if one of its steps has no
    solution, as when last year's cash exceeds this year's market cap. The orders that change
    the cash before the market cap then still count.
    """
    mbar_with_new = {frozenset[str](): old["mbar"].to_numpy()}
    mbar_with_new[frozenset(causes)] = new["mbar"].to_numpy()
    totals, orders_counted = np.zeros((len(old), len(causes))), np.zeros((len(old), 1))
    for order in permutations(causes):
        effects = np.empty_like(totals)
        before = frozenset[str]()
        for cause in order:
            after = before | {cause}
            if after not in mbar_with_new:
                mbar_with_new[after] = _solve_with_new_inputs(old, new, after, tax)
            effects[:, causes.index(cause)] = mbar_with_new[after] - mbar_with_new[before]
            before = after
        is_solved = np.isfinite(effects).all(axis=1)
        totals[is_solved] += effects[is_solved]
        orders_counted[is_solved] += 1
    return totals / orders_counted


def _solve_with_new_inputs(
    old: pd.DataFrame, new: pd.DataFrame, causes: frozenset[str], tax: float
) -> Array:
    """Solve for m̄ with the new inputs of these causes, and the old inputs of the others."""
    mixed = old.assign(**{name: new[name] for cause in causes for name in INPUTS_BY_CAUSE[cause]})
    mixed["claim"] = mixed["market_cap"] / (1 - tax) - mixed["cash"]
    return mbar_at(mixed, mixed["sigma"].to_numpy())
