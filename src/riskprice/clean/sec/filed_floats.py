"""Find each year's public float, and catch the floats that were filed in the wrong unit.

The public float is the value of the shares that outsiders hold in the middle of the fiscal year.
It is on the cover of the annual report, and stands in for the market cap. Some filers give it a
thousand times too large or too small, which is called a slip here. The steps are:

1. List the floats that could belong to each year.
2. Reject those that are impossible for a firm of that size.
3. If the rest jump from one unit to another, keep those in the likeliest unit.
4. Put a rejected float into the right unit, if the nearest years leave no doubt.
5. Estimate the float of a year in which the firm changed its CIK, if it gave none.

A slip in most or all of a firm's years can pass, above all one that is too small or at a bank. A
true hundredfold move, as after a bankruptcy, may be taken for a slip.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from math import isnan, log, nan, sqrt
from statistics import median
from typing import NamedTuple

from riskprice.clean.sec.filings import MILLION, Accession, Fact, Filings

# A float's multiple is the float over the firm's size: liabilities + |CFO| + SG&A.
POSSIBLE_MULTIPLE = (0.002, 300)  # a slip of a thousand takes most firms outside these
ORDINARY_MULTIPLE = (0.02, 50)  # from a bank in a crisis to the dearest growth firm

SLIP = 1000  # units are mistaken by powers of this
JUMP = 100  # a slip still shows as this much in a year when the true float moves tenfold
ALIKE = SLIP / JUMP  # floats within this factor of each other are in one unit

# A float is rejected if both its price per share and its multiple exceed these. Either alone may be
# true: a few firms' shares do cost that much.
HIGH_PRICE = 5000  # dollars
HIGH_MULTIPLE = 20

# A float is put into the right unit only if it then lies within this factor of its neighbours.
NEAR = 2


class FirmYear(NamedTuple):
    start: dt.date
    end: dt.date
    size: float  # in $ million
    made_loss: bool
    has_new_cik: bool  # it is the first year that a successor reports


class PublicFloat(NamedTuple):
    millions: float  # NaN if none is usable
    is_absurd: bool = False  # some were filed, and all were rejected
    remark: str = ""
    day: dt.date | None = None


class _Candidate(NamedTuple):
    """A float that is possible for the fiscal year that ends on `year_end`."""

    year_end: dt.date
    millions: float
    multiple: float
    day: dt.date


def find_public_floats(
    filings: Filings, years: Sequence[FirmYear], report_ends: Mapping[Accession, dt.date]
) -> list[PublicFloat]:
    """Return each year's float. `report_ends` maps each report to the end of its own year."""
    all_floats = filings.annual_facts("EntityPublicFloat", "dei")
    shares = _count_shares(filings)
    filed = {year.end: _select_floats_of_year(all_floats, year, report_ends) for year in years}
    candidates = [
        _Candidate(year.end, fact.millions, fact.millions / year.size, _date_float(fact, year))
        for year in years
        for fact in filed[year.end]
        if _is_possible(fact.millions, year.size, shares[fact.accn])
    ]
    accepted: dict[dt.date, PublicFloat] = {}
    for candidate in _keep_likeliest_unit(candidates):
        accepted.setdefault(candidate.year_end, PublicFloat(candidate.millions, day=candidate.day))

    rejected_years = sum(bool(filed[year.end]) for year in years) - len(accepted)
    floats = []
    for year in years:
        if year.end in accepted:
            floats.append(accepted[year.end])
        elif filed[year.end]:
            floats.append(_mend_unit(filed[year.end][0], year, accepted, rejected_years))
        else:
            floats.append(PublicFloat(nan))
    return _bridge_changes_of_cik(years, floats)


def _count_shares(filings: Filings) -> defaultdict[Accession, float]:
    """Add up the shares of all classes on each report's cover."""
    shares: defaultdict[Accession, float] = defaultdict(float)
    for fact in filings.annual_facts("EntityCommonStockSharesOutstanding", "dei", "shares"):
        shares[fact.accn] += fact.val or 0.0
    return shares


def _select_floats_of_year(
    floats: list[Fact], year: FirmYear, report_ends: Mapping[Accession, dt.date]
) -> list[Fact]:
    """Select the floats that could be this year's, the preferred one first.

    Filers often leave last year's date on the new figure, so the one on the cover of the
    year's own report counts even when its date is off.
    """
    dated_in_year = [fact for fact in floats if year.start <= fact.end <= year.end]
    on_cover = [fact for fact in floats if report_ends.get(fact.accn) == year.end]
    has_several_dates = len({fact.end for fact in on_cover}) > 1
    if has_several_dates:
        on_cover = [fact for fact in on_cover if fact in dated_in_year]
    return on_cover or dated_in_year


def _date_float(fact: Fact, year: FirmYear) -> dt.date:
    """Take a float's own date if that is credible, and else mid-year, as the SEC's form requires.

    Filers leave last year's date on it, or give it the date of the statements.
    """
    is_possible = year.start <= fact.end and fact.end.isoformat() <= fact.filed
    if is_possible and fact.end != year.end:
        return fact.end
    return _find_middle(year)


