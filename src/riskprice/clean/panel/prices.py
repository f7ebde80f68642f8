"""Share prices, by which a market cap that is known on one day is carried to another."""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import year_ends
from riskprice.clean.panel.cap_dates import HOLIDAYS, SAME_DATE
from riskprice.clean.panel.joins import link, report_unused
from riskprice.clean.panel.ledger import Floats, Label, Ledger, Mask, NothingLeft, to_dates, to_days
from riskprice.clean.panel.rows import drop_repeats, refuse_conflicts
from riskprice.clean.panel.schema import MOVED_FLOAT, Caveats
from riskprice.clean.panel.securities import Securities
from riskprice.clean.repeats import find_repeats
from riskprice.wording import all_years, count, some

HALF_A_YEAR = 183  # days; a public float is that of the end of the firm's second quarter
NEARLY_ALL = 0.9  # of a monthly file's rows; its last row for a firm may be of the day of download

UNMOVED = "the public float stays at mid-year, for lack of prices"


class Prices:
    """The closing prices of a ledger's firms. `series` numbers the securities in the file."""

    def __init__(self, ledger: Ledger, side: Ledger, conflicts: str) -> None:
        side = side.fork()
        _keep_usable(side)
        self._securities = Securities(ledger, side, link(ledger, side))
        quotes = self._securities.quotes[["source", "series"]]
        rows = quotes["source"]
        quotes = quotes.assign(day=side["period_end"][rows], price=side["price"][rows])
        self._quotes = _one_a_day(side, quotes, conflicts).sort_values("day", kind="stable")
        report_unused(ledger, side)

    def on(self, days: Floats) -> pd.DataFrame:
        """By row of the ledger, its firm's `series` and the `price` on its day, if it has one."""
        picks = self._nearest(self._securities.wanted, days).dropna(subset="price")
        picks = self._securities.own(picks.astype({"source": int})).drop_duplicates("row")
        return picks.set_index("row")[["series", "price"]]

    def change(self, start: Floats, end: Floats) -> pd.Series:
        """By row, the factor by which the price moves between its two days, if it has both."""
        before = self.on(start)
        after = self._nearest(before["series"].reset_index(), end).set_index("row")
        return (after["price"] / before["price"]).dropna()

    def month_ends(self) -> pd.DataFrame:
        """`series, month, price`: the last price of each month, if it is of that month's end."""
        months = month_numbers(self._quotes["day"].to_numpy())
        quotes = self._quotes.assign(month=months.astype(int))
        quotes = quotes[_last_days(months) - quotes["day"] <= HOLIDAYS]
        last = quotes.drop_duplicates(["series", "month"], keep="last")
        return last[["series", "month", "price"]]

    def _nearest(self, wanted: pd.DataFrame, days: Floats) -> pd.DataFrame:
        wanted = wanted.assign(day=days[wanted["row"]]).sort_values("day")
        return pd.merge_asof(
            wanted, self._quotes, on="day", by="series", direction="nearest", tolerance=SAME_DATE
        )


def month_numbers(days: Floats) -> Floats:
    """The month in which each day lies, counted from January 1970."""
    return to_dates(days).astype("datetime64[M]").astype(float)


def _last_days(months: Floats) -> Floats:
    return to_days((months + 1).astype("datetime64[M]")) - 1


def _keep_usable(side: Ledger) -> None:
    side.drop(np.isnan(side["price"]), "no price")
    side.drop(side["price"] <= 0, "the price is not positive")
    side.drop(np.isnan(side["period_end"]), "no date")
    if not side.is_kept.any():
        raise NothingLeft(
            f"{side.name}: no row has both a date and a positive price. A year alone is no date."
        )
    days = side["period_end"][side.is_kept]
    months = month_numbers(days)
    is_first_day = days == _last_days(months - 1) + 1
    if is_first_day.mean() > NEARLY_ALL:
        moved = side["period_end"].copy()
        moved[side.is_kept] = np.where(is_first_day, _last_days(months), days)
        side["period_end"] = moved
        side.notes.append(
            f"{side.name} dates its prices on the first of the month. Each is taken to be that "
            "month's last close, as in Yahoo's monthly files. If it is not, give the true dates."
        )


def _one_a_day(side: Ledger, quotes: pd.DataFrame, conflicts: str) -> pd.DataFrame:
    repeats = find_repeats(quotes.set_index("source"), ["series", "day"], conflicts)
    drop_repeats(side, repeats, conflicts)
    advice = (
        "A firm has two prices on one day. If they are of two classes of shares, choose one "
        "with prices.keep.COLUMN=VALUE. Else remove the wrong ones."
    )
    refuse_conflicts(side, repeats, advice)
    return repeats.kept.reset_index()


def is_mid_year(ledger: Ledger) -> Mask:
    """The rows whose market cap is a public float that has not been moved."""
    basis = ledger.label("market_cap_basis")
    return np.array([Caveats(False, name).is_mid_year for name in basis.names])[basis.codes]


def period_days(ledger: Ledger) -> Floats:
    """Each period's end; 31 December if only its year is known."""
    return np.where(np.isnan(ledger["period_end"]), year_ends(ledger["year"]), ledger["period_end"])


def cap_days(ledger: Ledger) -> Floats:
    """The day of each market cap, or else the day that is usual for such a cap."""
    usual = period_days(ledger) - np.where(is_mid_year(ledger), HALF_A_YEAR, 0)
    return np.where(np.isnan(ledger["cap_date"]), usual, ledger["cap_date"])


def move_floats(ledger: Ledger, side: Ledger, conflicts: str) -> None:
    """Carry each public float to the end of its period, by the change in the firm's price."""
    floats = ledger.kept_among(is_mid_year(ledger) & (ledger["market_cap"] > 0))
    if not floats.any():
        return
    change = Prices(ledger, side, conflicts).change(cap_days(ledger), period_days(ledger))
    factor = change.reindex(range(len(ledger))).to_numpy()
    moved = floats & ~np.isnan(factor)
    ledger["market_cap"] = np.where(moved, ledger["market_cap"] * factor, ledger["market_cap"])
    ledger["cap_date"] = np.where(moved, ledger["period_end"], ledger["cap_date"])
    new_basis = Label(moved.astype(np.intp), pd.Index(["", MOVED_FLOAT], dtype="str"))
    ledger.set_label("market_cap_basis", new_basis.fill_blanks(ledger.label("market_cap_basis")))
    ledger.remark(floats & ~moved, UNMOVED)


def unmoved_notes(ledger: Ledger) -> list[str]:
    """What the panel's rows call for, once `move_floats` has been at them."""
    unmoved = ledger.kept_among(ledger.remarks.get(UNMOVED, []))
    if not unmoved.any():
        return []
    firms = ledger.firm.distinct(unmoved)
    note = (
        f"{unmoved.sum():,} of {count(ledger.is_kept.sum(), 'public float')} could not be moved to "
        f"the period's end, for lack of prices. They are of {count(len(firms), 'firm')}: "
        f"{some(firms, 3)}."
    )
    share = (
        pd.Series(unmoved[ledger.is_kept])
        .groupby(ledger["year"][ledger.is_kept].astype(int))
        .mean()
    )
    if len(years := share.index[share > 0.5]):
        note += f" In {all_years(years)} that is most, so the index is of mid-year there."
    return [note]
