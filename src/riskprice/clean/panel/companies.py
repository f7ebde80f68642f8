"""Ids with the same statements are one company: classes of shares, or an old and a new ticker."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.clean.panel.ledger import Label, Ledger, Positions, is_group_start
from riskprice.clean.panel.rows import statement_fields
from riskprice.clean.spelling import SEPARATOR
from riskprice.messages import Routine
from riskprice.wording import some

TOTALS = ("cfo", "cfi", "liabilities")


@dataclass(frozen=True)
class Listing:
    """One id, with its live rows in order of year."""

    name: str
    rows: Positions


def count_companies_once(ledger: Ledger, conflicts: str) -> None:
    """Leave one id for each company, with the years, tickers and sector of all its ids.

    Ids that agree in everything, market cap included, all stay: the specification's `duplicates`
    decides on those, since the thesis counts them twice.
    """
    companies = _companies(ledger)
    if not companies:
        return
    _share_tickers(ledger, companies)
    fields = [*statement_fields(ledger), "market_cap"]
    same: list[list[Listing]] = []
    merged: list[list[Listing]] = []
    for company in companies:
        figures = {tuple(_fingerprints(ledger, each.rows, fields)) for each in company}
        (same if len(figures) == 1 else merged).append(company)

    def named(company: list[Listing]) -> str:
        return some((each.name for each in company), 3, " and ")

    if same:
        note = (
            f"The same figures, market cap included, stand under "
            f"{some(map(named, same), 3, '; ')}. Each such company counts once, unless "
            "duplicates=keep."
        )
        ledger.notes.append(Routine(note))
    if merged:
        _share_sectors(ledger, merged)
        _merge(ledger, merged, conflicts == "sum")
        caps = "their market caps added up"
        if conflicts != "sum":
            caps = "that id's market cap; if each cap is that of one class, set conflicts=sum"
        kept = some((f"{named(company)} as {company[0].name}" for company in merged), 4, "; ")
        ledger.notes.append(
            f"Ids with the same statements are one company: {kept}. Each counts once, with {caps}."
        )


def _fingerprints(ledger: Ledger, rows: Positions, fields: Iterable[str]) -> list[bytes]:
    figures = np.array([ledger[field][rows] for field in ("year", *fields)])
    figures = np.where(np.isnan(figures), np.nan, figures + 0.0)  # one kind of NaN, and of zero
    return np.array(figures.T, order="C").view(f"V{8 * len(figures)}").ravel().tolist()


def _agreements(ledger: Ledger) -> Counter[tuple[int, int]]:
    """For pairs of firms, the number of years in which their statements are the same.

    A vendor may sort the lesser items differently for each ticker, so the totals are enough,
    unless the SEC knows the two as different filers.
    """
    rows, fields = ledger.kept_in_order(), statement_fields(ledger)
    flow = ledger[fields[0]][rows]
    # A quick first sieve, which lets through all that agree in year and flow.
    ordered = np.sort(marks := flow * ledger["year"][rows])
    rows = rows[pd.Series(marks).isin(ordered[1:][ordered[1:] == ordered[:-1]]).to_numpy()]
    totals = _fingerprints(ledger, rows, TOTALS if "cfo" in fields else fields)
    details = _fingerprints(ledger, rows, fields)
    firms, filers = ledger.firm.codes[rows].tolist(), ledger.label("cik").text(rows).tolist()
    first: dict[bytes, int] = {}
    agreed = Counter[tuple[int, int]]()
    for row, figures in enumerate(totals):
        twin = first.setdefault(figures, row)
        one_filer = len({filers[twin], filers[row]} - {""}) < 2
        if twin != row and (one_filer or details[twin] == details[row]):
            agreed[firms[twin], firms[row]] += 1
    return agreed


def _companies(ledger: Ledger) -> list[list[Listing]]:
    """The ids of each company that has several: first the one with most caps, then the largest.

    Twins agree in most of the years that both have; a spin-off shares only its parent's past.
    """
    history = ledger.kept_in_order()
    firms, years, caps = ledger.firm.codes, ledger["year"], ledger["market_cap"]
    agreed = _agreements(ledger)
    history = history[np.isin(firms[history], list(agreed))]
    own = {
        firms[each[0]]: each
        for each in np.split(history, np.flatnonzero(is_group_start(firms[history])))[1:]
    }

    parent: dict[int, int] = {}

    def root(firm: int) -> int:
        return firm if parent.setdefault(firm, firm) == firm else root(parent[firm])

    for (twin, firm), number in agreed.items():
        if number > len(set(years[own[twin]]) & set(years[own[firm]])) / 2:
            parent[root(firm)] = root(twin)
    companies = defaultdict(list)
    for firm in list(parent):
        companies[root(firm)].append(Listing(ledger.firm.names[firm], own[firm]))

    def precedence(listing: Listing) -> tuple[int, float, str]:
        known = caps[listing.rows][caps[listing.rows] > 0]
        return -len(known), -known.sum(), listing.name

    return [sorted(company, key=precedence) for company in companies.values()]


def _rows(company: list[Listing]) -> Positions:
    return np.concatenate([listing.rows for listing in company])


def _share_tickers(ledger: Ledger, companies: list[list[Listing]]) -> None:
    tickers = ledger.label("ticker").fill_blanks(ledger.firm)
    codes, names, joined = tickers.codes.copy(), tickers.names.to_numpy(), list[str]()
    for rows in map(_rows, companies):
        codes[rows] = len(tickers.names) + len(joined)
        joined.append(SEPARATOR.join(names[pd.unique(tickers.codes[rows])]))
    ledger.set_label("ticker", Label(codes, tickers.names.append(pd.Index(joined))))


def _share_sectors(ledger: Ledger, companies: list[list[Listing]]) -> None:
    for field in ("sector", "gics_sector", "sic"):
        label = ledger.label(field)
        codes, blank = label.codes.copy(), label.is_blank
        for rows in map(_rows, companies):
            codes[rows[blank[rows]]] = codes[rows[blank[rows].argmin()]]
        ledger.set_label(field, Label(codes, label.names))


def _merge(ledger: Ledger, companies: list[list[Listing]], add_up: bool) -> None:
    """Keep one row for each company and year: the first id's that has a cap."""
    each = list(map(_rows, companies))
    rows = np.concatenate(each)
    main = np.concatenate([np.full(len(own), ledger.firm.codes[own[0]]) for own in each])
    caps = ledger["market_cap"].copy()
    table = pd.DataFrame({"main": main, "year": ledger["year"][rows], "cap": caps[rows]}, rows)
    table = table.iloc[np.argsort(~(caps[rows] > 0), kind="stable")]
    if add_up:
        by_year = table.groupby(["main", "year"])["cap"]
        caps[table.index] = by_year.transform("sum", min_count=1)
        ledger["market_cap"] = caps
        several = by_year.transform("count") > 1
        ledger.remark(table.index[several], "market cap summed over share classes")
    ledger.drop(table.index[table.duplicated(["main", "year"])], "same company as another id")

    adopted = ledger.is_kept[rows] & (ledger.firm.codes[rows] != main)
    if adopted.any():
        ledger.remark(rows[adopted], "taken from another id of the company")
        codes = ledger.firm.codes.copy()
        codes[rows[adopted]] = main[adopted]
        ledger.set_firms(Label(codes, ledger.firm.names))
