"""How the method treats firms that truly follow the model."""

import numpy as np
import pandas as pd

from riskprice.clean import AMOUNTS
from riskprice.screen.filters import UNFILTERED
from riskprice.screen.statistics import measure_firms
from riskprice.screen.verdicts import find_failures, judge_firms
from riskprice.screen.volatility import ESTIMATORS, shrink
from riskprice.settings.specification import DEBIASED, Specification

SIMULATED_FIRMS = 10_000
FILTERS = (
    ("correlation", "positive"),
    ("mean_reversion", "huber"),
    ("mean_reversion", "least_squares"),
    ("normality", "growth"),
    ("normality", "levels"),
)


def simulate_model_firms(panel: pd.DataFrame, kept: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Statistics of simulated firms whose δ is a geometric Brownian motion, with `true_sigma`.

    Each copies a kept firm's years, growth and sample σ. Its other amounts keep that firm's
    ratios to δ; the model is homogeneous, so its market cap is then a model price at the same m̄.
    """
    rng = np.random.default_rng(seed)
    kept = kept[kept["log_growth"].notna()]
    models = kept.iloc[rng.integers(len(kept), size=SIMULATED_FIRMS)]
    models = models[["firm", "log_growth", "sigma_sample_std"]].assign(copy=range(SIMULATED_FIRMS))
    rows = models.merge(panel, on="firm")
    growth = rng.normal(rows["log_growth"], rows["sigma_sample_std"])
    flow = np.exp(pd.Series(growth).groupby(rows["copy"]).cumsum())
    amounts = [name for name in AMOUNTS if name != "coupon_rate"]
    rows[amounts] = rows[amounts].mul(flow / rows["state_variable"], axis=0)
    rows = rows.assign(firm=rows["copy"])
    simulated = measure_firms(rows)
    pooled = judge_firms(simulated, Specification.parse(UNFILTERED | DEBIASED), rows)
    return simulated.assign(
        sigma_posterior=pooled["sigma"], true_sigma=models["sigma_sample_std"].to_numpy()
    )


def rejection_rates(
    simulated: pd.DataFrame, firms: pd.DataFrame, spec: Specification
) -> pd.DataFrame:
    """The share of simulated firms, and of the dataset's own, that each filter rejects alone."""
    testable = firms[firms["mu_p"].notna()]
    rows = []
    for name, choice in FILTERS:
        chosen = spec.changed({name: choice})
        shares = [find_failures(each, chosen)[name].mean() for each in (simulated, testable)]
        rows.append((name, choice, *shares))
    return pd.DataFrame(rows, columns=["filter", "choice", "simulated_share", "dataset_share"])


def volatility_bias(simulated: pd.DataFrame) -> pd.DataFrame:
    """Each estimator's σ as a multiple of the true σ of the simulated firms."""
    own, freedom = simulated["sigma_sample_std"].to_numpy(), simulated["years"].to_numpy() - 2
    sigmas = simulated[[f"sigma_{name}" for name in ESTIMATORS]]
    sigmas = sigmas.assign(
        shrunk=shrink(own, freedom, own > 0), posterior=simulated["sigma_posterior"]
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
    """Pearson's correlation over the common rows; NaN for fewer than three, or for a constant."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(a.corr(b, min_periods=3))
