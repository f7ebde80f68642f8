"""Read the tables of one statement into rows under riskprice's field names.

    Symbol   FY     Total Liabilities          firm   year   =totalliabilities   place
    ALDR     2020   1,250                 ->   ALDR   2020   1250.0              line 2

Figures keep their own columns, since formulas make amounts of them only after quarters have been
summed and statements joined.
"""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from riskprice.clean.files.cells import by_value, identifiers, labels
from riskprice.clean.files.dates import parse_dates
from riskprice.clean.files.grid import refuse_repeated_titles
from riskprice.clean.files.shapes import DATES_ACROSS
from riskprice.clean.files.suffixes import parse_amounts
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import (
    ID_FROM_FILE_NAME,
    IDS,
    LABELS,
    NOT_DATA,
    OPTIONAL_LABELS,
    RAW_PREFIX,
    ColumnChoice,
    list_carried,
    list_raw_figures,
)
from riskprice.clean.spelling import merge_spellings
from riskprice.clean.statements.file_names import name_firms
from riskprice.clean.statements.firm_columns import choose_firm_column
from riskprice.clean.statements.keep_setting import find_unwanted_rows
from riskprice.clean.statements.layouts import MARKET_FIELDS, Layout
from riskprice.clean.statements.merged_cells import repeat_merged_cells
from riskprice.clean.statements.period_columns import TRAILING, is_named_as_trailing, read_periods
from riskprice.clean.statements.stated_currencies import add_stated_currencies
from riskprice.clean.statements.stated_units import read_stated_units
from riskprice.errors import InputError
from riskprice.settings.files import ID_FIELDS
from riskprice.wording import some

# One firm's file may restate a few periods. With a larger share of repeats, it holds several firms.
REPEATED_PERIODS = 0.25
OTHER_IDS = tuple(field for field in IDS if field != "firm")
OTHER_DATES = ("cap_date", "start", "end")  # a cap's own date, and a spell in an index
STILL_OPEN = r".*\b(9999|2999).*|99991231|present|current|now|today|open"  # in place of a date


@dataclass
class Statement:
    """The rows of tables with the same fields, such as all balance sheets, or of one side file.

    `rows` has these columns:

    - `firm`, labels such as `name` and `sector`, and any carried columns;
    - those of `read_periods`, which include `year`, `end` and `drop_reason`;
    - the figures, each under RAW_PREFIX and its title;
    - any `OTHER_DATES`, in angle brackets so that `<end>` is not taken for the period's end;
    - `source`, which is the file or sheet, followed after a line break by the table's heading;
    - `place`, such as "line 2", for messages and the cleaning log.
    """

    rows: pd.DataFrame
    fields: set[str]  # the amounts that it gives
    chosen: list[ColumnChoice]  # the column that was read for each of its other fields
    notes: list[str]


def usable_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Select a statement's rows that are kept, and have a firm and a year."""
    return rows[(rows["drop_reason"] == "") & (rows["firm"] != "") & rows["year"].notna()]


def read_statement(
    tables: list[Table],
    layout: Layout,
    figure_columns: Collection[str],
    fields: set[str],
    preferred_ids: list[str],
) -> Statement:
    """Read and stack the tables of a statement that gives these `fields`.

    `preferred_ids` are the columns of ids that all the source's statements have, and can join on.
    """
    id_columns = [choose_firm_column(table, layout, preferred_ids) for table in tables]
    without_ids = [t for t, (column, _) in zip(tables, id_columns, strict=True) if not column]
    firm_by_origin = name_firms(without_ids)
    frames, chosen = [], []
    for table, (id_column, rejected_id_column) in zip(tables, id_columns, strict=True):
        rows, used = _read_periods_and_labels(table, layout)
        if id_column:
            rows["firm"] = _read_ids(table.cells[id_column], layout.id_digits)
            used.append(("firm", id_column))
            repeat_merged_cells(table, rows, id_column)
        else:
            _refuse_several_firms(table, rows)
            rows["firm"] = table.row_origins().map(firm_by_origin).astype("str")
        _drop_rows_named_as_trailing(table, rows, {} if id_column else firm_by_origin)

        figures = [column for column in figure_columns if column in table.cells]
        refuse_repeated_titles(table, [*figures, *(column for _, column in used)])
        rows = pd.concat([rows, _read_figures(table, layout, figures)], axis=1)
        add_stated_currencies(rows, table, layout, figures)
        _add_shares_beside_caps(rows, table, layout, figures)
        frames.append(_add_rows_without_data(table, rows).assign(place=table.row_places()))
        for field, column in used:
            rejected = rejected_id_column if field == "firm" else ""
            chosen.append(_record_choice(table, field, column, rejected))

    rows = pd.concat(frames, ignore_index=True)
    if tables[0].declaration.given.firm_from and firm_by_origin:
        chosen.append(("firm", ID_FROM_FILE_NAME, ""))
    rows["firm"], notes = merge_spellings(tables[0].name, rows["firm"], rows[["year", "end"]])
    _drop_empty_twins(rows)
    return Statement(rows, fields, chosen, notes)


