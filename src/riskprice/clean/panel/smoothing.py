"""Smoothing the investing outflow, too lumpy to serve as a fixed cost (Nobel 2018, §3.1)."""

import numpy as np
import pandas as pd

# A trend this many times above or below actual spending has run away. One acquisition puts
# spending well above any trend, so that side is given more room.
ABOVE, BELOW = 2.0, 4.0


def moving_average(outflow: pd.Series, firm: pd.Series, window: int) -> pd.Series:
    """The mean of this year and the `window` − 1 before it, or of as many as there are.

    A year of net inflow counts as a negative outflow.
    """
    by_firm = outflow.groupby(firm)
    lags = range(min(window, by_firm.size().max()))
    return pd.concat([by_firm.shift(lag) for lag in lags], axis=1).mean(axis=1)


def log_trend(average: pd.Series, firm: pd.Series, year: pd.Series) -> pd.Series:
    """Each firm's least-squares line through the log of its moving average, as an amount.

    A year whose average is not positive has no log: it is left out of the fit and takes the
    fitted value. With one year to fit the trend is flat, and with none it is zero.
    """

    def mean(values: pd.Series) -> pd.Series:
        return values.groupby(firm).transform("mean")

    logs = np.log(average.where(average > 0))
    time = year - mean(year.where(logs.notna()))
    slope = mean(time * logs) / mean((time**2).where(logs.notna()))
    return np.exp(mean(logs) + slope.fillna(0.0) * time).fillna(0.0)


def runs_away(trend: pd.Series, average: pd.Series, firm: pd.Series) -> pd.Series:
    """Years in which the trend is far from spending, judged against the firm's usual size."""
    usual = average.abs().groupby(firm).transform("mean")
    too_high = trend > ABOVE * np.maximum(average, usual)
    return too_high | (average > BELOW * np.maximum(trend, usual))
