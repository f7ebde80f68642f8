"""Find each year's selling, general and administrative expense (SG&A).

SG&A is added to operating cash flow (CFO) to give δ, whose yearly growth is what matters. So the
rules look at all of a firm's years, and prefer a figure that means the same in each:

1. Take the whole: the tagged total, or general plus selling expense.
2. In a year that gives only a part, let that stand in if δ then does not jump.
3. Add advertising if the firm shows it on a line of its own.
4. If no year has a whole or a usable part, look for SG&A under another name.
5. Take out any impairment that the figure includes.
6. Estimate a year that is still missing from its revenue.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import isclose, isnan, nan
from typing import NamedTuple

from riskprice.clean.sec.filings import ReportedYear, first_known, or_zero
from riskprice.clean.sec.impairments import find_impairment_in_sga
from riskprice.clean.sec.income_statement import GROSS_PROFIT, operating_expenses, research, revenue

TOTAL = "SellingGeneralAndAdministrativeExpense"
GENERAL = "GeneralAndAdministrativeExpense"
# Either is all of SG&A for some filers, and leaves out a line of it for others.
PARTS = ("OtherSellingGeneralAndAdministrativeExpense", GENERAL)
SELLING_LINES = ("SellingAndMarketingExpense", "SellingExpense")
SELLING = (*SELLING_LINES, "MarketingExpense", "MarketingAndAdvertisingExpense")
ADVERTISING = "AdvertisingExpense"

# The share of CFO + SG&A that a part may leave out: about the median yearly move of a firm's δ.
TOLERATED_GAP = 0.1
ROUNDING_OF_A_LINE = 0.005  # the share of a line by which the statement may fail to add up
FEWEST_EXACT_FITS = 2  # years; in a single one, other lines may happen to equal advertising
LARGEST_GROWTH = 2  # of revenue in a year; more shows a merger, or a tag that means something else


class _Report(NamedTuple):
    """What the preferred report gives for one year. An amount that it lacks is NaN."""

    year: ReportedYear
    cfo: float
    whole: float  # all of SG&A
    part: float  # the larger of the `PARTS`


def find_sga(years: Sequence[ReportedYear], cfo: Sequence[float]) -> list[float]:
    """Return each year's SG&A without impairments, or NaN where the filings do not show it."""
    reports = [_read_report(year, flow) for year, flow in zip(years, cfo, strict=True)]
    amounts = [_choose_whole_or_part(report, reports) for report in reports]
    if all(map(isnan, amounts)):
        versions = [year.as_filed(GROSS_PROFIT, *SELLING_LINES) for year in years]
        amounts = _find_under_another_name(versions)
    else:
        versions = [report.year for report in reports]
        amounts = _add_separate_advertising(versions, amounts)

    without_impairments: list[float] = []
    for year, amount in zip(versions, amounts, strict=True):
        previous = without_impairments[-1] if without_impairments else nan
        without_impairments.append(amount - find_impairment_in_sga(year, amount, previous))
    return _estimate_missing_years(years, without_impairments, cfo)


def _estimate_missing_years(
    years: Sequence[ReportedYear], amounts: list[float], cfo: Sequence[float]
) -> list[float]:
    """Carry SG&A's share of revenue forward into the years that lack it, and then backward.

    The SEC's files omit a line that is split by segment or has the filer's own tag, so some large
    firms have SG&A in only a few years. It enters both δ and the fixed costs, so an error in the
    estimate leaves their difference as it is. A year without a positive CFO stays missing, since
    its δ would rest on the estimate alone.
    """
    if not any(map(isnan, amounts)):
        return amounts
    carried, revenues = list(amounts), [revenue(year) for year in years]
    positions = range(len(years))
    for known, missing in (*pairwise(positions), *pairwise(reversed(positions))):
        growth = revenues[missing] / revenues[known]
        is_same_business = 1 / LARGEST_GROWTH < growth < LARGEST_GROWTH
        if isnan(carried[missing]) and carried[known] > 0 and is_same_business:
            carried[missing] = carried[known] * growth

    filled = []
    for year, amount, estimate, flow in zip(years, amounts, carried, cfo, strict=True):
        if isnan(amount) and not isnan(estimate) and flow > 0:
            year.remarks.append(f"SG&A of {estimate:,.6g} is estimated from revenue")
            amount = estimate
        filled.append(amount)
    return filled


