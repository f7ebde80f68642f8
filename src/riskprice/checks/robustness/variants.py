"""The market series under many specifications, without repeating work that they share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from riskprice.aggregate.cells import Cells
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
from riskprice.solve.firm_years import assumed, firm_year_inputs, payout_at

SERIES = {"year": int, "firms": int, "mbar": float, "cv": float, "sd": float}
CELL_COLUMNS = ("firm", "year", "as_of", "market_cap")
# Growth only shifts m̄, so the payout yield does not depend on it.
PAYOUT_SETTINGS = tuple(name for name in SOLVER_SETTINGS if name != "growth")
REMEMBERED_PAYOUTS = 10_000_000  # firm-years, which bounds memory
Series = dict[str, np.ndarray]
Key = tuple[object, ...]
Result = TypeVar("Result")


class _Solved(NamedTuple):
    """The solved firm-years of the kept firms, with all that m̄ needs but growth."""

    cells: Cells
    rows: pd.DataFrame  # year, rate, sigma and mu
    excess_yield: Array  # y − r


class Variants:
    """Holds one panel and its firms' statistics, which no specification changes.

    Most steps remember only their last result, so specifications should come in order of
    `work_order`. The fast engine is always used. `vintages` is called if a specification is in real
    time.
    """

    def __init__(
        self, panel: pd.DataFrame, vintages: Callable[[], pd.DataFrame] | None = None
    ) -> None:
        self._sources = {False: lambda: panel, True: vintages}
        self._years = set(panel["year"].unique().tolist())
        self._memory: dict[str, dict[Key, Any]] = {}

    def years_not_covered(self, spec: Specification) -> list[int]:
        key = spec.rate, spec.rate_column, spec.rate_unit, spec.growth_file
        return self._once("years", key, lambda: assumptions.years_not_covered(spec, self._years))

    def has_finite_charges(self, spec: Specification) -> bool:
        """Whether the rate exceeds the growth of charges in every year."""

        def lowest_rate() -> float:
            rates = yields(spec).filter(self._years) if isinstance(spec.rate, str) else [spec.rate]
            return min(rates, default=1.0)

        key = spec.rate, spec.rate_column, spec.rate_unit
        return self._once("lowest rate", key, lowest_rate) > max(spec.charge_growth, 0)

    def work_order(self, spec: Specification) -> tuple[str, ...]:
        """Sorted by this, specifications that share most work follow one another."""
        rows = _values(spec, ("real_time", "coupon", "tax"))
        rest = _values(spec, (*Filters.model_fields, "volatility", *PAYOUT_SETTINGS, "growth"))
        return (*rows, *map(str, self.years_not_covered(spec)), *rest)

    def market(self, spec: Specification) -> pd.DataFrame:
        """`SERIES` by year; without rows if no firm, or no year with a yield, is left."""
        return pd.DataFrame(self.series(spec))

    def series(self, spec: Specification) -> Series:
        key = (*_values(spec, (*SCREEN_SETTINGS, *PAYOUT_SETTINGS)), *self.years_not_covered(spec))
        solved = self._once("solved", key, lambda: self._solve(spec), room=1)
        if solved is None:
            return {name: np.zeros(0, kind) for name, kind in SERIES.items()}
        cells, rows, excess_yield = solved

        def aggregate() -> tuple[list[Array], tuple[Array, Array]]:
            growth = np.asarray(assumptions.growth(spec, rows))
            mbar = (excess_yield + growth) / rows["sigma"].to_numpy()
            return cells.means(mbar), cells.moments(mbar)

        means, (mean, deviation) = self._once("means", (*key, spec.growth), aggregate, room=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = cells.index_of_means(means, spec.index), deviation / mean, deviation
        return dict(zip(SERIES, (*cells.keys.to_numpy().T, *found), strict=True))

    def kept(self, spec: Specification) -> int:
        firms = self._basis(spec)[1].assign(kept=self._verdicts(spec))
        return int(firms.drop_duplicates("firm", keep="last")["kept"].sum())

    def _once(self, step: str, key: Key, make: Callable[[], Result], room: int = 0) -> Result:
        """The result of a step, made if it is not among the last `room` used, or by default all."""
        results = self._memory.setdefault(step, {})
        if room and key not in results and len(results) >= room:
            del results[next(iter(results))]  # first, so that the two are not held together
        results[key] = results.pop(key) if key in results else make()
        return results[key]

    def _basis(self, spec: Specification) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The panel, or its vintages, and the statistics of its histories."""

        def measure() -> tuple[pd.DataFrame, pd.DataFrame]:
            source = self._sources[spec.real_time]
            assert source, "a specification in real time needs the vintages"
            return (panel := source()), measure_firms(panel)

        return self._once("basis", (spec.real_time,), measure)

    def _verdicts(self, spec: Specification) -> np.ndarray:
        key = _values(spec, SCREEN_SETTINGS)
        return self._once(
            "verdicts", key, lambda: find_verdicts(self._basis(spec)[1], spec) == KEPT
        )

    def _firms(self, spec: Specification) -> pd.DataFrame:
        """Each history's σ and μ; NaN unless it is kept."""

        def judge() -> pd.DataFrame:
            panel, statistics = self._basis(spec)
            firms = judge_firms(statistics, spec, panel)
            return firms[["sigma", "mu"]].where(firms["verdict"] == KEPT, axis=0)

        return self._once("firms", _values(spec, SCREEN_SETTINGS), judge, room=6)

    def _inputs(self, spec: Specification) -> tuple[Key, pd.DataFrame]:
        """The firm-years that any σ and filters could keep, each with its `history`'s position."""
        panel, statistics = self._basis(spec)
        lacking = self.years_not_covered(spec)
        # The first firm's coupons go by a row's place among the kept ones.
        widest = UNFILTERED | {"volatility": "sample_std"} if spec.coupon == "own" else {}
        wide = spec.model_copy(update=widest)

        def gather() -> pd.DataFrame:
            firms = statistics.assign(verdict=find_verdicts(statistics, wide))
            rows = member_rows(firm_year_inputs(panel[~panel["year"].isin(lacking)], firms, wide))
            keys = history_keys(statistics)
            histories = pd.MultiIndex.from_frame(statistics[keys])
            return rows.drop(columns="sector").assign(
                history=histories.get_indexer(pd.MultiIndex.from_frame(rows[keys])),
                firm=pd.factorize(rows["firm"])[0],
            )

        key = (*_values(wide, (*SCREEN_SETTINGS, "coupon", "tax")), *lacking)
        return key, self._once("inputs", key, gather, room=1)

    def _solve(self, spec: Specification) -> _Solved | None:
        if not (kept := self._verdicts(spec)).any():
            return None
        inputs_key, rows = self._inputs(spec)
        history = rows["history"].to_numpy()
        # A σ from a firm's own history is the same under any filters, so one solve serves them all.
        pooled = spec.volatility in POOLED_VOLATILITIES
        wide = spec.model_copy(update={} if pooled else UNFILTERED)
        firms = {name: each.to_numpy()[history] for name, each in self._firms(wide).items()}
        rows = rows.assign(**firms, **assumed(spec, rows["year"]))

        excess_yield = self._once(
            "pooled payouts" if pooled else "payouts",
            (*inputs_key, *_values(wide, (*SCREEN_SETTINGS, *PAYOUT_SETTINGS))),
            lambda: payout_at(rows, firms["sigma"]) - rows["rate"].to_numpy(),
            room=1 if pooled else REMEMBERED_PAYOUTS // (len(rows) + 1) + 1,
        )
        if not (chosen := kept[history] & ~np.isnan(excess_yield)).any():
            return None
        cells = self._once(
            "cells",
            (inputs_key, chosen.tobytes()),
            lambda: Cells(rows.filter(CELL_COLUMNS)[chosen]),
            room=1,
        )
        return _Solved(
            cells, rows.loc[chosen, ["year", "rate", "sigma", "mu"]], excess_yield[chosen]
        )


