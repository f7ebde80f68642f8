"""The months in which each statement is the latest that is public, with that month's price."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Ledger, to_dates, to_days
from riskprice.clean.panel.panel_tables import dates_table, panel_rows
from riskprice.clean.panel.prices import Prices, cap_days, month_numbers, period_days
from riskprice.clean.panel.rows import currencies
from riskprice.clean.panel.splits import PRICE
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
    """The live rows' ids and dates, with what `firm_months` needs of each statement.

    That is its `market_cap` and `cap_date`, and the days from which it is `public` and `stale`.
    """
    rows = panel_rows(ledger)
    end = pd.Series(to_dates(period_days(ledger)[rows]))
    if ledger.records.year_basis == "fiscal":
        undated = np.isnan(ledger["period_end"][rows])
        end = end.mask(undated, end + pd.DateOffset(months=LATEST_FISCAL_END))
    due = to_days(end + pd.DateOffset(months=PUBLIC_AFTER))
    return dates_table(ledger).assign(
        market_cap=ledger["market_cap"][rows],
        cap_date=to_dates(cap_days(ledger)[rows]),
        public=to_dates(np.fmax(due, ledger["filed"][rows])),
        stale=end + pd.DateOffset(months=STALE_AFTER),
    )


def read_firm_months(
    periods: pd.DataFrame, settings: SourceSettings
) -> tuple[pd.DataFrame, list[str]]:
    """`firm, year, month, price_change` for each month with a statement and a price; and notes.

    `year` is that of the statement, and `month` counts from January 1970. `price_change` is the
    month's last price over the price on the day of that year's market cap.
    """
    declaration = declare_side("prices", settings.side_files()["prices"], settings)
    side = Ledger(read_side(declaration, settings))
    side.drop(side.firm.is_blank, "no firm id")
    periods = periods.sort_values(["firm", "year"], ignore_index=True)
    ledger = Ledger(Records("the panel", periods))
    prices = Prices(ledger, side, settings.conflicts)
    known = prices.on(ledger["cap_date"])

    months = _months_in_force(periods).join(known, on="row", how="inner")
    months = months.merge(prices.month_ends(), on=["series", "month"], suffixes=("_known", ""))
    if months.empty:
        raise NoMonths(
            f"{side.name}: no firm has a price both on the day of its market cap and at the end of "
            "a month in which that year's statements were the latest. The file needs a price at "
            "each month's end, in the years of the panel."
        )
    table = periods.loc[months["row"], ["firm", "year"]].reset_index(drop=True)
    table["month"] = months["month"]
    table["price_change"] = months["price"] / months["price_known"]
    notes = [*ledger.notes, *declaration.assumed(), *_currency_notes(ledger, side)]
    return table, notes + _split_notes(periods.join(known), side.name)


def _months_in_force(periods: pd.DataFrame) -> pd.DataFrame:
    """`row, month`: from the month in which a statement is public, until replaced or stale."""
    first = pd.Series(month_numbers(to_days(periods["public"])))
    # Overdue reports may be filed together, or out of order.
    replaced = first[::-1].groupby(periods["firm"]).cummin().sort_index()
    replaced = replaced.groupby(periods["firm"]).shift(-1)
    end = np.fmin(replaced, month_numbers(to_days(periods["stale"])))
    months = first.repeat((end - first).clip(lower=0).astype(int))
    months += months.groupby(level=0).cumcount()
    return months.astype(int).rename_axis("row").reset_index(name="month")


def _currency_notes(ledger: Ledger, side: Ledger) -> list[str]:
    ours, theirs = (set(currencies(each).distinct(each.is_kept)) - {""} for each in (ledger, side))
    if not ours or theirs <= ours:
        return []
    return [
        f"{side.name} has prices in {some(sorted(theirs - ours))}, and the statements are in "
        f"{some(ours)}. Only changes in a price are used, so the exchange rate counts as fixed."
    ]


def _split_notes(periods: pd.DataFrame, name: str) -> list[str]:
    """A split that prices are not adjusted for moves the price, and not the market cap."""
    values = periods[["price", "market_cap"]]
    logs = np.log(values.where(values > 0))
    change = logs.groupby([periods["firm"], periods["series"]]).diff()
    price_alone = (change["price"] - change["market_cap"]).abs()
    doubtful = periods[(price_alone >= PRICE) & (change["market_cap"].abs() < price_alone / 2)]
    if doubtful.empty:
        return []
    named = (f"{row.firm} {row.year}" for row in doubtful.itertuples())
    return [
        f"In {count(len(doubtful), 'firm-year')}, the price in {name} moves far more than the "
        f"market cap: {some(named, 3)}. Check that prices are adjusted for splits."
    ]
