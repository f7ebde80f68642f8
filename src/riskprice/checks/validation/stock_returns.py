"""Whether real-time values foretell stock returns: across firms, and for the market."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from riskprice.checks.validation.period_returns import Returns, over_periods, yearly_excess
from riskprice.checks.validation.portfolios import (
    BASELINE,
    PLACEBO,
    list_holdings,
    portfolio_returns,
    quantile_returns,
)
from riskprice.checks.validation.regressions import forecast_test, measure_performance
from riskprice.clean import MARKET, RISK_FREE, month_label

LEVEL = 0.05  # of significance
# With fewer than these, a portfolio's result is marked as uninformative.
FEW_YEARS = 10
FEW_FIRMS = 5  # in a leg
DESIGN = ["sample", "sort", "weights"]  # portfolios of one design differ only in their signal
COLUMNS = {  # of the tables when they are empty
    "portfolios": [*DESIGN, "signal", "mean"],
    "portfolio_returns": ["sample", "signal", "sort", "weights", "month", "high", "low", "firms"],
    "quantile_returns": ["sample", "signal", "weights", "quantile", "mean"],
    "return_coverage": ["sample", "year", "firms", "no_returns", "some_returns", "formed"],
    "market_forecasts": ["signal", "market", "slope"],
}


def evaluate_portfolios(
    samples: dict[str, pd.DataFrame],
    formed: pd.Series,
    returns: Returns,
    factors: Returns | None,
    quantiles: int,
) -> dict[str, pd.DataFrame]:
    """Build the portfolios' tables for each sample of firm-years; none if none earns a return."""

    def for_each_sample(build: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        tables = {name: build(rows) for name, rows in samples.items()}
        return pd.concat(tables, names=["sample"]).reset_index("sample")

    series = for_each_sample(lambda rows: portfolio_returns(rows, formed, returns, quantiles))
    if series.empty:
        return {}
    means = for_each_sample(lambda rows: quantile_returns(rows, formed, returns, quantiles))
    return {
        "portfolios": summarise_portfolios(series, returns, factors),
        "portfolio_returns": series.assign(month=series["month"].map(month_label)),
        "quantile_returns": means,
        "return_coverage": for_each_sample(lambda rows: count_coverage(rows, formed, returns)),
    }


def summarise_portfolios(
    series: pd.DataFrame, returns: Returns, factors: Returns | None
) -> pd.DataFrame:
    """Estimate each portfolio's mean and alpha. `caution` says what makes them uninformative."""
    risk_factors, factor_names = None, ""
    if factors:
        risk_factors = over_periods(factors, returns).values.drop(
            columns=RISK_FREE, errors="ignore"
        )
        factor_names = ", ".join(risk_factors.columns)
    keys, summaries = [*DESIGN, "signal"], []
    for portfolio, rows in series.groupby(keys, sort=False):
        long_short = (rows["high"] - rows["low"]).set_axis(rows["month"])
        summaries.append(
            {
                **dict(zip(keys, portfolio, strict=True)),
                "firms": rows["firms"].median(),
                "factors": factor_names,
                **measure_performance(long_short, returns.periods_per_year, risk_factors),
            }
        )
    table = pd.DataFrame(summaries)
    return table.assign(caution=_list_cautions(table))


def _list_cautions(portfolios: pd.DataFrame) -> list[str]:
    """Name each portfolio's weaknesses, as in "placebo, few years"."""
    is_placebo = portfolios["signal"] == PLACEBO
    is_significant_placebo = is_placebo & (portfolios["mean_p"] < LEVEL)
    designs = [portfolios[column] for column in DESIGN]
    placebo_pays = is_significant_placebo.groupby(designs).transform("any")
    cautions = pd.DataFrame(
        {
            "placebo": placebo_pays & ~is_placebo,
            "few years": portfolios["years"] < FEW_YEARS,
            "few firms": portfolios["firms"] < FEW_FIRMS,
        }
    )
    return [", ".join(cautions.columns[applies]) for applies in cautions.to_numpy()]


def count_coverage(rows: pd.DataFrame, formed: pd.Series, returns: Returns) -> pd.DataFrame:
    """Count by year the firms ranked, those with no return while held, and those with only some."""
    periods = np.bincount(list_holdings(rows, formed, returns)["row"], minlength=len(rows))
    periods = pd.Series(periods, rows["year"])
    most = periods.groupby("year").transform("max")
    counts = {
        "firms": 1,
        "no_returns": periods == 0,
        "some_returns": (periods > 0) & (periods < most),
    }
    table = pd.DataFrame(counts, index=periods.index).groupby("year").sum().reset_index()
    return table.assign(formed=table["year"].map(formed).map(month_label))


def market_forecasts(
    rows: pd.DataFrame,
    index: pd.Series,
    formed: pd.Series,
    returns: Returns,
    factors: Returns | None,
) -> pd.DataFrame:
    """Regress the market's return over the next year on the real-time `index` and on its rivals.

    The market is the factors' excess return if there are factors, else the value-weighted
    return of the firms in `rows`.
    """
    if factors:
        market, yearly_returns = "factors", yearly_excess(factors)[MARKET]
    else:
        market, yearly_returns = "firms", _compound_value_weighted(rows, formed, returns)
    periods = factors or returns

    cap = rows["market_cap"]
    by_year = rows.assign(weighted_premium=rows["equity_premium"] * cap).groupby("year")
    sums = by_year[["weighted_premium", "state_variable", "market_cap"]].sum()
    predictors = {
        "mbar": index,
        "equity_premium": sums["weighted_premium"] / sums["market_cap"],
        BASELINE: sums["state_variable"] / sums["market_cap"],
        PLACEBO: -np.log(cap.groupby(rows["year"]).median()),
    }
    last_month = formed[sums.index].map(lambda month: periods.year_after(month)[-1])
    years = pd.DataFrame(
        {"start": last_month - 11, "end": last_month, "outcome": last_month.map(yearly_returns)}
    )
    return pd.DataFrame(
        {"signal": name, "market": market} | forecast_test(years.assign(predictor=values))
        for name, values in predictors.items()
    )


def _compound_value_weighted(rows: pd.DataFrame, formed: pd.Series, returns: Returns) -> pd.Series:
    """Compute the firms' value-weighted return over the year that ends in each period."""
    held = list_holdings(rows, formed, returns)
    sums = held.assign(gain=held["return"] * held["value"]).groupby("month").sum()
    by_period = (sums["gain"] / sums["value"]).reindex(returns.values.index)
    return Returns(by_period.to_frame("market"), returns.months).trailing_year()["market"]
