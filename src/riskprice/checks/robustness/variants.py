"""The market series under many specifications, without repeating the work that they share.

The result is what screening, solving and aggregating would give for each specification alone. But
each step's result is cached under the settings that it depends on: two specifications that differ
only in growth, for example, share their verdicts, their σ and their payout yields.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells, Means
from riskprice.aggregate.series import member_rows
from riskprice.clean import yields
from riskprice.models.firm import Array
from riskprice.screen.filters import UNFILTERED
from riskprice.screen.histories import history_keys
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import KEPT, find_verdicts, judge_firms
from riskprice.settings.specification import (
    POOLED_VOLATILITIES,
    SCREEN_SETTINGS,
    SOLVER_SETTINGS,
    Filters,
    Specification,
)
from riskprice.solve import assumptions
from riskprice.solve.firm_years import assumed_columns, firm_year_inputs, payout_at
from riskprice.solve.unfinished_years import find_unfinished_years

SERIES_TYPES = {
    "year": int,
    "firms": int,
    "mbar": float,
    "cv": float,
    "sd": float,
    "unfinished": bool,
}
CELL_COLUMNS = ("firm", "year", "as_of", "market_cap", "unfinished")
# Growth only shifts m̄, so the payout yield does not depend on it.
PAYOUT_SETTINGS = tuple(name for name in SOLVER_SETTINGS if name != "growth")
CACHED_PAYOUTS = 10_000_000  # firm-years, which bounds memory
CACHED_ESTIMATES = 6  # tables of σ and μ: enough for every estimator under one set of filters

Key = tuple[object, ...]
Result = TypeVar("Result")


class _Measured(NamedTuple):
    panel: pd.DataFrame  # in real time, its vintages
    statistics: pd.DataFrame  # a row for each history


class _Solved(NamedTuple):
    """The solved firm-years of the kept firms, with all that m̄ needs but growth."""

    cells: Cells
    rows: pd.DataFrame  # year, rate, sigma and mu
    excess_yield: Array  # y − r


class Variants:
    """Computes one panel's market series under any specification, always with the fast engine.

    The large caches hold only their last result, so ask for specifications in order of
    `work_order`. `vintages` is called only if a specification is in real time.
    """

    def __init__(
        self, panel: pd.DataFrame, vintages: Callable[[], pd.DataFrame] | None = None
    ) -> None:
        self._panel, self._load_vintages = panel, vintages
        self._years = set(panel["year"].unique().tolist())
        self._has_unfinished_year = bool(find_unfinished_years(panel))
        self._caches: dict[str, dict[Key, Any]] = {}

    def market(self, spec: Specification) -> pd.DataFrame:
        """Tabulate the series by year. It is empty if no firm, or no year with a rate, is left."""
        market = pd.DataFrame(self.series(spec))
        return market if self._has_unfinished_year else market.drop(columns="unfinished")

    def series(self, spec: Specification) -> dict[str, np.ndarray]:
        """Compute the columns of `market` as arrays, which is quicker for a large grid."""
        settings = _setting_values(spec, (*SCREEN_SETTINGS, *PAYOUT_SETTINGS))
        key = (*settings, *self.years_not_covered(spec))
        solved = self._cached("solved", key, lambda: self._solve(spec), size=1)
        if solved is None:
            return {name: np.zeros(0, dtype) for name, dtype in SERIES_TYPES.items()}
        cells, rows, excess_yield = solved

        def aggregate() -> tuple[Means, tuple[Array, Array]]:
            growth = np.asarray(assumptions.growth(spec, rows))
            mbar = (excess_yield + growth) / rows["sigma"].to_numpy()
            return cells.means(mbar), cells.moments(mbar)

        means, (mean, deviation) = self._cached("means", (*key, spec.growth), aggregate, size=1)
        years, firm_counts = cells.keys.to_numpy().T
        with np.errstate(divide="ignore", invalid="ignore"):
            index, cv = cells.index_of_means(means, spec.index), deviation / mean
        return {
            "year": years,
            "firms": firm_counts,
            "mbar": index,
            "cv": cv,
            "sd": deviation,
            "unfinished": cells.is_unfinished,
        }

    def count_kept(self, spec: Specification) -> int:
        """Count the kept firms. In real time, a firm's latest verdict counts."""
        firms = self._measure(spec).statistics.assign(is_kept=self._is_kept(spec))
        return int(firms.drop_duplicates("firm", keep="last")["is_kept"].sum())

    def years_not_covered(self, spec: Specification) -> list[int]:
        """List the panel's years for which the specification has no rate or no growth."""
        key = spec.rate, spec.rate_column, spec.rate_unit, spec.growth_file
        return self._cached("years", key, lambda: assumptions.years_not_covered(spec, self._years))

    def has_finite_charges(self, spec: Specification) -> bool:
        """Check that the rate is positive, and above the growth of charges, in every year."""

        def find_lowest_rate() -> float:
            rates = yields(spec).filter(self._years) if isinstance(spec.rate, str) else [spec.rate]
            return min(rates, default=1.0)

        key = spec.rate, spec.rate_column, spec.rate_unit
        return self._cached("lowest rate", key, find_lowest_rate) > max(spec.charge_growth, 0)

    def work_order(self, spec: Specification) -> tuple[str, ...]:
        """Give a sort key under which the specifications that share most work are neighbours."""
        return (
            *_setting_values(spec, ("real_time", "coupon", "tax")),
            *map(str, self.years_not_covered(spec)),
            *_setting_values(spec, (*Filters.model_fields, "volatility")),
            *_setting_values(spec, (*PAYOUT_SETTINGS, "growth")),
        )

    def _cached(
        self, step: str, key: Key, compute: Callable[[], Result], size: int | None = None
    ) -> Result:
        """Compute a step's result, unless it is among the last `size` used, or by default all.

        `functools.lru_cache` would hold the oldest result while it computes a new one.
        """
        cache = self._caches.setdefault(step, {})
        if key in cache:
            cache[key] = cache.pop(key)  # now the most recently used
            return cache[key]
        if size is not None and len(cache) >= size:
            least_recently_used = next(iter(cache))
            del cache[least_recently_used]
        cache[key] = compute()
        return cache[key]

    def _measure(self, spec: Specification) -> _Measured:
        def measure() -> _Measured:
            panel = self._panel
            if spec.real_time:
                assert self._load_vintages, "a specification in real time needs the vintages"
                panel = self._load_vintages()
            return _Measured(panel, measure_firms(panel))

        return self._cached("statistics", (spec.real_time,), measure)

    def _is_kept(self, spec: Specification) -> np.ndarray:
        def judge() -> np.ndarray:
            return find_verdicts(self._measure(spec).statistics, spec) == KEPT

        return self._cached("verdicts", _setting_values(spec, SCREEN_SETTINGS), judge)

    def _estimate_sigma_and_mu(self, spec: Specification) -> pd.DataFrame:
        """Estimate each history's σ and μ; NaN unless it is kept."""

        def estimate() -> pd.DataFrame:
            panel, statistics = self._measure(spec)
            firms = judge_firms(statistics, spec, panel)
            return firms[["sigma", "mu"]].where(firms["verdict"] == KEPT, axis=0)

        key = _setting_values(spec, SCREEN_SETTINGS)
        return self._cached("estimates", key, estimate, size=CACHED_ESTIMATES)

    def _gather_inputs(self, spec: Specification) -> tuple[Key, pd.DataFrame]:
        """Gather the firm-years that any σ and filters could keep, and the key of that table.

        Its column `history` is the position of each row's history in the table of statistics.
        """
        panel, statistics = self._measure(spec)
        missing_years = self.years_not_covered(spec)
        # The first firm's coupons go by a row's place among the kept ones, so need the filters.
        relaxed = UNFILTERED | {"volatility": "sample_std"} if spec.coupon == "own" else {}
        widest = spec.model_copy(update=relaxed)

        def gather() -> pd.DataFrame:
            firms = statistics.assign(verdict=find_verdicts(statistics, widest))
            covered = panel[~panel["year"].isin(missing_years)]
            rows = member_rows(firm_year_inputs(covered, firms, widest))
            keys = history_keys(statistics)
            histories = pd.MultiIndex.from_frame(statistics[keys])
            return rows.drop(columns="sector").assign(
                history=histories.get_indexer(pd.MultiIndex.from_frame(rows[keys])),
                firm=pd.factorize(rows["firm"])[0],  # numbers are quicker to group than ids
            )

        key = (*_setting_values(widest, (*SCREEN_SETTINGS, "coupon", "tax")), *missing_years)
        return key, self._cached("inputs", key, gather, size=1)

    def _solve(self, spec: Specification) -> _Solved | None:
        """Solve the kept firm-years for their payout yields; None if none can be solved."""
        is_kept = self._is_kept(spec)
        if not is_kept.any():
            return None
        inputs_key, rows = self._gather_inputs(spec)
        history = rows["history"].to_numpy()

        # A σ from a firm's own history is the same under any filters, so one solve serves them all.
        is_pooled = spec.volatility in POOLED_VOLATILITIES
        widest = spec.model_copy(update={} if is_pooled else UNFILTERED)
        estimates = self._estimate_sigma_and_mu(widest)
        sigma, mu = estimates["sigma"].to_numpy()[history], estimates["mu"].to_numpy()[history]
        rows = rows.assign(sigma=sigma, mu=mu, **assumed_columns(spec, rows["year"]))
        excess_yield = self._cached(
            "pooled payouts" if is_pooled else "payouts",
            (*inputs_key, *_setting_values(widest, (*SCREEN_SETTINGS, *PAYOUT_SETTINGS))),
            lambda: payout_at(rows, sigma) - rows["rate"].to_numpy(),
            size=1 if is_pooled else CACHED_PAYOUTS // (len(rows) + 1) + 1,
        )

        is_counted = is_kept[history] & ~np.isnan(excess_yield)
        if not is_counted.any():
            return None
        cells = self._cached(
            "cells",
            (inputs_key, is_counted.tobytes()),
            lambda: Cells(rows.filter(CELL_COLUMNS)[is_counted]),
            size=1,
        )
        counted = rows.loc[is_counted, ["year", "rate", "sigma", "mu"]]
        return _Solved(cells, counted, excess_yield[is_counted])


def _setting_values(spec: Specification, names: Iterable[str]) -> tuple[str, ...]:
    return tuple(str(getattr(spec, name)) for name in names)
