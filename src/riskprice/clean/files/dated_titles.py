"""Take apart a column's title that holds an item and a period, and perhaps a unit.

For example::

    title                                           item             unit     period
    cash_2019                                       cash                      2019
    Total assets th EUR 2019 (Orbis)                Total assets     th EUR   2019
    Cash from Ops. [FY 2019] ($USDmm) (Capital IQ)  Cash from Ops.   $USDmm   FY 2019
"""

import re
from typing import NamedTuple

from riskprice.clean.files.dates import is_period

# The ways to find a period in a title, of which the first that finds any is used.
PERIODS = (
    re.compile(r"\[([^\]]+)\]|\(([^)]+)\)"),  # [FY 2019]
    re.compile(r"(?<!\d)(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})(?!\d)"),  # 31/12/2019
    re.compile(r"(?i)(?:fy ?)?(?<!\d)(\d{4}/(?:\d\d|\d{4}))(?!\d)"),  # 2018/19
    re.compile(r"(?i)(?:\bcy ?|fy ?)?(?<!\d)((?:19|20)\d\d)(?:a\b|(?!\d))"),  # FY2019, 2019A
    re.compile(r"(?i)(?<![a-z])(fy ?\d\d)(?![a-z\d])"),  # FY19
)
SIZE = r"(?i:th|k|m|mm|mn|mil|b|bn|bil|'?000s?|(?:thousand|million|billion)s?)"
CURRENCY = r"(?:[$€£¥]?[A-Z]{3}|[$€£¥])"
MONEY = rf"(?:in )?(?:{SIZE}[ _](?:of )?{CURRENCY}|{CURRENCY}[ _]?{SIZE}|{SIZE})"
# Few currencies count after a mere space, since "Cash FCF" looks like one too.
MAJOR_CURRENCY = "USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD"
UNIT_AT_THE_END = re.compile(
    rf"\s*[(\[]({MONEY}|{CURRENCY})(?:,[^)\]]*)?[)\]]$"
    rf"|\s*\n\s*({MONEY}|{CURRENCY})$"
    rf"|[\s,_]+({MONEY}|{MAJOR_CURRENCY})$"
)
# What may follow an item without changing it: "Market capitalisation (m)", "Cash - Capital IQ".
ITEMS_TAG = re.compile(rf" \({SIZE}\)$| - Capital IQ$")
LOOSE_COMMA = re.compile(r"(?<=[(\[])[\s,]+|[\s,]+(?=[)\]])")  # as "(2019, $M)" leaves
EXCELS_LINE_END = "_x000D_"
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
    if not isinstance(title, str) or not re.search(r"\d\d", title) or is_period(title):
        return None
    title = title.replace(EXCELS_LINE_END, "")
    periods = _find_periods(title)
    if len(periods) != 1:
        return None
    (period,) = periods
    before, after = title[: period.start()], title[period.end() :]
    rest = f"{before.rstrip(' _')} {after.lstrip(' _')}".strip().strip("-:, \n")
    rest = LOOSE_COMMA.sub("", rest)
    if not any(map(str.isalpha, rest)):
        return None

    unit = UNIT_AT_THE_END.search(rest)
    item = ITEMS_TAG.sub("", rest[: unit.start()] if unit else rest)
    return DatedTitle(
        item=" ".join(item.split()),
        unit=_matched_group(unit) if unit else "",
        item_and_unit=" ".join(rest.split()),
        period=_matched_group(period),
    )


def _find_periods(title: str) -> list[re.Match[str]]:
    for pattern in PERIODS:
        periods = [match for match in pattern.finditer(title) if is_period(_matched_group(match))]
        if periods:
            return periods
    return []


def _matched_group(match: re.Match[str]) -> str:
    return next(group for group in match.groups() if group)
