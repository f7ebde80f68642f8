"""A source's rows under riskprice's field names, each with its fate so far."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources.layouts import Layout, candidate_layouts, recognise
from riskprice.tables.cells import as_text, identifiers, labels
from riskprice.tables.dates import parse_years
from riskprice.tables.grid import Table
from riskprice.tables.numbers import parse_numbers
from riskprice.tables.reading import read_table

IDS = ("firm", "ticker", "cik")
LABELS = (
    "name",
    "sector",
    "industry",
    "sic",
    "gics_sector",
    "currency",
    "origin",
    "market_cap_basis",
)


@dataclass
class Records:
    """Rows are never removed, only marked, so that the cleaning log can account for each.

    `rows` has `IDS`, `LABELS`, the amounts, `year`, `period_end` and `place`. `dropped` holds the
    reason for leaving a row out, and `remark` what was done to one that stays.
    """

    name: str
    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    scaled: frozenset[str] = frozenset()  # amounts whose unit and sign the user has stated
    year_basis: str = ""  # "fiscal" if a period that ends in January-May counts to the year before
    columns: list[tuple[str, str, str]] = field(default_factory=list)  # field, column, passed over

    def __post_init__(self) -> None:
        self.rows = self.rows.reset_index(drop=True)
        for column in (*IDS, *LABELS, "dropped", "remark"):
            given = self.rows.get(column, pd.Series("", index=self.rows.index))
            self.rows[column] = given.astype("str").fillna("")

    @property
    def live(self) -> pd.DataFrame:
        return self.rows[self.rows["dropped"] == ""]

    def drop(self, which: pd.Series, reason: str) -> None:
        """Drop the live rows where `which` is true. It may cover just some of the rows."""
        self.rows.loc[self._among_live(which), "dropped"] = reason

    def drop_firms(self, which: pd.Series, reason: str) -> None:
        """Drop every firm that has a live row where `which` is true."""
        firms = self.rows["firm"]
        self.drop(firms.isin(firms[self._among_live(which)].unique()), reason)

    def remark(self, which: pd.Series, remark: str) -> None:
        chosen = self._among_live(which)
        joined = self.rows.loc[chosen, "remark"] + f"; {remark}"
        self.rows.loc[chosen, "remark"] = joined.str.removeprefix("; ")

    def _among_live(self, which: pd.Series) -> pd.Series:
        return which.reindex(self.rows.index, fill_value=False) & (self.rows["dropped"] == "")


def read_records(source: Path | pd.DataFrame, settings: SourceSettings) -> Records:
    """Read a table in any known layout."""
    layouts = candidate_layouts(settings)
    table = read_table(source, set().union(*(each.titles() for each in layouts.values())), settings)
    return to_records(table, recognise(table, layouts, settings), settings)


def to_records(table: Table, layout: Layout, settings: SourceSettings) -> Records:
    unread = _set_aside(table, layout)
    present = set(table.cells.columns)
    rows = pd.DataFrame(index=table.cells.index)
    for name in (*IDS, *LABELS):
        if column := layout.column(name, present):
            rows[name] = (identifiers if name in IDS else labels)(table.cells[column])
    if layout.id_digits:
        rows["firm"] = rows["firm"].mask(
            rows["firm"].str.isdigit(), rows["firm"].str.zfill(layout.id_digits)
        )

    rows["year"], rows["period_end"] = float("nan"), pd.Series(dtype="datetime64[s]")
    for name in ("year", "period_end"):
        if column := layout.column(name, present):
            years, days = parse_years(table, column, settings.date_order)
            dated = ~as_text(table.cells[column]).str.fullmatch(r"(?i)(fy ?)?\d{2,4}(\.0*)?")
            if name == "year" and (days.dropna().dt.day_of_year == 1).all():
                years, dated = days.dt.year.astype(float), dated & False
            rows["year"] = rows["year"].fillna(years)
            rows["period_end"] = days.where(dated).fillna(rows["period_end"])

    used = {
        name: [part for terms in layout.usable(name, present) for term in terms for part in term]
        for name in layout.amounts
    }
    columns = dict.fromkeys(part for parts in used.values() for part in parts)
    numbers = parse_numbers(table, columns, settings.decimal, used.get("coupon_rate", ()))
    for name in layout.amounts:
        rows[name] = layout.evaluate(name, numbers)

    rows["dropped"] = unread
    remarks = pd.DataFrame({"dropped": "not a data row"}, index=table.remarks)
    rows = pd.concat([rows, remarks]).sort_index() if table.remarks else rows
    rows["place"] = f"{table.unit} " + rows.index.astype("str")
    basis = "fiscal" if layout.id_digits and layout.column("year", present) == "fyear" else ""
    return Records(table.name, rows, table.notes, frozenset(layout.scale), basis)


def _set_aside(table: Table, layout: Layout) -> pd.Series:
    """Why each row is not of the kind that the layout reads; '' where it is."""
    reason = pd.Series("", index=table.cells.index)
    for column, values in layout.keep.items():
        if column not in table.cells:
            continue
        text = as_text(table.cells[column]).str.upper().str.replace(r"[.,]0*$", "", regex=True)
        chosen = next((value for value in values if (text == value.upper()).any()), None)
        if chosen is None:
            raise InputError(
                f"{table.name}: no row has {column} = {' or '.join(values)}; the file has "
                f"{', '.join(text.unique()[:8])}. Name the value to read with keep.{column}."
            )
        other = (reason == "") & (text != chosen.upper()) & (text != "")
        reason = reason.mask(other, f"{column} is not {chosen}")
    return reason
