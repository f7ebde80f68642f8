"""Interest expense, whatever its sign, and from a net figure where a filer gives no other."""

from math import isnan, nan

from riskprice.clean.sec.filings import Period, or_zero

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


def interest(year: Period) -> float:
    """The year's interest expense, or NaN if the filings show none."""
    for version in year.versions(*GROSS, *NET):
        if isnan(version(*EXPENSE)):
            version = version.until_restated(*PAID, *NET)
        if not isnan(expense := _gross(version)):
            return expense
        if not isnan(expense := _from_net(version)):
            return expense
    if (net := year(*NET)) > 0:
        year.remarks.append(f"net interest income of {net:,.6g} does not show the expense")
    return nan


def _gross(year: Period) -> float:
    """These tags cannot be income. A minus sign is copied from how the statement prints them."""
    expense = year(*GROSS)
    if expense < 0:
        year.remarks.append(f"interest of {expense:,.6g} is read as an expense of {-expense:,.6g}")
    return abs(expense)


def _from_net(year: Period) -> float:
    """The net expense, with the interest income that was set against it added back."""
    net, income = year(*NET), abs(or_zero(year(INCOME)))
    if not (expense := income - net) > 0:
        return nan
    year.remarks.append(f"interest of {expense:,.6g} is taken from a net figure of {net:,.6g}")
    return expense
