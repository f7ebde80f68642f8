"""The tests of `fast_engine` as the thesis ran them: by statsmodels and SciPy, one firm at a time.

The setting ``engine: reference`` chooses these, to check the fast engine against. The libraries are
imported inside the functions, because they are slow to load and most runs never need them.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from riskprice.models.firm import Array


def fit_growth(growth: Array) -> Array:
    """Estimate mean growth by Huber's regression, its p-value, and σ by each of `ESTIMATORS`."""
    from statsmodels.robust.robust_linear_model import RLM

    def fit_firm(rates: Array) -> tuple[float, ...]:
        fit = RLM(rates, np.ones_like(rates)).fit()
        huber_weighted = np.std(fit.resid * fit.weights) if fit.scale else 0.0
        sample_std = float(np.std(rates, ddof=1))
        return fit.params[0], fit.pvalues[0], huber_weighted, fit.scale, sample_std

    return _apply_to_each_firm(fit_firm, growth)


def fit_intercept(y: Array, x: Array, *, robust: bool) -> Array:
    """Regress y on x, and return the intercept and its p-value."""
    from statsmodels.robust import norms
    from statsmodels.robust.robust_linear_model import RLM

    def fit_firm(y: Array, x: Array) -> tuple[float, float]:
        # Scaling x leaves the intercept alone and keeps the design well conditioned in any unit.
        design = np.column_stack([np.ones_like(x), x / x[0]])
        fit = RLM(y, design, M=norms.HuberT() if robust else norms.LeastSquares()).fit()
        return fit.params[0], fit.pvalues[0]

    return _apply_to_each_firm(fit_firm, y, x)


def correlate(x: Array, y: Array) -> Array:
    """Compute Pearson's correlation of x and y, and its two-sided p-value."""
    from scipy import stats

    return _apply_to_each_firm(stats.pearsonr, x, y)


def shapiro_wilk(samples: Array) -> Array:
    """Compute the Shapiro–Wilk statistic W, and its p-value."""
    from scipy import stats

    return _apply_to_each_firm(stats.shapiro, samples)


def _apply_to_each_firm(test: Callable[..., Any], *matrices: Array) -> Array:
    """Run a test on each row of firm × year matrices, and return a statistic × firm matrix."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a degenerate firm gets a verdict that says so
        return np.array([test(*firm) for firm in zip(*matrices, strict=True)]).T
