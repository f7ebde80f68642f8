"""Annual statements from one firm's company facts."""

import datetime as dt
from typing import Any

from riskprice.clean.files.dates import period_year
from riskprice.clean.sec import balance_sheet, expenses, floats
from riskprice.clean.sec.filings import Filings, Period, Taxonomies, or_zero
from riskprice.clean.sec.interest import interest
from riskprice.errors import InputError

CFO = (
    "NetCashProvidedByUsedInOperatingActivities",
    "NetCashProvidedByUsedInOperatingActivitiesContinuingOperations",
)
CFI = (
    "NetCashProvidedByUsedInInvestingActivities",
    "NetCashProvidedByUsedInInvestingActivitiesContinuingOperations",
)


def annual_statements(facts: Taxonomies, policy: str) -> list[dict[str, Any]]:
    """One row for each full year with an operating cash flow, in $ million."""
    if not facts.get("us-gaap") and "ifrs-full" in facts:
        raise InputError("this firm reports under IFRS (ifrs-full); only US GAAP facts are read")
    filings = Filings(facts, policy)
    starts: dict[dt.date, dt.date] = {}
    first_filed: dict[dt.date, str] = {}
    # The year that each filing is the report for, as opposed to those it repeats.
    report_ends: dict[object, dt.date] = {}
    for tag in CFO:
        for fact in filings.annual(tag):
            if fact.start is None:
                raise InputError(f"a fact of {tag} is malformed: that to {fact.end} has no start")
            starts.setdefault(fact.end, fact.start)
            first_filed[fact.end] = min(fact.filed, first_filed.get(fact.end, fact.filed))
            report_ends[fact.accn] = max(fact.end, report_ends.get(fact.accn, fact.end))
    if not starts:
        raise InputError("no full-year US GAAP operating cash flow in dollars")

    years = [Period(filings, end) for end in sorted(starts)]
    cfo = [year.as_filed(*CFO)(*CFO) for year in years]
    amounts = {
        "cfo": cfo,
        "cfi": [year.as_filed(*CFI)(*CFI) for year in years],
        "sga": expenses.sga(years, cfo),
        "interest": [interest(year) for year in years],
        "cash": balance_sheet.cash(years),
        "liabilities": [balance_sheet.liabilities(year) for year in years],
    }
    rows: list[dict[str, Any]] = [
        {"year": period_year(year.end), "period_end": year.end, "remark": "; ".join(year.remarks)}
        | {"filed": first_filed[year.end]}
        | {field: values[position] for field, values in amounts.items()}
        for position, year in enumerate(years)
    ]
    sized = [floats.Year(starts[row["period_end"]], row["period_end"], _size(row)) for row in rows]
    for row, found in zip(rows, floats.public_floats(filings, sized, report_ends), strict=True):
        row["market_cap"], row["absurd_float"], row["float_remark"], row["cap_date"] = found
    return rows


def _size(row: dict[str, Any]) -> float:
    return or_zero(row["liabilities"]) + abs(row["cfo"]) + or_zero(row["sga"])
