"""Count a company once, though the source lists it under several ids.

Vendors repeat a company's statements for each class of shares (GOOG and GOOGL), or under an old
and a new ticker. Two ids are one company if their statements are the same in most of the years
that both have. A spin-off is not, since it shares only its parent's past.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from riskprice.clean.panel.duplicates import SUMMED_CLASSES, list_statement_fields
from riskprice.clean.panel.ledger import Label, Ledger, Positions
from riskprice.clean.spelling import SEPARATOR
from riskprice.messages import Minor, Routine
from riskprice.wording import some

TOTALS = ("cfo", "cfi", "liabilities")


@dataclass(frozen=True)
class Listing:
    """One id, with its kept rows in order of year."""

    name: str
    rows: Positions


Company: TypeAlias = list[Listing]  # its main id comes first


def count_companies_once(ledger: Ledger, conflicts: str) -> None:
    """Leave one id for each company, with the years, tickers and sector of all its ids.

    Ids that agree in everything, market cap included, all stay: the specification's `duplicates`
    decides on those, since the thesis counts them twice.
    """
    companies = _find_companies(ledger)
    if not companies:
        return
    _share_tickers(ledger, companies)
    identical: list[Company] = []
    to_merge: list[Company] = []
    for company in companies:
        group = identical if _are_identical(ledger, company) else to_merge
        group.append(company)

    if identical:
        note = (
            f"The same figures, market cap included, stand under "
            f"{some(map(_name_ids, identical), 3, '; ')}. Each such company counts once, unless "
            "duplicates=keep."
        )
        ledger.notes.append(Routine(note))
    if to_merge:
        add_up_caps = conflicts == "sum"
        _share_sectors(ledger, to_merge)
        _merge_ids(ledger, to_merge, add_up_caps)
        ledger.notes.append(Minor(_describe_merges(to_merge, add_up_caps)))


def _find_companies(ledger: Ledger) -> list[Company]:
    """Find the companies that have several ids."""
    agreed_years = _count_agreed_years(ledger)
    rows = ledger.kept_in_order()
    rows = rows[np.isin(ledger.firm.codes[rows], list(agreed_years))]
    positions_by_firm = pd.Series(rows).groupby(ledger.firm.codes[rows]).indices
    rows_by_firm = {firm: rows[positions] for firm, positions in positions_by_firm.items()}
    years_by_firm = {firm: set(ledger["year"][rows]) for firm, rows in rows_by_firm.items()}

    company_of: dict[int, frozenset[int]] = {}
    for (first, second), agreed in agreed_years.items():
        common_years = years_by_firm[first] & years_by_firm[second]
        if agreed > len(common_years) / 2:
            one = company_of.setdefault(first, frozenset([first]))
            other = company_of.setdefault(second, frozenset([second]))
            company_of.update(dict.fromkeys(one | other, one | other))

    companies = []
    for firms in dict.fromkeys(company_of.values()):
        listings = [Listing(ledger.firm.names[firm], rows_by_firm[firm]) for firm in firms]
        companies.append(sorted(listings, key=lambda listing: _rank(ledger, listing)))
    return companies


def _rank(ledger: Ledger, listing: Listing) -> tuple[int, float, str]:
    """Put first the id with most market caps, then that with the largest, then go by name."""
    caps = ledger["market_cap"][listing.rows]
    caps = caps[caps > 0]
    return -len(caps), -caps.sum(), listing.name


def _count_agreed_years(ledger: Ledger) -> Counter[tuple[int, int]]:
    """Count, for pairs of firms' codes, the years in which their statements are the same.

    A vendor may sort the lesser items differently for each ticker, so the totals are enough,
    unless the SEC knows the two as different filers.
    """
    fields = list_statement_fields(ledger)
    rows = _find_possible_copies(ledger, fields[0])
    if not len(rows):
        return Counter()
    first_with_totals = _find_first_alike(ledger, rows, TOTALS if "cfo" in fields else fields)
    first_with_details = _find_first_alike(ledger, rows, fields)

    # Each row is compared with the first that has the same totals.
    originals = rows[first_with_totals]
    has_same_details = first_with_details == first_with_details[first_with_totals]
    filer = ledger.label("cik")
    both_have_filer = ~filer.is_blank[rows] & ~filer.is_blank[originals]
    is_other_filer = both_have_filer & (filer.codes[rows] != filer.codes[originals])
    is_copy = (rows != originals) & (has_same_details | ~is_other_filer)

    firms = ledger.firm.codes
    pairs = zip(firms[originals[is_copy]].tolist(), firms[rows[is_copy]].tolist(), strict=True)
    return Counter(pairs)


def _find_possible_copies(ledger: Ledger, field: str) -> Positions:
    """Narrow the search to the rows that may agree with another in the year and in one field.

    Rows that agree in both have the same product, and sorting that is twice as quick as comparing
    two columns. A row that passes by chance does no harm, and one with a blank field never passes.
    """
    rows = ledger.kept_in_order()
    products = ledger[field][rows] * ledger["year"][rows]
    ordered = np.sort(products)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    return rows[pd.Series(products).isin(repeated).to_numpy()]


def _find_first_alike(ledger: Ledger, rows: Positions, fields: Sequence[str]) -> Positions:
    """For each of `rows`, find the first of them with the same year and `fields`, blanks included.

    The result counts from the start of `rows`. Real time calls this for every year, on few rows,
    where a dictionary is many times quicker than grouping in pandas.
    """
    figures = np.column_stack([ledger[column][rows] for column in ("year", *fields)])
    comparable = figures.astype(object)
    comparable[np.isnan(figures)] = None  # NaN does not equal itself
    first_with: dict[tuple[float | None, ...], int] = {}
    keys = map(tuple, comparable.tolist())
    return np.array([first_with.setdefault(key, position) for position, key in enumerate(keys)])


def _are_identical(ledger: Ledger, company: Company) -> bool:
    """Say whether all the ids have the same years, statements and market caps."""
    fields = ["year", *list_statement_fields(ledger), "market_cap"]
    main, *others = ([ledger[field][listing.rows] for field in fields] for listing in company)
    return all(np.array_equal(main, other, equal_nan=True) for other in others)


def _gather_rows(company: Company) -> Positions:
    return np.concatenate([listing.rows for listing in company])


def _share_tickers(ledger: Ledger, companies: list[Company]) -> None:
    """Give every row of a company all its tickers, so that a side file may use any of them."""
    tickers = ledger.label("ticker").fill_blanks(ledger.firm)
    codes, names = tickers.codes.copy(), tickers.names.tolist()
    for company in companies:
        rows = _gather_rows(company)
        joined = SEPARATOR.join(names[code] for code in pd.unique(tickers.codes[rows]))
        codes[rows] = len(names)
        names.append(joined)
    ledger.set_label("ticker", Label(codes, pd.Index(names, dtype="str")))


def _share_sectors(ledger: Ledger, companies: list[Company]) -> None:
    """Fill a company's blank sectors and codes from its first row that has one."""
    for field in ("sector", "gics_sector", "sic"):
        label = ledger.label(field)
        codes = label.codes.copy()
        for company in companies:
            rows = _gather_rows(company)
            is_blank = label.is_blank[rows]
            if not is_blank.all():
                codes[rows[is_blank]] = codes[rows[~is_blank][0]]
        ledger.set_label(field, Label(codes, label.names))


