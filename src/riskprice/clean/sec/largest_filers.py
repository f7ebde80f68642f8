"""Find each year's largest filers, dead ones included, from the SEC's frames of public floats.

A "frame" is a document with one fact from every filer for a calendar quarter. A float is dated at
the end of the filer's second fiscal quarter, so a year's filers are spread over all four frames.
"""

import datetime as dt
import logging
from collections import defaultdict
from functools import cache
from math import isclose
from typing import NamedTuple

import msgspec

from riskprice.clean.sec.bulk_files import parse_fields
from riskprice.clean.sec.cache import CACHE
from riskprice.clean.sec.client import Client
from riskprice.clean.sec.filings import MILLION
from riskprice.clean.sec.reader import read_checked_floats
from riskprice.errors import InputError
from riskprice.progress import tracked

FIRST_YEAR = 2009  # in which the largest filers began to tag their reports
ROUTE = "/api/xbrl/frames/dei/EntityPublicFloat/USD/"
# The panel ranks by fiscal year, and frames go by calendar year, so the two rankings differ a
# little. Spare filers make up for that: for the 500 largest, 600 are fetched.
SPARE_SHARE = 0.2

log = logging.getLogger("riskprice")


class _Fact(msgspec.Struct):
    cik: int | str
    val: float | None = None


class _Frame(msgspec.Struct):
    data: list[_Fact]


class _FiledFloat(NamedTuple):
    millions: float
    cik: int


def find_largest_filers(
    client: Client, largest: int, first_year: int | None = None, last_year: int | None = None
) -> list[int]:
    """List the CIKs of the filers that are needed to know the `largest` of each year.

    A frame has no figure to check a float against. So filers are taken from the top, and one fills
    a place only if its own statements bear the float out. A slip costs one download, and no place.
    """
    rankings = _rank_floats(client, first_year, last_year)
    places = largest + int(SPARE_SHARE * largest)

    @cache
    def fetch_checked_floats(cik: int) -> list[float]:
        document = client.fetch_company("companyfacts", cik)
        return read_checked_floats(document) if document else []

    # Nearly all the work is here, where its size is known and so its progress can be shown.
    likely = sorted({filed.cik for ranking in rankings for filed in ranking[:places]})
    log.info("SEC: fetching the facts of %s filers, unless they are cached.", f"{len(likely):,}")
    for cik in tracked(likely, "SEC company facts"):
        fetch_checked_floats(cik)

    needed: set[int] = set()
    for ranking in tracked(rankings, "SEC years checked for slips"):
        placed: set[int] = set()
        for filed in ranking:
            if len(placed) == places:
                break
            needed.add(filed.cik)
            checked_floats = fetch_checked_floats(filed.cik)
            if any(isclose(filed.millions, checked) for checked in checked_floats):
                placed.add(filed.cik)
    return sorted(needed)


def _rank_floats(
    client: Client, first_year: int | None, last_year: int | None
) -> list[list[_FiledFloat]]:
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
    return [sorted(filed, reverse=True) for filed in floats.values()]


def _read_frame(client: Client, name: str) -> list[_FiledFloat]:
    """Fetch and read one frame. The SEC has none for a quarter in which no float is dated yet."""
    document = CACHE / "frames" / name
    if not client.fetch("data.sec.gov", ROUTE + name, document):
        return []
    try:
        facts = parse_fields(document.read_bytes, _Frame).data
        return [_FiledFloat(f.val / MILLION, int(f.cik)) for f in facts if f.val and f.val > 0]
    except ValueError as error:
        raise InputError(
            f"{document}: not a frame of the SEC's: {error}. Delete it, and it is fetched again."
        ) from None
