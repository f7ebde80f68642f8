"""Recognise a firm that carries on under a new CIK, as after forming a holding company.

The new filer, the successor, repeats its predecessor's last years in its first reports::

    CIK  filed       operating cash flows
    1    2020-02-15  2017: 90, 2018: 95, 2019: 101
    2    2021-02-15            2018: 95, 2019: 101, 2020: 108

A spin-off may repeat its parent's figures too, and so may a subsidiary. But their parent stays
listed, whereas a predecessor's last public float comes before its successor's first.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from riskprice.clean.sec.annual_statements import CFI, CFO, NET_INCOME
from riskprice.clean.sec.filings import MILLION, Filings

CFF = (
    "NetCashProvidedByUsedInFinancingActivities",
    "NetCashProvidedByUsedInFinancingActivitiesContinuingOperations",
)
# The totals of the cash flow statement, and two that stay the same when flows are reclassified.
TOTALS = {"cfo": CFO, "cfi": CFI, "cff": CFF, "net_income": NET_INCOME, "assets": ("Assets",)}
# Among thousands of filers that round to millions, two different amounts may agree by chance.
FEWEST_REPEATED_AMOUNTS = 3
# A later report may round to millions. Amounts from this size on keep enough digits to be compared
# in that form.
LARGE_AMOUNT = 100 * MILLION


class Figure(NamedTuple):
    total: str
    end: dt.date
    dollars: float


class Filer(NamedTuple):
    """What tells whether a filer succeeds another. The dates are those of filing, in ISO form."""

    cik: str
    figures: tuple[Figure, ...]
    first_report: str
    last_report: str
    # The first and last report with a public float. For a filer that gives none, any report counts.
    listed_from: str
    listed_until: str


def describe_filer(cik: str, filings: Filings) -> Filer:
    """Gather a filer's totals, as given in any of its reports, and the dates of those reports."""
    as_filed = {
        (total, fact.end, fact.val)
        for total, tags in TOTALS.items()
        for tag in tags
        for fact in filings.annual_facts(tag)
        if fact.val
    }
    figures = {Figure(total, end, _round_if_large(dollars)) for total, end, dollars in as_filed}
    reports = [fact.filed for tag in CFO for fact in filings.annual_facts(tag)]
    floats = [fact.filed for fact in filings.annual_facts("EntityPublicFloat", "dei") if fact.val]
    listed = floats or reports
    return Filer(cik, tuple(figures), min(reports), max(reports), min(listed), max(listed))


def _round_if_large(dollars: float) -> float:
    return round(dollars, -6) if abs(dollars) >= LARGE_AMOUNT else dollars


def find_successions(filers: Sequence[Filer], with_ticker: Collection[str]) -> list[list[Filer]]:
    """List each firm that has had several CIKs, as its filers from the oldest to the newest.

    `with_ticker` holds the CIKs that are listed today. If two filers could succeed the same one,
    as when a firm splits in two, neither does.
    """
    successors = defaultdict(list)
    for later, repeated in _find_repeated_filers(filers).items():
        possible = [filer for filer in repeated if _has_made_way(filer, later, with_ticker)]
        if possible:
            predecessor = max(possible, key=lambda filer: (filer.listed_until, filer.cik))
            successors[predecessor].append(later)
    successor_of = {filer: found[0] for filer, found in successors.items() if len(found) == 1}

    successions = []
    for oldest in sorted(successor_of.keys() - successor_of.values()):
        succession = [oldest]
        while succession[-1] in successor_of:
            succession.append(successor_of[succession[-1]])
        successions.append(succession)
    return successions


def _find_repeated_filers(filers: Sequence[Filer]) -> dict[Filer, list[Filer]]:
    """Map each later filer to the earlier ones whose figures it gives as those of its own past."""
    later_filers_by_figure = defaultdict(list)
    for position, filer in enumerate(filers):
        for figure in filer.figures:
            if figure.end.isoformat() < filer.first_report:
                later_filers_by_figure[figure].append(position)

    earlier_by_later = defaultdict(list)
    for earlier in filers:
        # An amount that is the same in several years counts once.
        shared = {
            (position, figure.dollars)
            for figure in earlier.figures
            for position in later_filers_by_figure.get(figure, ())
        }
        for position, amounts in Counter(position for position, _ in shared).items():
            later = filers[position]
            if amounts >= FEWEST_REPEATED_AMOUNTS and later.cik != earlier.cik:
                earlier_by_later[later].append(earlier)
    return earlier_by_later


def _has_made_way(earlier: Filer, later: Filer, with_ticker: Collection[str]) -> bool:
    """Tell whether one filer had left the market by the time the other came to it.

    The earlier one may go on reporting as a subsidiary, and then has no ticker. If it goes on
    reporting and has a ticker, it is a listed parent that merely states no float.
    """
    is_still_listed = earlier.last_report >= later.first_report and earlier.cik in with_ticker
    is_older = earlier.first_report < later.first_report
    return is_older and earlier.listed_until < later.listed_from and not is_still_listed
