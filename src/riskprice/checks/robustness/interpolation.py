"""m̄ of each firm-year as a polynomial in ln σ, which is far quicker than solving again."""

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev, polynomial
from scipy.sparse import csr_array

from riskprice.models.firm import Array
from riskprice.solve.firm_years import mbar_at, payout_at

DEGREE = 9
REACH = 1.6  # in ln σ: from a fifth of a firm's estimate to five times it
TOLERANCE = 1e-4  # on m̄, at the points where a polynomial is checked


class Curves:
    """`rows` are solved firm-years, `firm` the position of each one's history in `sigma`.

    A firm-year that its polynomial does not fit, and a σ out of reach, are solved exactly.
    """

    def __init__(self, rows: pd.DataFrame, firm: np.ndarray, sigma: Array) -> None:
        self._rows, self._firm, self._sigma = rows.select_dtypes("number"), firm, sigma
        spread = (rows["growth"] - rows["rate"]).to_numpy()

        def premium(x: float) -> Array:
            return payout_at(rows, sigma[firm] * np.exp(REACH * x)) + spread

        nodes = chebyshev.chebpts1(DEGREE + 1)
        fit = np.linalg.inv(polynomial.polyvander(nodes, DEGREE))
        coefficients = np.einsum("kn,ni->ki", fit, np.array([premium(x) for x in nodes]))

        # The error peaks between nodes and at the ends, and counts most in m̄ where σ is low.
        self._fits = np.ones(len(firm), bool)
        for x in (-1.0, 0.0, 1.0):
            error = polynomial.polyval(x, coefficients) - premium(x)
            self._fits &= np.abs(error) <= TOLERANCE * sigma[firm] * np.exp(REACH * x)

        # A row for each firm-year, and a column for each power of each firm's x.
        columns = (firm + len(sigma) * np.arange(DEGREE + 1)[:, None]).T.ravel().astype(np.int32)
        starts = np.arange(len(firm) + 1, dtype=np.int32) * (DEGREE + 1)
        shape = len(firm), len(sigma) * (DEGREE + 1)
        self._polynomials = csr_array((coefficients.T.ravel(), columns, starts), shape=shape)

    def mbar(self, sigma: Array) -> Array:
        """m̄ of every firm-year, for each row of `sigma`."""
        with np.errstate(divide="ignore"):
            x = np.ascontiguousarray((np.log(sigma / self._sigma) / REACH).T)  # firm × draw
        in_reach = np.abs(x) <= 1
        x[~in_reach] = 0.0

        terms = np.empty((DEGREE + 1, *x.shape))  # xᵏ / σ, since m̄ is the premium over σ
        terms[0] = 1 / np.where(in_reach, sigma.T, np.nan)
        for power in range(DEGREE):
            np.multiply(terms[power], x, out=terms[power + 1])
        mbar = self._polynomials @ terms.reshape(-1, len(sigma))

        # The solver takes over where a polynomial fits badly, or a draw is out of its reach.
        strays = np.count_nonzero(~in_reach, axis=1)
        doubtful = np.flatnonzero(~self._fits | (strays[self._firm] > 0))
        position, draw = np.nonzero(~self._fits[doubtful, None] | ~in_reach[self._firm[doubtful]])
        if (row := doubtful[position]).size:
            mbar[row, draw] = mbar_at(self._rows.iloc[row], sigma[draw, self._firm[row]])
        return mbar.T
