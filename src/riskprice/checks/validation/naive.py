"""Measures of credit risk that need no model of the firm."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.period_returns import Returns
from riskprice.clean import month_number

WINDOW = {1: 12, 12: 5}  # periods of returns behind equity's volatility, by months in a period


def leverage(rows: pd.DataFrame) -> pd.Series:
    return rows["liabilities"] / (rows["liabilities"] + rows["market_cap"])


def naive_distances(rows: pd.DataFrame, returns: Returns) -> pd.DataFrame:
    """Bharath and Shumway's one-year distance to default, with their drift and without.

        DD = (ln((E + F) / F) + ρ − σ²/2) / σ,      σ = (E σ_E + F (0.05 + σ_E / 4)) / (E + F)

    F is total liabilities, ρ last year's stock return and σ_E its volatility, up to the cap's date.
    """
    values = returns.values.reindex(columns=rows["firm"].unique())
    past = Returns(values, returns.months).trailing_year()
    window = WINDOW[returns.months]
    volatility = values.rolling(window).std() * np.sqrt(returns.a_year)

    month = month_number(rows["cap_date"])
    period = values.index.get_indexer(month - (month - values.index[0]) % returns.months)
    cell = period, values.columns.get_indexer(rows["firm"])
    equity, drift = (np.where(period >= 0, t.to_numpy()[cell], np.nan) for t in (volatility, past))
    share = leverage(rows).where(rows["liabilities"] > 0)
    sigma = (1 - share) * equity + share * (0.05 + 0.25 * equity)
    distance = (-np.log(share) - sigma**2 / 2) / sigma
    return pd.DataFrame({"naive": distance + drift / sigma, "naive_no_drift": distance})
