"""The prior of a firm's ln σ²: what the kept firms show of firms of its size and sector.

    a firm's true ln σ² = a + b × its size + its sector's term + its own term

A firm's size is the log of its mean weight in the index.

The sectors' terms are normal about zero with the standard deviation ω, and the firms' own with τ.
So the fewer firms a sector has, the nearer its term stays to zero. Given τ and ω everything is
normal, and results are averaged over a grid of the two. The line (a, b) and τ have flat priors.

In the subscripts of `einsum`, i is a firm, s a sector, t a value of τ, w a value of ω, p a point of
the grid, and j and k the line's coefficients.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from riskprice.models.firm import Array

TAU_GRID = np.linspace(0.01, 3, 150)
# A few sectors say little about ω, so its prior is not flat but half normal. Its scale is the
# spread of ln σ² among sectors whose σ runs from 10% to 33%, as real ones' does.
OMEGA_SCALE = 0.75
OMEGA_POINTS = 12
OMEGA_GRID = OMEGA_SCALE * ndtri(0.5 + (np.arange(OMEGA_POINTS) + 0.5) / (2 * OMEGA_POINTS))
LEAST_LIKELIHOOD = 1e-12  # a point this much less likely than the best is left out


class Observations(NamedTuple):
    """What each firm's own history says of its ln σ², and what its prior depends on."""

    log_variance: Array  # the estimate, less its bias
    noise: Array  # the variance of its error
    design: Array  # firm × regressor of the line: a constant, and perhaps size
    sector: pd.Categorical


class Prior:
    """The model above, fitted by generalised least squares at each point of the grid.

    Attributes
    ----------
    probabilities, tau_squared
        Those of each point that is likely enough to count. The likelihood is the restricted one,
        which integrates over all lines and all sectors' terms.
    """

    def __init__(self, kept: Observations) -> None:
        log_variance, noise, design, sector = kept
        # The term of a lone sector cannot be told from the line's constant.
        self._has_sectors = len(sector.unique()) > 1
        omega_squared = OMEGA_GRID[:, None] ** 2 if self._has_sectors else np.zeros((1, 1))

        weights = 1 / (noise + TAU_GRID[:, None] ** 2)
        sector_weights = _sum_by_sector(weights, sector)
        sector_totals = _sum_by_sector(weights * log_variance, sector)
        sector_designs = np.stack([_sum_by_sector(weights * x, sector) for x in design.T], axis=-1)
        # A sector's firms shrink its term's variance from ω² by this factor. The term's mean is the
        # variance that is left, times the weighted sum of those firms' gaps to the line.
        shrinkage = 1 + omega_squared * sector_weights[:, None, :]
        term_variances = omega_squared / shrinkage

        # These are the sums of weighted least squares, each less what the sectors' terms absorb.
        outer_products = design[:, :, None] * design[:, None, :]
        absorbed_designs = term_variances[..., None] * sector_designs[:, None]
        absorbed_totals = term_variances * sector_totals[:, None]
        precisions = np.einsum("ti,ijk->tjk", weights, outer_products)[:, None]
        precisions = precisions - np.einsum("twsj,tsk->twjk", absorbed_designs, sector_designs)
        moments = np.einsum("ti,ij->tj", weights, design * log_variance[:, None])[:, None]
        moments = moments - np.einsum("twsj,ts->twj", absorbed_designs, sector_totals)
        squares = np.einsum("ti,i->t", weights, log_variance**2)[:, None]
        squares = squares - np.einsum("tws,ts->tw", absorbed_totals, sector_totals)

        covariances = np.linalg.inv(precisions)
        lines = np.einsum("twjk,twk->twj", covariances, moments)
        deviance = squares - np.einsum("twj,twj->tw", lines, moments)
        deviance -= np.log(weights).sum(axis=1, keepdims=True) - np.log(shrinkage).sum(axis=2)
        deviance -= np.linalg.slogdet(covariances).logabsdet
        likelihoods = np.exp((deviance.min() - deviance) / 2)

        is_likely = likelihoods > LEAST_LIKELIHOOD
        self.probabilities = likelihoods[is_likely] / likelihoods[is_likely].sum()
        self.tau_squared = TAU_GRID[is_likely.nonzero()[0]] ** 2
        self._lines, self._covariances = lines[is_likely], covariances[is_likely]
        # Given the line, a sector's term has the mean `_term_totals` − `_term_designs` · line.
        self._term_totals, self._term_designs = (
            absorbed_totals[is_likely],
            absorbed_designs[is_likely],
        )
        self._term_variances = term_variances[is_likely]

    def predict(self, firms: Observations) -> tuple[Array, Array]:
        """Give the centre of each firm's prior and the variance of its error, as point × firm."""
        design, sector = firms.design, firms.sector.codes
        terms = self._term_totals - np.einsum("psj,pj->ps", self._term_designs, self._lines)
        centre = np.einsum("pj,ij->pi", self._lines, design) + terms[:, sector]

        # A term makes up for part of the line's error, so their covariance is minus this.
        shared = np.einsum("psj,pjk->psk", self._term_designs, self._covariances)
        term_error = self._term_variances + np.einsum("psk,psk->ps", shared, self._term_designs)
        line_error = np.einsum("ij,pjk,ik->pi", design, self._covariances, design)
        offset = np.einsum("pik,ik->pi", shared[:, sector], design)
        return centre, line_error + term_error[:, sector] - 2 * offset

    def draw(self, firms: Observations, rng: np.random.Generator) -> tuple[Array, float]:
        """Draw a point, the line and the sectors' terms. Returns each firm's centre, and τ²."""
        point = rng.choice(len(self.probabilities), p=self.probabilities)
        cholesky = np.linalg.cholesky(self._covariances[point])
        line = self._lines[point] + cholesky @ rng.standard_normal(len(cholesky))
        centre = np.einsum("ij,j->i", firms.design, line)
        if self._has_sectors:
            means = self._term_totals[point] - np.einsum("sj,j->s", self._term_designs[point], line)
            centre += rng.normal(means, np.sqrt(self._term_variances[point]))[firms.sector.codes]
        return centre, self.tau_squared[point]


def _sum_by_sector(values: Array, sector: pd.Categorical) -> Array:
    """Sum each row of a matrix over each sector's firms. A sector with none gets zero."""
    return np.array([np.bincount(sector.codes, row, len(sector.categories)) for row in values])
