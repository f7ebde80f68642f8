"""Take apart a column's title that holds an item and a period, and perhaps a unit.

title                                           item             unit     period
cash_2019                                       cash                      2019
Total assets th EUR 2019 (Orbis)                Total assets     th EUR   2019
Cash from Ops. [FY 2019] ($USDmm) (Capital IQ)  Cash from Ops.   $USDmm   FY 2019
"""

import re
from typing import NamedTuple

from riskprice.clean.files.dates import is_period

IN_BRACKETS = re.compile(r"\[([^\]]+)\]|\(([^)]+)\)")
YEAR = re.compile(r"(?:(?<![a-z])[fc]y ?|fy)?(?<!\d)((?:19|20)\d\d)(?!\d)", re.IGNORECASE)
SIZE = r"(?i:th|k|m|mm|mn|mil|b|bn|bil|'?000s?|(?:thousand|million|billion)s?)"
CURRENCY = r"(?:[A-Z]{3}|[$€£¥]|\$[A-Z]{3})"
MONEY = rf"(?:in )?(?:{SIZE} (?:of )?{CURRENCY}|{CURRENCY} ?{SIZE}|{SIZE})"
# A bare currency counts only in brackets or on a line of its own, since "Cash FCF" looks like one.
UNIT_AT_THE_END = re.compile(
    rf"\s*[(\[]({MONEY}|{CURRENCY})(?:,[^)\]]*)?[)\]]$"
    rf"|\s*\n\s*({MONEY}|{CURRENCY})$"
    rf"|[\s,]+({MONEY})$"
)
# Periods that are counted back from each firm's latest, and so name no year.
RELATIVE_PERIOD = re.compile(
    r"last avail\. yr|year - \d+$|\[(latest|[fc]y ?-|ltm).*\]", re.IGNORECASE
)


class DatedTitle(NamedTuple):
    item: str
    unit: str
    item_and_unit: str  # all but the period
    period: str


def split_dated_title(title: object) -> DatedTitle | None:
    """Take a title apart, or return None unless it has both words and exactly one period."""
    if not isinstance(title, str) or is_period(title):
        return None
    periods = [match for match in IN_BRACKETS.finditer(title) if is_period(match[0][1:-1])]
    periods = periods or list(YEAR.finditer(title))
    if len(periods) != 1:
        return None
    (period,) = periods
    before, after = title[: period.start()], title[period.end() :]
    rest = f"{before.rstrip(' _')} {after.lstrip(' _')}".strip().strip("-:, \n")
    if not any(map(str.isalpha, rest)):
        return None

    unit = UNIT_AT_THE_END.search(rest)
    item = rest[: unit.start()] if unit else rest
    return DatedTitle(
        item=" ".join(item.split()),
        unit=_matched_group(unit) if unit else "",
        item_and_unit=" ".join(rest.split()),
        period=_matched_group(period),
    )


def _matched_group(match: re.Match[str]) -> str:
    return next(group for group in match.groups() if group)
