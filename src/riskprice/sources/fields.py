"""One table's rows under riskprice's field names, before they are summed or joined."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from riskprice.errors import InputError
from riskprice.settings.source import SourceSettings
from riskprice.sources.layouts import Layout
from riskprice.sources.naming import firms_from_names
from riskprice.sources.records import IDS, LABELS, OPTIONAL_LABELS, Choice
from riskprice.tables.cells import by_value, identifiers, labels, matches, repeated
from riskprice.tables.dates import ending_years, is_period, parse_periods
from riskprice.tables.grid import refuse_namesakes
from riskprice.tables.melting import DATES_ACROSS
from riskprice.tables.numbers import parse_numbers
from riskprice.tables.table import Table

RAW = "="  # starts the name of a column of the source's own figures
UNNUMBERED, TRAILING, PART = 0, -1, -2  # kinds of period, beside the quarters 1 to 4
PERIODS = {
    r"(?:\d{4}\W?)?f?q([1-4])|([1-4])q": None,
    r"q|qtr|quarter(?:ly)?|3 ?m|[am]rq": UNNUMBERED,
    r"(?:ttm|ltm|trailing|last twelve|[am]rt\b).*": TRAILING,
    r"[hs][12]|[12]h|[69] ?m|ytd|semi.*|interim": PART,
    r"(?:\d{4}\W?)?fy|[ay]|annual|year(?:ly)?|12 ?m|[am]ry": np.nan,
}
NOT_YEARS = {TRAILING: "trailing twelve months, not a year", PART: "part of a year"}
NAMED_TRAILING = r".*(?:[-_ ]ttm|/(?-i:ttm))(?:[-_ .][^/]*)?"  # TTM.csv is a firm
OPEN_TITLES = ("date", "dates", "period", "quarter", "month")  # they do not say "end"


def read_fields(
    table: Table, layout: Layout, figures: Collection[str], settings: SourceSettings, ids: list[str]
) -> tuple[pd.DataFrame, list[Choice]]:
    """The rows, and the column chosen for each label. `ids` are the columns for firms to prefer.

    Rows have the labels, the `figures` (as RAW + title), and `entity`, `year`, `labelled`, `end`,
    `period`, `source`, `place` and `dropped`.
    """
    cells = table.cells
    origin = repeated(table.origin, cells.index) if isinstance(table.origin, str) else table.origin
    rows = pd.DataFrame({"dropped": _set_aside(table, layout), "source": origin})
    used: dict[str, str] = {}
    for field in (*IDS[1:], *LABELS, *OPTIONAL_LABELS):
        for column in layout.present(field, cells)[:1]:
            rows[field] = (identifiers if field in IDS else labels)(cells[column])
            used[field] = column
    _read_periods(table, layout, settings, rows, used)

    own = layout.present("firm", cells)
    firm, passed = _firm_column(table, [column for column in ids if column in own] or own)
    if firm:
        used["firm"] = firm
        rows["entity"] = identifiers(cells[firm])
        if layout.id_digits:
            digits = layout.id_digits
            rows["entity"] = by_value(
                rows["entity"], lambda t: t.zfill(digits * t.isdigit()), "str"
            )
    else:
        rows["entity"] = firms_from_names(table, rows)

    columns = [column for column in figures if column in cells]
    refuse_namesakes(table, [*columns, *used.values()])
    numbers = parse_numbers(table, columns, settings.decimal, layout.titles(["coupon_rate"]))
    rows = pd.concat([rows, numbers.add_prefix(RAW)], axis=1)
    if table.remarks:
        remarks = pd.DataFrame({"dropped": "not a data row", "entity": ""}, index=table.remarks)
        rows = pd.concat([rows, remarks.assign(labelled=False)]).sort_index()
    rows["place"] = table.where()
    chosen = [(f, table.title(c), table.title(passed) * (f == "firm")) for f, c in used.items()]
    if table.shape == DATES_ACROSS and used.get("period_end") == "date":
        chosen = [(f, "(the dates across)" if f == "period_end" else c, r) for f, c, r in chosen]
    return rows, chosen


def _firm_column(table: Table, columns: list[str]) -> tuple[str, str]:
    """The first column that does not merely number the rows, and one that was passed over."""
    for column in columns[:-1]:
        cells = table.cells[column]
        if "id" not in column or len(cells) < 2 or not cells.is_unique:
            return column, columns[0] * (column != columns[0])
        counts = pd.to_numeric(cells.astype(object), errors="coerce").diff().iloc[1:].eq(1).all()
        repeats = any(table.cells[other].duplicated().mean() > 0.4 for other in columns[1:])
        if not (counts or repeats):
            return column, columns[0] * (column != columns[0])
    return (columns[-1], columns[0] * (len(columns) > 1)) if columns else ("", "")


def _read_periods(
    table: Table, layout: Layout, settings: SourceSettings, rows: pd.DataFrame, used: dict[str, str]
) -> None:
    cells = table.cells
    rows["period"] = np.nan
    for column in layout.present("period", cells):
        if (kinds := _period_kinds(cells[column], numbered="q" in column)) is not None:
            rows["period"] = rows["period"].fillna(kinds) if "period" in used else kinds
            used.setdefault("period", column)
    if not isinstance(table.origin, str) or re.fullmatch(NAMED_TRAILING, table.origin, re.I):
        rows.loc[matches(rows["source"], NAMED_TRAILING), "period"] = TRAILING

    rows["year"], rows["end"] = np.nan, pd.Series(dtype="datetime64[s]")
    for field in ("year", "period_end"):
        columns = layout.present(field, cells)
        if field not in settings.columns:  # a 'period' may hold dates, or kinds, or a count
            columns = [c for c in columns if c not in OPEN_TITLES[2:] or _has_dates(cells[c])]
        for column in columns[:1]:
            trailing = matches(cells[column], r".*(\b[tl]tm|trailing).*")
            rows.loc[trailing, "period"] = TRAILING
            if trailing.any():
                cells[column] = cells[column].mask(trailing)
            ends = field == "period_end" and column not in OPEN_TITLES
            years, days = parse_periods(table, column, settings.date_order, ends)
            if field == "period_end":  # a date in the year's column is then its label
                rows["year"] = rows["year"].fillna(rows["end"].dt.year.where(days.notna()))
            rows["year"], rows["end"] = rows["year"].fillna(years), days.fillna(rows["end"])
            used[field] = column
    rows["labelled"] = rows["year"].notna()
    rows["year"] = rows["year"].fillna(ending_years(rows["end"]))
    for kind in NOT_YEARS.keys() & set(rows["period"].unique()):
        rows.loc[(rows["period"] == kind) & (rows["dropped"] == ""), "dropped"] = NOT_YEARS[kind]


def _has_dates(column: pd.Series) -> bool:
    first = column.iloc[:100]
    return bool(2 * sum(map(is_period, first)) > len(first))


def _period_kinds(column: pd.Series, numbered: bool) -> pd.Series | None:
    """Each row's quarter or other kind of period, NaN for a year; None if it holds none."""
    kinds: dict[str, float] = {}
    text = by_value(column, str.lower, "str")
    for cell in text.unique():
        for pattern, kind in PERIODS.items():
            if match := re.fullmatch(pattern, f"q{cell}" if numbered and cell.isdigit() else cell):
                kinds[cell] = int(match[1] or match[2]) if kind is None else kind
    return text.map(kinds).astype(float) if kinds else None


def _set_aside(table: Table, layout: Layout) -> pd.Series:
    """Why each row is not of the kind that the layout reads; '' where it is."""
    reason = repeated("", table.cells.index)
    for column, values in layout.keep.items():
        if column not in table.cells:
            continue
        text = by_value(table.cells[column], lambda t: re.sub(r"[.,]0*$", "", t.upper()), "str")
        chosen = next((value for value in values if (text == value.upper()).any()), None)
        if chosen is None:
            raise InputError(
                f"{table.name}: no row has {column} = {' or '.join(values)}; the file has "
                f"{', '.join(text.unique()[:8])}. Name the value to read with keep.{column}."
            )
        other = (reason == "") & (text != chosen.upper()) & (text != "")
        reason = reason.mask(other, f"{column} is not {chosen}")
    return reason
