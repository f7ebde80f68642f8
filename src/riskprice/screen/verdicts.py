"""Each firm's verdict, σ and μ under a specification.

The verdict is "kept", or else the name of the first filter that the firm fails.
"""

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.models.firm import Array
from riskprice.screen.filters import FILTERS
from riskprice.screen.posterior import Posterior, collect_histories
from riskprice.screen.volatility import NEGLIGIBLE, shrink
from riskprice.settings.specification import POOLED_VOLATILITIES, Specification
from riskprice.wording import count, join_with_and

KEPT = "kept"
WORDS_FOR_NAMES = 10  # dropped firms are named if their ids take no more words than this
FIRST_COLUMNS = ["firm", "name", "sector", "industry", "years", "verdict", "sigma", "mu"]


def judge_firms(
    statistics: pd.DataFrame, spec: Specification, panel: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Add the verdict, σ and μ = mean log growth + σ²/2 to the result of `measure_firms`.

    The posterior σ also needs the `panel` from which the statistics were measured.
    """
    verdicts = find_verdicts(statistics, spec)
    is_kept = verdicts == KEPT
    if not is_kept.any():
        raise InputError(_describe_empty_sample(verdicts))

    sigma = statistics[f"sigma_{spec.own_volatility}"].copy()
    if spec.volatility in POOLED_VOLATILITIES:
        for rows in _split_by_vintage(statistics):
            if is_kept[rows].any():
                sigma.iloc[rows] = _pool_sigma(statistics.iloc[rows], is_kept[rows], spec, panel)
    mu = statistics["log_growth"] + sigma**2 / 2
    firms = statistics.assign(verdict=verdicts, sigma=sigma, mu=mu)
    return firms[[*FIRST_COLUMNS, *firms.columns.drop(FIRST_COLUMNS)]]


def find_failures(firms: pd.DataFrame, spec: Specification) -> dict[str, pd.Series]:
    """Mark the firms that fail each filter that `spec` applies, under that filter's verdict."""
    return {test.verdict: test.fails(firms, spec) for test in FILTERS if test.applies(spec)}


def find_verdicts(firms: pd.DataFrame, spec: Specification) -> np.ndarray:
    failures = find_failures(firms, spec)
    return np.select(list(failures.values()), list(failures), default=KEPT)


def kept_firms(firms: pd.DataFrame) -> pd.DataFrame:
    return firms[firms["verdict"] == KEPT]


def describe_dropped_firms(firms: pd.DataFrame, cleaning_log: pd.DataFrame) -> str:
    """Say how many firms cleaning and the filters drop, and name them if they are few."""
    sentences = []
    in_source = pd.Index(cleaning_log["firm"].unique()).drop("", errors="ignore")
    cleaned_away = in_source.difference(cleaning_log.loc[cleaning_log["action"] == "kept", "firm"])
    if len(cleaned_away):
        names = f": {join_with_and(cleaned_away)}" if _are_few(cleaned_away) else ""
        sentences.append(f"Cleaning drops {count(len(cleaned_away), 'firm')}{names}.")

    dropped = firms[firms["verdict"] != KEPT]
    if dropped.empty:
        return " ".join([*sentences, "The filters drop no firm."])
    names = ""
    if _are_few(dropped["firm"]):
        by_verdict = dropped.groupby("verdict")["firm"].agg(", ".join)
        names = ": " + "; ".join(f"{ids} for {verdict}" for verdict, ids in by_verdict.items())
    of_all = f"the other {len(firms):,}" if sentences else count(len(firms), "firm")
    return " ".join([*sentences, f"The filters drop {len(dropped):,} of {of_all}{names}."])


def _are_few(firms: pd.Index | pd.Series) -> bool:
    return sum(len(firm.split()) for firm in firms) <= WORDS_FOR_NAMES


def _split_by_vintage(firms: pd.DataFrame) -> list[np.ndarray]:
    """List the positions of each vintage's rows. With hindsight, all rows are one vintage."""
    if "as_of" in firms:
        return list(firms.groupby("as_of").indices.values())
    return [np.arange(len(firms))]


def _pool_sigma(
    firms: pd.DataFrame, is_kept: np.ndarray, spec: Specification, panel: pd.DataFrame | None
) -> Array:
    """Estimate σ for one vintage's firms, each from its own growth and that of the kept firms.

    A firm with constant growth, or with too few years, gets NaN.
    """
    sample_std = firms["sigma_sample_std"].to_numpy()
    varies = sample_std >= NEGLIGIBLE
    if spec.volatility == "shrunk":
        freedom = firms["years"].to_numpy() - 2  # one goes to differencing, and one to the mean
        return shrink(np.where(varies, sample_std, np.nan), freedom, is_kept)

    assert panel is not None, "the posterior σ needs the panel"
    if "as_of" in firms:
        panel = panel[panel["as_of"] == firms["as_of"].iloc[0]]
    histories = collect_histories(panel, pd.Index(firms["firm"]), is_kept)
    posterior = Posterior(histories.select(is_kept), spec)
    sigma = np.full(len(firms), np.nan)
    sigma[varies] = posterior.sigma(histories.select(varies))
    return sigma


def _describe_empty_sample(verdicts: np.ndarray) -> str:
    """Say which filters dropped the firms, and which setting relaxes each."""
    counts = pd.Series(verdicts).value_counts()
    causes = []
    for test in FILTERS:
        if test.verdict in counts:
            remedy = f"{test.setting}={test.off}" if test.setting else test.remedy
            cause = f"{counts[test.verdict]} for {test.verdict}"
            causes.append(f"{cause} (setting: {remedy})" if remedy else cause)
    return f"no firm is left: the filters drop all {counts.sum()}: {'; '.join(causes)}."
