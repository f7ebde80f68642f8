"""Look up one filer's facts by tag, by fiscal year, and by the report that gave them.

Each annual report repeats earlier years, at times with restated figures or under other tags::

    filed       tag                   year to 2019-12-31
    2020-02-15  InterestExpenseDebt   10
    2021-02-15  InterestExpense       12

The setting `filing` says whether the first or the latest report is "preferred". With "first" and
both tags in `tags`, ``year.as_filed(*tags).amount(*tags)`` is 10, whichever tag is listed first.

Facts are placed by their own start and end dates. Their `fy` and `fp` describe the report and not
the fact, so they are never used.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite, isnan, nan
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec

from riskprice.errors import InputError

# A quarterly report may carry twelve-month figures that are no fiscal year.
ANNUAL_FORMS = ("10-K", "20-F", "40-F")
FULL_YEAR = range(350, 381)  # days; takes in 52- and 53-week years
MILLION = 1e6

# Taxonomy → tag → its facts, either parsed or as JSON text that is parsed only if it is asked for.
Taxonomies = Mapping[str, Mapping[str, Any]]
Accession = str | int | None  # the number that identifies a filing


class Fact(msgspec.Struct, gc=False):
    """One number from a filing, under the SEC's own keys. A balance has no `start`."""

    end: dt.date
    val: float | None
    form: str
    filed: str  # an ISO date, which sorts rightly as text
    start: dt.date | None = None
    accn: Accession = None

    @property
    def millions(self) -> float:
        if self.val is None or not isfinite(self.val):
            raise InputError(f"a fact for {self.end}, filed on {self.filed}, is not a number")
        return self.val / MILLION

    def is_annual(self) -> bool:
        """Tell whether an annual report gives this for a full year, or for a point in time."""
        if not self.form.startswith(ANNUAL_FORMS):
            return False
        return self.start is None or (self.end - self.start).days in FULL_YEAR


class _Units(msgspec.Struct):
    USD: list[Fact] = []
    shares: list[Fact] = []


class _Tag(msgspec.Struct):
    units: _Units = msgspec.field(default_factory=_Units)


_TAG_DECODER = msgspec.json.Decoder(_Tag, strict=False)


def _decode_annual_facts(facts: Taxonomies, tag: str, taxonomy: str, unit: str) -> list[Fact]:
    given = facts.get(taxonomy, {}).get(tag)
    if given is None:
        return []
    try:
        if isinstance(given, msgspec.Raw):
            units = _TAG_DECODER.decode(given).units
        else:
            units = msgspec.convert(given, _Tag, strict=False).units
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"a fact of {tag} is malformed: {error}") from None
    return list(filter(Fact.is_annual, getattr(units, unit)))


class Predecessor(NamedTuple):
    """The facts that a firm filed under an earlier CIK.

    Those filed from the day `until` on do not count, since its successor reported by then.
    """

    facts: Taxonomies
    until: str


class Filings:
    """A firm's facts from annual reports. `policy` prefers the "first" or the "latest" report."""

    def __init__(
        self, facts: Taxonomies, policy: str, predecessors: Sequence[Predecessor] = ()
    ) -> None:
        if not facts.get("us-gaap") and "ifrs-full" in facts:
            raise InputError(
                "this firm reports under IFRS (ifrs-full); only US GAAP facts are read"
            )
        self._facts = facts
        self._predecessors = predecessors
        self.latest_first = policy == "latest"
        self.handovers = [each.until for each in predecessors]  # when a new CIK first reported
        self._decoded: dict[str, list[Fact]] = {}
        self._by_tag: dict[str, dict[dt.date, list[Fact]]] = {}

    def annual_facts(self, tag: str, taxonomy: str = "us-gaap", unit: str = "USD") -> list[Fact]:
        """List the tag's full-year and point-in-time facts, the preferred filing first."""
        if tag not in self._decoded:
            annual = _decode_annual_facts(self._facts, tag, taxonomy, unit)
            for facts, until in self._predecessors:
                earlier = _decode_annual_facts(facts, tag, taxonomy, unit)
                annual += [fact for fact in earlier if fact.filed < until]
            self._decoded[tag] = sorted(annual, key=attrgetter("filed"), reverse=self.latest_first)
        return self._decoded[tag]

    def facts_by_end(self, tag: str) -> dict[dt.date, list[Fact]]:
        """Group the tag's dollar facts by the end of their period, the preferred filing first."""
        if tag not in self._by_tag:
            by_end: dict[dt.date, list[Fact]] = {}
            for fact in self.annual_facts(tag):
                by_end.setdefault(fact.end, []).append(fact)
            self._by_tag[tag] = by_end
        return self._by_tag[tag]


@dataclass(slots=True)
class ReportedYear:
    """The facts of the fiscal year that ends on `end`, in all reports or in only some.

    A "version" of the year sees only the reports from the preferred one up to the one that was
    filed on `cutoff`. All versions share `remarks`, where the rules enter their judgements.
    """

    filings: Filings
    end: dt.date
    remarks: list[str] = field(default_factory=list)
    cutoff: str | None = None  # None sees every report

    def amount(self, *tags: str) -> float:
        """Return the figure of the first of `tags` that is reported, in $ million, or else NaN."""
        for tag in tags:
            facts = self.filings.facts_by_end(tag).get(self.end)
            if facts and self._sees(facts[0]):
                return facts[0].millions
        return nan

    def versions(self, *tags: str) -> Iterator["ReportedYear"]:
        """Yield a version for each report that gives one of `tags`, the preferred one first.

        Reading an amount from one version keeps a later report's restated figure from winning
        merely because it has a better tag. The last version sees every report.
        """
        for report in self._reports(tags):
            yield self._as_of(report.filed)
        yield self._as_of(None)

    def as_filed(self, *tags: str) -> "ReportedYear":
        """Return the version of the preferred report among those that give one of `tags`."""
        return next(self.versions(*tags))

    def until_restated(self, *tags: str) -> "ReportedYear":
        """Widen this version to the further reports that repeat its figure for `tags` unchanged.

        They show the same statement, so they may supply a line that had no standard tag before.
        """
        figure, cutoff = self.amount(*tags), self.cutoff
        for report in self._reports(tags):
            if self._sees(report):
                continue
            if report.millions != figure:
                break
            cutoff = report.filed
        return self._as_of(cutoff)

    def _reports(self, tags: Sequence[str]) -> list[Fact]:
        """List one fact for each report, under the first of `tags` that it uses, in order."""
        by_day: dict[str, Fact] = {}
        for tag in tags:
            for fact in self.filings.facts_by_end(tag).get(self.end, ()):
                by_day.setdefault(fact.filed, fact)
        return [by_day[day] for day in sorted(by_day, reverse=self.filings.latest_first)]

    def _as_of(self, cutoff: str | None) -> "ReportedYear":
        return ReportedYear(self.filings, self.end, self.remarks, cutoff)

    def _sees(self, fact: Fact) -> bool:
        if self.cutoff is None:
            return True
        return fact.filed >= self.cutoff if self.filings.latest_first else fact.filed <= self.cutoff


def first_known(*values: float) -> float:
    """Return the first value that is not NaN, if there is one."""
    for value in values:
        if not isnan(value):
            return value
    return nan


def or_zero(value: float) -> float:
    return 0.0 if isnan(value) else value
