"""Joining a source's statements on firm and period, and what becomes of a row with no partner."""

from collections.abc import Collection

import pandas as pd

from riskprice.clean.files.calendar import ending_months, ending_years
from riskprice.clean.files.grid import check_rows
from riskprice.clean.records import RAW_PREFIX
from riskprice.clean.spelling import to_join_key
from riskprice.clean.statements.layouts import AMOUNTS, MARKET_FIELDS
from riskprice.clean.statements.statement import Statement
from riskprice.errors import InputError
from riskprice.wording import some

# A row that finds no table with these is kept, as it is where their cells are empty.
OPTIONAL = {"interest", "coupon_rate", "cash", "shares"}
THEIRS = " of the later table"  # ends the name of a column that both sides of a join have
SEVERAL_A_YEAR = 0.4  # share of rows in a year already seen; two rows a year make it a half


def join_statements(
    name: str, parts: list[Statement], elsewhere: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    """One row for each firm and period, and notes. A side file gives the fields `elsewhere`.

    Rows are partners if the firm, the year and the month of the period's end agree, as far as both
    give them. Of two cells, the earlier part's is kept. A repeated row meets each partner, so that
    the repeat stays in sight.
    """
    live, aside = [], []
    for number, part in enumerate(parts):
        rows = part.rows
        undated = not part.fields and rows["year"].isna().all()  # a list of sectors
        keyed = (
            (rows["drop_reason"] == "") & (rows["firm"] != "") & (rows["year"].notna() | undated)
        )
        live.append(_with_keys(rows[keyed]).assign(**{f"in {number}": True}))
        aside.append(rows[~keyed])

    rows = live[0]
    for part, other in zip(parts[1:], live[1:], strict=True):
        rows = _outer_join(name, rows, other, by_month=not part.fields <= MARKET_FIELDS)
    rows = rows.sort_values("order", kind="stable", ignore_index=True)
    is_in = [rows.pop(f"in {number}").notna() for number in range(len(parts))]
    rows = rows.drop(columns=["_id", "_month", "_ending"]).assign(remark="")

    for field in reversed(AMOUNTS):
        givers = [found for found, part in zip(is_in, parts, strict=True) if field in part.fields]
        if not givers:
            continue
        lacks = ~pd.concat(givers, axis=1).any(axis=1)
        if field not in OPTIONAL and field not in elsewhere:
            rows.loc[lacks, "drop_reason"] = f"no partner in the table with {field}"
        elif field not in MARKET_FIELDS:
            rows.loc[lacks, "remark"] = f"no partner in the table with {field}"
    if (rows["drop_reason"] != "").all():
        firsts = (f"{r['firm']} ({r['place']})" for rows in live for _, r in rows[:1].iterrows())
        raise InputError(
            f"{name}: its tables hold different fields, but no firm and period is in all of them. "
            f"They begin with {some(firsts, 4, '; ')}. Give them the same ids and periods; the "
            "setting firm_from says how a file's name gives its firm."
        )
    notes = _settle_differences(name, rows)
    return pd.concat([rows, *aside], ignore_index=True), notes


def is_market_series(part: Statement) -> bool:
    """Whether a part is only prices or market caps, and has several of them a year."""
    if not part.fields or not part.fields <= MARKET_FIELDS:
        return False
    rows = part.rows[part.rows["drop_reason"] == ""].drop_duplicates(["firm", "year", "end"])
    return bool(rows.duplicated(["firm", "year"]).mean() > SEVERAL_A_YEAR)


def _with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    ids = to_join_key(rows["firm"])
    ending = rows["year"].mask(rows["end"].notna(), ending_years(rows["end"]))
    return rows.assign(_id=ids, _month=ending_months(rows["end"]), _ending=ending)


def _keys(ours: pd.DataFrame, theirs: pd.DataFrame, by_month: bool) -> list[str]:
    if ours["year"].isna().all() or theirs["year"].isna().all():
        return ["_id"]
    both_labelled = all(rows["has_year_label"].eq(True).any() for rows in (ours, theirs))
    both_dated = all(2 * rows["end"].count() > len(rows) for rows in (ours, theirs))
    if both_dated and by_month:
        return ["_id", "_month", "year"] if both_labelled else ["_id", "_month"]
    # A part that has only dates is compared with the other's dates, not with its labels.
    return ["_id", "_ending" if both_dated and not both_labelled else "year"]


def _outer_join(
    name: str, ours: pd.DataFrame, theirs: pd.DataFrame, by_month: bool
) -> pd.DataFrame:
    """All rows of both. Where a figure or the currency differs, a column 'differs …' says so."""
    keys = _keys(ours, theirs, by_month)
    sizes = [rows.groupby(keys, dropna=False).size() for rows in (ours, theirs)]
    check_rows(name, int(sizes[0].mul(sizes[1], fill_value=1).sum()))
    rows = ours.merge(theirs, "outer", on=keys, suffixes=("", THEIRS))
    for column in ours.columns.intersection(theirs.columns).drop(keys):
        first, second = rows[column], rows.pop(column + THEIRS)
        if isinstance(first.dtype, pd.StringDtype) and column != "drop_reason":
            first, second = first.mask(first == ""), second.mask(second == "")
        both = first.notna() & second.notna()
        if column == "place":
            first = first.mask(both, first + " + " + second)
        elif column == "currency" or column.startswith(RAW_PREFIX):
            earlier = rows[f"differs {column}"].eq(True) if f"differs {column}" in rows else False
            rows[f"differs {column}"] = earlier | (both & (first != second))
        rows[column] = first.fillna(second)
    return rows


def _settle_differences(name: str, rows: pd.DataFrame) -> list[str]:
    notes = []
    for marks in [column for column in rows if column.startswith("differs ")]:
        column, differs = marks.removeprefix("differs "), rows.pop(marks).eq(True)
        if column == "currency":
            rows.loc[differs, "drop_reason"] = "its tables are in different currencies"
        elif differs.any():
            notes.append(
                f"{name}: two tables have the column {column.removeprefix(RAW_PREFIX)}, and "
                f"differ in {differs.sum():,} row(s). The first is used: "
                f"{rows['place'][differs.idxmax()]}."
            )
    return notes
