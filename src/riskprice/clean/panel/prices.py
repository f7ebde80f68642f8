"""Look up share prices in the `prices` file, to carry a market cap from one day to another.

`public_floats` and `firm_months` use them. Days count from 1 January 1970, as in a ledger.
"""

import numpy as np
import pandas as pd

from riskprice.clean.panel.duplicates import drop_repeats, refuse_conflicts
from riskprice.clean.panel.joins import link_firms, note_unusable_rows
from riskprice.clean.panel.ledger import Floats, Ledger, NothingLeft, to_dates, to_days
from riskprice.clean.panel.market_caps import HOLIDAYS, SAME_DATE
from riskprice.clean.panel.securities import Securities
from riskprice.clean.repeats import find_repeats

# A file is monthly if more than this share of its rows are dated on the first of a month. Not all
# need be, since each firm's last row may be dated on the day of the download.
NEARLY_ALL = 0.9


class Prices:
    """The closing prices of a ledger's firms, one for each security and day.

    Building it adds notes to the ledger, on the rows of the file that cannot be used.
    """

    def __init__(self, ledger: Ledger, side: Ledger, conflicts: str) -> None:
        side = side.fork()
        _drop_unusable_prices(side)
        _redate_monthly_prices(side)
        self._securities = Securities(ledger, side, link_firms(ledger, side))
        quotes = self._securities.quotes[["side_row", "security"]]
        side_rows = quotes["side_row"]
        quotes = quotes.assign(day=side["period_end"][side_rows], price=side["price"][side_rows])
        self._quotes = _keep_one_a_day(side, quotes, conflicts).sort_values("day", kind="stable")
        note_unusable_rows(ledger, side)

    def look_up(self, days: Floats) -> pd.DataFrame:
        """Find the `security` and `price` of each row's firm, given a day for each ledger row.

        The result is indexed by row, and leaves out the rows with no price near their day.
        """
        picks = self._find_nearest(self._securities.candidates, days).dropna(subset="price")
        picks = self._securities.keep_own_firm(picks.astype({"side_row": int}))
        return picks.drop_duplicates("row").set_index("row")[["security", "price"]]

    def measure_change(self, start: Floats, end: Floats) -> pd.Series:
        """Divide each row's price at `end` by the same security's at `start`, if it has both."""
        before = self.look_up(start)
        after = self._find_nearest(before["security"].reset_index(), end).set_index("row")
        return (after["price"] / before["price"]).dropna()

    def list_month_ends(self) -> pd.DataFrame:
        """Return `security, month, price` for each month that has a price near its last day."""
        months = to_months(self._quotes["day"].to_numpy())
        quotes = self._quotes.assign(month=months.astype(int))
        near_the_end = quotes[_to_last_days(months) - quotes["day"] <= HOLIDAYS]
        last = near_the_end.drop_duplicates(["security", "month"], keep="last")
        return last[["security", "month", "price"]]

    def _find_nearest(self, wanted: pd.DataFrame, days: Floats) -> pd.DataFrame:
        """Add to each `row, security` the quote nearest the row's day, or NaN if none is near."""
        wanted = wanted.assign(day=days[wanted["row"]]).sort_values("day")
        return pd.merge_asof(
            wanted, self._quotes, on="day", by="security", direction="nearest", tolerance=SAME_DATE
        )


def to_months(days: Floats) -> Floats:
    """Convert days to the months in which they lie, counted from January 1970."""
    return to_dates(days).astype("datetime64[M]").astype(float)


def _to_first_days(months: Floats) -> Floats:
    return to_days(months.astype("datetime64[M]"))


def _to_last_days(months: Floats) -> Floats:
    return _to_first_days(months + 1) - 1


def _drop_unusable_prices(side: Ledger) -> None:
    side.drop(np.isnan(side["price"]), "no price")
    side.drop(side["price"] <= 0, "the price is not positive")
    side.drop(np.isnan(side["period_end"]), "no date")
    if not side.is_kept.any():
        raise NothingLeft(
            f"{side.name}: no row has both a date and a positive price. A year alone is no date."
        )


def _redate_monthly_prices(side: Ledger) -> None:
    """Move prices to the month's end, if nearly all are dated on its first day."""
    days = side["period_end"][side.is_kept]
    months = to_months(days)
    is_first_day = days == _to_first_days(months)
    if is_first_day.mean() <= NEARLY_ALL:
        return
    redated = side["period_end"].copy()
    redated[side.is_kept] = np.where(is_first_day, _to_last_days(months), days)
    side["period_end"] = redated
    side.notes.append(
        f"{side.name} dates its prices on the first of the month. Each is taken to be that "
        "month's last close, as in Yahoo's monthly files. If it is not, give the true dates."
    )


def _keep_one_a_day(side: Ledger, quotes: pd.DataFrame, conflicts: str) -> pd.DataFrame:
    repeats = find_repeats(quotes.set_index("side_row"), ["security", "day"], conflicts)
    drop_repeats(side, repeats, conflicts)
    advice = (
        "A firm has two prices on one day. If they are of two classes of shares, choose one "
        "with prices.keep.COLUMN=VALUE. Else remove the wrong ones."
    )
    refuse_conflicts(side, repeats, advice)
    return repeats.kept.reset_index()
