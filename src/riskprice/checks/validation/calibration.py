"""The σ and m̄ at which the model matches both a firm's market cap and its CDS quote."""

import numpy as np
import pandas as pd

from riskprice.credit.spreads import model_spreads
from riskprice.models.cds import CreditEvent
from riskprice.models.firm import Array
from riskprice.solve.firm_years import mbar_at, payout_at

VOLATILITIES = np.geomspace(0.005, 2.0, 40)  # the grid on which a matching σ is sought
MATCHED = "matched"
STATUSES = {
    MATCHED: "One σ matches the cap and the quote",
    "no_root": "No m̄ matches the market cap",
    "not_priced": "The firm owes nothing, or is past the credit event",
    "quote_too_low": "The model’s spread is above the quote at every σ",
    "quote_too_high": "The model’s spread is below the quote at every σ",
    "several_roots": "More than one σ matches",
}


def calibrate(
    rows: pd.DataFrame, tenor: float, event: CreditEvent, recovery: float | None = None
) -> pd.DataFrame:
    """Find `status, sigma, mbar` for firm-years that have a `quote`. Their own σ is not used.

    At each σ the cap fixes m̄, and with it the spread. That need not rise with σ, so every
    crossing of the quote is sought on a grid before the one found is refined. `recovery` replaces
    the model's own.
    """
    from scipy.optimize.elementwise import find_root

    def relative_error(sigma: Array, positions: np.ndarray) -> Array:
        trial = rows.iloc[positions]
        return spread_at(trial, sigma, tenor, event, recovery) / trial["quote"].to_numpy() - 1

    grid, positions = np.meshgrid(VOLATILITIES, np.arange(len(rows)))
    errors = relative_error(grid.ravel(), positions.ravel()).reshape(grid.shape)  # row × σ
    is_priced, is_above = np.isfinite(errors), errors > 0
    crosses = (is_above[:, 1:] != is_above[:, :-1]) & is_priced[:, 1:] & is_priced[:, :-1]
    crossing_count = crosses.sum(axis=1)
    cases = {  # the first that applies
        "no_root": rows["claim"].to_numpy() <= 0,
        "not_priced": ~is_priced.any(axis=1),
        "several_roots": crossing_count > 1,
        MATCHED: crossing_count == 1,
        "quote_too_low": is_above.any(axis=1),
    }
    status = np.select(list(cases.values()), list(cases), default="quote_too_high")

    sigma, mbar = np.full((2, len(rows)), np.nan)
    matched = np.flatnonzero(status == MATCHED)
    if matched.size:
        step = crosses[matched].argmax(axis=1)
        bracket = VOLATILITIES[step], VOLATILITIES[step + 1]
        roots = find_root(relative_error, bracket, args=(matched,), tolerances={"xrtol": 1e-10})
        sigma[matched] = roots.x
        mbar[matched] = mbar_at(rows.iloc[matched], sigma[matched])
    return pd.DataFrame({"status": status, "sigma": sigma, "mbar": mbar}, index=rows.index)


def spread_at(
    rows: pd.DataFrame,
    sigma: Array,
    tenor: float,
    event: CreditEvent,
    recovery: float | None = None,
) -> Array:
    """Price each firm-year's CDS at another σ, with its market cap still matched."""
    trial = revalue(rows.reset_index(drop=True), sigma)
    return model_spreads(trial, tenor, event, recovery).to_numpy()


def revalue(rows: pd.DataFrame, sigma: Array) -> pd.DataFrame:
    """Give firm-years another σ, and the payout yield and project value that then match the cap."""
    payout = payout_at(rows, sigma)
    project_value = rows["state_variable"].to_numpy() / payout
    return rows.assign(sigma=sigma, payout_yield=payout, project_value=project_value)
