"""Long-short portfolios that use nothing later than their formation."""

from itertools import product

import numpy as np
import pandas as pd

from riskprice.checks.validation.period_returns import Returns
from riskprice.clean import NO_SECTOR, month_number

BASELINE, PLACEBO = "cash_flow_yield", "size"
SIGNALS = ("mbar", "equity_premium", BASELINE, PLACEBO)
SORTS = ("quantiles", "within_sectors")
WEIGHTS = ("equal", "value")
LOW, HIGH, NEITHER = 0, 1, 2  # the leg of a portfolio that holds a firm


def formation_months(dates: pd.DataFrame, filing_lag: int) -> pd.Series:
    """By year, the month at whose end all of that year's statements and caps are public.

    It is the same for all firms, since a firm's shrunk σ and its rank draw on the others.
    """
    latest = dates[["period_end", "cap_date"]].max(axis=1).groupby(dates["year"]).max()
    return month_number(latest) + filing_lag


def with_signals(firm_years: pd.DataFrame) -> pd.DataFrame:
    """The baseline and the placebo beside the model's signals. Small firms are high in `size`."""
    cap = firm_years["market_cap"]
    return firm_years.assign(**{BASELINE: firm_years["state_variable"] / cap, PLACEBO: -cap})


def list_holdings(rows: pd.DataFrame, formed: pd.Series, returns: Returns) -> pd.DataFrame:
    """A row for each firm and period held: `row` (of `rows`), `month`, `return` and `value`.

    A year's firms are held for a year from `formed`, or until the next year's take over. `value`
    is the cap at the period's start: the cap at `cap_date`, grown by the returns since then.
    """
    firms = returns.values.columns.get_indexer(rows["firm"])
    months, values = returns.values.index.to_numpy(), returns.values.to_numpy()
    grown = returns.logarithms().fillna(0.0).to_numpy().cumsum(axis=0)
    grown = np.vstack([np.zeros(values.shape[1]), grown])  # up to each period's start
    first_after_cap = np.searchsorted(months, month_number(rows["cap_date"]) + returns.months)

    year_of: dict[int, int] = {}
    for year in sorted(rows["year"].unique()):
        year_of |= dict.fromkeys(returns.year_after(formed[year]), year)
    periods = pd.DataFrame(
        {"period": range(len(months)), "year": [year_of.get(m, 0) for m in months]}
    )
    held = pd.DataFrame({"row": range(len(rows)), "year": rows["year"].to_numpy()})
    held = held[firms >= 0].merge(periods)
    row, period = held["row"].to_numpy(), held["period"].to_numpy()
    growth = np.exp(grown[period, firms[row]] - grown[first_after_cap[row], firms[row]])
    table = {
        "row": row,
        "month": months[period],
        "return": values[period, firms[row]],
        "value": rows["market_cap"].to_numpy()[row] * growth,
    }
    return pd.DataFrame(table).dropna(subset="return")


def assign_groups(rows: pd.DataFrame, signal: str, sort: str, quantiles: int) -> pd.Series:
    """Each row's group, from 1 (lowest) up; NaN if it is in none. Tied firms share a group.

    Within sectors there are two groups, the firms below and above the sector's median.
    """
    within = sort == "within_sectors"
    values = rows[signal].groupby([rows["year"], rows["sector"]] if within else rows["year"])
    count = values.transform("count")
    place = (values.rank() - 0.5) / count
    if within:
        is_ranked = place.notna() & (rows["sector"] != NO_SECTOR)
        is_median = place == 0.5
        return np.ceil(2 * place).where(is_ranked & ~is_median)
    return (np.floor(place * quantiles) + 1).where(count >= quantiles)


def portfolio_returns(
    rows: pd.DataFrame, formed: pd.Series, returns: Returns, quantiles: int
) -> pd.DataFrame:
    """`signal, sort, weights, month, high, low, firms` for each period in which both legs earn.

    Firms are ranked whether or not they turn out to have returns. `firms` counts those that
    do, in the thinner leg. Both legs give a sector the same weight, so the trade is neutral.
    """
    rows = with_signals(rows)
    held = list_holdings(rows, formed, returns).assign(equal=1.0)
    month, months = pd.factorize(held["month"], sort=True)
    sector = pd.factorize(rows["sector"])[0][held["row"]]
    tables = []
    for signal, sort, weights in product(SIGNALS, SORTS, WEIGHTS):
        within = sort == "within_sectors"
        group = assign_groups(rows, signal, sort, quantiles).to_numpy()[held["row"]]
        top = 2 if within else quantiles
        leg = np.select([group == 1, group == top], [LOW, HIGH], NEITHER)
        cells = leg, month, sector if within else np.zeros_like(sector)
        shape = 3, len(months), rows["sector"].nunique()
        count, weight, earned = (
            _leg_totals(cells, shape, amounts)
            for amounts in (held["equal"], held[weights], held[weights] * held["return"])
        )

        in_both_legs = count.min(axis=0) > 0  # by month and sector
        live = in_both_legs.any(axis=1)
        sector_weight = np.where(in_both_legs, weight.sum(axis=0), 0)
        means = earned / np.where(in_both_legs, weight, 1)
        low, high = (means * sector_weight).sum(axis=2)[:, live] / sector_weight.sum(axis=1)[live]
        firms = np.where(in_both_legs, count, 0).sum(axis=2).min(axis=0)[live].astype(int)
        table = {"signal": signal, "sort": sort, "weights": weights, "month": months[live]}
        tables.append(pd.DataFrame(table | {"high": high, "low": low, "firms": firms}))
    return pd.concat(tables, ignore_index=True)


def _leg_totals(
    cells: tuple[np.ndarray, ...], shape: tuple[int, int, int], amounts: pd.Series
) -> np.ndarray:
    """The sums of `amounts` by leg, month and sector, for the low and the high leg."""
    sums = np.bincount(np.ravel_multi_index(cells, shape), amounts, np.prod(shape))
    return sums.reshape(shape)[[LOW, HIGH]]


def quantile_returns(
    rows: pd.DataFrame, formed: pd.Series, returns: Returns, quantiles: int
) -> pd.DataFrame:
    """`signal, quantile, weights, mean`: each quantile's mean return, at a yearly rate."""
    rows = with_signals(rows)
    held = list_holdings(rows, formed, returns).assign(equal=1.0)
    means = {}
    for signal, weights in product(SIGNALS, WEIGHTS):
        keys = [
            assign_groups(rows, signal, "quantiles", quantiles).to_numpy()[held["row"]],
            held["month"],
        ]
        earned = (held["return"] * held[weights]).groupby(keys).sum()
        means[signal, weights] = (
            (earned / held[weights].groupby(keys).sum()).groupby(level=0).mean()
        )
    table = returns.a_year * pd.concat(means, names=["signal", "weights", "quantile"])
    return table.rename("mean").reset_index().astype({"quantile": int})
