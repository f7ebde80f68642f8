"""Mean returns, alphas and forecasts, with Newey–West (1987) errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from riskprice.models.firm import Array

SPARE_OBSERVATIONS = 3  # beyond the parameters; with fewer, nothing is estimated
TRAINING_YEARS = 8  # that must have ended before the first forecast out of sample


@dataclass(frozen=True)
class Fit:
    """A regression's results. The constant comes first."""

    coefficients: Array
    standard_errors: Array
    freedom: float  # of Student's t
    count: int  # of observations
    r2: float


def newey_west(outcome: pd.Series, regressors: pd.DataFrame | None = None) -> Fit | None:
    """Regress on a constant and `regressors`; None if the data cannot determine the fit.

    The Bartlett kernel has L = ⌊4 (T/100)^(2/9)⌋ lags, and the variance is scaled by T / (T − k).
    Student's t gets (T − k) / (L + 1) degrees of freedom: with T − k, a 5% test of the mean of
    16 returns rejects 8% of the time.
    """
    data = pd.concat([outcome, regressors], axis=1).dropna().to_numpy(float)
    design = np.column_stack([np.ones(len(data)), data[:, 1:]])
    count, parameters = design.shape
    if count < parameters + SPARE_OBSERVATIONS:
        return None
    is_collinear = np.linalg.matrix_rank(design) < parameters
    outcome_is_constant = np.ptp(data[:, 0]) == 0
    if is_collinear or outcome_is_constant:
        return None
    lags = int(4 * (count / 100) ** (2 / 9))
    # Written out, since importing statsmodels takes longer than all these regressions do.
    influence = np.linalg.pinv(design)  # of each observation on each coefficient
    coefficients = influence @ data[:, 0]
    residuals = data[:, 0] - design @ coefficients
    variances = _sum_autocovariances(influence * residuals, lags) * count / (count - parameters)
    r2 = 1 - np.mean(residuals**2) / np.var(data[:, 0])
    return Fit(coefficients, np.sqrt(variances), (count - parameters) / (lags + 1), count, r2)


def _sum_autocovariances(scores: Array, lags: int) -> Array:
    """Estimate the variance of each row's sum, with Bartlett's weights on up to `lags` lags."""
    variances = (scores**2).sum(axis=1)
    for lag in range(1, lags + 1):
        weight = 1 - lag / (lags + 1)
        variances += 2 * weight * (scores[:, lag:] * scores[:, :-lag]).sum(axis=1)
    return variances


def _report_coefficient(
    name: str, fit: Fit | None, position: int, scale: float
) -> dict[str, float]:
    """Give one coefficient, times `scale`, with its standard error, 95% margin, t and p."""
    keys = (name, f"{name}_se", f"{name}_margin", f"{name}_t", f"{name}_p")
    if fit is None:
        return dict.fromkeys(keys, np.nan)
    value = scale * fit.coefficients[position]
    error = scale * fit.standard_errors[position]
    margin = error * stdtrit(fit.freedom, 0.975)
    t = value / error
    p = 2 * stdtr(fit.freedom, -abs(t))
    return dict(zip(keys, (value, error, margin, t, p), strict=True))


def measure_performance(
    long_short: pd.Series, periods_per_year: int, factors: pd.DataFrame | None
) -> dict[str, float]:
    """Estimate the mean and alpha, at yearly rates, of a long-short return indexed by month.

    The portfolio costs nothing, so its return is already an excess return.
    """
    performance = {"years": len(long_short) / periods_per_year}
    performance |= _report_coefficient("mean", newey_west(long_short), 0, periods_per_year)
    if factors is not None:
        fit = newey_west(long_short, factors)
        performance |= _report_coefficient("alpha", fit, 0, periods_per_year)
        performance["alpha_years"] = fit.count / periods_per_year if fit else 0.0
    return performance


def forecast_test(years: pd.DataFrame) -> dict[str, float]:
    """Test how well `predictor` foretells `outcome`, earned from month `start` to month `end`.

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
    model_squares, mean_squares = np.square(errors).reshape(-1, 2).sum(axis=0)
    return {
        "years": len(years),
        **_report_coefficient("slope", fit, 1, years["predictor"].std()),
        "r2": fit.r2 if fit else np.nan,
        "forecasts": len(errors),
        "out_of_sample_r2": 1 - model_squares / mean_squares if mean_squares else np.nan,
    }
