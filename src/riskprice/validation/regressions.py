"""Mean returns, alphas and forecasts, with Newey–West (1987) errors."""

from typing import Any

import numpy as np
import pandas as pd

SPARE = 3  # observations beyond the parameters, below which nothing is estimated
TRAINING_YEARS = 8


def newey_west(outcome: pd.Series, regressors: pd.DataFrame | None = None) -> Any:
    """Least squares on a constant and `regressors`; None if they cannot be told apart.

    The Bartlett kernel has ⌊4 (T/100)^(2/9)⌋ lags. Errors are scaled by T / (T − k), and p-values
    come from Student's t.
    """
    from statsmodels.regression.linear_model import OLS

    data = pd.concat([outcome, regressors], axis=1).dropna().to_numpy(float)
    design = np.column_stack([np.ones(len(data)), data[:, 1:]])
    count, width = design.shape
    if count < width + SPARE or np.linalg.matrix_rank(design) < width or not np.ptp(data[:, 0]):
        return None
    options = {"maxlags": int(4 * (count / 100) ** (2 / 9)), "use_correction": True}
    return OLS(data[:, 0], design).fit(cov_type="HAC", cov_kwds=options, use_t=True)


def coefficient(name: str, fit: Any, position: int, scale: float = 1.0) -> dict[str, float]:
    """One coefficient of a `newey_west` fit, with its standard error, 95% margin, t and p."""
    keys = (name, f"{name}_se", f"{name}_margin", f"{name}_t", f"{name}_p")
    if fit is None:
        return dict.fromkeys(keys, np.nan)
    margin = fit.conf_int()[:, 1] - fit.params
    values = (scale * fit.params, scale * fit.bse, scale * margin, fit.tvalues, fit.pvalues)
    return {key: float(value[position]) for key, value in zip(keys, values, strict=True)}


def performance(spread: pd.Series, a_year: int, factors: pd.DataFrame | None) -> dict[str, float]:
    """The mean and alpha, at yearly rates, of a long-short return indexed by month.

    The portfolio costs nothing, so its return is already an excess return.
    """
    found = {"years": len(spread) / a_year} | coefficient("mean", newey_west(spread), 0, a_year)
    if factors is not None:
        fit = newey_west(spread, factors)
        found |= coefficient("alpha", fit, 0, a_year)
        found["alpha_years"] = fit.nobs / a_year if fit else 0.0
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
        "r2": fit.rsquared if fit else np.nan,
        "forecasts": len(errors),
        "out_of_sample_r2": 1 - model / mean if mean else np.nan,
    }
