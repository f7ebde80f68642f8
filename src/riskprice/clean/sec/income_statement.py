"""The subtotals of the income statement, which show what lies on a line of its own."""

from riskprice.clean.sec.filings import Period, first, or_zero

GROSS_PROFIT = "GrossProfit"
REVENUE = ("Revenues", "RevenueFromContractWithCustomerExcludingAssessedTax", "SalesRevenueNet")
COST_OF_REVENUE = ("CostOfRevenue", "CostOfGoodsAndServicesSold", "CostOfGoodsSold")


def operating_expenses(year: Period) -> float:
    """All that lies between gross profit and operating income; NaN without either."""
    gross = first(year(GROSS_PROFIT), year(*REVENUE) - year(*COST_OF_REVENUE))
    return gross - year("OperatingIncomeLoss")


def research(year: Period) -> float:
    return or_zero(year("ResearchAndDevelopmentExpense"))
