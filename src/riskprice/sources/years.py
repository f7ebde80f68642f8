"""Yearly statements from a table that may hold quarterly ones."""

from typing import get_args

import pandas as pd

from riskprice.settings.source import Flow, SourceSettings
from riskprice.sources.fields import RAW, UNNUMBERED
from riskprice.sources.formulas import Formula
from riskprice.sources.layouts import Layout
from riskprice.tables import quarters
from riskprice.tables.dates import ending_months, ending_years
from riskprice.tables.table import normal

FLOWS: tuple[str, ...] = get_args(Flow)


def yearly_rows(
    rows: pd.DataFrame, layout: Layout, amounts: dict[str, list[Formula]], settings: SourceSettings
) -> tuple[pd.DataFrame, list[str]]:
    """The rows with quarters summed, and notes on how. A firm's annual statement comes first."""
    if rows["period"].isna().all() and rows["end"].isna().all():
        return rows, []
    live = rows[(rows["dropped"] == "") & (rows["entity"] != "") & rows["year"].notna()]
    quarterly = _quarterly(live, layout)
    if not quarterly.any():
        return rows, []
    fields = {RAW + c: f for f in FLOWS for each in amounts.get(f, ()) for c in each.columns}
    fields = {column: field for column, field in fields.items() if column in rows}
    parts = _numbered(live[quarterly], list(fields), bool(settings.year_to_date))
    notes = []
    if settings.year_to_date is not None:
        running = {column for column, field in fields.items() if field in settings.year_to_date}
    elif layout.year_to_date:
        running = {RAW + normal(title) for title in layout.year_to_date}
    elif running := {column for column in fields if quarters.is_running_total(parts, column)}:
        notes += [
            f"{fields[column]} rises through each year like a total for the year to date, so its "
            "fourth quarter is taken; the setting year_to_date lists the flows to treat so."
            for column in fields
            if column in running
        ]
    # Many firms give their R&D only once a year.
    sparse = {
        RAW + c for formulas in amounts.values() for each in formulas for c in each.subtracted
    }
    summed = quarters.sum_quarters(parts.drop(columns="source"), fields.keys() - running, sparse)
    summed.loc[_superseded(summed, live[~quarterly]), "dropped"] = "the annual statement is used"
    if (summed["dropped"] == "").any():
        unsure = not layout.year_to_date and settings.year_to_date is None and not running
        notes.append(
            "Quarterly statements are summed into years."
            + " If flows are totals for the year to date or for twelve months, list them in the "
            "setting year_to_date." * unsure
        )
    return pd.concat([rows.drop(parts.index), summed], ignore_index=True), notes


def _numbered(rows: pd.DataFrame, flows: list[str], running: bool) -> pd.DataFrame:
    """Quarters with only a date make calendar years, unless running totals show the fiscal one."""
    given = rows["period"].where(rows["period"] > 0)
    if flows and (bare := given.isna() & ~rows["labelled"]).any():
        guessed = given.fillna(quarters.number_by_restart(rows[bare], flows))
        fiscal = quarters.number_quarters(rows, guessed, rows["labelled"])
        if running or any(quarters.is_running_total(fiscal, column) for column in flows):
            return fiscal
    return quarters.number_quarters(rows, given, rows["labelled"])


def by_ending_year(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the year in which each period ends, in place of the source's label."""
    live = rows[rows["dropped"] == ""].dropna(subset="end")
    latest = live.groupby(["entity", ending_months(live["end"])])["year"].transform("max")
    rows.loc[live.index[live["year"] < latest], "dropped"] = "a later year has the same end"
    return rows.assign(year=ending_years(rows["end"]).fillna(rows["year"]))


def _quarterly(live: pd.DataFrame, layout: Layout) -> pd.Series:
    numbered = live["period"] > 0
    # An annual file may give the quarter in which each firm's year ends.
    if not layout.year_to_date and numbered.any():
        numbered &= bool(live[numbered].groupby("entity")["period"].nunique().max() > 1)
    marked = numbered | (live["period"] == UNNUMBERED)
    unmarked = live[live["period"].isna() & live["end"].notna()]
    if marked.any() or not unmarked.duplicated(["entity", "year"]).any():
        return marked
    return quarters.come_quarterly(unmarked).reindex(live.index, fill_value=False)


def _superseded(summed: pd.DataFrame, annual: pd.DataFrame) -> pd.Series:
    """Quarters of a year that has an annual statement, or that ends in another month than those."""
    years = (pd.MultiIndex.from_frame(rows[quarters.YEAR]) for rows in (summed, annual))
    usual = (ending_months(annual["end"]) % 12).groupby(annual["entity"]).last()
    shift = ending_months(summed["end"]) % 12 - summed["entity"].map(usual).astype(float)
    return (shift.abs() > 0) | next(years).isin(next(years))
