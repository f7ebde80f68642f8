"""Pair each month with the firm's latest public statement and its price, for the monthly index.

A statement is in force from the month in which it is public until the next one is, or until it is
stale. One for the year to December 2019 is usually in force from March 2020 to February 2021. In
each of those months, its market cap is carried forward by the change in the share price.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.currencies import read_currencies
from riskprice.clean.panel.ledger import Ledger, to_dates, to_days
from riskprice.clean.panel.panel_tables import dates_table, panel_rows
from riskprice.clean.panel.prices import Prices, to_months
from riskprice.clean.panel.public_floats import fill_cap_dates, fill_period_ends
from riskprice.clean.panel.splits import PRICE_JUMP
from riskprice.clean.records import Records
from riskprice.clean.statements.side_files import declare_side, read_side
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.wording import count, some

# In months after the period's end.
PUBLIC_AFTER = 3  # the SEC allows at most 90 days for an annual report
STALE_AFTER = 18  # the next statement is then three months overdue
LATEST_FISCAL_END = 5  # Compustat's fyear may end as late as May of the next year


class NoMonths(InputError):
    """The prices are of other times than the statements."""


def periods_table(ledger: Ledger) -> pd.DataFrame:
    """List the kept rows' ids and dates, with what `read_firm_months` needs of each statement.

    That is its `market_cap` and `cap_date`, and the days from which it is `public` and `stale`.
    """
    rows = panel_rows(ledger)
    ends = pd.Series(to_dates(fill_period_ends(ledger)[rows]))
    if ledger.records.year_basis == "fiscal":
        is_undated = np.isnan(ledger["period_end"][rows])
        ends = ends.mask(is_undated, ends + pd.DateOffset(months=LATEST_FISCAL_END))
    due = to_days(ends + pd.DateOffset(months=PUBLIC_AFTER))
    return dates_table(ledger).assign(
        market_cap=ledger["market_cap"][rows],
        cap_date=to_dates(fill_cap_dates(ledger)[rows]),
        public=to_dates(np.fmax(due, ledger["filed"][rows])),
        stale=ends + pd.DateOffset(months=STALE_AFTER),
    )


def read_firm_months(
    periods: pd.DataFrame, settings: SourceSettings
) -> tuple[pd.DataFrame, list[str]]:
    """Read the `prices` file, and list the months that have both a statement and a price.

    `periods` is from `periods_table`. Returns `firm, year, month, price_change`, and notes.
    `year` is that of the statement, and `month` counts from January 1970. `price_change` is the
    month's last price over the price on the day of that year's market cap.
    """
    declaration = declare_side("prices", settings.side_files()["prices"], settings)
    side = Ledger(read_side(declaration, settings))
    side.drop(side.firm.is_blank, "no firm id")
    periods = periods.sort_values(["firm", "year"], ignore_index=True)
    ledger = Ledger(Records("the panel", periods))
    prices = Prices(ledger, side, settings.conflicts)
    at_cap_date = prices.look_up(ledger["cap_date"])

    months = _list_months_in_force(periods).join(at_cap_date, on="row", how="inner")
    months = months.rename(columns={"price": "price_at_cap_date"})
    months = months.merge(prices.list_month_ends(), on=["security", "month"])
    if months.empty:
        raise NoMonths(
            f"{side.name}: no firm has a price both on the day of its market cap and at the end of "
            "a month in which that year's statements were the latest. The file needs a price at "
            "each month's end, in the years of the panel."
        )
    table = periods.loc[months["row"], ["firm", "year"]].reset_index(drop=True)
    table["month"] = months["month"]
    table["price_change"] = months["price"] / months["price_at_cap_date"]
    notes = [
        *ledger.notes,
        *declaration.assumed(),
        *_currency_notes(ledger, side),
        *_split_notes(periods.join(at_cap_date), side.name),
    ]
    return table, notes


def _list_months_in_force(periods: pd.DataFrame) -> pd.DataFrame:
    """Return `row, month` for each month in which a row of the sorted `periods` is in force."""
    firms = periods["firm"]
    first_month = pd.Series(to_months(to_days(periods["public"])))
    # Overdue reports may be filed together or out of order, so any later one can replace this one.
    first_of_this_or_later = first_month[::-1].groupby(firms).cummin().sort_index()
    month_replaced = first_of_this_or_later.groupby(firms).shift(-1)
    month_stale = to_months(to_days(periods["stale"]))
    months_in_force = (np.fmin(month_replaced, month_stale) - first_month).clip(lower=0)

    repeated = first_month.repeat(months_in_force.astype(int))
    months = repeated + repeated.groupby(level=0).cumcount()
    return months.astype(int).rename_axis("row").reset_index(name="month")


def _currency_notes(ledger: Ledger, side: Ledger) -> list[str]:
    of_statements = set(read_currencies(ledger).distinct(ledger.is_kept)) - {""}
    of_prices = set(read_currencies(side).distinct(side.is_kept)) - {""}
    if not of_statements or of_prices <= of_statements:
        return []
    return [
        f"{side.name} has prices in {some(sorted(of_prices - of_statements))}, and the statements "
        f"are in {some(sorted(of_statements))}. Only changes in a price are used, so the exchange "
        "rate counts as fixed."
    ]


def _split_notes(periods: pd.DataFrame, file: str) -> list[str]:
    """Name the firm-years whose price jumps while their market cap does not, as at a split."""
    values = periods[["price", "market_cap"]]
    logs = np.log(values.where(values > 0))
    growth = logs.groupby([periods["firm"], periods["security"]]).diff()
    move_of_price_alone = (growth["price"] - growth["market_cap"]).abs()
    price_jumped = move_of_price_alone >= PRICE_JUMP
    cap_is_steady = growth["market_cap"].abs() < move_of_price_alone / 2
    doubtful = periods[price_jumped & cap_is_steady]
    if doubtful.empty:
        return []
    firm_years = (f"{row.firm} {row.year}" for row in doubtful.itertuples())
    return [
        f"In {count(len(doubtful), 'firm-year')}, the price in {file} moves far more than the "
        f"market cap: {some(firm_years, 3)}. Check that prices are adjusted for splits."
    ]
