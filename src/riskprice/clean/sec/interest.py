"""Find a year's interest expense: as tagged, or as paid, or else from net interest.

Without a tag for interest income, a net expense understates the true one.
"""

from math import isnan, nan

from riskprice.clean.sec.filings import ReportedYear, or_zero

EXPENSE = (
    "InterestExpense",
    "InterestExpenseNonoperating",
    "InterestExpenseDebt",
    "InterestAndDebtExpense",
)
PAID = ("InterestPaidNet", "InterestPaid")
# Each of these may be just one of several kinds of interest, so they come last.
ONE_KIND = ("InterestExpenseOperating", "InterestExpenseBorrowings", "InterestExpenseLongTermDebt")
GROSS = (*EXPENSE, *PAID, *ONE_KIND)
# Income less expense, so that a net expense is negative.
NET = (
    "InterestIncomeExpenseNet",
    "InterestIncomeExpenseNonoperatingNet",
    "InterestRevenueExpenseNet",
)
INCOME = "InvestmentIncomeInterest"


def find_interest(year: ReportedYear) -> float:
    """Take the expense from the preferred report that shows it. Return NaN if none does."""
    for version in year.versions(*GROSS, *NET):
        if isnan(version.amount(*EXPENSE)):
            version = version.until_restated(*PAID, *NET)
        expense = _read_gross_expense(version)
        if isnan(expense):
            expense = _derive_from_net(version)
        if not isnan(expense):
            return expense
    net = year.amount(*NET)
    if net > 0:
        year.remarks.append(f"net interest income of {net:,.6g} does not show the expense")
    return nan


def _read_gross_expense(year: ReportedYear) -> float:
    """Read the expense without its sign. Filers copy a minus from the printed statement."""
    expense = year.amount(*GROSS)
    if expense < 0:
        year.remarks.append(f"interest of {expense:,.6g} is read as an expense of {-expense:,.6g}")
    return abs(expense)


def _derive_from_net(year: ReportedYear) -> float:
    """Undo the netting: the expense is the interest income less the net figure."""
    net, income = year.amount(*NET), abs(or_zero(year.amount(INCOME)))
    expense = income - net
    if isnan(expense) or expense <= 0:
        return nan
    year.remarks.append(f"interest of {expense:,.6g} is taken from a net figure of {net:,.6g}")
    return expense
