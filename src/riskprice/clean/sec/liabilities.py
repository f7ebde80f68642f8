"""Find a year's total liabilities, and check them against assets = liabilities + equity.

A missing amount is NaN, and any comparison with it is false. So a check that lacks a figure passes.
"""

from math import isnan, nan

from riskprice.clean.sec.balance_sheet import BALANCE_SHEET, ROUNDING
from riskprice.clean.sec.filings import ReportedYear, first_known, or_zero

ASSETS = ("LiabilitiesAndStockholdersEquity", "Assets")
WHOLE_EQUITY = "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest"
PARENT_EQUITY = "StockholdersEquity"
TEMPORARY_EQUITY = (
    "TemporaryEquityCarryingAmountIncludingPortionAttributableToNoncontrollingInterests",
    "RedeemableNoncontrollingInterestEquityCarryingAmount",
    "TemporaryEquityCarryingAmountAttributableToParent",
)
# In a statement of changes in equity, filers often tag one of these parts as if it were the total.
EQUITY_PARTS = (
    "AccumulatedOtherComprehensiveIncomeLossNetOfTax",
    "RetainedEarningsAccumulatedDeficit",
    "AdditionalPaidInCapital",
    "AdditionalPaidInCapitalCommonStock",
    "MinorityInterest",
)
# Preferred stock without a standard tag may leave correct liabilities well below assets less
# equity. So they are doubted only if they are less than this share of it.
LEAST_SHARE_OF_IMPLIED = 0.5


def find_liabilities(year: ReportedYear) -> float:
    """Take total liabilities from the preferred balance sheet that gives or implies them."""
    for version in year.versions(*BALANCE_SHEET):
        if isnan(version.amount("Liabilities", WHOLE_EQUITY, PARENT_EQUITY)):
            version = version.until_restated(*ASSETS)
        liabilities = _read_liabilities(version)
        if not isnan(liabilities):
            return liabilities
    return nan


def _read_liabilities(year: ReportedYear) -> float:
    """Take the stated total, unless it is missing, or two other figures show that it is wrong."""
    assets, current = year.amount(*ASSETS), year.amount("LiabilitiesCurrent")
    tolerance = ROUNDING * assets
    equity, is_equity_confirmed = _read_equity(year, assets, current)
    implied = assets - equity - or_zero(year.amount(*TEMPORARY_EQUITY))
    stated = year.amount("Liabilities")
    sum_of_parts = current + year.amount("LiabilitiesNoncurrent")
    parts_agree = abs(sum_of_parts - implied) <= tolerance
    # The implied figure comes first, since "noncurrent" is often just one of the long-term lines.
    substitute = first_known(implied, sum_of_parts)
    if isnan(stated):
        return sum_of_parts if parts_agree else substitute

    is_below_current = stated < (1 - ROUNDING) * current
    is_too_high = stated > assets - equity + tolerance
    is_too_low = stated < LEAST_SHARE_OF_IMPLIED * implied
    if not (is_below_current or is_too_high or is_too_low):
        return stated

    # The sheet does not balance, but the fault might be in the equity.
    is_proven_wrong = is_below_current or is_equity_confirmed or parts_agree or stated == assets
    problem = f"liabilities of {stated:,.6g} do not balance"
    if is_proven_wrong and not isnan(substitute):
        year.remarks.append(f"{problem}; {substitute:,.6g} is used")
        return substitute
    year.remarks.append(f"{problem}, and are used as reported")
    return stated


def _read_equity(
    year: ReportedYear, assets: float, current_liabilities: float
) -> tuple[float, bool]:
    """Return equity with minority interests, and whether two readings of it agree.

    One reading is the tag for the whole. The other is the parent's equity plus the minorities'.
    """
    whole, parent = year.amount(WHOLE_EQUITY), year.amount(PARENT_EQUITY)
    summed = parent + or_zero(year.amount("MinorityInterest"))
    highest_possible = assets * (1 + ROUNDING) - or_zero(current_liabilities)
    whole = whole if whole <= highest_possible else nan
    summed = summed if summed <= highest_possible else nan
    if isnan(whole) or isnan(summed):
        return first_known(whole, summed), False
    if abs(whole - summed) <= ROUNDING * assets:
        return whole, True

    if not _is_whole_equity_wrong(year, whole, parent, summed):
        return whole, False
    if isnan(year.amount("Liabilities")):  # so that the choice bears on the result
        year.remarks.append(f"an equity of {whole:,.6g} does not balance; {summed:,.6g} is used")
    return summed, False


def _is_whole_equity_wrong(year: ReportedYear, whole: float, parent: float, summed: float) -> bool:
    """Decide between two readings of equity that disagree."""
    parts = [year.amount(tag) for tag in EQUITY_PARTS]
    if (whole in parts) != (parent in parts):  # a total that equals a part is mistagged
        return whole in parts
    # Failing that sign, the larger is the total: minorities may lack a tag, and a part is less.
    return whole < summed
