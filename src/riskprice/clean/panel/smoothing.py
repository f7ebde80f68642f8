"""Smooth the investing outflow, which is too lumpy to serve as a fixed cost (Nobel 2018, §3.1).

Each Series has one value for each firm-year, and a firm's years are consecutive and in order.
"""

import numpy as np
import pandas as pd

# A trend this many times above or below actual spending has run away. One acquisition puts
# spending well above any trend, so that side is given more room.
FAR_ABOVE, FAR_BELOW = 2.0, 4.0


def moving_average(outflow: pd.Series, firm: pd.Series, window: int) -> pd.Series:
    """Average this year and the `window` − 1 before it, or as many as there are.

    A year of net inflow counts as a negative outflow.
    """
    by_firm = outflow.groupby(firm)
    lags = range(min(window, by_firm.size().max()))
    return pd.concat([by_firm.shift(lag) for lag in lags], axis=1).mean(axis=1)


def log_trend(average: pd.Series, firm: pd.Series, year: pd.Series) -> pd.Series:
    """Fit a least-squares line through the log of each firm's moving average, and undo the log.

    A year whose average is not positive has no log: it is left out of the fit and takes the
    fitted value. With one year to fit the trend is flat, and with none it is zero.
    """

    def firm_mean(values: pd.Series) -> pd.Series:
        return values.groupby(firm).transform("mean")

    logs = np.log(average.where(average > 0))
    time = year - firm_mean(year.where(logs.notna()))
    slope = firm_mean(time * logs) / firm_mean((time**2).where(logs.notna()))
    return np.exp(firm_mean(logs) + slope.fillna(0.0) * time).fillna(0.0)


def runs_away(trend: pd.Series, average: pd.Series, firm: pd.Series) -> pd.Series:
    """Flag the years in which the trend is far from spending, given the firm's usual outflow."""
    usual = average.abs().groupby(firm).transform("mean")
    too_high = trend > FAR_ABOVE * np.maximum(average, usual)
    too_low = average > FAR_BELOW * np.maximum(trend, usual)
    return too_high | too_low
