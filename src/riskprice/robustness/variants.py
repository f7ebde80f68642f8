"""The market series under many specifications, without repeating work that they share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from riskprice.aggregation.cells import Cells
from riskprice.aggregation.series import member_rows
from riskprice.estimation import assumptions
from riskprice.estimation.filters import UNFILTERED
from riskprice.estimation.histories import history_keys
from riskprice.estimation.solve import firm_year_inputs, payout_at
from riskprice.estimation.statistics import measure_firms
from riskprice.estimation.verdicts import KEPT, judge_firms, verdicts
from riskprice.settings.specification import SCREEN_SETTINGS, SOLVER_SETTINGS, Specification
from riskprice.sources.yields import yields

SERIES = {"year": int, "firms": int, "mbar": float, "cv": float, "sd": float}
CELL_COLUMNS = ("firm", "year", "as_of", "market_cap")
Series = dict[str, np.ndarray]


class Variants:
    """Holds one panel and its firms' statistics, which no specification changes.

    The last solve is remembered, so specifications should come in order of `solver_key`. The fast
    engine is always used. `vintages` is called if a specification is in real time.
    """

    def __init__(
        self, panel: pd.DataFrame, vintages: Callable[[], pd.DataFrame] | None = None
    ) -> None:
        self._sources = {False: lambda: panel, True: vintages}
        self._measured: dict[bool, tuple[pd.DataFrame, pd.DataFrame]] = {}
        self._years = set(panel["year"].unique().tolist())
        self._kept: dict[object, np.ndarray] = {}
        self._lacking: dict[object, list[int]] = {}
        self._lowest: dict[object, float] = {}
        self._key: object = None
        self._cells: dict[bytes, Cells] = {}

    def years_not_covered(self, spec: Specification) -> list[int]:
        key = spec.rate, spec.rate_column, spec.rate_unit, spec.growth_file
        if key not in self._lacking:
            self._lacking[key] = assumptions.years_not_covered(spec, self._years)
        return self._lacking[key]

    def has_finite_charges(self, spec: Specification) -> bool:
        """Whether the rate exceeds the growth of charges in every year."""
        if (key := (spec.rate, spec.rate_column, spec.rate_unit)) not in self._lowest:
            rates = yields(spec).filter(self._years) if isinstance(spec.rate, str) else [spec.rate]
            self._lowest[key] = min(rates, default=1.0)
        return self._lowest[key] > max(spec.charge_growth, 0)

    def market(self, spec: Specification) -> pd.DataFrame:
        """`SERIES` by year; without rows if no firm, or no year with a yield, is left."""
        return pd.DataFrame(self.series(spec))

    def series(self, spec: Specification) -> Series:
        kept, chosen = self._verdicts(spec), np.zeros(0, bool)
        if kept.any():
            self._solve(spec)
            chosen = kept[self._firm]
        if not chosen.any():
            return {name: np.zeros(0, kind) for name, kind in SERIES.items()}
        if (mark := kept.tobytes()) not in self._cells:
            self._cells[mark] = Cells(self._rows.filter(CELL_COLUMNS)[chosen])
        growth = np.asarray(assumptions.growth(spec, self._rows))
        cells, mbar = self._cells[mark], ((self._spread + growth) / self._sigma)[chosen]
        found = cells.index(mbar, spec.index), cells.dispersion(mbar), cells.moments(mbar)[1]
        return dict(zip(SERIES, (*cells.keys.to_numpy().T, *found), strict=True))

    def kept(self, spec: Specification) -> int:
        firms = self._basis(spec)[1].assign(kept=self._verdicts(spec))
        return int(firms.drop_duplicates("firm", keep="last")["kept"].sum())

    def _basis(self, spec: Specification) -> tuple[pd.DataFrame, pd.DataFrame]:
        if spec.real_time not in self._measured:
            source = self._sources[spec.real_time]
            assert source, "a specification in real time needs the vintages"
            self._measured[spec.real_time] = (panel := source()), measure_firms(panel)
        return self._measured[spec.real_time]

    def _verdicts(self, spec: Specification) -> np.ndarray:
        if (key := _values(spec, SCREEN_SETTINGS)) not in self._kept:
            self._kept[key] = verdicts(self._basis(spec)[1], spec) == KEPT
        return self._kept[key]

    def _solve(self, spec: Specification) -> None:
        if (key := solver_key(spec)) == self._key:
            return
        self._key, self._cells, self._rows = None, {}, pd.DataFrame()  # free the last solve first
        panel, statistics = self._basis(spec)
        wide = spec.model_copy(update={} if _tied_to_sample(spec) else UNFILTERED)
        if lacking := self.years_not_covered(spec):
            panel = panel[~panel["year"].isin(lacking)]
        rows = member_rows(firm_year_inputs(panel, judge_firms(statistics, wide), wide))
        spread = payout_at(rows, rows["sigma"].to_numpy()) - rows["rate"].to_numpy()
        self._rows, self._spread = rows[~np.isnan(spread)], spread[~np.isnan(spread)]
        self._sigma = self._rows["sigma"].to_numpy()
        keys = history_keys(statistics)
        ours = pd.MultiIndex.from_frame(self._rows[keys])
        self._firm = pd.MultiIndex.from_frame(statistics[keys]).get_indexer(ours)
        self._key = key


def solver_key(spec: Specification) -> tuple[str, ...]:
    """What the payout yields depend on. Growth only shifts m̄, but its file may lack some years."""
    names = [name for name in SOLVER_SETTINGS if name != "growth"]
    names += SCREEN_SETTINGS if _tied_to_sample(spec) else ("volatility", "real_time")
    return (*_values(spec, names), spec.growth_file)


def _tied_to_sample(spec: Specification) -> bool:
    """Whether a row's m̄ depends on which other firms are kept."""
    return spec.coupon == "first_firm" or spec.volatility == "shrunk"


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
