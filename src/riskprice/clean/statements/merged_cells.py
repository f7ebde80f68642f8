"""Repeat an id or a year that stands only on the first row of its block.

People type tables so, and pandas' `to_excel` saves an index so, in merged cells:

    firm   year   cash            firm   year   cash
    ALDR   2019   12              ALDR   2019   12
           2020   15       ->     ALDR   2020   15
    BRCH   2019    7              BRCH   2019    7
           2020    9              BRCH   2020    9

An id may also be blank because it is missing. So a table is filled in only if most of its ids stand
once, and a block ends where its periods start again.
"""

import pandas as pd

from riskprice.clean.files.cells import as_text
from riskprice.clean.files.table import Table
from riskprice.clean.records import SECTOR_LABELS, list_carried
from riskprice.messages import Routine
from riskprice.settings.files import ID_FIELDS

PERIOD = ["year", "end", "months", "months_to_year_end", "form"]
FIRMS_LABELS = (*ID_FIELDS, *SECTOR_LABELS, "name", "currency", "cap_currency")
# Blocks of two rows leave half of the cells empty, and a few blocks may have only one row.
EMPTY_SHARE = 0.4


def repeat_merged_cells(table: Table, rows: pd.DataFrame, id_column: str) -> None:
    """Fill in the `rows` that were read from a table, and add a note to it if any are filled."""
    if _repeat_years(table, rows):
        _note(table, "year")
    if _repeat_ids(table, rows, id_column):
        _note(table, "firm's id")


def _repeat_years(table: Table, rows: pd.DataFrame) -> bool:
    """Give rows without a year the one above, unless some firm would then have a period twice."""
    lacks_year = rows["year"].isna()
    if lacks_year.mean() < EMPTY_SHARE or not rows["has_year_label"].any():
        return False
    origins = table.row_origins()
    years = rows["year"].groupby(origins).ffill()
    firms = rows["firm"].mask(rows["firm"] == "").groupby(origins).ffill()
    is_filled_in = lacks_year & years.notna()
    is_repeat = rows[PERIOD].assign(year=years, firm=firms).duplicated(keep=False)
    if not is_filled_in.any() or is_repeat[is_filled_in].any():
        return False
    rows["year"] = years
    rows["has_year_label"] |= is_filled_in
    return True


def _repeat_ids(table: Table, rows: pd.DataFrame, id_column: str) -> bool:
    if not (rows["firm"] == "").any():
        return False
    is_empty = as_text(table.cells[id_column]) == ""  # unlike #N/A, which starts a nameless block
    continues = pd.Series(False, rows.index)
    for _, in_file in rows.groupby(table.row_origins()):
        continues[in_file.index] = _find_continuing_rows(in_file, is_empty[in_file.index])
    if not continues.any():
        return False

    # Empty cells make pandas save a column of whole numbers as 1004.0.
    rows["firm"] = rows["firm"].str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    blocks = (~continues).cumsum()
    for field in [*rows.columns.intersection(FIRMS_LABELS), *list_carried(rows)]:
        if (rows[field][continues] == "").all():
            rows[field] = rows[field].groupby(blocks).transform("first")
    return True


def _find_continuing_rows(rows: pd.DataFrame, is_empty: pd.Series) -> pd.Series:
    """Flag the rows of one file or sheet that belong to the id above them."""
    blocks = (~is_empty).cumsum()
    id_counts = rows["firm"][rows["firm"] != ""].value_counts()
    stands_once = rows["firm"].map(id_counts) == 1
    is_kept = rows["drop_reason"] == ""

    periods = rows.groupby(PERIOD, dropna=False).ngroup()[is_kept]
    is_new_period = periods != periods.shift()  # a repeat of the row above is left to cleaning
    was_seen = pd.DataFrame({"block": blocks[is_kept], "period": periods}).duplicated()
    starts_again = (was_seen & is_new_period).reindex(rows.index, fill_value=False)
    # A new start may come before any year repeats: in 2018, 2019, 2016, 2017, 2018 it is at 2016.
    block_starts_again = starts_again.groupby(blocks).transform("any")
    starts_again |= block_starts_again & _flag_turns(rows["year"], blocks)
    has_ended = starts_again.groupby(blocks).cummax()

    continues = is_empty & stands_once.groupby(blocks).transform("first") & ~has_ended
    adds_a_period = continues[is_kept] & is_new_period
    most_ids_stand_once = (id_counts == 1).mean() > 0.5
    starts_without_id = (blocks[rows["year"].notna()] == 0).any()
    is_in_blocks = most_ids_stand_once and not starts_without_id
    return continues & (is_in_blocks and adds_a_period.mean() >= EMPTY_SHARE)


def _flag_turns(years: pd.Series, blocks: pd.Series) -> pd.Series:
    """Flag each step back in a block whose years began by rising, and each step up otherwise."""
    steps = years.astype(float).groupby(blocks).diff()
    first_step = steps.mask(steps == 0).groupby(blocks).transform("first")
    return steps * first_step < 0


def _note(table: Table, label: str) -> None:
    table.notes.append(
        Routine(f"{table.name}: a {label} that stands once is taken for the rows below it too.")
    )