def _read_periods_and_labels(
    table: Table, layout: Layout
) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """Read all but the firm and the figures, and list the (field, column) pairs that were used."""
    unwanted = find_unwanted_rows(table, layout)
    rows, used = read_periods(table, layout)
    if layout.keep:
        rows["drop_reason"] = unwanted.where(unwanted != "", rows["drop_reason"])
    rows["source"] = table.row_origins()
    if _has_caption(table):
        rows["source"] += "\n" + table.row_captions()

    for field in (*OTHER_IDS, *LABELS, *OPTIONAL_LABELS, *OTHER_DATES):
        candidates = layout.present(field, table.cells)
        if not candidates:
            continue
        column = candidates[0]
        if field == "cap_currency" and ("currency", column) in used:
            continue
        if field in OTHER_DATES:
            is_still_open = labels(table.cells[column], STILL_OPEN) == ""
            table.cells[column] = table.cells[column].mask(is_still_open)
            rows[f"<{field}>"] = parse_dates(table, column)
        elif field in ID_FIELDS:
            rows[field] = identifiers(table.cells[column])
        else:
            rows[field] = labels(table.cells[column])
        used.append((field, column))
    for column in list_carried(table.cells):
        rows[column] = table.cells[column]
    return rows, used


def _has_caption(table: Table) -> bool:
    return not isinstance(table.caption, str) or table.caption != ""


def _read_ids(column: pd.Series, digits: int) -> pd.Series:
    """Read ids, and pad numeric ones with zeros if the layout gives their number of `digits`."""
    ids = identifiers(column)
    if not digits:
        return ids
    return by_value(ids, lambda text: text.zfill(digits) if text.isdigit() else text, "str")


def _read_figures(table: Table, layout: Layout, columns: list[str]) -> pd.DataFrame:
    """Parse these columns as numbers, and add the units that the table states for them."""
    numbers, abbreviated = parse_amounts(table, columns, layout.titles(["coupon_rate"]))
    units = read_stated_units(table, layout, columns, abbreviated)
    return pd.concat([numbers.add_prefix(RAW_PREFIX), units], axis=1)


def _add_shares_beside_caps(
    rows: pd.DataFrame, table: Table, layout: Layout, figures: list[str]
) -> None:
    """Add `shares_beside_cap`, by which cleaning sees a frozen price within whole market caps.

    No result depends on it, so a cell that is no plain number is passed over.
    """
    columns = layout.present("shares", table.cells)
    if not columns or set(figures).isdisjoint(layout.titles(MARKET_FIELDS)):
        return
    if columns[0] in figures:
        rows["shares_beside_cap"] = rows[RAW_PREFIX + columns[0]]
    else:
        shares = pd.to_numeric(table.cells[columns[0]], errors="coerce")
        rows["shares_beside_cap"] = shares.astype(float)


def _drop_empty_twins(rows: pd.DataFrame) -> None:
    """Drop each row without figures if another row has the figures of its firm and period."""
    has_figures = rows[list_raw_figures(rows)].notna().any(axis=1)
    is_kept = rows["drop_reason"] == ""
    if not (is_kept & ~has_figures).any():
        return
    is_full = is_kept & has_figures

    def has_full_row(*keys: str) -> pd.Series:
        return is_full.groupby([rows[key] for key in keys], dropna=False).transform("any")

    gives_only_year = rows["end"].isna() & rows["months"].isna()
    has_twin = has_full_row("firm", "year", "end", "months_to_year_end")
    has_twin |= gives_only_year & has_full_row("firm", "year")
    is_identified = (rows["firm"] != "") & rows["year"].notna()
    is_empty_twin = is_kept & ~has_figures & has_twin & is_identified
    rows.loc[is_empty_twin, "drop_reason"] = "no figures, beside a row that has them"


def _add_rows_without_data(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Add a dropped row for each footnote or the like, so that the cleaning log accounts for it."""
    if not table.non_data_rows:
        return rows
    blank = {"drop_reason": NOT_DATA, "firm": "", "has_year_label": False}
    return pd.concat([rows, pd.DataFrame(blank, index=table.non_data_rows)]).sort_index()


def _record_choice(table: Table, field: str, column: str, rejected: str) -> ColumnChoice:
    """Enter a field's column in the declaration, and describe it for the table of columns read."""
    if column in map(normal, table.header):
        table.declaration.detect(f"columns.{field}", table.title(column))
    else:
        table.declaration.detect(f"columns.{field}", None, "no column has a title for it")
    if table.shape == DATES_ACROSS and column == "date":
        return field, "(the dates across)", ""
    return field, table.title(column), table.title(rejected) if rejected else ""


def _refuse_several_firms(table: Table, rows: pd.DataFrame) -> None:
    """Refuse a table without ids unless it can be one firm's: dated, with few periods repeated."""
    dated = rows[rows["drop_reason"] == ""].dropna(subset="year")
    is_repeat = dated.duplicated(["source", "year", "end", "months", "months_to_year_end", "form"])
    if rows["year"].isna().all() or is_repeat.mean() > REPEATED_PERIODS:
        table.declaration.needed["columns.firm"] = "the name of the column of ids"
        raise InputError(
            f"{table.name}: missing columns: firm. The file has: {some(table.header, 30)}. Name "
            f"the column of ids with {table.declaration.advice('columns.firm', 'NAME')}."
        )


def _drop_rows_named_as_trailing(
    table: Table, rows: pd.DataFrame, firm_by_origin: dict[str, str]
) -> None:
    """Drop the rows of each file, sheet or block whose name or heading says TTM or the like."""
    is_one_block = isinstance(table.origin, str) and not _has_caption(table)
    blocks = [table.origin] if is_one_block else rows["source"].unique()
    for block in blocks:
        origin, _, caption = block.partition("\n")
        if is_named_as_trailing(origin, caption, firm_by_origin.get(origin, "")):
            is_kept_in_block = (rows["source"] == block) & (rows["drop_reason"] == "")
            rows.loc[is_kept_in_block, "drop_reason"] = TRAILING
