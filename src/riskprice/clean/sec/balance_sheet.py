"""Liabilities and cash, checked against the rest of the balance sheet."""

from collections.abc import Sequence
from math import isnan, nan

from riskprice.clean.sec.filings import Period, first, or_zero

# These mark a report that has the year's balance sheet. Cash, equity and total assets do not,
# since other statements and notes repeat them for earlier years.
SHEET = ("LiabilitiesAndStockholdersEquity", "Liabilities", "LiabilitiesCurrent", "AssetsCurrent")
TOTAL = ("LiabilitiesAndStockholdersEquity", "Assets")
WHOLE_EQUITY = "StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest"
PARENT_EQUITY = "StockholdersEquity"
TEMPORARY_EQUITY = (
    "TemporaryEquityCarryingAmountIncludingPortionAttributableToNoncontrollingInterests",
    "RedeemableNoncontrollingInterestEquityCarryingAmount",
    "TemporaryEquityCarryingAmountAttributableToParent",
)
# A statement of changes in equity often lends the total's tag to one of these columns.
EQUITY_PARTS = (
    "AccumulatedOtherComprehensiveIncomeLossNetOfTax",
    "RetainedEarningsAccumulatedDeficit",
    "AdditionalPaidInCapital",
    "AdditionalPaidInCapitalCommonStock",
    "MinorityInterest",
)
CASH = (
    "CashAndCashEquivalentsAtCarryingValue",
    "CashCashEquivalentsRestrictedCashAndRestrictedCashEquivalents",
    "Cash",
)
CASH_AND_INVESTMENTS = "CashCashEquivalentsAndShortTermInvestments"
SHORT_TERM = (
    "ShortTermInvestments",
    "MarketableSecuritiesCurrent",
    "AvailableForSaleSecuritiesCurrent",
    "AvailableForSaleSecuritiesDebtSecuritiesCurrent",
    "DebtSecuritiesAvailableForSaleExcludingAccruedInterestCurrent",
    "DebtSecuritiesCurrent",
    "HeldToMaturitySecuritiesCurrent",
    "DebtSecuritiesHeldToMaturityAmortizedCostAfterAllowanceForCreditLossCurrent",
    "OtherShortTermInvestments",
)
ANY_TERM = (
    "MarketableSecurities",
    "AvailableForSaleSecurities",
    "AvailableForSaleSecuritiesDebtSecurities",
    "DebtSecuritiesAvailableForSaleExcludingAccruedInterest",
)
LONG_TERM = (
    "MarketableSecuritiesNoncurrent",
    "AvailableForSaleSecuritiesNoncurrent",
    "AvailableForSaleSecuritiesDebtSecuritiesNoncurrent",
    "DebtSecuritiesAvailableForSaleExcludingAccruedInterestNoncurrent",
    "LongTermInvestments",
)
OTHER_CURRENT_ASSETS = (
    ("AccountsReceivableNetCurrent", "ReceivablesNetCurrent"),
    ("InventoryNet", "InventoryFinishedGoodsNetOfReserves"),
    ("PrepaidExpenseAndOtherAssetsCurrent", "OtherAssetsCurrent", "PrepaidExpenseCurrent"),
    ("DeferredTaxAssetsNetCurrent",),
    ("AssetsOfDisposalGroupIncludingDiscontinuedOperationCurrent",),
)
ROUNDING = 0.01  # the share by which two figures may differ and still be the same


def liabilities(year: Period) -> float:
    """Total liabilities, from the preferred balance sheet that gives or implies them."""
    for sheet in year.versions(*SHEET):
        if isnan(sheet("Liabilities", WHOLE_EQUITY, PARENT_EQUITY)):
            sheet = sheet.until_restated(*TOTAL)
        if not isnan(found := _liabilities(sheet)):
            return found
    return nan