def _values(spec: Specification, names: Iterable[str]) -> tuple[str, ...]:
    return tuple(str(getattr(spec, name)) for name in names)


def run_scenarios(
    variants: Variants, spec: Specification, scenarios: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """The market series of each scenario, with a `note` on years or samples that it lacks."""
    frames = []
    for name, changes in {"base": {}, **scenarios}.items():
        scenario = spec.changed(changes, f"scenarios.{name}")
        if not variants.has_finite_charges(scenario):
            market = pd.DataFrame(columns=list(SERIES)).astype(SERIES)
            note = f"Scenario {name} is left out: at its rate, charges have no finite value."
        else:
            market, note = variants.market(scenario), ""
            if missing := variants.years_not_covered(scenario):
                years, series = ", ".join(map(str, missing)), " or ".join(scenario.series())
                note = f"Scenario {name} leaves out {years}: {series} has no value then."
            elif market.empty:
                note = f"Scenario {name} leaves no firm."
        if market.empty:  # one blank row, to carry the note
            market = market.astype({"year": "Int64", "firms": "Int64"}).reindex([0])
        frames.append(
            market.drop(columns="sd").assign(
                scenario=name,
                changes=" ".join(changes),
                growth=str(scenario.growth),
                rate=str(scenario.rate),
                note=note,
            )
        )
    table = pd.concat(frames, ignore_index=True)
    return table[["scenario", *table.columns.drop("scenario")]]
