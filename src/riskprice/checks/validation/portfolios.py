"""Long-short portfolios that use nothing later than their formation.

Each year, firms are sorted on a signal, such as their real-time m̄. The portfolio buys the high
group and sells the low one; those are its two legs. Two signals need no model: the baseline, δ over
market cap, and the placebo, small size, which pays in a sample of survivors.

`rows` are firm-years with their signals and `cap_date`, and `formed` is `formation_months`.
"""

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
    """Find, by year, the month at whose end all of that year's statements and caps are public.

    It is the same for all firms, since a firm's shrunk σ and its rank draw on the others.
    """
    latest = dates[["period_end", "cap_date"]].max(axis=1).groupby(dates["year"]).max()
    return month_number(latest) + filing_lag


def with_signals(firm_years: pd.DataFrame) -> pd.DataFrame:
    """Add the baseline and the placebo to the model's signals. Small firms are high in `size`."""
    cap = firm_years["market_cap"]
    return firm_years.assign(**{BASELINE: firm_years["state_variable"] / cap, PLACEBO: -cap})


def list_holdings(rows: pd.DataFrame, formed: pd.Series, returns: Returns) -> pd.DataFrame:
    """List each firm and period held: `row` (its position in `rows`), `month`, `return`, `value`.

    A year's firms are held for a year from `formed`, or until the next year's take over. `value`
    is the cap at the period's start: the cap at `cap_date`, grown by the returns since then.
    """
    months, values = returns.values.index.to_numpy(), returns.values.to_numpy()
    firm_of_row = returns.values.columns.get_indexer(rows["firm"])  # −1 for a firm without returns
    candidates = pd.DataFrame({"row": range(len(rows)), "year": rows["year"].to_numpy()})
    held = candidates[firm_of_row >= 0].merge(_assign_periods_to_years(rows, formed, returns))
    row, period = held["row"].to_numpy(), held["period"].to_numpy()
    firm = firm_of_row[row]

    cumulative = returns.logarithms().fillna(0.0).to_numpy().cumsum(axis=0)
    log_price = np.vstack([np.zeros(values.shape[1]), cumulative])  # at each period's start
    first_after_cap = np.searchsorted(months, month_number(rows["cap_date"]) + returns.months)
    growth = np.exp(log_price[period, firm] - log_price[first_after_cap[row], firm])
    table = {
        "row": row,
        "month": months[period],
        "return": values[period, firm],
        "value": rows["market_cap"].to_numpy()[row] * growth,
    }
    return pd.DataFrame(table).dropna(subset="return")


def _assign_periods_to_years(
    rows: pd.DataFrame, formed: pd.Series, returns: Returns
) -> pd.DataFrame:
    """Give each `period` of returns the `year` whose portfolio is then held, or 0 for none."""
    year_of_month: dict[int, int] = {}
    for year in sorted(rows["year"].unique()):  # a later year takes over from an earlier one
        year_of_month |= dict.fromkeys(returns.year_after(formed[year]), year)
    years = [year_of_month.get(month, 0) for month in returns.values.index]
    return pd.DataFrame({"period": range(len(years)), "year": years})


def assign_groups(rows: pd.DataFrame, signal: str, sort: str, quantiles: int) -> pd.Series:
    """Number each row's group, from 1 (lowest) up; NaN if it is in none. Tied firms share a group.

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
    """Tabulate `signal, sort, weights, month, high, low, firms`, where both legs have a return.

    Firms are ranked whether or not they turn out to have returns. `firms` counts those that
    do, in the thinner leg. Both legs give a sector the same weight, so the trade is neutral.
    """
    rows = with_signals(rows)
    held = list_holdings(rows, formed, returns).assign(equal=1.0)  # a column for each of `WEIGHTS`
    month, months = pd.factorize(held["month"], sort=True)
    sector = pd.factorize(rows["sector"])[0][held["row"]]
    tables = []
    for signal, sort, weights in product(SIGNALS, SORTS, WEIGHTS):
        within = sort == "within_sectors"
        group = assign_groups(rows, signal, sort, quantiles).to_numpy()[held["row"]]
        top = 2 if within else quantiles
        leg = np.select([group == 1, group == top], [LOW, HIGH], NEITHER)
        cells = leg, month, sector if within else np.zeros_like(sector)
        shape = len((LOW, HIGH, NEITHER)), len(months), rows["sector"].nunique()
        counts = _sum_by_leg(cells, shape, held["equal"])
        invested = _sum_by_leg(cells, shape, held[weights])
        earned = _sum_by_leg(cells, shape, held[weights] * held["return"])
        is_traded, legs = _combine_sectors(counts, invested, earned)
        design = {"signal": signal, "sort": sort, "weights": weights, "month": months[is_traded]}
        tables.append(pd.DataFrame(design | legs))
    return pd.concat(tables, ignore_index=True)


def _combine_sectors(
    counts: np.ndarray, invested: np.ndarray, earned: np.ndarray
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Average each leg's return over the sectors that are in both, from leg × month × sector sums.

    Returns a flag for the months that have such a sector, and their `high`, `low` and `firms`.
    """
    in_both_legs = counts.min(axis=0) > 0  # month × sector
    is_traded = in_both_legs.any(axis=1)
    sector_weights = np.where(in_both_legs, invested.sum(axis=0), 0)
    sector_returns = earned / np.where(in_both_legs, invested, 1)
    weighted_sums = (sector_returns * sector_weights).sum(axis=2)
    low, high = weighted_sums[:, is_traded] / sector_weights.sum(axis=1)[is_traded]
    firms_by_leg = np.where(in_both_legs, counts, 0).sum(axis=2)
    firms = firms_by_leg.min(axis=0)[is_traded].astype(int)
    return is_traded, {"high": high, "low": low, "firms": firms}


def _sum_by_leg(
    cells: tuple[np.ndarray, ...], shape: tuple[int, int, int], amounts: pd.Series
) -> np.ndarray:
    """Sum `amounts` by leg, month and sector, for the low and the high leg."""
    sums = np.bincount(np.ravel_multi_index(cells, shape), amounts, np.prod(shape))
    return sums.reshape(shape)[[LOW, HIGH]]


def quantile_returns(
    rows: pd.DataFrame, formed: pd.Series, returns: Returns, quantiles: int
) -> pd.DataFrame:
    """Tabulate `signal, weights, quantile, mean`: each quantile's mean return, at a yearly rate."""
    rows = with_signals(rows)
    held = list_holdings(rows, formed, returns).assign(equal=1.0)  # a column for each of `WEIGHTS`
    means = {}
    for signal, weights in product(SIGNALS, WEIGHTS):
        quantile = assign_groups(rows, signal, "quantiles", quantiles).to_numpy()[held["row"]]
        keys = [quantile, held["month"]]
        earned = (held["return"] * held[weights]).groupby(keys).sum()
        by_quantile_and_month = earned / held[weights].groupby(keys).sum()
        means[signal, weights] = by_quantile_and_month.groupby(level=0).mean()
    table = returns.periods_per_year * pd.concat(means, names=["signal", "weights", "quantile"])
    return table.rename("mean").reset_index().astype({"quantile": int})
