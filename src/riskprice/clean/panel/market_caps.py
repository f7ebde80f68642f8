"""Decide which market cap each statement takes.

Without a `market_caps` file, a statement keeps the cap in its own row. With one, those caps are
ignored, and each statement gets one from the file in four steps:

1. Its firm is linked to the file's securities, in the statements' currency. A security is followed
   through changes of ticker. Caps that are blank or zero are passed over.
2. Each security gives the cap of one day. The target is the period's end, or 31 December if the
   statement has only a year.
   - Of several caps a year, it is the last up to the target. None is taken if the next cap is
     overdue by then, as after a delisting. The setting `cap_date: december` makes 31 December the
     target.
   - Of one cap a year, it is the one at the period's end, or else that of the same year.
3. If no dated cap fits, an undated cap of the same year does.
4. Of caps under several of the firm's tickers, the largest is taken. Two different caps under one
   ticker are refused, unless the setting `conflicts` is "first" or "last". If it is "sum", all are
   added up as classes of shares.

For example, a period that ends on Sunday 30 June 2013 takes the cap of 28 June from a daily file,
and that of 31 December 2013 from a file of year-ends. A statement that gets no cap is dropped
later. If the file has prices, a price is chosen in the same way and multiplied by the statement's
shares. If all caps are dated 1 January, `statements.first_days` has said which year they are of.

Two later steps may still change a cap: `companies` merges ids that have the same statements, and
`public_floats` moves a float from the SEC's filings to the period's end.
"""

import numpy as np
import pandas as pd

from riskprice.clean.files.calendar import OVERRUN, compustat_years, year_ends
from riskprice.clean.panel.cap_date_notes import note_cap_dates
from riskprice.clean.panel.currencies import drop_foreign_side_rows
from riskprice.clean.panel.duplicates import SUMMED_CLASSES, drop_repeats, refuse_conflicts
from riskprice.clean.panel.joins import NoMatch, explain_no_match, link_firms, note_join
from riskprice.clean.panel.ledger import Floats, Ledger
from riskprice.clean.panel.securities import Securities
from riskprice.clean.panel.splits import count_price_falls, warn_of_splits
from riskprice.clean.panel.whole_years import SHORTEST_YEAR
from riskprice.clean.repeats import find_repeats
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.wording import count, some

# In days.
SAME_DATE = 20  # a 52-week year's end, against the month's end that a vendor rounds it to
HOLIDAYS = 10  # the longest that a daily series may be silent
LATE_QUOTE = 5  # by which a weekend or a short month may stretch a series' usual step
LONGEST_MONTH = 35  # from one month's last trading day to the next's
YEAR_APART = 345  # a cap so far from the period's end is another period's, whatever its year

# A step is the days from one cap to the next. A file with only November and December has as many
# steps of one month as of eleven. A quantile just below the median then picks the short one.
USUAL_STEP_QUANTILE = 0.4


def date_own_caps(ledger: Ledger, settings: SourceSettings) -> None:
    """Date the caps in the statements' own rows at the period's end, unless they have a date.

    A figure that only stands in for a cap, such as a public float, stays undated.
    """
    is_true_cap = ledger.label("market_cap_basis").is_blank
    default = np.where(is_true_cap, ledger["period_end"], np.nan)
    ledger["cap_date"] = np.where(np.isnan(ledger["cap_date"]), default, ledger["cap_date"])
    if "price" in ledger and "shares" in ledger:
        warn_of_splits(ledger, count_price_falls(ledger), "price times shares")
    if settings.cap_date == "december":
        ledger.notes.append(
            "cap_date=december changes nothing: it chooses among the caps of a market_caps file."
        )


