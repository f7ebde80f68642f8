"""Market caps from a file of their own, or prices there times the statements' shares."""

import numpy as np
import pandas as pd

from riskprice.clean.panel.cap_dates import pick_caps
from riskprice.clean.panel.joins import Links, NoMatch, link, no_match, report
from riskprice.clean.panel.ledger import Floats, Ledger
from riskprice.clean.panel.rows import currencies, drop_repeats, keep_one_currency, refuse_conflicts
from riskprice.clean.panel.securities import Securities
from riskprice.clean.panel.splits import price_falls, warn_of_splits
from riskprice.clean.repeats import find_repeats
from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.wording import count, some


def join_caps(ledger: Ledger, side: Ledger, currency: str | None, settings: SourceSettings) -> None:
    """`currency` is that of the statements, if they name one."""
    field = "price" if "price" in side and np.isnan(side["market_cap"]).all() else "market_cap"
    if field == "price" and "shares" not in ledger:
        raise InputError(
            f"{side.name} has prices, but neither it nor {ledger.name} has a number of shares. "
            "Name the statements' column of shares with columns.shares=NAME."
        )
    side.drop(np.isnan(side["year"]), "no year")
    links = link(ledger, side)
    _agree_on_currency(ledger, side, links, currency, settings.currency)
    securities = Securities(ledger, side, links)
    quotes = securities.quotes
    priced = quotes[np.abs(side[field][quotes["source"]]) > 0]
    if priced.empty:
        raise NoMatch(f"{side.name}: every {field} of the firms in {ledger.name} is blank or zero.")
    priced = priced[["source", "series"]]
    picks = securities.own(pick_caps(ledger, side, securities.wanted, priced, settings.cap_date))
    if picks.empty:
        raise no_match(ledger, side)
    picks = _settle(ledger, side, picks.assign(value=side[field][picks["source"]]), field, settings)

    def spread(values: pd.Series) -> Floats:
        return values.reindex(range(len(ledger))).to_numpy(float)

    by_row = picks.assign(day=side["period_end"][picks["source"]]).groupby("row")
    ledger[field], ledger["cap_date"] = spread(by_row["value"].sum()), spread(by_row["day"].max())
    ledger.set_label("market_cap_basis", ledger.constant_label(""))
    report(ledger, side, picks["row"].to_numpy(), quotes["source"].to_numpy())
    if field == "price":
        ledger["market_cap"] = (
            ledger["price"] * ledger["shares"] * settings.cap_scale.get("market_cap", 1)
        )
        falls = price_falls(side)[picks["source"]]
        product = f"the price in {side.name} times the shares in {ledger.name}"
        warn_of_splits(ledger, spread(pd.Series(falls, picks["row"])), product)


def _agree_on_currency(
    ledger: Ledger, side: Ledger, links: Links, ours: str | None, chosen: str | None
) -> None:
    """Caps must be in the statements' currency; if that is unknown, at least all in one."""
    linked = side.fork()
    linked.is_kept = side.kept_among(np.isin(links.ids.codes, links.pairs["id"]))
    currency = currencies(linked)
    stated = linked.is_kept & ~currency.is_blank
    kept = ours or keep_one_currency(linked, chosen)
    other = stated & np.asarray(currency.names != kept)[currency.codes]
    if other[linked.is_kept].all():
        raise InputError(
            f"{side.name} is in {some(currency.distinct(other))}, and {ledger.name} in {ours}. "
            "Convert one of them, and remove or correct its currency column."
        )
    side.notes = linked.notes
    side.drop(other, f"currency is not {kept}")


def _settle(
    ledger: Ledger, side: Ledger, picks: pd.DataFrame, field: str, settings: SourceSettings
) -> pd.DataFrame:
    """The quotes that add up to each row's value: one, unless classes of shares are summed."""
    picks = picks.assign(share_class=side.label("share_class").codes[picks["source"]])
    repeats = find_repeats(
        picks.set_index("source"),
        keys=["row", "id"],
        conflicts=settings.conflicts,
        compared=["row", "series", "share_class", "value"],
    )
    drop_repeats(side, repeats, settings.conflicts)
    picks = repeats.kept.reset_index()
    if settings.conflicts == "sum" and field == "market_cap":
        ledger.remark(picks["row"][picks.duplicated("row")], "market cap summed over share classes")
        return picks

    advice = "If they are from different days, give the file a column of dates. "
    if field == "market_cap":
        advice += "If each is a class of shares, set conflicts=sum to add them up. "
    refuse_conflicts(side, repeats, advice + "Else remove the wrong ones.")

    if (several := picks.duplicated("row", keep=False)).any():
        firms = ledger.firm.distinct(picks["row"][several])
        rule = "The price under the firm's own or first ticker is used."
        if field == "market_cap":
            rule = "The largest cap is used; if each is that of one class, set conflicts=sum."
            picks = picks.sort_values("value", ascending=False, kind="stable")
        ledger.notes.append(
            f"{side.name} lists {count(len(firms), 'firm')} under several tickers: "
            f"{some(firms)}. {rule}"
        )
    return picks.drop_duplicates("row")
