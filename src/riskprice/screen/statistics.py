"""Each firm's statistics: all that any specification needs to judge it, computed once."""

import numpy as np
import pandas as pd

from riskprice.clean import AMOUNTS
from riskprice.models.firm import Array
from riskprice.screen import fast_engine, reference_engine
from riskprice.screen.filters import FEWEST_YEARS, FILTERS, Engine
from riskprice.screen.histories import Index, history_keys, split_by_length
from riskprice.screen.volatility import ESTIMATORS, NEGLIGIBLE, is_mostly_tied

ENGINES = {"fast": fast_engine, "reference": reference_engine}
FILTER_COLUMNS = tuple(column for test in FILTERS for column in test.columns)
GROWTH_COLUMNS = ("log_growth", "mu_p", *(f"sigma_{estimator}" for estimator in ESTIMATORS))
STATISTICS = (*FILTER_COLUMNS, *GROWTH_COLUMNS)


def measure_firms(panel: pd.DataFrame, engine: str = "fast") -> pd.DataFrame:
    """Compute a row of statistics for each firm of a panel, or of each vintage, in order of id.

    A firm's rows must be together and in order of year. Its `STATISTICS` are NaN if it has too few
    years. If its growth is constant, each σ is zero and the others are NaN.
    """
    keys = history_keys(panel)
    starts_history = panel[keys].ne(panel[keys].shift()).any(axis=1)
    starts = np.flatnonzero(starts_history)
    lengths = np.diff(starts, append=len(panel))
    statistics = _compute_statistics(panel, lengths, ENGINES[engine])

    last_rows = panel.iloc[starts + lengths - 1]
    firms = last_rows[[*keys, "name", "sector", "industry"]].assign(years=lengths, **statistics)
    if "as_of" in firms:
        firms["last_year"] = last_rows["year"]
    firms["fingerprint"] = _hash_histories(panel, starts)
    firms = firms.sort_values(keys, ignore_index=True)

    # Of several firms with the same figures, all but the first are duplicates of that one.
    original = firms.groupby("fingerprint")["firm"].transform("first")
    duplicate_of = original.where(original != firms["firm"], "")
    return firms.drop(columns="fingerprint").assign(duplicate_of=duplicate_of)


def _compute_statistics(panel: pd.DataFrame, lengths: Index, engine: Engine) -> dict[str, Array]:
    """Compute each of `STATISTICS` for the panel's histories, those of one length together."""
    flows, caps = panel["state_variable"].to_numpy(), panel["market_cap"].to_numpy()
    columns = {name: np.full(len(lengths), np.nan) for name in STATISTICS}
    for block, positions in split_by_length(lengths):
        if positions.shape[1] < FEWEST_YEARS:
            continue
        growth = np.diff(np.log(flows[positions]))
        varies = growth.std(axis=1) >= NEGLIGIBLE
        if varies.any():
            testable = positions[varies]
            measured = _run_tests(engine, flows[testable], caps[testable], growth[varies])
            for name, values in measured.items():
                columns[name][block[varies]] = values

        columns["sigma_sample_std"][block[~varies]] = 0.0
        has_no_robust_scale = block[is_mostly_tied(growth)]
        columns["sigma_huber_weighted"][has_no_robust_scale] = 0.0
        columns["sigma_huber_scale"][has_no_robust_scale] = 0.0
    return columns


def _run_tests(engine: Engine, flows: Array, caps: Array, growth: Array) -> dict[str, Array]:
    measured = dict(zip(GROWTH_COLUMNS, engine.fit_growth(growth), strict=True))
    for test in FILTERS:
        measured.update(zip(test.columns, test.measure(engine, flows, caps), strict=True))
    return measured


def _hash_histories(panel: pd.DataFrame, starts: Index) -> np.ndarray:
    """Give each history a number, which is the same for the same years, amounts and vintage."""
    figures = panel.filter(["as_of", "year", *AMOUNTS])
    row_hashes = pd.util.hash_pandas_object(figures, index=False).to_numpy()
    return np.add.reduceat(row_hashes, starts)