def join_caps(ledger: Ledger, side: Ledger, currency: str | None, settings: SourceSettings) -> None:
    """Give each statement its market cap and that cap's date, from the `market_caps` file.

    `currency` is that of the statements, if they name one.
    """
    field = _choose_field(ledger, side)
    side.drop(np.isnan(side["year"]), "no year")
    links = link_firms(ledger, side)
    is_linked = np.isin(links.ids.codes, links.pairs["id"])
    drop_foreign_side_rows(ledger, side, is_linked, currency, settings.currency)
    securities = Securities(ledger, side, links)

    has_value = np.abs(side[field][securities.quotes["side_row"]]) > 0
    if not has_value.any():
        raise NoMatch(f"{side.name}: every {field} of the firms in {ledger.name} is blank or zero.")
    quotes = securities.quotes.loc[has_value, ["side_row", "security"]]
    picks = _pick_by_date_or_year(ledger, side, securities.candidates, quotes, settings.cap_date)
    picks = securities.keep_own_firm(picks)
    if picks.empty:
        raise explain_no_match(ledger, side)
    picks = _choose_among_classes(ledger, side, picks, field, settings.conflicts)

    by_row = picks.assign(day=side["period_end"][picks["side_row"]]).groupby("row")
    ledger[field] = _to_column(ledger, by_row["value"].sum())
    ledger["cap_date"] = _to_column(ledger, by_row["day"].max())
    ledger.set_label("market_cap_basis", ledger.constant_label(""))
    shares = pd.Series(side["shares_beside_cap"][picks["side_row"]], index=picks["row"])
    ledger["shares_beside_cap"] = _to_column(ledger, shares.groupby("row").sum(min_count=1))
    note_join(ledger, side, picks["row"].to_numpy(), securities.quotes["side_row"].to_numpy())
    if field == "price":
        _multiply_by_shares(ledger, side, picks, settings.cap_scale.get("market_cap", 1))


def _choose_field(ledger: Ledger, side: Ledger) -> str:
    """Take the file's market caps, or its prices if it has no cap at all."""
    if "price" not in side or not np.isnan(side["market_cap"]).all():
        return "market_cap"
    if "shares" not in ledger:
        raise InputError(
            f"{side.name} has prices, but neither it nor {ledger.name} has a number of shares. "
            "Name the statements' column of shares with columns.shares=NAME."
        )
    return "price"


def _pick_by_date_or_year(
    ledger: Ledger, side: Ledger, candidates: pd.DataFrame, quotes: pd.DataFrame, cap_date: str
) -> pd.DataFrame:
    """Take steps 2 and 3, and return `row, security, side_row` for each quote that fits.

    `candidates` and `quotes` are as in `Securities`.
    """
    rows, side_rows = candidates["row"], quotes["side_row"]
    periods = candidates.assign(year=ledger["year"][rows], period_end=ledger["period_end"][rows])
    quotes = quotes.assign(year=side["year"][side_rows], day=side["period_end"][side_rows])
    is_dated = quotes["day"].notna()

    # If only one file has Compustat's fyear, the other's dates are converted to it.
    statements_have_fyear = ledger.records.year_basis == "fiscal"
    caps_have_fyear = side.records.year_basis == "fiscal"
    if statements_have_fyear and not caps_have_fyear:
        quotes["year"] = _convert_to_fyear(quotes["year"], quotes["day"])
    days = _pick_days(periods, quotes[is_dated], cap_date)
    by_date = days.merge(quotes, on=["security", "day"])

    if caps_have_fyear and not statements_have_fyear:
        periods["year"] = _convert_to_fyear(periods["year"], periods["period_end"])
    without_cap = periods[~periods["row"].isin(by_date["row"])]
    by_year = without_cap.merge(quotes[~is_dated], on=["security", "year"])

    picks = pd.concat([by_date, by_year.assign(is_frequent=False)], ignore_index=True)
    note_cap_dates(ledger, side, picks, cap_date)
    return picks[["row", "security", "side_row"]]


def _convert_to_fyear(years: pd.Series, days: pd.Series) -> pd.Series:
    return years.mask(days.notna(), compustat_years(days.to_numpy()))


