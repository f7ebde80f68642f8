"""Annual statements from one firm's company facts."""

import datetime as dt
from math import nan
from typing import Any

from riskprice.errors import InputError
from riskprice.sources.sec import balance_sheet, expenses
from riskprice.sources.sec.filings import MILLION, Fact, Filings, Period, or_zero
from riskprice.tables.dates import period_year

CFO = (
    "NetCashProvidedByUsedInOperatingActivities",
    "NetCashProvidedByUsedInOperatingActivitiesContinuingOperations",
)
CFI = (
    "NetCashProvidedByUsedInInvestingActivities",
    "NetCashProvidedByUsedInInvestingActivitiesContinuingOperations",
)
INTEREST = (
    "InterestExpense",
    "InterestExpenseNonoperating",
    "InterestExpenseDebt",
    "InterestAndDebtExpense",
    "InterestPaidNet",
    "InterestPaid",
)
# A public float outside these multiples of liabilities + |CFO| + SG&A is a filing error.
PLAUSIBLE_FLOAT = (0.002, 300)


def annual_statements(facts: dict[str, Any], policy: str) -> list[dict[str, Any]]:
    """One row for each full year with an operating cash flow, in $ million."""
    if not facts.get("us-gaap") and "ifrs-full" in facts:
        raise InputError("this firm reports under IFRS (ifrs-full); only US GAAP facts are read")
    filings = Filings(facts, policy)
    periods = {end: fact for tag in CFO[::-1] for end, fact in filings.by_end(tag).items()}
    if not periods:
        raise InputError("no full-year US GAAP operating cash flow in dollars")
    # The year that each filing is the report for, as opposed to those it repeats.
    reports = sorted((f for tag in CFO for f in filings.annual(tag)), key=lambda f: f["end"])
    report_year = {fact.get("accn"): fact["end"] for fact in reports}
    floats = filings.annual("EntityPublicFloat", "dei")

    rows = []
    years = [Period(filings, end) for end in sorted(periods)]
    for year, sga, cash in zip(years, expenses.sga(years), balance_sheet.cash(years), strict=True):
        day = dt.date.fromisoformat(year.end)
        row: dict[str, Any] = {
            "year": period_year(day),
            "period_end": day,
            "cfo": year(*CFO),
            "cfi": year(*CFI),
            "sga": sga,
            "interest": year(*INTEREST),
            "liabilities": balance_sheet.liabilities(year),
            "cash": cash,
            "remark": "; ".join(year.remarks),
        }
        size = or_zero(row["liabilities"]) + abs(row["cfo"]) + or_zero(sga)
        offered = _floats(floats, periods[year.end], report_year)
        low, high = PLAUSIBLE_FLOAT
        plausible = [value for value in offered if low * size < value < high * size]
        row["market_cap"] = plausible[0] if plausible else nan
        row["absurd_float"] = bool(offered) and not plausible
        rows.append(row)
    return rows


def _floats(floats: list[Fact], period: Fact, report_year: dict[Any, str]) -> list[float]:
    """The public floats that could be this period's, best first.

    Filers often leave last year's date on the new figure, so the one on the cover of the
    period's own report counts even when its date is off.
    """
    dated = [fact for fact in floats if period["start"] <= fact["end"] <= period["end"]]
    own = [fact for fact in floats if report_year.get(fact.get("accn")) == period["end"]]
    if len({fact["end"] for fact in own}) > 1:
        own = [fact for fact in own if fact in dated]
    return [float(fact["val"]) / MILLION for fact in own or dated]
