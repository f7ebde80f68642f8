"""Turn one filer's facts into rows: one for each fiscal year, with the amounts that δ needs."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from riskprice.clean.files.dates import period_year
from riskprice.clean.sec.cash import find_cash
from riskprice.clean.sec.filed_floats import FirmYear, find_public_floats
from riskprice.clean.sec.filings import Accession, Filings, ReportedYear, Taxonomies, or_zero
from riskprice.clean.sec.interest import find_interest
from riskprice.clean.sec.liabilities import find_liabilities
from riskprice.clean.sec.sga import find_sga
from riskprice.errors import InputError

CFO = (
    "NetCashProvidedByUsedInOperatingActivities",
    "NetCashProvidedByUsedInOperatingActivitiesContinuingOperations",
)
CFI = (
    "NetCashProvidedByUsedInInvestingActivities",
    "NetCashProvidedByUsedInInvestingActivitiesContinuingOperations",
)
NET_INCOME = ("NetIncomeLoss", "ProfitLoss")


@dataclass
class _FiscalYears:
    """A filer's fiscal years, each known by its last day."""

    starts: dict[dt.date, dt.date] = field(default_factory=dict)
    first_filed: dict[dt.date, str] = field(default_factory=dict)
    # The year that each report is for, as opposed to the earlier ones that it repeats.
    report_ends: dict[Accession, dt.date] = field(default_factory=dict)


def annual_statements(facts: Taxonomies, policy: str) -> list[dict[str, Any]]:
    """Do as `make_statements` for one filer's facts.

    `policy` is "first" or "latest", and says which report counts where several give a year.
    """
    return make_statements(Filings(facts, policy))


def make_statements(filings: Filings) -> list[dict[str, Any]]:
    """Make one row, in $ million, for each full year that has an operating cash flow."""
    fiscal_years = _find_fiscal_years(filings)
    years = [ReportedYear(filings, end) for end in sorted(fiscal_years.starts)]

    cfo = [year.as_filed(*CFO).amount(*CFO) for year in years]
    amounts = {
        "cfo": cfo,
        "cfi": [year.as_filed(*CFI).amount(*CFI) for year in years],
        "sga": find_sga(years, cfo),
        "interest": [find_interest(year) for year in years],
        "cash": find_cash(years),
        "liabilities": [find_liabilities(year) for year in years],
    }
    rows: list[dict[str, Any]] = [
        {
            "year": period_year(year.end),
            "period_end": year.end,
            "remark": "; ".join(year.remarks),
            "filed": fiscal_years.first_filed[year.end],
            **{name: values[position] for name, values in amounts.items()},
        }
        for position, year in enumerate(years)
    ]
    _add_public_floats(rows, filings, fiscal_years)
    return rows


def _find_fiscal_years(filings: Filings) -> _FiscalYears:
    """Find the fiscal years from the dates of the operating cash flows."""
    years = _FiscalYears()
    for tag in CFO:
        for fact in filings.annual_facts(tag):
            end = fact.end
            if fact.start is None:
                raise InputError(f"a fact of {tag} is malformed: that to {end} has no start")
            years.starts.setdefault(end, fact.start)
            years.first_filed[end] = min(fact.filed, years.first_filed.get(end, fact.filed))
            years.report_ends[fact.accn] = max(end, years.report_ends.get(fact.accn, end))
    if not years.starts:
        raise InputError("no full-year US GAAP operating cash flow in dollars")
    return years


def _add_public_floats(
    rows: list[dict[str, Any]], filings: Filings, fiscal_years: _FiscalYears
) -> None:
    """Enter each year's float as its market cap.

    `absurd_float` and `float_remark` say what was wrong with it. They are kept apart from the row's
    other remarks, since they do not apply if the user gives a file of market caps.
    """
    first_under_new_cik = {
        min((row["period_end"] for row in rows if row["filed"] >= day), default=None)
        for day in filings.handovers
    }
    years = []
    for row in rows:
        size = or_zero(row["liabilities"]) + abs(row["cfo"]) + or_zero(row["sga"])
        end = row["period_end"]
        made_loss = ReportedYear(filings, end).amount(*NET_INCOME) < 0
        years.append(
            FirmYear(fiscal_years.starts[end], end, size, made_loss, end in first_under_new_cik)
        )
    floats = find_public_floats(filings, years, fiscal_years.report_ends)
    for row, public_float in zip(rows, floats, strict=True):
        row["market_cap"] = public_float.millions
        row["absurd_float"] = public_float.is_absurd
        row["float_remark"] = public_float.remark
        row["cap_date"] = public_float.day