def _merge_ids(ledger: Ledger, companies: list[Company], add_up_caps: bool) -> None:
    """Keep one row for each company and year, and put it under the company's main id.

    The row is that of the first id that has a market cap in that year, or else of the first id.
    """
    main_firm = ledger.firm.codes.copy()
    for company in companies:
        main_firm[_gather_rows(company)] = ledger.firm.codes[company[0].rows[0]]
    rows = np.concatenate([_gather_rows(company) for company in companies])
    has_cap = ledger["market_cap"][rows] > 0
    rows = np.concatenate([rows[has_cap], rows[~has_cap]])
    table = pd.DataFrame({"company": main_firm[rows], "year": ledger["year"][rows]})

    if add_up_caps:
        caps = ledger["market_cap"].copy()
        by_year = table.assign(cap=caps[rows]).groupby(["company", "year"])["cap"]
        caps[rows] = by_year.transform("sum", min_count=1)
        ledger["market_cap"] = caps
        ledger.remark(rows[by_year.transform("count") > 1], SUMMED_CLASSES)
    ledger.drop(rows[table.duplicated()], "same company as another id")

    is_adopted = ledger.is_kept & (ledger.firm.codes != main_firm)
    if is_adopted.any():
        ledger.remark(is_adopted, "taken from another id of the company")
        codes = np.where(is_adopted, main_firm, ledger.firm.codes)
        ledger.set_firms(Label(codes, ledger.firm.names))


def _name_ids(company: Company) -> str:
    return some((listing.name for listing in company), 3, " and ")


def _describe_merges(companies: list[Company], add_up_caps: bool) -> str:
    merges = some((f"{_name_ids(company)} as {company[0].name}" for company in companies), 4, "; ")
    if add_up_caps:
        caps = "their market caps added up"
    else:
        caps = "that id's market cap; if each cap is that of one class, set conflicts=sum"
    return f"Ids with the same statements are one company: {merges}. Each counts once, with {caps}."
