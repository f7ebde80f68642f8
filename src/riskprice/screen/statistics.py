"""Every statistic that any specification needs, computed once per firm."""

import numpy as np
import pandas as pd

from riskprice.clean import AMOUNTS
from riskprice.screen import fast_engine, reference_engine
from riskprice.screen.filters import FEWEST_YEARS, FILTERS
from riskprice.screen.histories import history_keys, split_by_length
from riskprice.screen.volatility import ESTIMATORS, NEGLIGIBLE, is_mostly_tied

STATISTICS = (
    *(column for each in FILTERS for column in each.columns),
    *("log_growth", "mu_p"),
    *(f"sigma_{estimator}" for estimator in ESTIMATORS),
)


def measure_firms(panel: pd.DataFrame, engine: str = "fast") -> pd.DataFrame:
    """One row for each firm of a canonical panel, or of each vintage of one, in order of id.

    `STATISTICS` are empty for a firm with too few years or with constant growth.
    """
    keys = history_keys(panel)
    starts = np.flatnonzero(panel[keys].ne(panel[keys].shift()).any(axis=1))
    lengths = np.diff(starts, append=len(panel))
    flows, caps = panel["state_variable"].to_numpy(), panel["market_cap"].to_numpy()
    tests = reference_engine if engine == "reference" else fast_engine

    columns = {name: np.full(len(starts), np.nan) for name in STATISTICS}
    for block, rows in split_by_length(lengths):
        if rows.shape[1] < FEWEST_YEARS:
            continue
        growth = np.diff(np.log(flows[rows]))
        varies = growth.std(axis=1) >= NEGLIGIBLE
        columns["sigma_sample_std"][block[~varies]] = 0.0
        if varies.any():
            flow, cap = flows[rows[varies]], caps[rows[varies]]
            found = [values for each in FILTERS for values in each.measure(tests, flow, cap)]
            for name, values in zip(
                STATISTICS, [*found, *tests.drift(growth[varies])], strict=True
            ):
                columns[name][block[varies]] = values
        for name in ("sigma_huber_weighted", "sigma_huber_scale"):
            columns[name][block[is_mostly_tied(growth)]] = 0.0

    latest = panel.iloc[starts + lengths - 1]
    firms = latest[[*keys, "name", "sector", "industry"]].assign(years=lengths, **columns)
    if "as_of" in firms:
        firms["last_year"] = latest["year"]
    figures = panel[[*keys[:-1], "year", *AMOUNTS]]
    row_hashes = pd.util.hash_pandas_object(figures, index=False).to_numpy()
    firms["duplicate_of"] = np.add.reduceat(row_hashes, starts)
    firms = firms.sort_values(keys, ignore_index=True)
    first = firms.groupby("duplicate_of")["firm"].transform("first")
    return firms.assign(duplicate_of=first.where(first != firms["firm"], ""))
