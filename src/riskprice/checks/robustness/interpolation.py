"""m̄ at other values of σ by interpolation, which is far quicker than solving again.

Each firm-year's risk premium m̄σ is fitted, at Chebyshev's nodes, by a polynomial in
x = ln(σ / the firm's estimate) / `REACH`. The polynomial serves for x from −1 to 1.
"""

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
    """The polynomials of solved firm-years. `firm` is the position of each row's σ in `sigma`.

    A firm-year that its polynomial does not fit, and a σ out of reach, are solved exactly.
    """

    def __init__(self, rows: pd.DataFrame, firm: np.ndarray, sigma: Array) -> None:
        self._rows, self._firm, self._sigma = rows.select_dtypes("number"), firm, sigma
        growth_less_rate = (rows["growth"] - rows["rate"]).to_numpy()

        def exact_premium(x: float) -> Array:
            return payout_at(rows, sigma[firm] * np.exp(REACH * x)) + growth_less_rate

        nodes = chebyshev.chebpts1(DEGREE + 1)
        values_to_coefficients = np.linalg.inv(polynomial.polyvander(nodes, DEGREE))
        premiums = np.array([exact_premium(x) for x in nodes])
        coefficients = np.einsum("kn,ni->ki", values_to_coefficients, premiums)  # power × row
        self._polynomials = _arrange_coefficients(coefficients, firm, len(sigma))

        # The error peaks between nodes and at the ends, and counts most in m̄ where σ is low.
        self._fits = np.ones(len(firm), bool)
        for x in (-1.0, 0.0, 1.0):
            error = polynomial.polyval(x, coefficients) - exact_premium(x)
            self._fits &= np.abs(error) <= TOLERANCE * sigma[firm] * np.exp(REACH * x)

    def mbar(self, sigma: Array) -> Array:
        """Turn a draw × firm matrix of σ into a draw × firm-year matrix of m̄."""
        with np.errstate(divide="ignore"):
            x = np.ascontiguousarray((np.log(sigma / self._sigma) / REACH).T)  # firm × draw
        in_reach = np.abs(x) <= 1
        x[~in_reach] = 0.0

        terms = np.empty((DEGREE + 1, *x.shape))  # xᵏ / σ, since m̄ is the premium over σ
        terms[0] = 1 / np.where(in_reach, sigma.T, np.nan)
        for power in range(DEGREE):
            np.multiply(terms[power], x, out=terms[power + 1])
        mbar = self._polynomials @ terms.reshape(-1, len(sigma))

        rows, draws = self._find_inexact(in_reach)
        if rows.size:
            mbar[rows, draws] = mbar_at(self._rows.iloc[rows], sigma[draws, self._firm[rows]])
        return mbar.T

    def _find_inexact(self, in_reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the pairs of row and draw where the polynomial fits badly, or σ is out of reach."""
        # Narrowing the rows first avoids a matrix of all rows by all draws.
        is_ever_out_of_reach = np.count_nonzero(~in_reach, axis=1) > 0
        rows = np.flatnonzero(~self._fits | is_ever_out_of_reach[self._firm])
        positions, draws = np.nonzero(~self._fits[rows, None] | ~in_reach[self._firm[rows]])
        return rows[positions], draws


def _arrange_coefficients(coefficients: Array, firm: np.ndarray, firm_count: int) -> csr_array:
    """Build a sparse matrix with a row for each firm-year, and a column for each power and firm.

    Its product with the powers of every firm's x evaluates all the polynomials at once.
    """
    powers, row_count = coefficients.shape
    columns = firm[:, None] + firm_count * np.arange(powers)
    row_starts = np.arange(row_count + 1, dtype=np.int32) * powers
    entries = coefficients.T.ravel(), columns.ravel().astype(np.int32), row_starts
    return csr_array(entries, shape=(row_count, firm_count * powers))