def _read_report(year: ReportedYear, cfo: float) -> _Report:
    filed = year.as_filed(TOTAL, *PARTS)
    whole = first_known(_read_whole(filed), _read_whole(filed.until_restated(*PARTS)))
    parts = [filed.amount(tag) for tag in PARTS]
    largest_part = max((part for part in parts if not isnan(part)), default=nan)
    return _Report(filed.until_restated(TOTAL, *PARTS), cfo, whole, largest_part)


def _read_whole(year: ReportedYear) -> float:
    return first_known(year.amount(TOTAL), year.amount(GENERAL) + year.amount(*SELLING))


def _choose_whole_or_part(report: _Report, reports: Sequence[_Report]) -> float:
    """Take the report's whole; else its part, if that will do; else another report's whole."""
    year, part = report.year, report.part
    if not isnan(report.whole):
        return report.whole
    if isnan(part):
        return nan

    with_whole = [each for each in reports if not isnan(each.whole)]
    if not with_whole:
        if not _are_parts_small_and_rare(reports):
            return part
        year.remarks.append(f"a part of SG&A, {part:,.6g}, is small and rarely given, so not used")
        return nan
    if _is_part_close_to_whole(_nearest_in_time(with_whole, report), reports):
        year.remarks.append(f"a part of SG&A, {part:,.6g}, stands in for the whole")
        return part
    whole = first_known(*map(_read_whole, year.versions(TOTAL, *SELLING)))
    if isnan(whole):
        year.remarks.append(f"a part of SG&A, {part:,.6g}, is too far from the whole to stand in")
    return whole


def _are_parts_small_and_rare(reports: Sequence[_Report]) -> bool:
    """Tell whether the parts are not worth using, since the other years would then be missing."""
    with_part = [each for each in reports if not isnan(each.part)]
    are_small = all(each.part <= TOLERATED_GAP * (abs(each.cfo) + each.part) for each in with_part)
    are_rare = len(with_part) < len(reports) / 2
    return are_small and are_rare


def _is_part_close_to_whole(yardstick: _Report, reports: Sequence[_Report]) -> bool:
    """Compare the `yardstick`'s whole with its part, or with the nearest year's if it has none."""
    with_part = [each for each in reports if not isnan(each.part)]
    part = _nearest_in_time(with_part, yardstick).part
    return abs(yardstick.whole - part) <= TOLERATED_GAP * (abs(yardstick.cfo) + yardstick.whole)


def _nearest_in_time(reports: Sequence[_Report], to: _Report) -> _Report:
    return min(reports, key=lambda report: abs(report.year.end - to.year.end))


def _add_separate_advertising(years: Sequence[ReportedYear], amounts: list[float]) -> list[float]:
    """Add advertising to SG&A if the firm shows it beside SG&A. Most filers include it already.

    It is separate if, in several years, it is exactly what the other operating expenses come to.
    """
    other_expenses = [
        operating_expenses(year) - research(year) - amount
        for year, amount in zip(years, amounts, strict=True)
    ]
    advertising = [or_zero(year.amount(ADVERTISING)) for year in years]
    exact_fits = sum(
        cost > 0 and isclose(other, cost, rel_tol=ROUNDING_OF_A_LINE)
        for other, cost in zip(other_expenses, advertising, strict=True)
    )
    if exact_fits < FEWEST_EXACT_FITS:
        return amounts

    totals = []
    for year, amount, other, cost in zip(years, amounts, other_expenses, advertising, strict=True):
        # A gain on another line may lower the other expenses, so they need only be nearer to the
        # cost of advertising than to 0.
        if cost > 0 and other > cost / 2:
            year.remarks.append(f"advertising of {cost:,.6g} is added to SG&A")
            amount += cost
        totals.append(amount)
    return totals


def _find_under_another_name(years: Sequence[ReportedYear]) -> list[float]:
    """Find one figure that can stand in for SG&A in every year, for a firm that never tags it.

    A firm that reports gross profit sorts its costs by function, so that SG&A is most of what
    follows. Utilities and carriers sort theirs by nature, and the same sum would be fuel, wages
    and depreciation. Cleaning counts their SG&A as zero in all years. That leaves δ less fixed
    costs as it is, but δ is too low and its volatility likely too high.
    """
    stand_ins = {
        "operating expenses less R&D": [
            nan if isnan(year.amount(GROSS_PROFIT)) else operating_expenses(year) - research(year)
            for year in years
        ],
        "selling expense": [year.amount(*SELLING_LINES) for year in years],
    }
    for name, amounts in stand_ins.items():
        if all(amount > 0 for amount in amounts):
            for year in years:
                year.remarks.append(f"SG&A has no tag, and is taken as {name}")
            return amounts
    return [nan] * len(years)
