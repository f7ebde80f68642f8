"""Each year's public float, checked for figures that were filed in the wrong unit."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import log, nan, sqrt
from statistics import median
from typing import NamedTuple

from riskprice.clean.sec.filings import MILLION, Fact, Filings

# A float's multiple is the float over the firm's size: liabilities + |CFO| + SG&A.
POSSIBLE_MULTIPLE = (0.002, 300)  # a slip of a thousand takes most firms outside these
ORDINARY_MULTIPLE = (0.02, 50)  # from a bank in a crisis to the dearest growth firm

SLIP = 1000  # units are mistaken by powers of this
JUMP = 100  # a slip still shows as this much in a year when the true float moves tenfold

# A few shares do cost more than this many dollars, but not at so high a multiple as well.
HIGH_PRICE = 5000
HIGH_MULTIPLE = 20

# A float is put into the right unit only if it then lies within this factor of its neighbours.
NEAR = 2


class Year(NamedTuple):
    start: dt.date
    end: dt.date
    size: float


class PublicFloat(NamedTuple):
    millions: float  # NaN if none is usable
    absurd: bool = False  # whether some were filed, and all were rejected
    remark: str = ""
    day: dt.date | None = None


class _Offer(NamedTuple):
    """A float that could be that of the year ending on `end`."""

    end: dt.date
    millions: float
    multiple: float
    day: dt.date


def public_floats(
    filings: Filings, years: Sequence[Year], report_ends: dict[object, dt.date]
) -> list[PublicFloat]:
    """The float of each year. `report_ends` has the year that each filing is the report for."""
    filed = filings.annual("EntityPublicFloat", "dei")
    shares: dict[object, float] = defaultdict(float)
    for count in filings.annual("EntityCommonStockSharesOutstanding", "dei", "shares"):
        shares[count.accn] += count.val or 0.0

    candidates = {year.end: _candidates(filed, year, report_ends) for year in years}
    offers = [
        _Offer(year.end, fact.millions, fact.millions / year.size, _day(fact, year))
        for year in years
        for fact in candidates[year.end]
        if _is_possible(fact.millions, year.size, shares[fact.accn])
    ]
    best: dict[dt.date, _Offer] = {}
    for offer in _in_the_right_unit(offers):
        best.setdefault(offer.end, offer)
    sound = {end: offer.millions for end, offer in best.items()}

    found = []
    for year in years:
        if year.end in best:
            found.append(PublicFloat(best[year.end].millions, day=best[year.end].day))
        elif facts := candidates[year.end]:
            mended = _mended(facts[0].millions, year.end, sound)
            found.append(mended._replace(day=_day(facts[0], year)))
        else:
            found.append(PublicFloat(nan))
    return found


def _day(fact: Fact, year: Year) -> dt.date:
    """The day of a float: its own date, or else the middle of its year, as the form requires.

    Filers leave last year's date on it, or give it the date of the statements.
    """
    is_possible = year.start <= fact.end and fact.end.isoformat() <= fact.filed
    if is_possible and fact.end != year.end:
        return fact.end
    return year.start + (year.end - year.start) // 2


def _mended(filed: float, end: dt.date, sound: dict[dt.date, float]) -> PublicFloat:
    """A rejected float in the right unit, if sound years on both sides of it leave no doubt.

    To reject it there would cut the firm's run of years in two.
    """
    earlier = [millions for day, millions in sound.items() if day < end]
    later = [millions for day, millions in sound.items() if day > end]
    if earlier and later and filed > 0:
        low, high = sorted((earlier[-1], later[0]))
        power = round(log(sqrt(low * high) / filed, SLIP))
        mended = filed * SLIP**power
        if power != 0 and low / NEAR <= mended <= high * NEAR:
            remark = f"a public float of {filed:,.6g} is in the wrong unit; {mended:,.6g} is used"
            return PublicFloat(mended, remark=remark)
    return PublicFloat(nan, absurd=True)


def _candidates(filed: list[Fact], year: Year, report_ends: dict[object, dt.date]) -> list[Fact]:
    """The public floats that could be this year's, best first.

    Filers often leave last year's date on the new figure, so the one on the cover of the
    year's own report counts even when its date is off.
    """
    dated = [fact for fact in filed if year.start <= fact.end <= year.end]
    own = [fact for fact in filed if report_ends.get(fact.accn) == year.end]
    if len({fact.end for fact in own}) > 1:
        own = [fact for fact in own if fact in dated]
    return own or dated


def _is_possible(millions: float, size: float, shares: float) -> bool:
    """Whether a float fits the firm's size, and the number of shares on the same cover."""
    low, high = POSSIBLE_MULTIPLE
    if not low * size < millions < high * size:
        return False
    price = millions * MILLION / shares if shares else nan
    return not (price > HIGH_PRICE and millions > HIGH_MULTIPLE * size)


def _in_the_right_unit(offers: list[_Offer]) -> list[_Offer]:
    """Group a firm's floats by the unit that their jumps reveal, and keep the likeliest group."""
    moves = [_unexplained_move(before, after) for before, after in pairwise(offers)]
    if all(1 / JUMP <= move <= JUMP for move in moves):
        return offers
    # One jump shows that the unit changes, so each move is read as the nearest power of a slip.
    powers = accumulate((round(log(move, SLIP)) for move in moves), initial=0)
    by_power = defaultdict(list)
    for power, offer in zip(powers, offers, strict=True):
        by_power[power].append(offer)
    return max(by_power.values(), key=_credibility)


def _unexplained_move(before: _Offer, after: _Offer) -> float:
    """The factor by which a float moves, less what a change in the firm's size accounts for."""
    return median([after.millions / before.millions, after.multiple / before.multiple, 1.0])


def _credibility(offers: list[_Offer]) -> tuple[bool, int, float]:
    """An ordinary multiple counts most, then more years, then being the smaller weight."""
    multiple = median(offer.multiple for offer in offers)
    low, high = ORDINARY_MULTIPLE
    return low < multiple < high, len({offer.end for offer in offers}), -multiple
