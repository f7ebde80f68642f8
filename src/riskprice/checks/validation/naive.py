"""Measures of credit risk that need no model of the firm."""

import numpy as np
import pandas as pd

from riskprice.checks.validation.period_returns import Returns
from riskprice.clean import month_number

WINDOW = {1: 12, 12: 5}  # periods of returns behind equity's volatility, by months in a period
# Bharath and Shumway's rule for the volatility of debt: a floor, plus a share of equity's.
DEBT_VOLATILITY_FLOOR, SHARE_OF_EQUITY_VOLATILITY = 0.05, 0.25


def leverage(rows: pd.DataFrame) -> pd.Series:
    return rows["liabilities"] / (rows["liabilities"] + rows["market_cap"])


def naive_distances(rows: pd.DataFrame, returns: Returns) -> pd.DataFrame:
    """Compute Bharath and Shumway's one-year distance to default, with their drift and without.

        DD = (ln((E + F) / F) + ρ − σ²/2) / σ,      σ = (E σ_E + F (0.05 + σ_E / 4)) / (E + F)

    F is total liabilities, ρ last year's stock return and σ_E its volatility, up to the cap's date.
    """
    values = returns.values.reindex(columns=rows["firm"].unique())
    trailing_returns = Returns(values, returns.months).trailing_year()
    volatilities = values.rolling(WINDOW[returns.months]).std() * np.sqrt(returns.periods_per_year)

    cap_month = month_number(rows["cap_date"])
    last_period_end = cap_month - (cap_month - values.index[0]) % returns.months
    period = values.index.get_indexer(last_period_end)  # −1 if the returns lack that period
    firm = values.columns.get_indexer(rows["firm"])
    equity_volatility = np.where(period >= 0, volatilities.to_numpy()[period, firm], np.nan)
    drift = np.where(period >= 0, trailing_returns.to_numpy()[period, firm], np.nan)

    debt_share = leverage(rows).where(rows["liabilities"] > 0)
    debt_volatility = DEBT_VOLATILITY_FLOOR + SHARE_OF_EQUITY_VOLATILITY * equity_volatility
    sigma = (1 - debt_share) * equity_volatility + debt_share * debt_volatility
    distance = (-np.log(debt_share) - sigma**2 / 2) / sigma
    return pd.DataFrame({"naive": distance + drift / sigma, "naive_no_drift": distance})
