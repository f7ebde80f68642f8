"""Selling, general and administrative expense (SG&A), from its total or its parts."""

from collections.abc import Sequence
from math import isclose, isnan, nan
from typing import NamedTuple

from riskprice.clean.sec.filings import Period, first, or_zero
from riskprice.clean.sec.impairments import impairment_within
from riskprice.clean.sec.income_statement import GROSS_PROFIT, operating_expenses, research

TOTAL = "SellingGeneralAndAdministrativeExpense"
GENERAL = "GeneralAndAdministrativeExpense"
# Either is all of SG&A for some filers, and leaves out a line of it for others.
PARTS = ("OtherSellingGeneralAndAdministrativeExpense", GENERAL)
SELLING_LINES = ("SellingAndMarketingExpense", "SellingExpense")
SELLING = (*SELLING_LINES, "MarketingExpense", "MarketingAndAdvertisingExpense")
ADVERTISING = "AdvertisingExpense"

# The share of CFO + SG&A that a part may leave out: about the median yearly move of a firm's δ.
TOLERATED_GAP = 0.1
EXACT = 0.005  # the share of a line by which rounding may keep the statement from adding up
BEYOND_CHANCE = 2  # years; in a single one, other lines may happen to equal advertising


class _Reported(NamedTuple):
    """What one report gives for a year: all of SG&A, and a part that may stand in for it."""

    year: Period
    cfo: float
    whole: float
    part: float


def sga(years: Sequence[Period], cfo: Sequence[float]) -> list[float]:
    """Each year's SG&A without impairments, or NaN where the filings do not show it."""
    reports = [_reported(year, flow) for year, flow in zip(years, cfo, strict=True)]
    statements = [report.year for report in reports]
    amounts = [_whole_or_part(report, reports) for report in reports]
    if all(map(isnan, amounts)):
        statements = [year.as_filed(GROSS_PROFIT, *SELLING_LINES) for year in years]
        amounts = _under_another_name(statements)
    else:
        amounts = _with_advertising(statements, amounts)

    found, before = [], nan
    for year, amount in zip(statements, amounts, strict=True):
        before = amount - impairment_within(year, amount, before)
        found.append(before)
    return found


def _reported(year: Period, cfo: float) -> _Reported:
    filed = year.as_filed(TOTAL, *PARTS)
    whole = first(_whole(filed), _whole(filed.until_restated(*PARTS)))
    parts = [amount for amount in map(filed, PARTS) if not isnan(amount)]
    return _Reported(filed.until_restated(TOTAL, *PARTS), cfo, whole, max(parts, default=nan))


def _whole(year: Period) -> float:
    return first(year(TOTAL), year(GENERAL) + year(*SELLING))


def _whole_or_part(report: _Reported, reports: Sequence[_Reported]) -> float:
    """The preferred report's whole, else its part if that will do, else another report's whole."""
    year, part = report.year, report.part
    if not isnan(report.whole) or isnan(part):
        return report.whole
    wholes = [each for each in reports if not isnan(each.whole)]
    if not wholes and _parts_are_stray(reports):
        year.remarks.append(f"a part of SG&A, {part:,.6g}, is small and rarely given, so not used")
        return nan
    if not wholes:
        return part
    if _part_is_near(_nearest(wholes, report), reports):
        year.remarks.append(f"a part of SG&A, {part:,.6g}, stands in for the whole")
        return part
    whole = first(*map(_whole, year.versions(TOTAL, *SELLING)))
    if isnan(whole):
        year.remarks.append(f"a part of SG&A, {part:,.6g}, is too far from the whole to stand in")
    return whole


def _parts_are_stray(reports: Sequence[_Reported]) -> bool:
    """Whether a few small parts are all there is. Using them would cost the firm's other years."""
    given = [each for each in reports if not isnan(each.part)]
    small = all(each.part <= TOLERATED_GAP * (abs(each.cfo) + each.part) for each in given)
    return small and len(given) < len(reports) / 2


def _part_is_near(yardstick: _Reported, reports: Sequence[_Reported]) -> bool:
    """Whether δ would barely jump from this year's whole to its part, or to the nearest part."""
    part = _nearest([each for each in reports if not isnan(each.part)], yardstick).part
    return abs(yardstick.whole - part) <= TOLERATED_GAP * (abs(yardstick.cfo) + yardstick.whole)


def _nearest(reports: Sequence[_Reported], to: _Reported) -> _Reported:
    return min(reports, key=lambda report: abs(report.year.end - to.year.end))


def _with_advertising(years: Sequence[Period], amounts: list[float]) -> list[float]:
    """Advertising is a selling expense. Most filers count it in SG&A, but some beside it."""
    rooms = [
        operating_expenses(year) - research(year) - amount
        for year, amount in zip(years, amounts, strict=True)
    ]
    spent = [or_zero(year(ADVERTISING)) for year in years]
    exact_fits = sum(
        advertising > 0 and isclose(room, advertising, rel_tol=EXACT)
        for room, advertising in zip(rooms, spent, strict=True)
    )
    if exact_fits < BEYOND_CHANCE:
        return amounts
    found = []
    for year, amount, room, advertising in zip(years, amounts, rooms, spent, strict=True):
        # A gain on another line may narrow the room, so it need only be nearer to this than to 0.
        if advertising > 0 and room > advertising / 2:
            year.remarks.append(f"advertising of {advertising:,.6g} is added to SG&A")
            amount += advertising
        found.append(amount)
    return found


def _under_another_name(years: Sequence[Period]) -> list[float]:
    """SG&A for a firm that never tags it, if one figure can stand in for it in every year.

    A firm that reports gross profit sorts its costs by function, so that SG&A is most of what
    follows. Utilities and carriers sort theirs by nature, and the same sum would be fuel, wages
    and depreciation.
    """
    stand_ins = {
        "operating expenses less R&D": [
            nan if isnan(year(GROSS_PROFIT)) else operating_expenses(year) - research(year)
            for year in years
        ],
        "selling expense": [year(*SELLING_LINES) for year in years],
    }
    for name, amounts in stand_ins.items():
        if all(amount > 0 for amount in amounts):
            for year in years:
                year.remarks.append(f"SG&A has no tag, and is taken as {name}")
            return amounts
    return [nan] * len(years)