def _pick_days(periods: pd.DataFrame, quotes: pd.DataFrame, cap_date: str) -> pd.DataFrame:
    """Take step 2: add the `day` of its cap to each period, and leave out those that have none."""
    days = quotes[["security", "day", "year"]].drop_duplicates(["security", "day"])
    days = days.sort_values("day").rename(columns={"year": "cap_year"})
    periods = _add_targets(periods, _find_usual_steps(days), cap_date)
    keys = {"left_on": "target", "right_on": "day", "by": "security"}
    before = pd.merge_asof(periods, days, direction="backward", **keys)
    after = pd.merge_asof(periods, days, direction="forward", **keys)
    days_before = periods["target"] - before["day"]
    days_after = after["day"] - periods["target"]

    is_frequent, is_yearly = periods["is_frequent"], ~periods["is_frequent"]
    is_quarterly = is_frequent & (periods["step"] > LONGEST_MONTH)
    is_running = is_frequent & (days_before <= np.maximum(periods["step"] + LATE_QUOTE, HOLIDAYS))
    has_end = periods["period_end"].notna()
    aims_at_end = periods["target"] == periods["period_end"]

    def is_of_same_year(caps: pd.DataFrame, distance: pd.Series) -> pd.Series:
        is_another_periods = has_end & (distance > YEAR_APART)
        return (caps["cap_year"] == periods["year"]) & ~is_another_periods

    # Each case is a condition and the cap to take. The first that holds wins.
    cases = [
        (is_running & (days_before <= LONGEST_MONTH), before),
        # A year to 29 December takes that quarter's cap, and not September's.
        (is_quarterly & aims_at_end & (days_after <= OVERRUN), after),
        (is_running, before),
        (is_yearly & has_end & (days_before <= SAME_DATE), before),
        (is_yearly & has_end & (days_after <= SAME_DATE), after),
        (is_yearly & is_of_same_year(before, days_before), before),
        (is_yearly & is_of_same_year(after, days_after), after),
    ]
    day = np.select([holds for holds, _ in cases], [caps["day"] for _, caps in cases], np.nan)
    picked = periods[["row", "security", "period_end", "is_frequent"]].assign(day=day)
    return picked.dropna(subset="day")


def _find_usual_steps(days: pd.DataFrame) -> pd.Series:
    """Find the usual days between each security's caps. One with a single cap gets the median."""
    steps = days.groupby("security")["day"].diff()
    usual = steps.groupby(days["security"]).quantile(USUAL_STEP_QUANTILE, interpolation="lower")
    return usual.fillna(usual.dropna().median())


def _add_targets(periods: pd.DataFrame, usual_steps: pd.Series, cap_date: str) -> pd.DataFrame:
    """Add the day at which each period wants its cap, and sort by it."""
    step = periods["security"].map(usual_steps)
    is_frequent = step < SHORTEST_YEAR
    december = pd.Series(year_ends(periods["year"].to_numpy()), index=periods.index)
    target = periods["period_end"].fillna(december)
    if cap_date == "december":
        target = target.mask(is_frequent, december)
    periods = periods.assign(target=target, step=step, is_frequent=is_frequent)
    return periods.sort_values("target", ignore_index=True)


def _choose_among_classes(
    ledger: Ledger, side: Ledger, picks: pd.DataFrame, field: str, conflicts: str
) -> pd.DataFrame:
    """Take step 4: keep the picks whose `value` counts, which is one a row unless they add up."""
    side_rows = picks["side_row"]
    picks = picks.assign(
        value=side[field][side_rows], share_class=side.label("share_class").codes[side_rows]
    )
    repeats = find_repeats(
        picks.set_index("side_row"),
        keys=["row", "id"],
        conflicts=conflicts,
        compared=["row", "security", "share_class", "value"],
    )
    drop_repeats(side, repeats, conflicts)
    picks = repeats.kept.reset_index()
    if conflicts == "sum" and field == "market_cap":
        ledger.remark(picks["row"][picks.duplicated("row")], SUMMED_CLASSES)
        return picks

    advice = "If they are from different days, give the file a column of dates. "
    if field == "market_cap":
        advice += "If each is a class of shares, set conflicts=sum to add them up. "
    refuse_conflicts(side, repeats, advice + "Else remove the wrong ones.")

    has_several_tickers = picks.duplicated("row", keep=False)
    if not has_several_tickers.any():
        return picks
    firms = ledger.firm.distinct(picks["row"][has_several_tickers])
    if field == "market_cap":
        picks = picks.sort_values("value", ascending=False, kind="stable")
        rule = "The largest cap is used; if each is that of one class, set conflicts=sum."
    else:
        rule = "The price under the firm's own or first ticker is used."
    ledger.notes.append(
        f"{side.name} lists {count(len(firms), 'firm')} under several tickers: "
        f"{some(firms)}. {rule}"
    )
    return picks.drop_duplicates("row")


def _multiply_by_shares(ledger: Ledger, side: Ledger, picks: pd.DataFrame, scale: float) -> None:
    ledger["market_cap"] = ledger["price"] * ledger["shares"] * scale
    falls = pd.Series(count_price_falls(side)[picks["side_row"]], index=picks["row"])
    formula = f"the price in {side.name} times the shares in {ledger.name}"
    warn_of_splits(ledger, _to_column(ledger, falls), formula)


def _to_column(ledger: Ledger, values_by_row: pd.Series) -> Floats:
    """Give every row of the ledger its value, or NaN."""
    return values_by_row.reindex(range(len(ledger))).to_numpy(float)
