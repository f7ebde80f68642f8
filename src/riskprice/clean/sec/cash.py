"""Find each year's cash, including short-term investments.

The difficulty is securities whose tag does not say that they are short-term. They count if they
fit into the "room": what current assets hold besides cash and their other tagged lines.

A total of securities may include some cash equivalents, which then count twice. A holding under a
filer's own tag may be missed.
"""

from collections.abc import Sequence
from math import isnan

from riskprice.clean.sec.balance_sheet import BALANCE_SHEET, ROUNDING
from riskprice.clean.sec.filings import ReportedYear, first_known, or_zero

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
# Each line of the balance sheet, with the tags that it may have.
OTHER_CURRENT_ASSETS = (
    ("AccountsReceivableNetCurrent", "ReceivablesNetCurrent"),
    ("InventoryNet", "InventoryFinishedGoodsNetOfReserves"),
    ("PrepaidExpenseAndOtherAssetsCurrent", "OtherAssetsCurrent", "PrepaidExpenseCurrent"),
    ("DeferredTaxAssetsNetCurrent",),
    ("AssetsOfDisposalGroupIncludingDiscontinuedOperationCurrent",),
)
SIMILAR_SIZE = 2  # the factor within which the room can be the securities under another tag


def find_cash(years: Sequence[ReportedYear]) -> list[float]:
    """Return each year's cash and short-term investments, judged from it and the year before."""
    totals = []
    room_was_investments = False
    for year in years:
        sheet = _choose_balance_sheet(year)
        cash = sheet.amount(*CASH)
        room = sheet.amount("AssetsCurrent") - cash
        room -= sum(or_zero(sheet.amount(*tags)) for tags in OTHER_CURRENT_ASSETS)
        total = first_known(sheet.amount(CASH_AND_INVESTMENTS), cash + sheet.amount(*SHORT_TERM))
        if isnan(total):
            total = cash + _infer_short_term_securities(sheet, room, room_was_investments)
        totals.append(total)
        investments = total - cash
        room_was_investments = abs(investments - room) < ROUNDING * room
    return totals


def _choose_balance_sheet(year: ReportedYear) -> ReportedYear:
    """Choose the preferred balance sheet that gives cash. Its investments may be tagged later."""
    sheet = year
    for version in year.versions(*BALANCE_SHEET):
        if not isnan(version.amount(*CASH, CASH_AND_INVESTMENTS)):
            sheet = version
            break
    if isnan(sheet.amount(CASH_AND_INVESTMENTS, *SHORT_TERM)):
        return sheet.until_restated(*CASH)
    return sheet


def _infer_short_term_securities(
    year: ReportedYear, room: float, room_was_investments: bool
) -> float:
    """Count the securities that are not tagged as long-term, if they fit into the `room`.

    If last year's room was exactly the investments, this year's is taken to be so again, under a
    tag of the filer's own.
    """
    held = year.amount(*ANY_TERM) - or_zero(year.amount(*LONG_TERM))
    if isnan(held) or held <= 0:
        return 0.0
    if room_was_investments and held / SIMILAR_SIZE <= room <= SIMILAR_SIZE * held:
        held = room
    if held <= room * (1 + ROUNDING):
        year.remarks.append(f"securities of {held:,.6g} fit in current assets and count as cash")
        return held
    year.remarks.append(f"securities of {held:,.6g} may be long-term and do not count as cash")
    return 0.0
