"""The σ and m̄ at which the model matches both a firm's market cap and its CDS quote."""

import numpy as np
import pandas as pd

from riskprice.credit.spreads import model_spreads
from riskprice.models.cds import CreditEvent
from riskprice.models.firm import Array
from riskprice.solve.firm_years import mbar_at, payout_at

VOLATILITIES = np.geomspace(0.005, 2.0, 40)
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
    """`status, sigma, mbar` for firm-years that have a `quote`. Their own σ is not used.

    At each σ the cap fixes m̄, and with it the spread. That need not rise with σ, so every
    crossing of the quote is sought on a grid before the one found is refined. `recovery` replaces
    the model's own.
    """
    from scipy.optimize.elementwise import find_root

    def excess(sigma: Array, position: np.ndarray) -> Array:
        trial = rows.iloc[position]
        return spread_at(trial, sigma, tenor, event, recovery) / trial["quote"].to_numpy() - 1

    grid, positions = np.meshgrid(VOLATILITIES, np.arange(len(rows)))
    gaps = excess(grid.ravel(), positions.ravel()).reshape(grid.shape)
    priced, above = np.isfinite(gaps), gaps > 0
    crossings = (above[:, 1:] != above[:, :-1]) & priced[:, 1:] & priced[:, :-1]
    count = crossings.sum(axis=1)
    tests = {
        "no_root": rows["claim"].to_numpy() <= 0,
        "not_priced": ~priced.any(axis=1),
        "several_roots": count > 1,
        MATCHED: count == 1,
        "quote_too_low": above.any(axis=1),
    }
    status = np.select(list(tests.values()), list(tests), "quote_too_high")

    sigma, mbar = np.full((2, len(rows)), np.nan)
    if (found := np.flatnonzero(status == MATCHED)).size:
        step = crossings[found].argmax(axis=1)
        bracket = VOLATILITIES[step], VOLATILITIES[step + 1]
        sigma[found] = find_root(excess, bracket, args=(found,), tolerances={"xrtol": 1e-10}).x
        mbar[found] = mbar_at(rows.iloc[found], sigma[found])
    return pd.DataFrame({"status": status, "sigma": sigma, "mbar": mbar}, index=rows.index)


def spread_at(
    rows: pd.DataFrame,
    sigma: Array,
    tenor: float,
    event: CreditEvent,
    recovery: float | None = None,
) -> Array:
    """The model's spread at another σ, with m̄ solved again so that the cap is still matched."""
    payout = payout_at(rows, sigma)
    trial = rows.reset_index(drop=True).assign(
        sigma=sigma,
        payout_yield=payout,
        project_value=rows["state_variable"].to_numpy() / payout,
    )
    return model_spreads(trial, tenor, event, recovery).to_numpy()
