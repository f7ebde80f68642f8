"""Read the income statement's subtotals, which show whether a cost is in SG&A or beside it."""

from math import nan

from riskprice.clean.sec.filings import ReportedYear, first_known, or_zero

GROSS_PROFIT = "GrossProfit"
REVENUE = ("Revenues", "RevenueFromContractWithCustomerExcludingAssessedTax", "SalesRevenueNet")
ALL_REVENUE = (
    *REVENUE,
    "RevenueFromContractWithCustomerIncludingAssessedTax",
    "SalesRevenueGoodsNet",
    "SalesRevenueServicesNet",
)
COST_OF_REVENUE = ("CostOfRevenue", "CostOfGoodsAndServicesSold", "CostOfGoodsSold")


def operating_expenses(year: ReportedYear) -> float:
    """Return all that lies between gross profit and operating income, or NaN without either."""
    stated = year.amount(GROSS_PROFIT)
    gross_profit = first_known(stated, year.amount(*REVENUE) - year.amount(*COST_OF_REVENUE))
    return gross_profit - year.amount("OperatingIncomeLoss")


def revenue(year: ReportedYear) -> float:
    """Return the largest figure that is tagged as revenue, since any of them may be only a part."""
    filed = year.as_filed(*ALL_REVENUE)
    return max((amount for amount in map(filed.amount, ALL_REVENUE) if amount > 0), default=nan)


def research(year: ReportedYear) -> float:
    return or_zero(year.amount("ResearchAndDevelopmentExpense"))
