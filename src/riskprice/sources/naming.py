"""The firm or year that a file, folder, sheet or key stands for, where no column gives it."""

import re
from collections.abc import Iterable

import pandas as pd

from riskprice.errors import InputError
from riskprice.sources.layouts import Layout
from riskprice.tables.reading import Tables
from riskprice.tables.table import Table, some

SUFFIX = re.compile(
    r"(\.(csv|tsv|txt|json[l]?|ndjson|xls[xbm]?|ods|parquet|dta|xpt|sas7bdat|zip|gz))+$",
    re.IGNORECASE,
)
# Words that say what a table holds, rather than whose it is.
CONTENTS = (
    r"(?:income|balance|cash[\W_]?flows?|sheets?\d*|statements?|stmt|financials?|fundamentals"
    r"|profit[\W_]?(?:and)?[\W_]?loss|annual|yearly|quarterly|ttm|reports?|key[\W_]?metrics"
    r"|market[\W_]?caps?|prices|history|daily|monthly|data|export|results|records|(?:19|20)\d\d)"
)
NO_TICKER = r"(?!(?-i:TTM|DATA)(?![A-Z]))"
AT_THE_END = re.compile(
    rf"(^{NO_TICKER}|[\W_]+)({CONTENTS}[\W_]*)+$|[_ ](bs|is|cf|pl)$", re.IGNORECASE
)
AT_THE_START = re.compile(rf"^{NO_TICKER}({CONTENTS}[\W_]*)+[\W_]", re.IGNORECASE)
YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def years_from_names(tables: Tables, layouts: Iterable[Layout]) -> None:
    """Give a year to the undated rows of like tables that are named for different years."""
    dating = {t for each in layouts for t in each.titles(["year", "period_end", "start", "end"])}
    for table in tables.found:
        if isinstance(table.origin, str) or dating.intersection(table.cells):
            continue
        years = {origin: _year(origin) for origin in table.origin.unique()}
        if all(years.values()) and len(set(years.values())) > 1:
            table.cells["year"] = table.origin.map(years)
            table.notes.append(
                f"{tables.name} has no column of years, so a file or sheet stands for the year in "
                f"its name: {some(sorted(set(years.values())))}."
            )


def _year(origin: str) -> str:
    """The year of the innermost name that has any; none if it has several."""
    found = next(filter(None, (set(YEAR.findall(part)) for part in origin.split("/")[::-1])), {""})
    return found.pop() if len(found) == 1 else ""


def firms_from_names(table: Table, rows: pd.DataFrame) -> pd.Series:
    """Each row's firm, from the innermost name above it that says more than what it holds."""
    live = rows[rows["dropped"] == ""].dropna(subset="year")
    if (
        rows["year"].isna().all()
        or live.duplicated(["source", "year", "end", "period"]).mean() > 0.25
    ):
        raise InputError(
            f"{table.name}: missing columns: firm. The file has: {', '.join(table.header[:30])}. "
            "Name the column of ids with the setting columns.firm=NAME."
        )
    names = {origin: _firm(origin, table.places is None) for origin in rows["source"].unique()}
    return rows["source"].map(names).astype("str")


def _firm(origin: str, alone: bool) -> str:
    parts = [SUFFIX.sub("", part) for part in reversed(origin.split("/"))]
    firms = (
        AT_THE_START.sub("", AT_THE_END.sub("", part)) for part in parts[: 1 if alone else None]
    )
    return next(filter(None, firms), parts[0])
