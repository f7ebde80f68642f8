"""Give rows their years."""

import re
from collections.abc import Iterable

import pandas as pd

from riskprice.clean.files.calendar import ending_months, ending_years
from riskprice.clean.files.reading import Tables
from riskprice.clean.statements.layouts import Layout
from riskprice.wording import some

YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def add_years_from_names(tables: Tables, layouts: Iterable[Layout]) -> None:
    """Give a year to the undated rows of like tables that are named for different years."""
    dating = {t for each in layouts for t in each.titles(["year", "period_end", "start", "end"])}
    for table in tables.usable:
        if isinstance(table.origin, str) or dating.intersection(table.cells):
            continue
        years = {origin: _year(origin) for origin in table.origin.unique()}
        if all(years.values()) and len(set(years.values())) > 1:
            table.cells["year"] = table.origin.map(years)
            table.notes.append(
                f"{tables.name} has no column of years, so a file or sheet stands for the year in "
                f"its name: {some(sorted(set(years.values())), 3)}."
            )


def _year(origin: str) -> str:
    """The year of the innermost name that has any; none if it has several."""
    found = next(filter(None, (set(YEAR.findall(part)) for part in origin.split("/")[::-1])), {""})
    return found.pop() if len(found) == 1 else ""


def relabel_by_ending_year(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the year in which each period ends, in place of the source's label."""
    live = rows[rows["drop_reason"] == ""].dropna(subset="end")
    latest = live.groupby(["firm", ending_months(live["end"])])["year"].transform("max")
    rows.loc[live.index[live["year"] < latest], "drop_reason"] = "a later year has the same end"
    return rows.assign(year=rows["year"].mask(rows["end"].notna(), ending_years(rows["end"])))
