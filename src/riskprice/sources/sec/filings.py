"""One firm's facts, by tag and by the end of the period.

Facts are keyed on their own start and end dates. Their `fy` and `fp` describe the filing, which
also repeats earlier years, so they are never used.
"""

import datetime as dt
from math import isnan, nan
from typing import Any

Fact = dict[str, Any]

# A quarterly report may carry twelve-month figures that are no fiscal year.
ANNUAL_FORMS = ("10-K", "20-F", "40-F")
FULL_YEAR = range(350, 381)  # days; takes in 52- and 53-week years
MILLION = 1e6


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


class Period:
    """The facts of one year. Call it with tags, as `Filings.value`; `remarks` collects doubts."""

    def __init__(self, filings: Filings, end: str) -> None:
        self._filings, self.end = filings, end
        self.remarks: list[str] = []

    def __call__(self, *tags: str) -> float:
        return self._filings.value(self.end, *tags)


def _is_full_year(fact: Fact) -> bool:
    if "start" not in fact:
        return True
    length = dt.date.fromisoformat(fact["end"]) - dt.date.fromisoformat(fact["start"])
    return length.days in FULL_YEAR


def first(*values: float) -> float:
    return next((value for value in values if not isnan(value)), nan)


def or_zero(value: float) -> float:
    return first(value, 0.0)
