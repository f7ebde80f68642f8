"""Annual statements from one firm's company facts.

Facts are keyed on their own start and end dates. Their `fy` and `fp` describe the filing, which
also repeats earlier years, so they are never used.
"""

import datetime as dt
from collections.abc import Iterable
from math import isnan, nan
from typing import Any

from riskprice.errors import InputError
from riskprice.tables.dates import period_year

Fact = dict[str, Any]

# A quarterly report may carry twelve-month figures that are no fiscal year.
ANNUAL_FORMS = ("10-K", "20-F", "40-F")
FULL_YEAR = range(350, 381)  # days; takes in 52- and 53-week years
MILLION = 1e6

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
SELLING = (
    "SellingAndMarketingExpense",
    "SellingExpense",
    "MarketingExpense",
    "MarketingAndAdvertisingExpense",
)
CASH = (
    "CashAndCashEquivalentsAtCarryingValue",
    "CashCashEquivalentsRestrictedCashAndRestrictedCashEquivalents",
    "Cash",
)
INVESTMENTS = (
    "ShortTermInvestments",
    "MarketableSecuritiesCurrent",
    "AvailableForSaleSecuritiesCurrent",
    "AvailableForSaleSecuritiesDebtSecuritiesCurrent",
)
TEMPORARY_EQUITY = (
    "TemporaryEquityCarryingAmountIncludingPortionAttributableToNoncontrollingInterests",
    "RedeemableNoncontrollingInterestEquityCarryingAmount",
    "TemporaryEquityCarryingAmountAttributableToParent",
)
# A public float outside these multiples of liabilities + |CFO| + SG&A is a filing error.
PLAUSIBLE_FLOAT = (0.002, 300)


class Filings:
    """A firm's dollar facts from annual reports. `policy` picks the first or the latest filed."""

    def __init__(self, facts: dict[str, Any], policy: str) -> None:
        self._facts, self._latest = facts, policy == "latest"
        self._by_tag: dict[str, dict[str, Fact]] = {}

    def annual(self, tag: str, taxonomy: str = "us-gaap") -> list[Fact]:
        """The tag's full-year and point-in-time facts, the preferred filing first."""
        facts = self._facts.get(taxonomy, {}).get(tag, {}).get("units", {}).get("USD", [])
        kept = [f for f in facts if f["form"].startswith(ANNUAL_FORMS) and _is_full_year(f)]
        return sorted(kept, key=lambda fact: fact["filed"], reverse=self._latest)

    def by_end(self, tag: str) -> dict[str, Fact]:
        if tag not in self._by_tag:
            self._by_tag[tag] = {fact["end"]: fact for fact in reversed(self.annual(tag))}
        return self._by_tag[tag]

    def value(self, end: str, *tags: str) -> float:
        """The first of `tags` that is reported for this period, in $ million; else NaN."""
        facts = (self.by_end(tag).get(end) for tag in tags)
        return next((float(fact["val"]) / MILLION for fact in facts if fact), nan)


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
    for end, sga in _sga(filings, sorted(periods)).items():
        day = dt.date.fromisoformat(end)
        row: dict[str, Any] = {
            "year": period_year(day),
            "period_end": day,
            "cfo": filings.value(end, *CFO),
            "cfi": filings.value(end, *CFI),
            "sga": sga,
            "interest": filings.value(end, *INTEREST),
            "liabilities": _liabilities(filings, end),
            "cash": _cash(filings, end),
        }
        size = _or_zero(row["liabilities"]) + abs(row["cfo"]) + _or_zero(sga)
        offered = _floats(floats, periods[end], report_year)
        low, high = PLAUSIBLE_FLOAT
        plausible = [value for value in offered if low * size < value < high * size]
        row["market_cap"] = plausible[0] if plausible else nan
        row["absurd_float"] = bool(offered) and not plausible
        rows.append(row)
    return rows


def _sga(filings: Filings, ends: Iterable[str]) -> dict[str, float]:
    found = {}
    for end in ends:
        general = filings.value(end, "GeneralAndAdministrativeExpense")
        total = filings.value(end, "SellingGeneralAndAdministrativeExpense")
        found[end] = _first(total, general + filings.value(end, *SELLING))
    if all(map(isnan, found.values())):
        # G&A alone stands in only if it always does; in odd years it would be a false drop.
        return {end: filings.value(end, "GeneralAndAdministrativeExpense") for end in found}
    return found


def _liabilities(filings: Filings, end: str) -> float:
    def value(*tags: str) -> float:
        return filings.value(end, *tags)

    equity = _first(
        value("StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest"),
        value("StockholdersEquity") + _or_zero(value("MinorityInterest")),
    )
    return _first(
        value("Liabilities"),
        value("LiabilitiesCurrent") + value("LiabilitiesNoncurrent"),
        value("LiabilitiesAndStockholdersEquity", "Assets")
        - equity
        - _or_zero(value(*TEMPORARY_EQUITY)),
    )


def _cash(filings: Filings, end: str) -> float:
    return _first(
        filings.value(end, "CashCashEquivalentsAndShortTermInvestments"),
        filings.value(end, *CASH) + _or_zero(filings.value(end, *INVESTMENTS)),
    )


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


def _is_full_year(fact: Fact) -> bool:
    if "start" not in fact:
        return True
    length = dt.date.fromisoformat(fact["end"]) - dt.date.fromisoformat(fact["start"])
    return length.days in FULL_YEAR


def _first(*values: float) -> float:
    return next((value for value in values if not isnan(value)), nan)


def _or_zero(value: float) -> float:
    return _first(value, 0.0)
