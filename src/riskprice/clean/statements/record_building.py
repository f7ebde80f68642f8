"""Build `Records` from a joined statement or a side file: the last step of reading either.

The amounts are computed from the vendor's columns, so that `xsga` and `xrd` become `sga`, and the
readers' working columns are dropped. The records also get the notes for the user, and the list of
which column gave which field.
"""

import pandas as pd

from riskprice.clean.files.reading import Tables
from riskprice.clean.files.table import Table, normal
from riskprice.clean.records import (
    ID_FROM_FILE_NAME,
    ColumnChoice,
    Records,
    list_raw_figures,
)
from riskprice.clean.statements.amounts import Amounts, compute_amounts
from riskprice.clean.statements.layouts import AMOUNTS, Layout
from riskprice.clean.statements.missing_columns import note_unread_tables
from riskprice.clean.statements.statement import OTHER_DATES, Statement
from riskprice.wording import some

# Of no use once the rows are years.
PERIOD_DETAILS = ["source", "months", "months_to_year_end", "form"]
FIELD_ORDER = ["firm", "year", "period_end", *AMOUNTS]  # in the list of columns; others follow
MOST_NOTES = 10  # a folder of 500 files could give a note for each


def build_records(
    tables: Tables,
    used_tables: list[Table],
    statement: Statement,
    layout: Layout,
    amounts: Amounts,
    rivals: dict[str, str],
) -> Records:
    """Turn the `statement` that was read from the `used_tables` into records.

    `rivals` has, by field, the title of a column that was passed over for a better one.
    """
    name = used_tables[0].name if len(used_tables) == 1 else tables.name
    rows = statement.rows.reset_index(drop=True)
    values, amount_choices, cautions = compute_amounts(rows, layout, amounts, used_tables, rivals)
    if "price" in values and "shares" in values and not amounts.get("market_cap"):
        caps = values["price"] * values["shares"]
        values["market_cap"] = caps * layout.scale.get("market_cap", 1.0)
    choices = _list_first_choices([*statement.chosen, *amount_choices])

    notes = [note for table in used_tables for note in table.notes]
    notes += [*statement.notes, *cautions, *_note_rivals(name, choices)]
    if not any(field == "firm" for field, _, _ in choices):
        notes.append(_note_firms_from_names(name, rows))
        choices.insert(0, ("firm", ID_FROM_FILE_NAME, ""))
    if unread_tables := _find_unread(tables, used_tables):
        notes.append(note_unread_tables(unread_tables))
    _declare_shapes_and_scales(used_tables, layout)

    rows = pd.concat([_keep_labels(rows), values], axis=1)
    if tables.faults:  # each gets a row, so that the cleaning log accounts for it
        notes.append(f"Skipped {tables.describe_faults()}")
        skipped = pd.DataFrame({"place": list(tables.faults), "drop_reason": "unreadable file"})
        rows = pd.concat([rows, skipped])
    year_basis = "fiscal" if _counts_fiscal_years(rows, choices, layout) else ""
    return Records(name, rows, _shorten(notes), frozenset(layout.scale), year_basis, choices)


def _list_first_choices(choices: list[ColumnChoice]) -> list[ColumnChoice]:
    """Keep the first column that was chosen for each field, with the main fields at the top."""
    by_field = {choice[0]: choice for choice in reversed(choices)}
    main = [by_field[field] for field in FIELD_ORDER if field in by_field]
    others = [choice for field, choice in by_field.items() if field not in FIELD_ORDER]
    return main + others


def _note_rivals(name: str, choices: list[ColumnChoice]) -> list[str]:
    return [
        f"{name}: {field} is read from '{column}', not from '{rival}'. The setting "
        f"columns.{field} chooses."
        for field, column, rival in choices
        if rival and field not in ("price", "shares")
    ]


def _note_firms_from_names(name: str, rows: pd.DataFrame) -> str:
    firms = some(filter(None, rows["firm"].unique()), 3)
    return (
        f"{name} has no column of ids, so a file or sheet stands for a firm: {firms}. The "
        "setting firm_from says which part of its name is the firm."
    )


def _find_unread(tables: Tables, used_tables: list[Table]) -> list[Table]:
    used_ids = {id(table) for table in used_tables}  # tables hold DataFrames, so == cannot serve
    return [table for table in (*tables.usable, *tables.unused) if id(table) not in used_ids]


def _declare_shapes_and_scales(tables: list[Table], layout: Layout) -> None:
    declaration = tables[0].declaration
    for table in tables:
        declaration.detect("shape", table.shape or "a row for each firm and period")
        for sheet in table.sheets:
            declaration.detect("sheet", sheet)
    for field, factor in layout.scale.items():
        declaration.detect(f"scale.{field}", factor)


def _keep_labels(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the vendor's figures and the working columns, and give the dates their fields' names."""
    working = [*list_raw_figures(rows), *PERIOD_DETAILS, "has_year_label", "order"]
    date_names = {"end": "period_end"} | {f"<{field}>": field for field in OTHER_DATES}
    return rows.drop(columns=working, errors="ignore").rename(columns=date_names)


def _counts_fiscal_years(rows: pd.DataFrame, choices: list[ColumnChoice], layout: Layout) -> bool:
    """Tell whether a period that ends in January to May counts to the year before, as in Compustat.

    The year must come from one of the layout's `fiscal_year` columns, and the dates must agree.
    January is left out of that test, as a year of 52 weeks may end a few days after December.
    """
    fiscal_titles = {normal(title) for title in layout.fiscal_year}
    year_titles = {normal(column) for field, column, _ in choices if field == "year"}
    if year_titles.isdisjoint(fiscal_titles):
        return False
    early_ends = rows[rows["period_end"].dt.month.between(2, 5)]
    has_ending_year = early_ends["year"] == early_ends["period_end"].dt.year
    return bool(has_ending_year.sum() <= len(early_ends) / 2)


def _shorten(notes: list[str]) -> list[str]:
    """Drop repeated notes, and replace the middle of a long list by a count."""
    notes = list(dict.fromkeys(notes))
    if len(notes) <= MOST_NOTES + 1:
        return notes
    half = MOST_NOTES // 2
    return [*notes[:half], f"{len(notes) - MOST_NOTES} more notes of these kinds.", *notes[-half:]]