def _find_middle(year: FirmYear) -> dt.date:
    return year.start + (year.end - year.start) // 2


def _is_possible(millions: float, size: float, shares: float) -> bool:
    """Tell whether a float fits the firm's size, and the number of shares on the same cover."""
    low, high = POSSIBLE_MULTIPLE
    if not low * size < millions < high * size:
        return False
    price = millions * MILLION / shares if shares else nan
    return not (price > HIGH_PRICE and millions > HIGH_MULTIPLE * size)


def _keep_likeliest_unit(candidates: list[_Candidate]) -> list[_Candidate]:
    """Group a firm's floats by the unit that their jumps reveal, and keep the likeliest group.

    The floats 5, 6, 7000 and 8 move by 1000 to the powers 0, 1 and −1. Their units are therefore
    1000 to the powers 0, 0, 1 and 0, and 7000 is a group of its own.
    """
    moves = [_unexplained_move(before, after) for before, after in pairwise(candidates)]
    if all(1 / JUMP <= move <= JUMP for move in moves):
        return candidates
    # One jump shows that the unit changes, so each move is read as the nearest power of a slip.
    powers = accumulate((round(log(move, SLIP)) for move in moves), initial=0)
    by_power = defaultdict(list)
    for power, candidate in zip(powers, candidates, strict=True):
        by_power[power].append(candidate)
    likeliest = max(by_power.values(), key=_rank_group)
    # A true leap, as a meme stock's, may leave the floats on both sides at much the same level.
    kept = [
        each for group in by_power.values() if _is_same_unit(group, likeliest) for each in group
    ]
    return [candidate for candidate in candidates if candidate in kept]


def _is_same_unit(group: list[_Candidate], other: list[_Candidate]) -> bool:
    """Tell whether two groups of floats are alike, both in dollars and against the firm's size."""
    ratios = (
        median(each.millions for each in group) / median(each.millions for each in other),
        median(each.multiple for each in group) / median(each.multiple for each in other),
    )
    return all(1 / ALIKE < ratio < ALIKE for ratio in ratios)


def _unexplained_move(before: _Candidate, after: _Candidate) -> float:
    """Return the factor by which a float moves both in dollars and against the firm's size.

    The median with 1 picks the smaller of the two moves, or none if they go opposite ways.
    """
    return median([after.millions / before.millions, after.multiple / before.multiple, 1.0])


def _rank_group(candidates: list[_Candidate]) -> tuple[bool, int, float]:
    """Prefer an ordinary multiple, then more years, and then the smaller weight in an index."""
    multiple = median(candidate.multiple for candidate in candidates)
    low, high = ORDINARY_MULTIPLE
    years = len({candidate.year_end for candidate in candidates})
    return low < multiple < high, years, -multiple


def _mend_unit(
    rejected: Fact, year: FirmYear, accepted: Mapping[dt.date, PublicFloat], rejected_years: int
) -> PublicFloat:
    """Put a float into the right unit, if it then fits the nearest accepted years.

    With accepted years on only one side, those must be most of the firm's years. A tiny float may
    then still be true, since a firm may have begun as a shell, or have collapsed after a loss.
    A float that is left in doubt is absurd, like any that does not fit.
    """
    filed, day = rejected.millions, _date_float(rejected, year)
    earlier = [each.millions for end, each in accepted.items() if end < year.end]
    later = [each.millions for end, each in accepted.items() if end > year.end]
    neighbours = earlier[-1:] + later[:1]
    is_unit_known = bool(earlier and later) or len(accepted) > rejected_years
    if is_unit_known and filed > 0:
        low, high = min(neighbours), max(neighbours)
        power = round(log(sqrt(low * high) / filed, SLIP))
        mended = filed * SLIP**power
        may_be_tiny = not earlier or (not later and year.made_loss)
        is_slip = power < 0 or (power > 0 and not may_be_tiny)
        if is_slip and low / NEAR <= mended <= high * NEAR:
            remark = f"a public float of {filed:,.6g} in the wrong unit is read as {mended:,.6g}"
            return PublicFloat(mended, remark=remark, day=day)
    return PublicFloat(nan, is_absurd=True, day=day)


def _bridge_changes_of_cik(
    years: Sequence[FirmYear], floats: list[PublicFloat]
) -> list[PublicFloat]:
    """Give a successor's first year the geometric mean of its neighbours, if it has no float.

    A new holding company, as Alphabet in 2015, gives a float of 0 because in mid-year the shares
    were still its predecessor's. The firm would then lose all its years on one side.
    """
    bridged = list(floats)
    for position in range(1, len(years) - 1):
        year = years[position]
        mean = sqrt(floats[position - 1].millions * floats[position + 1].millions)
        if year.has_new_cik and isnan(floats[position].millions) and not isnan(mean):
            remark = f"a public float of {mean:,.6g} is estimated from the years around a new CIK"
            bridged[position] = PublicFloat(mean, remark=remark, day=_find_middle(year))
    return bridged