def _liabilities(year: Period) -> float:
    """The reported total, unless the identity assets = liabilities + equity shows it wrong."""
    total, current = year(*TOTAL), year("LiabilitiesCurrent")
    slack = ROUNDING * total
    equity, confirmed = _equity(year, total, current)
    implied = total - equity - or_zero(year(*TEMPORARY_EQUITY))
    stated, parts = year("Liabilities"), current + year("LiabilitiesNoncurrent")
    parts_agree = abs(parts - implied) <= slack
    if isnan(stated):
        # "Noncurrent" is often just one of the long-term lines.
        return parts if parts_agree else first(implied, parts)

    # Preferred stock without a standard tag may leave the stated total well below the implied one.
    too_low = stated < (1 - ROUNDING) * current
    if not (too_low or stated > total - equity + slack or stated < implied / 2):
        return stated
    mended = first(implied, parts)
    if (too_low or confirmed or parts_agree or stated == total) and not isnan(mended):
        year.remarks.append(f"liabilities of {stated:,.6g} do not balance; {mended:,.6g} is used")
        return mended
    year.remarks.append(f"liabilities of {stated:,.6g} do not balance, and are used as reported")
    return stated


def _equity(year: Period, total: float, current: float) -> tuple[float, bool]:
    """Equity with minorities, and whether its two tags agree on it."""
    whole, parent = year(WHOLE_EQUITY), year(PARENT_EQUITY)
    summed = parent + or_zero(year("MinorityInterest"))
    # Equity cannot leave less than the current liabilities.
    most = total * (1 + ROUNDING) - or_zero(current)
    whole, summed = (value if value <= most else nan for value in (whole, summed))
    if not abs(whole - summed) > ROUNDING * total:
        return first(whole, summed), not isnan(whole + summed)
    parts = [year(tag) for tag in EQUITY_PARTS]
    # Failing other signs, the larger is the total: minorities may lack a tag, and a part is less.
    stray = whole in parts if (whole in parts) != (parent in parts) else whole < summed
    if stray and isnan(year("Liabilities")):
        year.remarks.append(f"an equity of {whole:,.6g} does not balance; {summed:,.6g} is used")
    return summed if stray else whole, False


def cash(years: Sequence[Period]) -> list[float]:
    """Each year's cash and short-term investments, judged from that year and the one before."""
    found, itemised = [], False
    for year in map(_sheet_with_cash, years):
        plain = year(*CASH)
        room = year("AssetsCurrent") - plain
        room -= sum(or_zero(year(*tags)) for tags in OTHER_CURRENT_ASSETS)
        whole = first(year(CASH_AND_INVESTMENTS), plain + year(*SHORT_TERM))
        if isnan(whole):
            whole = plain + _securities(year, room, itemised)
        itemised = abs(whole - plain - room) < ROUNDING * room
        found.append(whole)
    return found


def _sheet_with_cash(year: Period) -> Period:
    """The preferred balance sheet that gives cash. Its investments may be tagged only later."""
    sheets = year.versions(*SHEET)
    sheet = next((each for each in sheets if not isnan(each(*CASH, CASH_AND_INVESTMENTS))), year)
    if isnan(sheet(CASH_AND_INVESTMENTS, *SHORT_TERM)):
        return sheet.until_restated(*CASH)
    return sheet


def _securities(year: Period, room: float, itemised: bool) -> float:
    """Short-term investments where no tag says that securities are short-term.

    `room` is what current assets hold besides cash and their other tagged lines. If last year that
    was exactly the investments (`itemised`), it is so again, under a tag of the filer's own.
    """
    held = year(*ANY_TERM) - or_zero(year(*LONG_TERM))
    if not held > 0:
        return 0.0
    if itemised and held / 2 <= room <= 2 * held:
        held = room
    if held <= room * (1 + ROUNDING):
        year.remarks.append(f"securities of {held:,.6g} fit in current assets and count as cash")
        return held
    year.remarks.append(f"securities of {held:,.6g} may be long-term and do not count as cash")
    return 0.0
