"""Whether real-time values foretell stock returns: across firms, and for the market."""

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

LEVEL = 0.05
FEW_YEARS = 10
FEW_FIRMS = 5  # in a leg
DESIGN = ["sample", "sort", "weights"]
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
    """The portfolios' tables for each sample of firm-years; none if no portfolio earns a return."""

    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(tables, keys=samples, names=["sample"]).reset_index("sample")

    series = stacked([portfolio_returns(r, formed, returns, quantiles) for r in samples.values()])
    if series.empty:
        return {}
    means = stacked([quantile_returns(r, formed, returns, quantiles) for r in samples.values()])
    return {
        "portfolios": summarise_portfolios(series, returns, factors),
        "portfolio_returns": series.assign(month=series["month"].map(month_label)),
        "quantile_returns": means,
        "return_coverage": stacked([count_coverage(r, formed, returns) for r in samples.values()]),
    }


def summarise_portfolios(
    series: pd.DataFrame, returns: Returns, factors: Returns | None
) -> pd.DataFrame:
    """Each portfolio's mean and alpha, and in `caution` what makes them uninformative."""
    risks = None
    if factors:
        risks = over_periods(factors, returns).values.drop(columns=RISK_FREE, errors="ignore")
    table = pd.DataFrame(
        dict(zip([*DESIGN, "signal"], key, strict=True))
        | {"firms": rows["firms"].median(), "factors": ", ".join([] if risks is None else risks)}
        | measure_performance(
            (rows["high"] - rows["low"]).set_axis(rows["month"]), returns.a_year, risks
        )
        for key, rows in series.groupby([*DESIGN, "signal"], sort=False)
    )
    placebo = table["signal"] == PLACEBO
    is_significant = table["mean_p"] < LEVEL
    placebo_pays = (placebo & is_significant).groupby([table[k] for k in DESIGN]).transform("any")
    cautions = {
        "placebo": placebo_pays & ~placebo,
        "few years": table["years"] < FEW_YEARS,
        "few firms": table["firms"] < FEW_FIRMS,
    }
    flags = pd.DataFrame(cautions)
    return table.assign(caution=[", ".join(flags.columns[row]) for row in flags.to_numpy()])


def count_coverage(rows: pd.DataFrame, formed: pd.Series, returns: Returns) -> pd.DataFrame:
    """By year, the firms ranked, those with no return while held, and those with only some."""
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
    """Regressions of the market's next year on the real-time `index` and on its rivals.

    The market is the factors' excess return if there are factors, else the value-weighted
    return of the firms in `rows`.
    """
    if factors:
        clock, yearly, market = factors, yearly_excess(factors)[MARKET], "factors"
    else:
        held = list_holdings(rows, formed, returns)
        sums = held.assign(gain=held["return"] * held["value"]).groupby("month").sum()
        earned = (sums["gain"] / sums["value"]).reindex(returns.values.index).to_frame("market")
        clock, market = returns, "firms"
        yearly = Returns(earned, returns.months).trailing_year()["market"]

    cap = rows["market_cap"]
    sums = rows.assign(weighted=rows["equity_premium"] * cap).groupby("year")
    sums = sums[["weighted", "state_variable", "market_cap"]].sum()
    predictors = {
        "mbar": index,
        "equity_premium": sums["weighted"] / sums["market_cap"],
        BASELINE: sums["state_variable"] / sums["market_cap"],
        PLACEBO: -np.log(cap.groupby(rows["year"]).median()),
    }
    end = formed[sums.index].map(lambda month: clock.year_after(month)[-1])
    years = pd.DataFrame({"start": end - 11, "end": end, "outcome": end.map(yearly)})
    return pd.DataFrame(
        {"signal": name, "market": market} | forecast_test(years.assign(predictor=values))
        for name, values in predictors.items()
    )
