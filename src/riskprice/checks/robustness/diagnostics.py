"""How the method treats simulated firms that truly follow the model.

Such firms show how often each filter drops a firm wrongly, and how biased each estimator of σ is.
"""

from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd

from riskprice.clean import AMOUNTS
from riskprice.screen.filters import FILTERS, UNFILTERED, Filter
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import judge_firms
from riskprice.screen.volatility import ESTIMATORS, shrink
from riskprice.settings.specification import DEBIASED, Specification

SIMULATED_FIRMS = 10_000


def simulate_model_firms(panel: pd.DataFrame, kept: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Simulate firms whose δ is a geometric Brownian motion, with statistics and `true_sigma`.

    Each copies a kept firm's years, growth and sample σ. Its other amounts keep that firm's
    ratios to δ; the model is homogeneous, so its market cap is then a model price at the same m̄.
    """
    rng = np.random.default_rng(seed)
    kept = kept[kept["log_growth"].notna()]
    originals = kept.iloc[rng.integers(len(kept), size=SIMULATED_FIRMS)]
    originals = originals[["firm", "log_growth", "sigma_sample_std"]]
    rows = originals.assign(copy=range(SIMULATED_FIRMS)).merge(panel, on="firm")
    growth = rng.normal(rows["log_growth"], rows["sigma_sample_std"])
    flow = np.exp(pd.Series(growth).groupby(rows["copy"]).cumsum())
    amounts = [name for name in AMOUNTS if name != "coupon_rate"]
    rows[amounts] = rows[amounts].mul(flow / rows["state_variable"], axis=0)
    rows = rows.assign(firm=rows["copy"])

    simulated = measure_firms(rows)
    debiased = judge_firms(simulated, Specification.parse(UNFILTERED | DEBIASED), rows)
    return simulated.assign(
        sigma_posterior=debiased["sigma"], true_sigma=originals["sigma_sample_std"].to_numpy()
    )


def rejection_rates(
    simulated: pd.DataFrame, firms: pd.DataFrame, spec: Specification
) -> pd.DataFrame:
    """Find the share of simulated firms, and of the dataset's, that each test rejects alone."""
    testable = firms[firms["mu_p"].notna()]
    statistical_tests = [test for test in FILTERS if test.columns and test.setting]
    rows = []
    for test in statistical_tests:
        for choice in _list_choices(test, spec):
            chosen = spec.changed({test.setting: choice})
            shares = test.fails(simulated, chosen).mean(), test.fails(testable, chosen).mean()
            rows.append((test.verdict, str(choice), *shares))
    return pd.DataFrame(rows, columns=["filter", "choice", "simulated_share", "dataset_share"])


def _list_choices(test: Filter, spec: Specification) -> list[object]:
    """List the values that switch a filter on: all its named ones, or else the one in use."""
    annotation = Specification.model_fields[test.setting].annotation
    is_named = get_origin(annotation) is Literal
    choices = get_args(annotation) if is_named else [getattr(spec, test.setting)]
    return [choice for choice in choices if choice != test.off]


def volatility_bias(simulated: pd.DataFrame) -> pd.DataFrame:
    """Measure each estimator's bias and standard deviation, as shares of the true σ."""
    sample_std = simulated["sigma_sample_std"].to_numpy()
    freedom = simulated["years"].to_numpy() - 2
    sigmas = simulated[[f"sigma_{name}" for name in ESTIMATORS]].assign(
        shrunk=shrink(sample_std, freedom, is_kept=sample_std > 0),
        posterior=simulated["sigma_posterior"],
    )
    ratios = sigmas.div(simulated["true_sigma"], axis=0)
    return pd.DataFrame(
        {
            "estimator": [*ESTIMATORS, "shrunk", "posterior"],
            "simulated_bias": ratios.mean().to_numpy() - 1,
            "simulated_spread": ratios.std().to_numpy(),
        }
    )


def correlation(a: pd.Series, b: pd.Series) -> float:
    """Compute Pearson's correlation over the common rows; NaN for under three, or a constant."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(a.corr(b, min_periods=3))
