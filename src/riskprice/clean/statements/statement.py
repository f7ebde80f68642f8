"""Tables' rows under riskprice's field names, before they are summed or joined."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.cells import by_value, identifiers, labels
from riskprice.clean.files.dates import parse_dates
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.files.melting import DATES_ACROSS
from riskprice.clean.files.numbers import parse_numbers
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import (
    ID_FROM_FILE_NAME,
    IDS,
    LABELS,
    OPTIONAL_LABELS,
    RAW_PREFIX,
    ColumnChoice,
)
from riskprice.clean.spelling import merge_spellings
from riskprice.clean.statements.file_names import name_firms
from riskprice.clean.statements.firm_columns import choose_firm_column
from riskprice.clean.statements.keep_setting import find_unwanted_rows
from riskprice.clean.statements.layouts import Layout
from riskprice.clean.statements.period_columns import TRAILING, read_periods, says_trailing
from riskprice.clean.statements.stated_units import stated_units
from riskprice.errors import InputError
from riskprice.settings.files import ID_FIELDS
from riskprice.wording import some

# One firm's file may restate a few periods. With more repeats, it holds several firms.
REPEATED_PERIODS = 0.25
OTHER_DATES = ("cap_date", "start", "end")  # dates other than a period's
STILL_OPEN = r".*\b(9999|2999).*|99991231|present|current|now|today|open"


@dataclass
class Statement:
    """Like tables, stacked: one of a source's statements, or a whole side file.

    `rows` has the labels, the figures (as RAW_PREFIX + title), the columns of `read_periods`,
    `OTHER_DATES` in angle brackets, and `firm`, `source` (file, sheet and block) and `place`.
    `place`.
    """

    rows: pd.DataFrame
    fields: set[str]  # the amounts that it gives
    chosen: list[ColumnChoice]
    notes: list[str]


def read_statement(
    tables: list[Table], layout: Layout, figures: Collection[str], fields: set[str], ids: list[str]
) -> Statement:
    """`figures` are the columns of amounts to read, and `ids` the columns for firms to prefer."""
    columns = [choose_firm_column(table, layout, ids) for table in tables]
    named = name_firms([t for t, (column, _) in zip(tables, columns, strict=True) if not column])
    part, frames = Statement(pd.DataFrame(), fields, [], []), []
    for table, (column, passed_over) in zip(tables, columns, strict=True):
        rows, used = _read_labels(table, layout)
        if column:
            rows["firm"] = _ids(table.cells[column], layout.id_digits)
            used.append(("firm", column))
        else:
            _refuse_several_firms(table, rows)
            rows["firm"] = table.row_origins().map(named).astype("str")
        _mark_trailing(table, rows, {} if column else named)
        own = [figure for figure in figures if figure in table.cells]
        refuse_repeated_titles(table, [*own, *(column for _, column in used)])
        numbers = parse_numbers(table, own, layout.titles(["coupon_rate"])).add_prefix(RAW_PREFIX)
        rows = pd.concat([rows, numbers, stated_units(table, layout, own)], axis=1)
        if table.non_data_rows:
            remarks = pd.DataFrame(
                {"drop_reason": "not a data row", "firm": ""}, index=table.non_data_rows
            )
            rows = pd.concat([rows, remarks.assign(has_year_label=False)]).sort_index()
        frames.append(rows.assign(place=table.row_places()))
        part.chosen += [_choice(table, field, c, passed_over) for field, c in used]
    part.rows = pd.concat(frames, ignore_index=True)
    if tables[0].declaration.given.firm_from and named:
        part.chosen.append(("firm", ID_FROM_FILE_NAME, ""))
    ids, part.notes = merge_spellings(tables[0].name, part.rows["firm"], part.rows[["year", "end"]])
    part.rows["firm"] = ids
    return part


def _read_labels(table: Table, layout: Layout) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """All that describes each row but its firm, and the fields and columns that gave it."""
    unwanted = find_unwanted_rows(table, layout)
    rows, used = read_periods(table, layout)
    if layout.keep:
        rows["drop_reason"] = unwanted.where(unwanted != "", rows["drop_reason"])
    rows["source"] = table.row_origins()
    if not isinstance(table.caption, str) or table.caption:
        rows["source"] += "\n" + table.row_captions()
    for field in (*IDS[1:], *LABELS, *OPTIONAL_LABELS, *OTHER_DATES):
        for column in layout.present(field, table.cells)[:1]:
            if field == "cap_currency" and ("currency", column) in used:
                continue
            if field in OTHER_DATES:
                still_open = labels(table.cells[column], STILL_OPEN) == ""
                table.cells[column] = table.cells[column].mask(still_open)
                rows[f"<{field}>"] = parse_dates(table, column)
            else:
                rows[field] = (identifiers if field in ID_FIELDS else labels)(table.cells[column])
            used.append((field, column))
    return rows, used


def _choice(table: Table, field: str, column: str, passed_over: str) -> ColumnChoice:
    """Account for a column, in the cleaning's table of columns and in the declaration."""
    is_titled = column in map(normal, table.header)
    if is_titled:
        table.declaration.detect(f"columns.{field}", table.title(column))
    else:
        table.declaration.detect(f"columns.{field}", None, "no column has a title for it")
    if table.shape == DATES_ACROSS and column == "date":
        return field, "(the dates across)", ""
    return (
        field,
        table.title(column),
        table.title(passed_over) if field == "firm" and passed_over else "",
    )


def _ids(column: pd.Series, digits: int) -> pd.Series:
    ids = identifiers(column)
    return by_value(ids, lambda t: t.zfill(digits) if t.isdigit() else t, "str") if digits else ids


def _refuse_several_firms(table: Table, rows: pd.DataFrame) -> None:
    """A table without a column of ids must be dated, and have each period once."""
    live = rows[rows["drop_reason"] == ""].dropna(subset="year")
    repeats = live.duplicated(["source", "year", "end", "months", "months_to_year_end", "form"])
    if rows["year"].isna().all() or repeats.mean() > REPEATED_PERIODS:
        table.declaration.gaps["columns.firm"] = "the name of the column of ids"
        raise InputError(
            f"{table.name}: missing columns: firm. The file has: {some(table.header, 30)}. Name "
            f"the column of ids with {table.declaration.advice('columns.firm', 'NAME')}."
        )


def _mark_trailing(table: Table, rows: pd.DataFrame, named: dict[str, str]) -> None:
    """Set aside the rows of files, sheets and blocks that say that they trail."""
    plain = isinstance(table.origin, str) and not len(table.caption)
    for source in [table.origin] if plain else rows["source"].unique():
        origin, _, caption = source.partition("\n")
        if says_trailing(origin, caption, named.get(origin, "")):
            rows.loc[(rows["source"] == source) & (rows["drop_reason"] == ""), "drop_reason"] = (
                TRAILING
            )
