"""Find each year's largest filers, dead ones included, from the SEC's frames of public floats.

A "frame" is a document with one fact from every filer for a calendar quarter. A float is dated at
the end of the filer's second fiscal quarter, so a year's filers are spread over all four frames.
"""

import datetime as dt
import logging
from collections import defaultdict
from functools import cache, partial
from math import ceil, isclose
from typing import NamedTuple

import msgspec

from riskprice.clean.cache import SEC_CACHE
from riskprice.clean.sec.bulk_files import parse_fields, read_file
from riskprice.clean.sec.client import Client, company_document
from riskprice.clean.sec.filings import MILLION
from riskprice.clean.sec.reader import read_checked_floats
from riskprice.errors import InputError
from riskprice.messages import Routine, warn
from riskprice.progress import tracked
from riskprice.wording import count

FIRST_YEAR = 2009  # in which the largest filers began to tag their reports
ROUTE = "/api/xbrl/frames/dei/EntityPublicFloat/USD/"
# The panel ranks by fiscal year, and frames go by calendar year, so the two rankings differ a
# little. Spare filers make up for that: for the 500 largest, 600 are fetched.
SPARE_SHARE = 0.2
# A year is unfinished until this share of the value has reported. A few filers date their float on
# the day of filing, which puts it in the next year's frames, so the last but one is checked too.
MOST = 2 / 3
LAST_YEARS_CHECKED = 2
# What a filer costs, roughly: two requests with their pauses, and its documents both in the cache
# and in the results.
SECONDS_PER_FILER = 1.5
MEGABYTES_PER_FILER = 0.8

log = logging.getLogger("riskprice")


class _Fact(msgspec.Struct, rename="camel"):
    cik: int | str
    val: float | None = None
    entity_name: str | None = None


class _Frame(msgspec.Struct):
    data: list[_Fact]


class _FiledFloat(NamedTuple):
    millions: float
    cik: int
    name: str


def find_largest_filers(
    client: Client, largest: int, first_year: int | None = None, last_year: int | None = None
) -> dict[int, str]:
    """Map the CIK of each filer that is needed to know the `largest` of each year to its name.

    A frame has no figure to check a float against. So filers are taken from the top, and one fills
    a place only if its own statements bear the float out. A slip costs one download, and no place.
    An unfinished year has no places, since they would go to whoever has reported so far.
    """
    rankings = _rank_floats(client, first_year, last_year)
    places = largest + int(SPARE_SHARE * largest)
    settled_years = list(rankings)[:-LAST_YEARS_CHECKED] or list(rankings)[:1]

    @cache
    def fetch_checked_floats(cik: int) -> list[float]:
        file = client.fetch_company("companyfacts", cik)
        return read_checked_floats(file) if file else []

    # Nearly all the work is here, where its size is known and so its progress can be shown.
    likely = sorted({filed.cik for year in settled_years for filed in rankings[year][:places]})
    log.info("SEC: fetching at least %s. %s", count(len(likely), "filer"), _estimate_cost(likely))
    for cik in tracked(likely, "SEC company facts"):
        fetch_checked_floats(cik)

    needed: dict[int, str] = {}
    placed: dict[int, float] = {}  # the floats that hold the places of the latest year so far
    for year in tracked(list(rankings), "SEC years checked for slips"):
        share = 1.0 if year in settled_years else _share_reported(rankings[year], placed)
        if share < MOST:
            note = (
                f"Only {share:.0%} of the largest filers' value has reported a public float for "
                f"{year} so far, so no filer is downloaded for its size in that year."
            )
            warn(Routine(note))
            continue
        placed = {}
        for filed in rankings[year]:
            if len(placed) == places:
                break
            needed[filed.cik] = f"{filed.name} (CIK {filed.cik})".lstrip()
            checked_floats = fetch_checked_floats(filed.cik)
            if any(isclose(filed.millions, checked) for checked in checked_floats):
                placed[filed.cik] = filed.millions
    return dict(sorted(needed.items()))


def _share_reported(ranking: list[_FiledFloat], earlier_places: dict[int, float]) -> float:
    """Find the share of an earlier year's largest filers, by value, that are in the `ranking`."""
    if not earlier_places:
        return 1.0
    ciks = {filed.cik for filed in ranking}
    reported = sum(millions for cik, millions in earlier_places.items() if cik in ciks)
    return reported / sum(earlier_places.values())


def _estimate_cost(ciks: list[int]) -> str:
    lacking = sum(not SEC_CACHE.is_current(company_document("companyfacts", cik)) for cik in ciks)
    minutes = ceil(lacking * SECONDS_PER_FILER / 60)
    megabytes = ceil(len(ciks) * MEGABYTES_PER_FILER)
    return (
        f"{len(ciks) - lacking:,} are cached. Expect about {count(max(minutes, 1), 'minute')}, "
        f"and {megabytes:,} MB on disk."
    )


def _rank_floats(
    client: Client, first_year: int | None, last_year: int | None
) -> dict[int, list[_FiledFloat]]:
    """List each calendar year's floats as they were filed, the largest first."""
    today = dt.date.today()
    # The float of a year that ends in spring is dated in the calendar year before.
    first = max(FIRST_YEAR, first_year - 1) if first_year else FIRST_YEAR
    last = min(today.year, last_year or today.year)
    quarters = [
        (year, quarter)
        for year in range(first, last + 1)
        for quarter, first_month in enumerate((1, 4, 7, 10), start=1)
        if dt.date(year, first_month, 1) <= today
    ]
    log.info("SEC: finding the largest filers in %d quarters.", len(quarters))
    floats: dict[int, list[_FiledFloat]] = defaultdict(list)
    for year, quarter in tracked(quarters, "SEC frames"):
        floats[year] += _read_frame(client, f"CY{year}Q{quarter}I.json")
    if not any(floats.values()):
        raise InputError(
            f"the SEC has no frame of public floats for the years asked; they begin in "
            f"{FIRST_YEAR}. Check first_year and last_year, and the mirror if one is set."
        )
    return {year: sorted(filed, reverse=True) for year, filed in floats.items() if filed}


def _read_frame(client: Client, name: str) -> list[_FiledFloat]:
    """Fetch and read one frame. The SEC has none for a quarter in which no float is dated yet."""
    file = client.fetch("data.sec.gov", ROUTE + name, SEC_CACHE.folder / "frames" / name)
    if file is None:
        return []
    try:
        facts = parse_fields(partial(read_file, file), _Frame).data
        return [
            _FiledFloat(fact.val / MILLION, int(fact.cik), fact.entity_name or "")
            for fact in facts
            if fact.val and fact.val > 0
        ]
    except ValueError as error:
        raise InputError(
            f"{name}: not a frame of the SEC's: {error}. Delete {file}, and it is fetched again."
        ) from None
