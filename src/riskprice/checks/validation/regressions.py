"""Mean returns, alphas and forecasts, with Newey–West (1987) errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from riskprice.models.firm import Array

SPARE = 3  # observations beyond the parameters, below which nothing is estimated
TRAINING_YEARS = 8


@dataclass(frozen=True)
class Fit:
    coefficients: Array
    errors: Array
    freedom: float
    count: int
    r2: float


def newey_west(outcome: pd.Series, regressors: pd.DataFrame | None = None) -> Fit | None:
    """Least squares on a constant and `regressors`; None if they cannot be told apart.

    The Bartlett kernel has L = ⌊4 (T/100)^(2/9)⌋ lags, and the variance is scaled by T / (T − k).
    Student's t gets (T − k) / (L + 1) degrees of freedom: with T − k, a 5% test of the mean of
    16 returns rejects 8% of the time.
    """
    from statsmodels.regression.linear_model import OLS

    data = pd.concat([outcome, regressors], axis=1).dropna().to_numpy(float)
    design = np.column_stack([np.ones(len(data)), data[:, 1:]])
    count, width = design.shape
    if count < width + SPARE or np.linalg.matrix_rank(design) < width or not np.ptp(data[:, 0]):
        return None
    lags = int(4 * (count / 100) ** (2 / 9))
    options = {"maxlags": lags, "use_correction": True}
    fit = OLS(data[:, 0], design).fit(cov_type="HAC", cov_kwds=options)
    return Fit(fit.params, fit.bse, (count - width) / (lags + 1), count, fit.rsquared)


def coefficient(name: str, fit: Fit | None, position: int, scale: float = 1.0) -> dict[str, float]:
    """One coefficient of a `newey_west` fit, with its standard error, 95% margin, t and p."""
    keys = (name, f"{name}_se", f"{name}_margin", f"{name}_t", f"{name}_p")
    if fit is None:
        return dict.fromkeys(keys, np.nan)
    value, error = scale * fit.coefficients[position], scale * fit.errors[position]
    margin, p = error * stdtrit(fit.freedom, 0.975), 2 * stdtr(fit.freedom, -abs(value / error))
    return dict(zip(keys, (value, error, margin, value / error, p), strict=True))


def measure_performance(
    spread: pd.Series, a_year: int, factors: pd.DataFrame | None
) -> dict[str, float]:
    """The mean and alpha, at yearly rates, of a long-short return indexed by month.

    The portfolio costs nothing, so its return is already an excess return.
    """
    found = {"years": len(spread) / a_year} | coefficient("mean", newey_west(spread), 0, a_year)
    if factors is not None:
        fit = newey_west(spread, factors)
        found |= coefficient("alpha", fit, 0, a_year)
        found["alpha_years"] = fit.count / a_year if fit else 0.0
    return found


def forecast_test(years: pd.DataFrame) -> dict[str, float]:
    """How well `predictor` foretells `outcome`, earned from month `start` to month `end`.

    The slope is for one standard deviation of the predictor. Out of sample (Campbell and
    Thompson's R²), the regression and the historical mean see only outcomes that have ended.
    """
    years = years.dropna()
    fit = newey_west(years["outcome"], years[["predictor"]])
    errors = []
    for now in years.itertuples():
        past = years[years["end"] < now.start]
        if len(past) >= TRAINING_YEARS and past["predictor"].nunique() > 1:
            x, y = past["predictor"], past["outcome"]
            forecast = y.mean() + x.cov(y) / x.var() * (now.predictor - x.mean())
            errors.append([now.outcome - forecast, now.outcome - y.mean()])
    model, mean = np.square(errors).reshape(-1, 2).sum(axis=0)
    return {
        "years": len(years),
        **coefficient("slope", fit, 1, years["predictor"].std()),
        "r2": fit.r2 if fit else np.nan,
        "forecasts": len(errors),
        "out_of_sample_r2": 1 - model / mean if mean else np.nan,
    }
